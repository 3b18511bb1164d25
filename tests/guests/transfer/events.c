/* SIGNAL, FINISH and LABEL from every path, and above all from VU1. */
#include "common.h"
#include "kick.vu.h"

#define FRAME_CYCLES 4920120

static volatile u32 interrupts;

static s32 on_gs(s32 cause, void *argument) {
    GS_CSR = CSR_FINISH;
    interrupts++;
    return 0;
}

static void kick(Quad write) {
    SEND(DMA_VIF1, words(0, 0, 0, VIF_UNPACK(V4_32, 2, 8)), gif_writes(1, true), write, words(VIF_ITOP(8), VIF_MSCAL(0), 0, 0));
}

static void send_on_path3(Quad write) { SEND(DMA_GIF, gif_writes(1, true), write); }

static void ids_change_only_under_their_mask(void (*send)(Quad)) {
    GS_SIGLBLID = 0x1111111122222222;
    send(gs_write(AD_SIGNAL, 0x0000FF00ABCDABCD));
    send(gs_write(AD_LABEL, 0x000000FFABCDABCD));
    CHECK_EQ(GS_SIGLBLID, 0x111111CD2222AB22);
    CHECK(GS_CSR & CSR_SIGNAL);
    GS_CSR = CSR_SIGNAL;
    CHECK(!(GS_CSR & CSR_SIGNAL));
}

static void events_keep_the_gifs_order_across_paths(void) {
    kick(set_label(1));
    send_on_path3(set_label(2));
    CHECK_EQ(label(), 2);
    send_on_path3(set_label(3));
    kick(set_label(4));
    CHECK_EQ(label(), 4);
    kick(set_label(5));
    send_on_path3(set_label(0x76));
    kick(gs_write(AD_LABEL, 0xF00000008));
    CHECK_EQ(label(), 0x78);
}

static void an_answer_does_not_overtake_its_event(void) {
    kick(gs_write(AD_FINISH, 0));
    GS_CSR = CSR_FINISH;
    CHECK(!(GS_CSR & CSR_FINISH));
}

static void a_second_signal_stalls_until_the_first_is_answered(void (*send)(Quad)) {
    GS_SIGLBLID = 0;
    send(set_signal(1));
    send(set_signal(2));
    send_on_path3(set_label(3));
    work(1000);
    CHECK_EQ(GS_SIGLBLID, 1);
    GS_CSR = CSR_SIGNAL;
    CHECK_EQ(GS_SIGLBLID, 0x300000002);
    CHECK(GS_CSR & CSR_SIGNAL);
    GS_CSR = CSR_SIGNAL;
}

static void an_interrupt_reaches_an_idle_guest_at_once(void) {
    u32 start = cpu_cycles();
    interrupts = 0;
    kick(gs_write(AD_FINISH, 0));
    while (!interrupts) {}
    CHECK(cpu_cycles() - start < 20000);
}

static void an_interrupt_reaches_a_busy_guest_by_the_deadline(void) {
    u32 start = cpu_cycles();
    interrupts = 0;
    kick(gs_write(AD_FINISH, 0));
    u32 rounds = 0;
    for (; !interrupts; rounds++) work(10);
    CHECK(cpu_cycles() - start < 3 * FRAME_CYCLES / 2);
    printf("the deadline came after %u rounds\n", rounds);
}

static void unmasking_a_pending_event_interrupts(void) {
    GS_IMR = 0x7F00;
    interrupts = 0;
    send_on_path3(gs_write(AD_FINISH, 0));
    CHECK_EQ(interrupts, 0);
    GS_IMR = 0x7D00;
    work(10);
    CHECK_EQ(interrupts, 1);
}

int main(void) {
    upload_microprogram(DMA_VIF1, kick_code, sizeof kick_code);
    ids_change_only_under_their_mask(send_on_path3);
    ids_change_only_under_their_mask(kick);
    events_keep_the_gifs_order_across_paths();
    an_answer_does_not_overtake_its_event();
    a_second_signal_stalls_until_the_first_is_answered(send_on_path3);
    a_second_signal_stalls_until_the_first_is_answered(kick);
    AddIntcHandler(INTC_GS, on_gs, 0, 0);
    EnableIntc(INTC_GS);
    unmasking_a_pending_event_interrupts();
    an_interrupt_reaches_an_idle_guest_at_once();
    an_interrupt_reaches_a_busy_guest_by_the_deadline();
    return 0;
}
