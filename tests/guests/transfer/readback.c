/* Reads the GS's memory back through VIF1, by DMA and from the FIFO. */
#include "common.h"
#include "kick.vu.h"

static u32 sent[64 * 64] ALIGNED(16), received[64 * 64] ALIGNED(16);

static u32 fifo_count(void) { return VIF1->stat >> 24 & 31; }

static void an_image_comes_back_as_it_went(void) {
    for (u32 i = 0; i < COUNT_OF(sent); i++) sent[i] = i * 0x9E3779B1;
    SEND(DMA_GIF, gif_writes(4, false), gs_write(AD_BITBLTBUF, 1ULL << 48), gs_write(AD_TRXPOS, 0),
         gs_write(AD_TRXREG, 64ULL << 32 | 64), gs_write(AD_TRXDIR, 0), gif_image(1024, true));
    dma_send(DMA_GIF, sent, 1024);
    begin_readback(64, 64);
    CHECK_EQ(fifo_count(), 16);
    read_by_dma(received, 1021);
    for (u32 left = 3; left > 0; left--) {
        CHECK_EQ(fifo_count(), left);
        __asm__ volatile("lq $8, (%0); sq $8, (%1)" ::"r"(VIF1_FIFO), "r"(&received[4 * (1024 - left)]) : "$8", "memory");
    }
    CHECK_EQ(fifo_count(), 0);
    end_readback();
    CHECK_EQ(memcmp(sent, received, sizeof sent), 0);
}

static void all_three_paths_draw_in_the_order_sent(void) {
    upload_microprogram(DMA_VIF1, kick_code, sizeof kick_code);
    SEND(DMA_GIF, gif_writes(3, true), PAINT(0, 0, 4, 3));
    SEND(DMA_VIF1, words(0, 0, 0, VIF_UNPACK(V4_32, 4, 1022)), gif_writes(3, true), PAINT(0, 1, 4, 1),
         words(VIF_ITOP(1022), VIF_MSCAL(0), VIF_FLUSH, VIF_DIRECT(4)), gif_writes(3, true), PAINT(0, 2, 4, 2));
    SEND(DMA_GIF, gif_writes(3, true), PAINT(0, 3, 4, 4));
    Quad pixels = first_pixels();
    CHECK_EQ(pixels.d[0], 0x100000003);
    CHECK_EQ(pixels.d[1], 0x400000002);
}

int main(void) {
    start_drawing();
    an_image_comes_back_as_it_went();
    all_three_paths_draw_in_the_order_sent();
    return 0;
}
