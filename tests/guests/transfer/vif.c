/* Both VIFs' stalls and registers, and VIF1's double buffering. */
#include "common.h"
#include "tops.vu.h"

enum { DECODING = 2, MARKED = 1 << 6, STOPPED = 1 << 8, FORCE_BROKEN = 1 << 9, INTERRUPT_STALL = 1 << 10, INTERRUPTED = 1 << 11, INVALID = 1 << 13 };

static void check_unit(VifRegisters *vif, DmaChannel *channel, volatile Quad *memory, u32 interrupt) {
    /* An interrupt bit stalls the next command, and the FIFO takes the rest of a short transfer. */
    INTC_STAT = interrupt;
    SEND(channel, words(VIF_STMASK | VIF_INTERRUPT, 1, VIF_STMASK, 2), all(VIF_NOP));
    CHECK_EQ(vif->stat, INTERRUPTED | INTERRUPT_STALL | DECODING);
    CHECK_EQ(vif->mask, 1);
    CHECK(INTC_STAT & interrupt);
    vif->fbrst = FBRST_CANCEL;
    CHECK_EQ(vif->stat, 0);
    CHECK_EQ(vif->mask, 2);

    /* MARK's does not stall. */
    SEND(channel, words(VIF_MARK(77) | VIF_INTERRUPT, VIF_STMASK, 3, 0));
    CHECK_EQ(vif->stat, INTERRUPTED | MARKED);
    CHECK_EQ(vif->mark, 77);
    CHECK_EQ(vif->mask, 3);
    vif->fbrst = FBRST_RESET;

    /* A long transfer waits at the full FIFO. */
    static Quad nops[64];
    vif->fbrst = FBRST_FORCE_BREAK;
    dma_send(channel, nops, COUNT_OF(nops));
    work(1000);
    CHECK(running(channel));
    CHECK_EQ(vif->stat, (vif == VIF0 ? 8 : 16) << 24 | FORCE_BROKEN | DECODING);
    vif->fbrst = FBRST_CANCEL;
    dma_wait(channel);

    /* An unpack writes what has come, counts the rest in NUM, and ends before a STOP acts. */
    SEND(channel, words(VIF_STCYCL(4, 4), VIF_UNPACK(S_32, 5, 0), 10, 11));
    CHECK_EQ(vif->num, 3);
    CHECK_EQ(vif->stat, 1);
    CHECK_EQ(memory[1].w[2], 11);
    vif->fbrst = FBRST_STOP;
    SEND(channel, words(12, 13, 14, VIF_MARK(1)));
    CHECK_EQ(memory[4].w[0], 14);
    CHECK_EQ(vif->stat, STOPPED | DECODING);
    vif->fbrst = FBRST_RESET;
    SEND(channel, words(0, 0, 0, VIF_UNPACK(S_32, 256, 0)));
    CHECK_EQ(vif->num, vif == VIF0 ? 0 : 256);
    vif->fbrst = FBRST_RESET;

    /* An invalid command stalls, unless ERR lets it pass. */
    SEND(channel, words(0, 0, 0, VIF_CODE(0x0F, 0, 0)));
    CHECK_EQ(vif->stat, INVALID);
    vif->fbrst = FBRST_CANCEL;
    vif->err = 4;
    SEND(channel, words(0, 0, 0, VIF_CODE(0x0F, 0, 0)));
    CHECK_EQ(vif->stat, 0);

    /* Differences add up in the row registers. */
    SEND(channel, words(VIF_STROW, 100, 200, 300), words(400, VIF_STMOD(2), VIF_UNPACK(S_8, 3, 0), 0xFF0302), all(VIF_STMOD(0)));
    CHECK_EQ(memory[1].w[0], 105);
    CHECK_EQ(vif->row[3].w[0], 404);
}

static void microprograms_get_the_two_buffers_in_turn(void) {
    upload_microprogram(DMA_VIF1, tops_code, sizeof tops_code);
    SEND(DMA_VIF1, words(VIF_BASE(100), VIF_OFFSET(30), VIF_ITOP(0), VIF_MSCAL(0)),
         words(VIF_UNPACK(S_32, 1, UNPACK_AT_TOPS | 2), 9, VIF_ITOP(1), VIF_MSCAL(0)), words(VIF_ITOP(2), VIF_MSCAL(0), 0, 0));
    CHECK_EQ(VU1_DATA[0].w[0], 100);
    CHECK_EQ(VU1_DATA[1].w[0], 130);
    CHECK_EQ(VU1_DATA[2].w[0], 100);
    CHECK_EQ(VU1_DATA[132].w[0], 9);
}

int main(void) {
    check_unit(VIF0, DMA_VIF0, VU0_DATA, 1 << INTC_VIF0);
    check_unit(VIF1, DMA_VIF1, VU1_DATA, 1 << INTC_VIF1);
    microprograms_get_the_two_buffers_in_turn();
    return 0;
}
