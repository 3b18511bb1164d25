/* VU1 transforms, clips and lights 100,000 triangles a frame: twenty spinning tori. */
/* bench: floats.vu1=fast */
/* bench: threads.mtvu=false */
/* bench: plugins.gs=null */
/* bench: plugins.gs=null floats.vu1=fast */
#include "ps2.h"
#include "vu1_transform.vu.h"

enum { FRAMES = 120, TORI = 20, STRIPS = 65, VERTICES = 80 };
enum { WIDTH = 640, HEIGHT = 448, DEPTH_PAGE = 140 };
/* VU1's memory, in quadwords. */
enum { CONSTANTS = 13, BUFFER = 16, BUFFER_SIZE = 500 };

enum { VIF_STCYCL = 0x01, VIF_OFFSET = 0x02, VIF_BASE = 0x03, VIF_FLUSH = 0x11, VIF_MSCAL = 0x14 };
enum { VIF_MPG = 0x4A, VIF_DIRECT = 0x50, VIF_V2_32 = 0x64, VIF_V3_32 = 0x68, VIF_V4_32 = 0x6C, VIF_V4_16 = 0x6D };
#define VIF(command, count, immediate) ((command) << 24 | (count) << 16 | (immediate))
#define IN_BUFFER(address) (0x8000 | (address))
#define QUADS(object) (sizeof(object) / (sizeof(Quad)))
enum { DMA_CNT = 1, DMA_REF = 3, DMA_END = 7 };

typedef struct ALIGNED(16) {
    u32 tag_codes[4];
    Quad tag;
    u32 position_codes[2];
    float positions[VERTICES][3];
    u32 normal_code;
    s16 normals[VERTICES][4];
    u32 coordinate_code;
    float coordinates[VERTICES][2];
    u32 start_codes[4];
} Strip;

typedef struct {
    float cos, sin;
} Angle;

static Strip mesh[STRIPS];
static Quad chain[16 + TORI * (CONSTANTS + 2)], *end;

static Angle turn(Angle a, Angle by) {
    return (Angle){a.cos * by.cos - a.sin * by.sin, a.sin * by.cos + a.cos * by.sin};
}

static void build_strip(Strip *strip, Angle ring[2], float u) {
    /* A Gouraud strip of ST, RGBAQ and XYZ2. */
    const Quad tag = {.d = {VERTICES | 1 << 15 | 1ull << 46 | 0x0Cull << 47 | 3ull << 60, 0x512}};
    *strip = (Strip){
        .tag_codes = {[2] = VIF(VIF_STCYCL, 0, 0x101), VIF(VIF_V4_32, 1, IN_BUFFER(0))},
        .tag = tag,
        .position_codes = {VIF(VIF_STCYCL, 0, 0x103), VIF(VIF_V3_32, VERTICES, IN_BUFFER(1))},
        .normal_code = VIF(VIF_V4_16, VERTICES, IN_BUFFER(2)),
        .coordinate_code = VIF(VIF_V2_32, VERTICES, IN_BUFFER(3)),
        .start_codes = {VIF(VIF_STCYCL, 0, 0x101), VIF(VIF_MSCAL, 0, 0)},
    };
    Angle tube = {1, 0};
    for (int index = 0; index < VERTICES; index++) {
        Angle around = ring[index & 1];
        float normal[3] = {tube.cos * around.cos, tube.cos * around.sin, tube.sin};
        float centre[3] = {around.cos, around.sin, 0};
        for (int axis = 0; axis < 3; axis++) {
            strip->positions[index][axis] = centre[axis] + 0.4f * normal[axis];
            strip->normals[index][axis] = normal[axis] * 32000;
        }
        strip->coordinates[index][0] = u;
        strip->coordinates[index][1] = (float)index / VERTICES;
        if (index & 1) tube = turn(tube, (Angle){0.98705026f, 0.16041128f}); /* A 39th of a circle. */
    }
}

static void add_tag(u32 id, u32 quads, const void *address, u32 first_code, u32 second_code) {
    *end++ = (Quad){.w = {id << 28 | quads, (u32)address, first_code, second_code}};
}

static void add_vector(float x, float y, float z, float w) { *end++ = (Quad){.f = {x, y, z, w}}; }

