/* The scratchpad fills a small ring while VIF1, and then the GIF, drains it. */
#include "common.h"

static Quad ring[16] ALIGNED(256);

static void produce(const Quad *data, u32 quads) {
    for (u32 i = 0; i < quads; i++) SCRATCH[i] = data[i];
    barrier();
    DMA_FROM_SPR->sadr = 0;
    DMA_FROM_SPR->qwc = quads;
    DMA_FROM_SPR->chcr = CHCR_START;
    dma_wait(DMA_FROM_SPR);
    work(100);
}

static void check_drain(DmaChannel *drain, u32 choice) {
    D_CTRL = 1 | choice << 2;
    D_RBOR = (u32)ring;
    D_RBSR = sizeof ring - 16;
    DMA_FROM_SPR->madr = (u32)ring;
    dma_send_chain(drain, ring, CHCR_SEND_TAGS);

    /* Five quadwords a time, so that tags and data meet the ring's end in every position. */
    for (u32 round = 1; round <= 20; round++) {
        Quad packet[] = {dma_tag(TAG_CNT, 4, 0, 0, VIF_DIRECT(4)), gif_writes(3, true), set_label(round), gs_write(AD_NOP, 0), set_label(round + 100)};
        D_STAT = STAT_RING_EMPTY;
        produce(packet, 3);
        CHECK_EQ(label(), round);
        CHECK_EQ(drain->qwc, 2);
        produce(packet + 3, 2);
        CHECK_EQ(label(), round + 100);
        CHECK(D_STAT & STAT_RING_EMPTY);
        CHECK(running(drain));
        CHECK_EQ(DMA_FROM_SPR->madr, (u32)&ring[round * 5 % 16]);
        CHECK_EQ(drain->tadr, DMA_FROM_SPR->madr);
    }

    /* Data that a tag refers to lies outside the ring. */
    Quad outside[] = {gif_writes(1, true), set_label(999)};
    produce((Quad[]){dma_tag(TAG_REF, 2, outside, 0, VIF_DIRECT(2)), dma_tag(TAG_END, 0, 0, 0, 0)}, 2);
    CHECK_EQ(label(), 999);
    CHECK(!running(drain));
}

int main(void) {
    check_drain(DMA_VIF1, 2);
    check_drain(DMA_GIF, 3);
    return 0;
}
