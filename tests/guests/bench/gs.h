/* What the GS benchmarks share: a 640 by 448 screen, a texture, and a textured mesh over it all. */
#pragma once

#include "packets.h"

enum { WIDTH = 640, HEIGHT = 448, DEPTH_PAGE = 140, TEXTURE_BLOCK = 280 * 32, PALETTE_BLOCK = 500 * 32 };
enum { PSM_CT32, PSM_CT24, PSM_CT16, PSM_T8 = 0x13, PSM_T4 };
enum { TEXTURE_SIZE = 256 };
enum { DEPTH_ALWAYS = 0x30000, DEPTH_NEARER = 0x50000 };

static Quad packet[1 << 18];

static inline u32 random_bits(void) {
    static u32 seed = 1;
    seed = seed * 1664525 + 1013904223;
    return seed ^ seed >> 15;
}

/* Sends `packet` up to `end`, in pieces that a channel's counter can hold. */
static inline void send_packet(const Quad *end) {
    for (const Quad *next = packet; next < end; next += 0x8000) {
        dma_send(DMA_GIF, next, end - next < 0x8000 ? end - next : 0x8000);
        dma_wait(DMA_GIF);
    }
}

/* Appends an upload of a square of noise. */
static inline Quad *add_upload(Quad *end, u32 block, u32 format, u32 bits, u32 size) {
    u32 quads = size * size * bits / 128;
    *end++ = gif_writes(4, false);
    *end++ = gs_write(AD_BITBLTBUF, (u64)(block | (size + 63) / 64 << 16 | format << 24) << 32);
    *end++ = gs_write(AD_TRXPOS, 0);
    *end++ = gs_write(AD_TRXREG, size | (u64)size << 32);
    *end++ = gs_write(AD_TRXDIR, 0);
    *end++ = gif_image(quads, true);
    while (quads--) *end++ = words(random_bits(), random_bits(), random_bits(), random_bits());
    return end;
}

/* Appends the choice of the texture, which loads the palette and modulates colour and alpha. */
static inline Quad *add_texture(Quad *end, u32 format) {
    u64 size = 8 << 26 | 8ull << 30, palette = (u64)PALETTE_BLOCK << 37 | 1ull << 61;
    *end++ = gif_writes(2, true);
    *end++ = gs_write(AD_TEXFLUSH, 0);
    *end++ = gs_write(AD_TEX0, TEXTURE_BLOCK | TEXTURE_SIZE / 64 << 14 | format << 20 | size | 1ull << 34 | palette);
    return end;
}

/* Shows the screen, with bilinear filtering, a depth test, transparency and an 8-bit texture. */
static inline void set_up_screen(void) {
    GS_PMODE = 0xFF21;
    GS_DISPFB1 = WIDTH / 64 << 9;
    GS_DISPLAY1 = 3 << 23 | (u64)(WIDTH * 4 - 1) << 32 | (u64)(HEIGHT - 1) << 44;
    GS_SMODE2 = 1;
    Quad *end = packet;
    *end++ = gif_writes(7, true);
    *end++ = gs_write(AD_FRAME, WIDTH / 64 << 16);
    *end++ = gs_write(AD_ZBUF, DEPTH_PAGE | PSM_CT24 << 24);
    *end++ = gs_write(AD_SCISSOR, (WIDTH - 1) << 16 | (u64)(HEIGHT - 1) << 48);
    *end++ = gs_write(AD_TEST, DEPTH_NEARER);
    *end++ = gs_write(AD_ALPHA, 0x44);
    *end++ = gs_write(AD_COLCLAMP, 1);
    *end++ = gs_write(AD_TEX1, 0x60);
    end = add_upload(end, PALETTE_BLOCK, PSM_CT32, 32, 16);
    end = add_upload(end, TEXTURE_BLOCK, PSM_T8, 8, TEXTURE_SIZE);
    send_packet(add_texture(end, PSM_T8));
}

/* Appends strips that cover `width` by `height` pixels in perspective, two triangles to a cell. */
static inline Quad *add_mesh(Quad *end, u32 width, u32 height, u32 cell) {
    for (u32 top = 0; top < height; top += cell) {
        u32 vertices = 2 * (width / cell + 1);
        *end++ = gif_vertices(vertices, PRIM_STRIP | PRIM_SMOOTH | PRIM_TEXTURED | PRIM_BLENDED);
        for (u32 vertex = 0; vertex < vertices; vertex++) {
            u32 x = vertex / 2 * cell, y = top + vertex % 2 * cell, color = random_bits();
            float q = 0.3f + x / 3000.0f + y / 700.0f;
            *end++ = (Quad){.f = {x / 400.0f * q, y / 300.0f * q, q}};
            *end++ = words(color & 0xFF, color >> 8 & 0xFF, color >> 16 & 0xFF, 0x40);
            *end++ = words(x * 16 + y / cell % 7, y * 16 + x / cell % 5, 1, 0);
        }
    }
    return end;
}

/* Draws `packet` up to `end` so many times a frame, for so many frames. */
static inline void repeat_packet(const Quad *end, u32 times, u32 frames) {
    while (frames--) {
        for (u32 time = 0; time < times; time++) send_packet(end);
        wait_for_vblank();
    }
}
