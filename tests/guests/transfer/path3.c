/* PATH3's mask, its FIFO, and who gets the bus when. */
#include "common.h"
#include "kick.vu.h"

enum { MASKED_BY_MODE = 1, MASKED_BY_VIF = 2, INTERMITTENT = 4 };

static Quad packets[4 * 1500];

/* Packet n paints the first row from pixel n on in colour n + 1, and sets the label to that. */
static void queue_packets(u32 quads_each) {
    for (u32 n = 0; n < 4; n++) {
        Quad *packet = &packets[n * quads_each], ending[] = {PAINT(0, n, 4, n + 1), set_label(n + 1)};
        packet[0] = gif_writes(quads_each - 1, true);
        for (u32 i = 1; i < quads_each - 4; i++) packet[i] = gs_write(AD_NOP, 0);
        memcpy(&packet[quads_each - 4], ending, sizeof ending);
    }
    GS_SIGLBLID = 0;
    dma_send(DMA_GIF, packets, 4 * quads_each);
}

static void each_lift_of_the_mask_releases_one_packet(u32 quads_each) {
    SEND(DMA_VIF1, words(VIF_MSKPATH3(1), 0, 0, 0));
    CHECK(GIF_STAT & MASKED_BY_VIF);
    queue_packets(quads_each);
    for (u32 released = 0; released < 4; released++) {
        work(2000);
        CHECK_EQ(label(), released);
        SEND(DMA_VIF1, words(VIF_MSKPATH3(0), 0, 0, VIF_MSKPATH3(1)));
    }
    dma_wait(DMA_GIF);
    CHECK_EQ(label(), 4);
}

/* As games do it: one list releases each texture and then draws with it. Here the geometry paints
 * over the first of its packet's pixels, so a packet that comes late shows. */
static void packets_alternate_with_geometry_within_one_list(u32 quads_each) {
    Quad list[4 * 6];
    for (u32 n = 0; n < 4; n++) {
        Quad step[] = {words(0, 0, 0, VIF_UNPACK(V4_32, 4, 0)), gif_writes(3, true), PAINT(0, n, n + 1, 50 + n),
                       words(VIF_MSKPATH3(0), VIF_MSKPATH3(1), VIF_ITOP(0), VIF_MSCAL(0))};
        memcpy(&list[n * 6], step, sizeof step);
    }
    SEND(DMA_VIF1, words(VIF_MSKPATH3(1), 0, 0, 0));
    queue_packets(quads_each);
    dma_send(DMA_VIF1, list, COUNT_OF(list));
    dma_wait(DMA_VIF1);
    Quad pixels = first_pixels();
    for (u32 n = 0; n < 4; n++) CHECK_EQ(pixels.w[n], 50 + n);
}

static void a_mask_stops_path3_at_the_end_of_its_packet(void) {
    queue_packets(1500);
    GIF_MODE = MASKED_BY_MODE;
    work(5000);
    CHECK_EQ(label(), 1);
    CHECK_EQ(GIF_STAT >> 24, 16);
    CHECK_EQ(DMA_GIF->qwc, 3 * 1500 - 16);
    GIF_MODE = 0;
    dma_wait(DMA_GIF);
    CHECK_EQ(label(), 4);
}

static void a_short_masked_transfer_ends_in_the_fifo(void) {
    GIF_MODE = MASKED_BY_MODE;
    SEND(DMA_GIF, gif_writes(1, true), set_label(60));
    CHECK(label() != 60);
    GIF_MODE = 0;
    CHECK_EQ(label(), 60);
}

static bool cuts_into_an_image(u32 mode, u32 command) {
    GIF_MODE = mode;
    GS_SIGLBLID = 0;
    SEND(DMA_GIF, gif_image(2, true), all(0));
    SEND(DMA_VIF1, words(0, 0, 0, command), gif_writes(1, true), set_label(1));
    bool cut_in = label();
    CHECK_EQ(VIF1->stat & VIF_WAITS_FOR_GIF, cut_in ? 0 : VIF_WAITS_FOR_GIF);
    SEND(DMA_GIF, all(0));
    CHECK_EQ(label(), 1);
    GIF_MODE = 0;
    return cut_in;
}

static void path2_goes_before_path3s_next_packet(void) {
    queue_packets(1500);
    SEND(DMA_VIF1, words(0, 0, 0, VIF_DIRECT(4)), gif_writes(3, true), PAINT(0, 0, 4, 70));
    dma_wait(DMA_GIF);
    Quad pixels = first_pixels();
    CHECK_EQ(pixels.w[0], 70);
    CHECK_EQ(pixels.w[1], 2);
}

static bool transfers_take_time(void) {
    dma_send(DMA_TO_SPR, packets, 100);
    return running(DMA_TO_SPR);
}

int main(void) {
    start_drawing();
    upload_microprogram(DMA_VIF1, kick_code, sizeof kick_code);
    for (u32 quads_each = 5; quads_each <= 1500; quads_each *= 6) {
        each_lift_of_the_mask_releases_one_packet(quads_each);
        packets_alternate_with_geometry_within_one_list(quads_each);
    }
    work(2000);
    a_short_masked_transfer_ends_in_the_fifo();
    work(2000);
    CHECK(!cuts_into_an_image(0, VIF_DIRECT(2)));
    CHECK(cuts_into_an_image(INTERMITTENT, VIF_DIRECT(2)));
    CHECK(!cuts_into_an_image(INTERMITTENT, VIF_DIRECTHL(2)));
    if (transfers_take_time()) {
        a_mask_stops_path3_at_the_end_of_its_packet();
        work(2000);
        path2_goes_before_path3s_next_packet();
    }
    return 0;
}
