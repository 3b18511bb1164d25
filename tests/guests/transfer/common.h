/* What the transfer tests share. */
#pragma once

#include "packets.h"

#define SCRATCH ((volatile Quad *)SCRATCHPAD)
#define VIF1_FIFO ((volatile Quad *)0x10005000)

enum { STAT_STALL = 1 << 13, STAT_RING_EMPTY = 1 << 14, STAT_BUS_ERROR = 1 << 15 };
enum { VIF_WAITS_FOR_VU = 4, VIF_WAITS_FOR_GIF = 8, VIF_TO_MEMORY = 1 << 23 };
enum { FBRST_RESET = 1, FBRST_FORCE_BREAK = 2, FBRST_STOP = 4, FBRST_CANCEL = 8 };

/* Sends the quadwords given, and waits. */
#define SEND(channel, ...)                         \
    do {                                           \
        Quad data[] = {__VA_ARGS__};               \
        dma_send(channel, data, COUNT_OF(data));   \
        dma_wait(channel);                         \
    } while (0)

static inline Quad all(u32 value) { return words(value, value, value, value); }
static inline bool running(DmaChannel *channel) { return channel->chcr & CHCR_START; }
static inline u32 label(void) { return GS_SIGLBLID >> 32; }
static inline Quad set_label(u32 id) { return gs_write(AD_LABEL, 0xFFFFFFFF00000000 | id); }
static inline Quad set_signal(u32 id) { return gs_write(AD_SIGNAL, 0xFFFFFFFF00000000 | id); }

/* Lets time pass without going idle or touching a register. */
static inline void work(u32 rounds) {
    for (volatile u32 round = 0; round < rounds; round++) {}
}

static inline void copy_to_vu1(u32 address, const Quad *data, u32 quads) {
    for (u32 i = 0; i < quads; i++) VU1_DATA[address + i].d[0] = data[i].d[0], VU1_DATA[address + i].d[1] = data[i].d[1];
}

/* Shows a 64 by 64 picture at address 0, and draws there. */
static inline void start_drawing(void) {
    GS_PMODE = 0x66;
    GS_DISPFB2 = 1 << 9;
    GS_DISPLAY2 = (u64)(255 | 63 << 12) << 32 | 3 << 23;
    SEND(DMA_GIF, gif_writes(5, true), gs_write(AD_FRAME, 1 << 16), gs_write(AD_ZBUF, 1ULL << 32),
         gs_write(AD_SCISSOR, 63ULL << 48 | 63 << 16), gs_write(AD_TEST, 3 << 16), gs_write(AD_PRIM, PRIM_SPRITE));
}

/* The three writes that paint the pixels from `left` up to `right` of a row. */
#define PAINT(row, left, right, colour)                                                   \
    gs_write(AD_RGBAQ, colour), gs_write(AD_XYZ2, (row) << 20 | (left) << 4), \
        gs_write(AD_XYZ2, ((row) + 1) << 20 | (right) << 4)

/* Asks for a rectangle of that picture, and turns the bus round. */
static inline void begin_readback(u32 width, u32 height) {
    GS_CSR = CSR_FINISH;
    SEND(DMA_VIF1, words(0, VIF_MSKPATH3(1), VIF_FLUSHA, VIF_DIRECT(6)), gif_writes(5, true), gs_write(AD_BITBLTBUF, 1 << 16),
         gs_write(AD_TRXPOS, 0), gs_write(AD_TRXREG, (u64)height << 32 | width), gs_write(AD_FINISH, 0), gs_write(AD_TRXDIR, 1));
    while (!(GS_CSR & CSR_FINISH)) {}
    VIF1->stat = VIF_TO_MEMORY;
    GS_BUSDIR = 1;
}

static inline void read_by_dma(void *pixels, u32 quads) {
    DMA_VIF1->madr = (u32)pixels;
    DMA_VIF1->qwc = quads;
    DMA_VIF1->chcr = CHCR_START;
    dma_wait(DMA_VIF1);
}

static inline void end_readback(void) {
    VIF1->stat = 0;
    GS_BUSDIR = 0;
    SEND(DMA_VIF1, words(VIF_MSKPATH3(0), 0, 0, 0));
}

/* The picture's first four pixels. */
static inline Quad first_pixels(void) {
    Quad pixels;
    begin_readback(4, 1);
    read_by_dma(&pixels, 1);
    end_readback();
    return pixels;
}
