/* Each frame hands VU1 a list and then computes, for about as much of the host's time as VU1 takes. */
/* bench without graphics */
/* bench: threads.mtvu=false */
#include "packets.h"
#include "balance.vu.h"

#define PROGRAMS 500
#define EE_ROUNDS 300000

static Quad vectors[128], list[2 * PROGRAMS + 1];
static u32 table[256];

static u32 compute(u32 state) {
    for (u32 round = 0; round < EE_ROUNDS; round++) {
        state = table[state & 255] += state * 33 + round;
        state ^= state >> 11;
    }
    return state;
}

int main(void) {
    Quad constants[] = {
        words(0, 0, 0, VIF_UNPACK(V4_32, 5, 0)), {.f = {0.8, 0.1, 0.2, 0.01}}, {.f = {0.1, 0.9, 0.3, 0.02}},
        {.f = {0.3, 0.2, 0.7, 0.5}},             {.f = {10, 20, 30, 40}},      gif_writes(0, true),
    };
    upload_microprogram(DMA_VIF1, balance_code, sizeof balance_code);
    dma_send(DMA_VIF1, constants, COUNT_OF(constants));
    dma_wait(DMA_VIF1);
    for (s32 i = 0; i < 128; i++) vectors[i] = (Quad){.f = {i * 0.37, 50 - i * 0.21, i * 0.11}};
    for (u32 i = 0; i < PROGRAMS; i++) {
        list[2 * i] = dma_tag(TAG_REF, 128, vectors, VIF_FLUSHE, VIF_UNPACK(V4_32, 128, 8));
        list[2 * i + 1] = dma_tag(TAG_CNT, 0, 0, VIF_MSCAL(0), VIF_NOP);
    }
    list[2 * PROGRAMS] = dma_tag(TAG_END, 0, 0, VIF_NOP, VIF_NOP);
    u32 state = 1;
    for (u32 frame = 0; frame < 300; frame++) {
        dma_send_chain(DMA_VIF1, list, CHCR_SEND_TAGS);
        state = compute(state);
        wait_for_vblank();
    }
    printf("%x %x\n", state, VU1_DATA[300].w[0]);
    return 0;
}
