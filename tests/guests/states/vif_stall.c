/* VIF1 stalls on an interrupt bit with its FIFO full and its chain unfinished, PATH3 is masked with a
 * packet waiting, and VIF0 is halfway through an unpack. */
#include "midway.h"

enum { VIS = 1 << 10, QUADS = 64 };

static Quad data[QUADS], path3[2], chain[4];

int main(void) {
    for (u32 index = 0; index < QUADS; index++) data[index] = all(index);
    SEND(DMA_VIF0, words(VIF_STROW, 100, 200, 300), words(400, VIF_STCYCL(4, 4), VIF_STMOD(1), VIF_UNPACK(V3_32, 4, 0)),
         words(1, 2, 3, 4));
    chain[0] = dma_tag(TAG_CNT, 0, NULL, VIF_MSKPATH3(1), VIF_STCYCL(4, 4) | VIF_INTERRUPT);
    chain[1] = dma_tag(TAG_REF, QUADS, data, VIF_NOP, VIF_UNPACK(V4_32, QUADS, 8));
    chain[2] = dma_tag(TAG_END, 0, NULL, VIF_MSKPATH3(0), VIF_MARK(77));
    dma_send_chain(DMA_VIF1, chain, CHCR_SEND_TAGS);
    work(1000);
    path3[0] = gif_writes(1, true), path3[1] = set_label(5);
    dma_send(DMA_GIF, path3, 2);

    hold();
    CHECK(VIF1->stat & VIS);
    CHECK(running(DMA_VIF1));
    CHECK_EQ(label(), 0);
    VIF1->fbrst = FBRST_CANCEL;
    dma_wait(DMA_VIF1);
    SEND(DMA_VIF0, words(5, 6, 7, 8), words(9, 10, 11, 12));
    work(1000);
    for (u32 index = 0; index < QUADS; index++) CHECK_EQ(VU1_DATA[8 + index].w[3], index);
    CHECK_EQ(VIF1->mark, 77);
    CHECK_EQ(label(), 5);
    CHECK_EQ(VU0_DATA[1].w[0], 104);
    CHECK_EQ(VU0_DATA[1].w[1], 205);
    CHECK_EQ(VU0_DATA[3].w[2], 312);
    return done();
}
