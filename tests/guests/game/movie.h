/* Plays MPEG-2 of I pictures, 128 by 96: from the drive's stream through the IPU to the screen. */
#pragma once

#include "packets.h"
#include "rpc.h"

#define IPU_CMD REG32(0x10002000)
#define IPU_CTRL REG32(0x10002010)
#define IPU_BP REG32(0x10002020)
enum { IDEC = 1 << 28, FDEC = 4 << 28, SETIQ = 5 << 28, IPU_ERROR = 1 << 14, IPU_RESET = 1 << 30 };
enum { STREAM_START = 1, STREAM_READ, STREAM_STOP, STREAM_SET_UP = 5 };
enum { WIDTH = 128, HEIGHT = 96, SECTOR = 2048 };

static RpcClient drive;

static u32 stream(u32 command, u32 sector, u32 sectors, void *into) {
    Quad words = {{sector, sectors, (u32)into, command}};
    rpc_call(&drive, 9, &words, 16, &words, 4);
    return words.w[0];
}

/* Gives the IPU the next sectors whenever it has taken the last. */
static u32 ipu(u32 command) {
    static u8 ALIGNED(64) sectors[2 * SECTOR];
    IPU_CMD = command;
    while ((s32)IPU_CTRL < 0) {
        if (DMA_TO_IPU->chcr & CHCR_START) continue;
        CHECK_EQ(stream(STREAM_READ, 0, 2, sectors), 2);
        dma_send(DMA_TO_IPU, sectors, sizeof sectors / 16);
    }
    return IPU_CMD;
}

static u32 bits(u32 count) {
    u32 value = ipu(FDEC) >> (32 - count);
    ipu(FDEC | count);
    return value;
}

static u32 next_start_code(void) {
    ipu(FDEC | (-IPU_BP & 7));
    while (ipu(FDEC) >> 8 != 1) bits(8);
    return bits(32) & 0xFF;
}

/* A slice is a row of macroblocks. */
static void show_slice(u32 row) {
    static Quad pixels[WIDTH / 16][64];
    u32 scale = bits(5);
    /* No more of the header, and the first macroblock is the row's first. */
    CHECK_EQ(bits(2), 1);
    DMA_FROM_IPU->madr = (u32)pixels;
    DMA_FROM_IPU->qwc = sizeof pixels / 16;
    DMA_FROM_IPU->chcr = CHCR_START;
    ipu(IDEC | scale << 16);
    CHECK(!(IPU_CTRL & IPU_ERROR));
    dma_wait(DMA_FROM_IPU);
    for (u32 column = 0; column < WIDTH / 16; column++) {
        Quad header[] = {
            gif_writes(4, false),
            gs_write(AD_BITBLTBUF, (u64)(WIDTH / 64) << 48),
            gs_write(AD_TRXPOS, (u64)(column * 16 | row * 16 << 16) << 32),
            gs_write(AD_TRXREG, 16 | 16ull << 32),
            gs_write(AD_TRXDIR, 0),
            gif_image(64, true),
        };
        dma_send(DMA_GIF, header, COUNT_OF(header));
        dma_wait(DMA_GIF);
        dma_send(DMA_GIF, pixels[column], 64);
        dma_wait(DMA_GIF);
    }
}

static u32 first_sector(const char *path) {
    static u32 ALIGNED(64) request[0x124 / 4], found[4];
    RpcClient search;
    CHECK(rpc_bind(&search, 0x80000597));
    strcpy((char *)&request[8], path);
    request[72] = (u32)request;
    rpc_call(&search, 0, request, sizeof request, found, 4);
    CHECK(found[0]);
    return request[0];
}

/* Returns the number of pictures. The movie must bring its own matrix and have an end code. */
static u32 play_movie(const char *path) {
    enum { PICTURE = 0, LAST_SLICE = 0xAF, SEQUENCE = 0xB3, END = 0xB7 };
    SetGsCrt(false, 2, false);
    GS_PMODE = 0xFF21;
    GS_DISPFB1 = WIDTH / 64 << 9;
    GS_DISPLAY1 = (u64)(WIDTH - 1) << 32 | (u64)(HEIGHT - 1) << 44;
    CHECK(rpc_bind(&drive, 0x80000595));
    stream(STREAM_SET_UP, 32, 2, NULL);
    stream(STREAM_START, first_sector(path), 0, NULL);
    IPU_CTRL = IPU_RESET;
    u32 pictures = 0;
    for (u32 code; (code = next_start_code()) != END;) {
        if (code == PICTURE) {
            pictures++;
            wait_for_vblank();
        } else if (code <= LAST_SLICE) {
            show_slice(code - 1);
        } else if (code == SEQUENCE) {
            bits(32), bits(30);
            CHECK(bits(1));
            ipu(SETIQ);
        }
    }
    stream(STREAM_STOP, 0, 0, NULL);
    return pictures;
}
