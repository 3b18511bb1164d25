#include "renderer.h"

#include "packets.h"
#include "transform.vu.h"

/* GS memory is counted in pages of 32 blocks: two frames, the depth buffer, then textures. */
#define FRAME_PAGES (SCREEN_WIDTH * SCREEN_HEIGHT / 2048)
#define DEPTH_PAGE (2 * FRAME_PAGES)
#define MIP_LEVELS 3

/* The screen lies in the middle of the GS's 4096 pixels. Triangles that leave those are dropped. */
#define CENTRE 2048
#define GUARD_BAND 2000.0
#define FOCAL_LENGTH 520.0
#define PIXEL_ASPECT (4.0 / 3 * SCREEN_HEIGHT / SCREEN_WIDTH)
#define NEAR 0.4
/* Half the greatest 24-bit depth, in sixteenths. */
#define HALF_DEPTH 500000.0
/* Vertices that face away by less than this still count, which keeps outlines whole. */
#define CULL_MARGIN 0.5

/* The start of VU1's memory; transform.vu explains each. */
typedef struct {
    Quad to_view[4], light_directions[3], light_colours[4], texture_map[3], projection[4], tag;
} Constants;

enum { BUFFER_BASE = 32, BUFFER_QUADS = 480 };

static Quad list[4096], *list_end;
static u32 back_buffer;
static u32 next_block = 3 * FRAME_PAGES * 32;
static Transform current_view;
static const Lights *current_lights;

static Quad floats(float x, float y, float z, float w) { return (Quad){.f = {x, y, z, w}}; }
static Quad extended(Vector v, float w) { return floats(v.x, v.y, v.z, w); }
static u64 pair(u32 low, u32 high) { return (u64)high << 32 | low; }

static u32 log2_of(u32 value) { return value > 1 ? 1 + log2_of(value / 2) : 0; }

/* Adds a VIF command and its data to the frame, once VU1 has finished with what came before. */
static void append(u32 command, const Quad *data, u32 quads) {
    *list_end++ = dma_tag(TAG_CNT, quads, 0, VIF_FLUSH, command);
    while (quads--) *list_end++ = *data++;
}

/* Sends a GIF packet on PATH2, whose first quadword is left for the tag. */
static void append_writes(Quad *packet, u32 quads) {
    packet[0] = gif_writes(quads - 1, true);
    append(VIF_DIRECT(quads), packet, quads);
}

static void append_constants(u32 byte_offset, const Quad *data, u32 quads) {
    append(VIF_STCYCL(4, 4), 0, 0);
    append(VIF_UNPACK(V4_32, quads, byte_offset / 16), data, quads);
}

void renderer_start(void) {
    GS_CSR = CSR_RESET;
    SetGsCrt(true, 2, false);
    GS_DISPLAY2 = pair(636 | 50 << 12 | 3 << 23, (4 * SCREEN_WIDTH - 1) | (SCREEN_HEIGHT - 1) << 12);
    upload_microprogram(DMA_VIF1, transform_code, sizeof transform_code);
}

/* Uploads one level, and returns its address and width as TEX0 and MIPTBP1 hold them. */
static u64 upload_level(const u32 *pixels, int width, int height) {
    u32 pages_across = (width + 63) / 64, quads = width * height / 4, block = next_block;
    next_block += pages_across * ((height + 31) / 32) * 32;
    Quad chain[] = {
        dma_tag(TAG_CNT, 6, 0, 0, 0),
        gif_writes(4, false),
        gs_write(AD_BITBLTBUF, pair(0, block | pages_across << 16)),
        gs_write(AD_TRXPOS, 0),
        gs_write(AD_TRXREG, pair(width, height)),
        gs_write(AD_TRXDIR, 0),
        gif_image(quads, false),
        dma_tag(TAG_REF, quads, pixels, 0, 0),
        dma_tag(TAG_END, 2, 0, 0, 0),
        gif_writes(1, true),
        gs_write(AD_TEXFLUSH, 0),
    };
    FlushCache(0);
    dma_send_chain(DMA_GIF, chain, 0);
    dma_wait(DMA_GIF);
    return block | pages_across << 14;
}

