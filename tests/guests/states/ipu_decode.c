/* Decodes a slice with IDEC, and then again with the input running dry inside a macroblock. */
#include "midway.h"

#define IPU_CMD REG32(0x10002000)
#define IPU_CTRL REG32(0x10002010)
enum { BCLR = 0, IDEC = 1 << 28, SETIQ = 5 << 28, ECD = 1 << 14, I_PICTURE = 1 << 24, RST = 1 << 30 };
enum { MACROBLOCKS = 8, FIRST_QUADS = 5 };

static u8 slice[20 * 16] ALIGNED(16), matrix[64] ALIGNED(16);
static Quad whole[MACROBLOCKS][64], broken[MACROBLOCKS][64];
static u32 position;

static void put(u32 value, u32 bits) {
    for (; bits--; position++) slice[position / 8] |= (value >> bits & 1) << (7 - position % 8);
}

/* Each block changes the DC term, and has three AC terms (ISO 13818-2, tables B.12 to B.14). */
static void encode(void) {
    for (u32 macroblock = 0; macroblock < MACROBLOCKS; macroblock++) {
        put(3, macroblock == 0 ? 1 : 2);
        for (u32 block = 0; block < 6; block++) {
            if (block < 4) put(5 << 3 | (macroblock + block) % 8, 6);
            else put(2 << 2 | macroblock % 4, 4);
            put(6 | block % 2, 3), put(6 | macroblock % 2, 4), put(8, 5), put(2, 2);
        }
    }
    position = (position + 7) & -8;
    put(0x1B7, 32);
}

static void wait_for_ipu(void) {
    while ((s32)IPU_CTRL < 0) {}
}

static void start(void *pixels, u32 quads) {
    IPU_CMD = BCLR;
    DMA_FROM_IPU->madr = (u32)pixels;
    DMA_FROM_IPU->qwc = sizeof whole / 16;
    DMA_FROM_IPU->chcr = CHCR_START;
    dma_send(DMA_TO_IPU, slice, quads);
    IPU_CMD = IDEC | 12 << 16;
}

static void finish(void) {
    wait_for_ipu();
    dma_wait(DMA_FROM_IPU);
    dma_wait(DMA_TO_IPU);
    CHECK(!(IPU_CTRL & ECD));
}

int main(void) {
    encode();
    u32 quads = position / 128 + 2;
    IPU_CTRL = RST;
    IPU_CTRL = I_PICTURE;
    for (u32 index = 0; index < 64; index++) matrix[index] = 16 + index;
    dma_send(DMA_TO_IPU, matrix, 4);
    IPU_CMD = SETIQ;
    wait_for_ipu();
    start(whole, quads);
    finish();
    CHECK(whole[MACROBLOCKS - 1][0].w[0] != whole[MACROBLOCKS - 1][1].w[3]);

    start(broken, FIRST_QUADS);
    hold();
    CHECK((s32)IPU_CTRL < 0);
    dma_send(DMA_TO_IPU, slice + FIRST_QUADS * 16, quads - FIRST_QUADS);
    finish();
    CHECK_EQ(memcmp(broken, whole, sizeof whole), 0);
    return done();
}
