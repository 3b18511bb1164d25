/* Writes noise to every register and FIFO, with channels pointed at more of it. */
#include "common.h"

static Quad noise[1024];
static u32 state = 1;

static u32 next(void) {
    state ^= state << 13, state ^= state >> 17, state ^= state << 5;
    /* No MPG: running noise as microcode is slow, and is the vector units' own test. */
    return (state >> 24 & 0x7F) == 0x4A ? state ^ 1 << 24 : state;
}

static void fill_with_ends(u32 code_address, u32 instructions) {
    const u64 nop = 0x000002FF8000033C, end_bit = 1ULL << 62;
    for (u32 i = 0; i < instructions; i++) REG64(code_address + 8 * i) = nop | (i % 2 ? end_bit : 0);
}

int main(void) {
    static const u32 channels[] = {0x10008000, 0x10009000, 0x1000A000, 0x1000D400};
    __asm__ volatile("di");
    fill_with_ends(0x11000000, 512);
    fill_with_ends(0x11008000, 2048);
    for (u32 i = 0; i < COUNT_OF(noise); i++) {
        /* Half of them pass for tags that stay within the noise. */
        noise[i] = i % 2 ? words(next(), next(), next(), next()) : dma_tag(next() % 16, next() % 64, &noise[next() % 512 * 2], next(), next());
    }
    for (u32 round = 0; round < 2000; round++) {
        DmaChannel *channel = (DmaChannel *)channels[next() % COUNT_OF(channels)];
        channel->chcr = 0;
        channel->madr = channel->tadr = (u32)&noise[next() % 512];
        channel->qwc = next() % 64;
        channel->chcr = next() | CHCR_FROM_MEMORY;
        REG32(0x10003000 + next() % 0x4000 / 4 * 4) = next();
        REG32(0x1000E020 + next() % 5 * 16) = next() >> 1;
        D_CTRL = next() | 1;
        REG64(0x12001000 + next() % 16 * 16) = next();
        VIF0->fbrst = VIF1->fbrst = next() % 4 ? FBRST_CANCEL : FBRST_RESET;
        state += REG32(0x10003000 + next() % 0x1000 / 4 * 4) + VIF1->num + VIF0->num + GIF_STAT + VIF1->stat;
        state |= 1;
    }
    printf("%x\n", state);
    return 0;
}
