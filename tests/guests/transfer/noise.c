/* Writes noise to every register and FIFO, with channels pointed at more of it. */
#include "common.h"

static Quad noise[1024];
static u32 state = 1;

static u32 next(void) {
    state ^= state << 13, state ^= state >> 17, state ^= state << 5;
    return state;
}

int main(void) {
    static const u32 channels[] = {0x10008000, 0x10009000, 0x1000A000, 0x1000D400};
    __asm__ volatile("di");
    for (u32 i = 0; i < COUNT_OF(noise); i++) {
        /* Half of them pass for tags that stay within the noise. */
        noise[i] = i % 2 ? words(next(), next(), next(), next()) : dma_tag(next() % 16, next() % 64, &noise[next() % 512 * 2], next(), next());
    }
    for (u32 round = 0; round < 600; round++) {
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