/* Averages each four pixels into one, in place. The sides are those of the result. */
static void halve(u32 *pixels, int width, int height) {
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const u32 *corner = &pixels[4 * y * width + 2 * x];
            u32 even = 0, odd = 0;
            for (int i = 0; i < 4; i++) {
                u32 pixel = corner[i / 2 * 2 * width + i % 2];
                even += pixel & 0xFF00FF, odd += pixel >> 8 & 0xFF00FF;
            }
            pixels[y * width + x] = (even >> 2 & 0xFF00FF) | (odd >> 2 & 0xFF00FF) << 8;
        }
    }
}

Texture texture_upload(u32 *pixels, int width, int height, int flags) {
    const u64 has_alpha = 1ULL << 34, bilinear = 1 << 5 | 1 << 6, trilinear = 1 << 5 | 5 << 6;
    /* In sixteenths of a level: the first halving comes at a depth of about 5. */
    const u64 level_bias = (u64)(-28 & 0xFFF) << 32;
    Texture texture = {
        .tex0 = upload_level(pixels, width, height) | log2_of(width) << 26 | (u64)log2_of(height) << 30 | has_alpha,
        .tex1 = flags & MIPMAPPED ? trilinear | MIP_LEVELS << 2 | level_bias : bilinear,
        .clamp = (flags & REPEATS_ACROSS ? 0 : 1) | (flags & REPEATS_DOWN ? 0 : 4),
    };
    for (int level = 0; flags & MIPMAPPED && level < MIP_LEVELS; level++) {
        halve(pixels, width /= 2, height /= 2);
        texture.miptbp1 |= upload_level(pixels, width, height) << 20 * level;
    }
    return texture;
}

void frame_begin(void) {
    list_end = list;
    *list_end++ = dma_tag(TAG_CNT, 0, 0, VIF_BASE(BUFFER_BASE), VIF_OFFSET(BUFFER_QUADS));
    Quad writes[] = {
        {},
        gs_write(AD_FRAME, back_buffer * FRAME_PAGES | SCREEN_WIDTH / 64 << 16),
        gs_write(AD_XYOFFSET, pair((CENTRE - SCREEN_WIDTH / 2) * 16, (CENTRE - SCREEN_HEIGHT / 2) * 16)),
        gs_write(AD_SCISSOR, pair((SCREEN_WIDTH - 1) << 16, (SCREEN_HEIGHT - 1) << 16)),
        gs_write(AD_PRMODECONT, 1),
        gs_write(AD_COLCLAMP, 1),
    };
    append_writes(writes, COUNT_OF(writes));
    Quad projection[] = {
        floats(FOCAL_LENGTH / GUARD_BAND, FOCAL_LENGTH * PIXEL_ASPECT / GUARD_BAND, 1, CULL_MARGIN),
        floats(0, 0, -2 * NEAR, 0),
        floats(GUARD_BAND, -GUARD_BAND, -HALF_DEPTH, 255),
        floats(CENTRE, CENTRE, HALF_DEPTH, 0),
    };
    append_constants(offsetof(Constants, projection), projection, COUNT_OF(projection));
}

void set_view(Transform view, const Lights *lights) {
    current_view = view, current_lights = lights;
    Quad directions[3] = {};
    for (int light = 0; light < 3; light++) {
        Vector direction = turn(&view, normalize(lights->directions[light]));
        directions[0].f[light] = direction.x, directions[1].f[light] = direction.y, directions[2].f[light] = direction.z;
    }
    append_constants(offsetof(Constants, light_directions), directions, COUNT_OF(directions));
}

static void select_texture(const Texture *texture, Blending blending, bool tests_depth) {
    const u64 z24 = 1 << 24, keeps_depth = 1ULL << 32, always = 3 << 16, nearer = 5 << 16;
    const u64 source_over = 0x44, source_added = 0x48;
    Quad writes[] = {
        {},
        gs_write(AD_TEX0, texture->tex0),
        gs_write(AD_TEX1, texture->tex1),
        gs_write(AD_MIPTBP1, texture->miptbp1),
        gs_write(AD_CLAMP, texture->clamp),
        gs_write(AD_ZBUF, DEPTH_PAGE | z24 | (blending >= TRANSLUCENT ? keeps_depth : 0)),
        gs_write(AD_TEST, tests_depth ? nearer : always),
        gs_write(AD_ALPHA, blending == LUMINOUS ? source_added : source_over),
    };
    append_writes(writes, COUNT_OF(writes));
}

