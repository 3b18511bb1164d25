/* Twenty spinning tori, 100,000 triangles in all, for VU1 to transform, clip and light. */
#pragma once

#include "gs.h"
#include "vu1_transform.vu.h"

enum { TORI = 20, STRIPS = 65, VERTICES = 80 };
/* VU1's memory, in quadwords. */
enum { CONSTANTS = 13, BUFFER = 16, BUFFER_SIZE = 500 };

#define QUADS(object) (sizeof(object) / (sizeof(Quad)))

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
/* A frame's DMA chain for VIF1. */
static Quad chain[1024], *chain_end = chain;

static inline Angle turn(Angle a, Angle by) {
    return (Angle){a.cos * by.cos - a.sin * by.sin, a.sin * by.cos + a.cos * by.sin};
}

static inline void build_strip(Strip *strip, Angle ring[2], int number, u32 prim) {
    *strip = (Strip){
        .tag_codes = {[2] = VIF_STCYCL(1, 1), VIF_UNPACK(V4_32, 1, UNPACK_AT_TOPS)},
        .tag = gif_vertices(VERTICES, prim),
        .position_codes = {VIF_STCYCL(3, 1), VIF_UNPACK(V3_32, VERTICES, UNPACK_AT_TOPS | 1)},
        .normal_code = VIF_UNPACK(V4_16, VERTICES, UNPACK_AT_TOPS | 2),
        .coordinate_code = VIF_UNPACK(V2_32, VERTICES, UNPACK_AT_TOPS | 3),
        .start_codes = {VIF_STCYCL(1, 1), VIF_MSCAL(0)},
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
        strip->coordinates[index][0] = (float)(number + (index & 1)) / STRIPS;
        strip->coordinates[index][1] = (float)(index & ~1) / VERTICES;
        if (index & 1) tube = turn(tube, (Angle){0.98705026f, 0.16041128f}); /* A 39th of a circle. */
    }
}

static inline void add_vector(float x, float y, float z, float w) { *chain_end++ = (Quad){.f = {x, y, z, w}}; }

/* Adds a GIF packet, sent on PATH2 once VU1 has drawn what came before. */
static inline void add_direct(const Quad *start, const Quad *end) {
    *chain_end++ = dma_tag(TAG_REF, end - start, start, VIF_FLUSH, VIF_DIRECT(end - start));
}

/* Adds a clear of the screen, and leaves the origin in its middle, where the microprogram has it. */
static inline void add_clear(void) {
    enum { LEFT = (2048 - WIDTH / 2) << 4, TOP = (2048 - HEIGHT / 2) << 4 };
    static Quad clear[8];
    Quad *end = clear;
    *end++ = gif_writes(COUNT_OF(clear) - 1, true);
    *end++ = gs_write(AD_XYOFFSET, LEFT | (u64)TOP << 32);
    *end++ = gs_write(AD_TEST, DEPTH_ALWAYS);
    *end++ = gs_write(AD_PRIM, PRIM_SPRITE);
    *end++ = gs_write(AD_RGBAQ, 0x301810);
    *end++ = gs_write(AD_XYZ2, LEFT | TOP << 16);
    *end++ = gs_write(AD_XYZ2, (LEFT + 16 * WIDTH) | (u64)(TOP + 16 * HEIGHT) << 16);
    *end++ = gs_write(AD_TEST, DEPTH_NEARER);
    add_direct(clear, end);
}

static inline void add_torus(int index, Angle pitch, Angle yaw) {
    const float axes[3][3] = {
        {yaw.cos, 0, -yaw.sin},
        {pitch.sin * yaw.sin, pitch.cos, pitch.sin * yaw.cos},
        {pitch.cos * yaw.sin, -pitch.sin, pitch.cos * yaw.cos},
    };
    *chain_end++ = dma_tag(TAG_CNT, CONSTANTS, 0, VIF_FLUSH, VIF_UNPACK(V4_32, CONSTANTS, 0));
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
    *chain_end++ = dma_tag(TAG_REF, QUADS(mesh), mesh, VIF_NOP, VIF_NOP);
}

/* Adds all the tori a step further on, and calls `before` ahead of each if it is not null. */
static inline void add_tori(void (*before)(int index)) {
    static Angle spin = {1, 0};
    Angle pitch = spin;
    for (int index = 0; index < TORI; index++) {
        if (before) before(index);
        pitch = turn(pitch, (Angle){0.95533649f, 0.29552021f});
        add_torus(index, pitch, spin);
    }
    spin = turn(spin, (Angle){0.99980001f, 0.01999867f});
}

/* Starts the chain. It must not be added to until VIF1's channel is done. */
static inline void send_chain(void) {
    *chain_end = dma_tag(TAG_END, 0, 0, VIF_FLUSH, VIF_NOP);
    dma_send_chain(DMA_VIF1, chain, CHCR_SEND_TAGS);
    chain_end = chain;
}

/* Builds the mesh, to be drawn as `prim`, and uploads the microprogram. */
static inline void set_up_tori(u32 prim) {
    Angle ring[2] = {{1, 0}};
    for (int index = 0; index < STRIPS; index++) {
        ring[1] = turn(ring[0], (Angle){0.99533163f, 0.09651392f}); /* A 65th of a circle. */
        build_strip(&mesh[index], ring, index, prim);
        ring[0] = ring[1];
    }
    upload_microprogram(DMA_VIF1, vu1_transform_code, sizeof vu1_transform_code);
    *chain_end++ = dma_tag(TAG_CNT, 0, 0, VIF_BASE(BUFFER), VIF_OFFSET(BUFFER_SIZE));
    *chain_end++ = dma_tag(TAG_CNT, 0, 0, VIF_STCYCL(1, 1), VIF_NOP);
}