static void add_clear(void) {
    const u64 left = (2048 - WIDTH / 2) << 4, top = (u64)(2048 - HEIGHT / 2) << 4;
    const Quad registers[] = {
        {.d = {WIDTH / 64 << 16, 0x4C}},                              /* FRAME */
        {.d = {DEPTH_PAGE | 1 << 24, 0x4E}},                          /* ZBUF */
        {.d = {left | top << 32, 0x18}},                              /* XYOFFSET */
        {.d = {(WIDTH - 1) << 16 | (u64)(HEIGHT - 1) << 48, 0x40}},   /* SCISSOR */
        {.d = {1, 0x1A}},                                             /* PRMODECONT */
        {.d = {0x30000, 0x47}},                                       /* TEST: always */
        {.d = {6, 0x00}},                                             /* PRIM: a sprite */
        {.d = {0x301810, 0x01}},                                      /* RGBAQ */
        {.d = {left | top << 16, 0x05}},                              /* XYZ2 */
        {.d = {(left + 16 * WIDTH) | (top + 16 * HEIGHT) << 16, 0x05}},
        {.d = {0x50000, 0x47}},                                       /* TEST: nearer wins */
    };
    add_tag(DMA_CNT, 1 + COUNT_OF(registers), 0, VIF(VIF_FLUSH, 0, 0), VIF(VIF_DIRECT, 0, 1 + COUNT_OF(registers)));
    *end++ = (Quad){.d = {COUNT_OF(registers) | 1 << 15 | 1ull << 60, 0xE}};
    memcpy(end, registers, sizeof registers);
    end += COUNT_OF(registers);
}

static void add_torus(int index, Angle pitch, Angle yaw) {
    const float axes[3][3] = {
        {yaw.cos, 0, -yaw.sin},
        {pitch.sin * yaw.sin, pitch.cos, pitch.sin * yaw.cos},
        {pitch.cos * yaw.sin, -pitch.sin, pitch.cos * yaw.cos},
    };
    add_tag(DMA_CNT, CONSTANTS, 0, VIF(VIF_FLUSH, 0, 0), VIF(VIF_V4_32, CONSTANTS, 0));
    for (int axis = 0; axis < 3; axis++) {
        add_vector(1.37f * axes[axis][0], 1.83f * axes[axis][1], -0.93f * axes[axis][2], axes[axis][2]);
    }
    add_vector((index % 5 - 2) * 4.1f, (index / 5 - 1.5f) * 5.3f, -7.9f, 11.3f);
    for (int axis = 0; axis < 3; axis++) {
        const float *a = axes[axis];
        add_vector(-0.6f * a[1] - 0.8f * a[2], 0.8f * a[0] - 0.6f * a[2], 0.7f * (a[1] - a[0]), 0);
    }
    add_vector(201.3f, 150.7f, 90.1f, 0);
    add_vector(30.9f, 90.3f, 170.7f, 0);
    add_vector(120.1f, 20.3f, 60.9f, 0);
    add_vector(20, 20, 30, 128);
    add_vector(WIDTH / 2, HEIGHT / 2, 0x7FFFFF / 16, 0);
    add_vector(2048, 2048, 0x800000 / 16, 0);
    add_tag(DMA_REF, QUADS(mesh), mesh, 0, 0);
}

static void send_chain(void) {
    add_tag(DMA_END, 0, 0, VIF(VIF_FLUSH, 0, 0), 0);
    dma_send_chain(DMA_VIF1, chain, CHCR_SEND_TAGS);
    dma_wait(DMA_VIF1);
    end = chain;
}

int main(void) {
    Angle ring[2] = {{1, 0}};
    for (int index = 0; index < STRIPS; index++) {
        ring[1] = turn(ring[0], (Angle){0.99533163f, 0.09651392f}); /* A 65th of a circle. */
        build_strip(&mesh[index], ring, (float)index / STRIPS);
        ring[0] = ring[1];
    }

    SetGsCrt(1, 2, 0);
    GS_PMODE = 0xFF25;
    GS_DISPFB1 = WIDTH / 64 << 9;
    GS_DISPLAY1 = 636 | 50 << 12 | 3 << 23 | (u64)(4 * WIDTH - 1) << 32 | (u64)(HEIGHT - 1) << 44;
    D_CTRL = 1;
    end = chain;
    add_tag(DMA_CNT, 0, 0, VIF(VIF_BASE, 0, BUFFER), VIF(VIF_OFFSET, 0, BUFFER_SIZE));
    add_tag(DMA_REF, QUADS(vu1_transform_code), vu1_transform_code, VIF(VIF_STCYCL, 0, 0x101),
            VIF(VIF_MPG, COUNT_OF(vu1_transform_code), 0));
    send_chain();

    Angle spin = {1, 0};
    for (int frame = 0; frame < FRAMES; frame++) {
        add_clear();
        Angle pitch = spin;
        for (int index = 0; index < TORI; index++) {
            pitch = turn(pitch, (Angle){0.95533649f, 0.29552021f});
            add_torus(index, pitch, spin);
        }
        send_chain();
        wait_for_vblank();
        spin = turn(spin, (Angle){0.99980001f, 0.01999867f});
    }
    return 0;
}