static Vector tinted(Vector light, Vector colour) { return vector(light.x * colour.x, light.y * colour.y, light.z * colour.z); }

void set_material(const Material *material) {
    select_texture(material->texture, material->blending, material->blending != BACKDROP);
    Vector shaded = scale(material->colour, material->shading);
    Vector ambient = tinted(mix(vector(1, 1, 1), current_lights->ambient, material->shading), material->colour);
    float per_uv = material->reflective ? 0 : 1.0 / UV_ONE, per_normal = material->reflective ? 0.49 : 0;
    float middle = material->reflective ? 0.5 : 0;
    Quad colours_and_map[] = {
        extended(tinted(current_lights->colours[0], shaded), 0),
        extended(tinted(current_lights->colours[1], shaded), 0),
        extended(tinted(current_lights->colours[2], shaded), 0),
        extended(ambient, 1),
        floats(per_uv, per_uv, 0, 0),
        floats(per_normal, -per_normal, 0, 0),
        floats(middle, middle, 1, 0),
    };
    append_constants(offsetof(Constants, light_colours), colours_and_map, COUNT_OF(colours_and_map));
    u32 blended = material->blending >= TRANSLUCENT ? PRIM_BLENDED : 0;
    Quad tag = gif_vertices(0, PRIM_STRIP | PRIM_SMOOTH | PRIM_TEXTURED | blended);
    append_constants(offsetof(Constants, tag), &tag, 1);
}

static void draw_in_view(Mesh mesh, Transform t) {
    Quad columns[] = {extended(t.x, 0), extended(t.y, 0), extended(t.z, 0), extended(t.origin, 1)};
    append_constants(offsetof(Constants, to_view), columns, COUNT_OF(columns));
    *list_end++ = dma_tag(TAG_REF, mesh.quads, mesh.commands, VIF_NOP, VIF_NOP);
}

void draw_mesh(Mesh mesh, Transform to_world) { draw_in_view(mesh, combine(&current_view, to_world)); }

void draw_billboard(Mesh mesh, Vector position, float size) {
    draw_in_view(mesh, (Transform){{size, 0, 0}, {0, size, 0}, {0, 0, 1}, place(&current_view, position)});
}

void draw_overlay(const Texture *texture, int left, int top, u32 colour) {
    u32 size = 16 << (texture->tex0 >> 26 & 15) | 16 << 16 << (texture->tex0 >> 30 & 15);
    u32 corner = (CENTRE - SCREEN_WIDTH / 2 + left) * 16 | (u32)(CENTRE - SCREEN_HEIGHT / 2 + top) * 16 << 16;
    const u32 half_texel = 8 | 8 << 16;
    select_texture(texture, TRANSLUCENT, false);
    Quad writes[] = {
        {},
        gs_write(AD_PRIM, PRIM_SPRITE | PRIM_TEXTURED | PRIM_BLENDED | PRIM_UV),
        gs_write(AD_RGBAQ, colour),
        gs_write(AD_UV, half_texel),
        gs_write(AD_XYZ2, corner),
        gs_write(AD_UV, half_texel + size),
        gs_write(AD_XYZ2, corner + size),
    };
    append_writes(writes, COUNT_OF(writes));
}

void frame_end(void) {
    const u64 second_circuit = 0x66;
    Quad finish[] = {{}, gs_write(AD_FINISH, 0)};
    append_writes(finish, COUNT_OF(finish));
    *list_end = dma_tag(TAG_END, 0, 0, VIF_NOP, VIF_NOP);
    FlushCache(0);
    GS_CSR = CSR_FINISH;
    dma_send_chain(DMA_VIF1, list, CHCR_SEND_TAGS);
    dma_wait(DMA_VIF1);
    while (!(GS_CSR & CSR_FINISH)) {}
    wait_for_vblank();
    GS_DISPFB2 = back_buffer * FRAME_PAGES | SCREEN_WIDTH / 64 << 9;
    GS_PMODE = second_circuit;
    back_buffer ^= 1;
}
