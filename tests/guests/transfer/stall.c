/* Stall control: the GIF's channel reads a buffer no faster than the scratchpad's writes it. */
#include "common.h"

static Quad buffer[9];

static void produce(u32 quads) {
    DMA_FROM_SPR->qwc = quads;
    DMA_FROM_SPR->chcr = CHCR_START;
    dma_wait(DMA_FROM_SPR);
    work(100);
}

static void rewind(void) {
    memset(buffer, 0, sizeof buffer);
    GS_SIGLBLID = 0;
    D_STAT = STAT_STALL;
    D_STADR = DMA_FROM_SPR->madr = (u32)buffer;
    DMA_FROM_SPR->sadr = 0;
}

static void check_pacing(void) {
    work(100);
    CHECK(D_STAT & STAT_STALL);
    CHECK_EQ(DMA_GIF->qwc, 9);
    produce(4);
    CHECK_EQ(D_STADR, (u32)&buffer[4]);
    CHECK_EQ(label(), 3);
    CHECK(running(DMA_GIF));
    produce(5);
    CHECK_EQ(label(), 8);
    CHECK(!running(DMA_GIF));
}

int main(void) {
    SCRATCH[0] = gif_writes(8, true);
    for (u32 i = 1; i <= 8; i++) SCRATCH[i] = set_label(i);
    D_CTRL = 1 | 2 << 4 | 2 << 6;

    rewind();
    dma_send(DMA_GIF, buffer, 9);
    check_pacing();

    /* In a chain, only `refs` waits. */
    Quad free[] = {gif_writes(1, true), gs_write(AD_FINISH, 0)};
    Quad chain[] = {dma_tag(TAG_REF, 2, free, 0, 0), dma_tag(TAG_REFS, 9, buffer, 0, 0), dma_tag(TAG_END, 0, 0, 0, 0)};
    rewind();
    dma_send_chain(DMA_GIF, chain, 0);
    work(100);
    CHECK(GS_CSR & CSR_FINISH);
    check_pacing();
    return 0;
}
