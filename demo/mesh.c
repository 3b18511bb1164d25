#include "mesh.h"

#include "packets.h"

/* The vertices that fit below transform.vu's OUTPUT. */
#define BATCH 64
#define GRID_LIMIT 4096
#define STARTS_STRIP 0x8000

typedef struct {
    Vector position;
    s16 normal[4];
    s16 uv[2];
    u8 colour[4];
} Vertex;

static Vertex grid[GRID_LIMIT];
static u32 pool[1 << 17] ALIGNED(16);
static u32 *pool_end = pool;

static u8 to_byte(float value) { return (s32)minimum(value * 128, 255); }

static void sample(Surface *surface, int columns, int rows) {
    Vertex *vertex = grid;
    for (int row = 0; row <= rows; row++) {
        for (int column = 0; column <= columns; column++) {
            Point point = surface((float)column / columns, (float)row / rows);
            *vertex++ = (Vertex){
                .position = point.position,
                .uv = {point.s * UV_ONE, point.t * UV_ONE},
                .colour = {to_byte(point.tint.x), to_byte(point.tint.y), to_byte(point.tint.z), to_byte(point.opacity)},
            };
        }
    }
}

/* The direction of a line of vertices at one of them, across the seam if the line is a loop. */
static Vector tangent(const Vertex *line, int stride, int index, int last) {
    Vector gap = subtract(line[0].position, line[last * stride].position);
    bool loops = dot(gap, gap) < 1e-4;
    int before = index > 0 ? index - 1 : loops ? last - 1 : 0;
    int after = index < last ? index + 1 : loops ? 1 : last;
    return subtract(line[after * stride].position, line[before * stride].position);
}

static void find_normals(int columns, int rows) {
    int stride = columns + 1;
    for (int row = 0; row <= rows; row++) {
        for (int column = 0; column <= columns; column++) {
            Vector right = tangent(&grid[row * stride], 1, column, columns);
            Vector up = tangent(&grid[column], stride, row, rows);
            Vector normal = scale(normalize(cross(up, right)), 32000);
            s16 *packed = grid[row * stride + column].normal;
            packed[0] = normal.x, packed[1] = normal.y, packed[2] = normal.z;
        }
    }
}

/* Unpacks each attribute into every fourth quadword, and runs the microprogram. */
static void emit_batch(const Vertex **vertices, const bool *starts_strip, int count) {
    u32 *out = pool_end;
    *out++ = VIF_UNPACK(V3_32, count, UNPACK_AT_TOPS | 0);
    for (int i = 0; i < count; i++, out += 3) *(Vector *)out = vertices[i]->position;
    *out++ = VIF_UNPACK(V4_16, count, UNPACK_AT_TOPS | 1);
    for (int i = 0; i < count; i++) {
        const u32 *normal = (const u32 *)vertices[i]->normal;
        *out++ = normal[0];
        *out++ = normal[1] | (u32)(starts_strip[i] ? STARTS_STRIP : 0) << 16;
    }
    *out++ = VIF_UNPACK(V2_16, count, UNPACK_AT_TOPS | 2);
    for (int i = 0; i < count; i++) *out++ = *(const u32 *)vertices[i]->uv;
    *out++ = VIF_UNPACK(V4_8, count, UNPACK_AT_TOPS | UNPACK_UNSIGNED | 3);
    for (int i = 0; i < count; i++) *out++ = *(const u32 *)vertices[i]->colour;
    *out++ = VIF_ITOP(count);
    *out++ = VIF_MSCAL(0);
    pool_end = out;
}

Mesh mesh_from(Surface *surface, int columns, int rows) {
    sample(surface, columns, rows);
    find_normals(columns, rows);
    u32 *start = pool_end;
    *pool_end++ = VIF_STCYCL(4, 1);
    /* One strip runs along each row of cells. A batch repeats the last two vertices of the one before. */
    int per_row = 2 * (columns + 1), total = per_row * rows;
    for (int first = 0; first + 2 < total; first += BATCH - 2) {
        const Vertex *vertices[BATCH];
        bool starts_strip[BATCH];
        int count = total - first < BATCH ? total - first : BATCH;
        for (int i = 0, row = first / per_row, step = first % per_row; i < count; i++) {
            vertices[i] = &grid[(row + step % 2) * (columns + 1) + step / 2];
            starts_strip[i] = step < 2;
            if (++step == per_row) row++, step = 0;
        }
        emit_batch(vertices, starts_strip, count);
    }
    while ((pool_end - pool) % 4) *pool_end++ = VIF_NOP;
    return (Mesh){(const Quad *)start, (pool_end - start) / 4};
}
