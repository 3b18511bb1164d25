/* Handlers run in order, and timers, alarms and the vertical blank keep the console's time. */
#include "ps2.h"

enum { AT_FRONT = 0, AT_BACK = -1, NTSC_FIELD = 4920115, PAL_FIELD = 5898240, NTSC_LINE = 18743 };

static char trace[16];
static s32 done;

#define CHECK_NEAR(actual, expected, slack) CHECK((u32)((actual) - (expected) + (slack)) <= 2 * (slack))

static s32 note(s32 cause, void *letter) {
    trace[strlen(trace)] = (u32)letter;
    return 0;
}

static s32 signal_and_stop(s32 cause, void *unused) {
    iSignalSema(done);
    return -1;
}

static void handlers_run_in_list_order_until_one_declines(void) {
    s32 last = AddDmacHandler(DMAC_TO_SPR, note, AT_BACK, (void *)'d');
    s32 removed = AddDmacHandler(DMAC_TO_SPR, note, AT_FRONT, (void *)'x');
    AddDmacHandler(DMAC_TO_SPR, note, AT_FRONT, (void *)'a');
    AddDmacHandler(DMAC_TO_SPR, note, last, (void *)'c');
    AddDmacHandler(DMAC_TO_SPR, signal_and_stop, AT_BACK, NULL);
    AddDmacHandler(DMAC_TO_SPR, note, AT_BACK, (void *)'y');
    CHECK_EQ(RemoveDmacHandler(DMAC_TO_SPR, removed), 5);
    CHECK_EQ(EnableDmac(DMAC_TO_SPR), true);
    CHECK_EQ(EnableDmac(DMAC_TO_SPR), false);
    static const Quad data;
    dma_send(DMA_TO_SPR, &data, 1);
    WaitSema(done);
    CHECK(strcmp(trace, "acd") == 0);
}

static u32 cycles_between_interrupts(s32 cause, void (*acknowledge)(void)) {
    s32 handler = AddIntcHandler(cause, signal_and_stop, AT_FRONT, NULL);
    INTC_STAT = 1 << cause;
    EnableIntc(cause);
    u32 times[3];
    for (int i = 0; i < 3; i++) {
        WaitSema(done);
        times[i] = cpu_cycles();
        if (acknowledge) acknowledge();
    }
    DisableIntc(cause);
    RemoveIntcHandler(cause, handler);
    return times[2] - times[1];
}

static void clear_timer_flag(void) { TIMER_MODE(1) = TIMER_MODE(1); }

static void interrupts_come_on_time(void) {
    SetGsCrt(true, 3, false);
    CHECK_NEAR(cycles_between_interrupts(INTC_VBLANK_START, NULL), PAL_FIELD, 100);
    SetGsCrt(true, 2, false);
    CHECK_NEAR(cycles_between_interrupts(INTC_VBLANK_END, NULL), NTSC_FIELD, 100);
    TIMER_COMPARE(1) = 1000;
    TIMER_MODE(1) = 0x1C1;
    CHECK_NEAR(cycles_between_interrupts(INTC_TIMER1, clear_timer_flag), 1000 * 32, 100);
}

static void ring(s32 id, u16 time, void *semaphore) { iSignalSema((s32)semaphore); }

static void alarms_count_scan_lines(void) {
    s32 never = new_semaphore(0);
    u32 start = cpu_cycles();
    s32 released = SetAlarm(10, ring, (void *)never);
    SetAlarm(50, ring, (void *)done);
    ReleaseAlarm(released);
    WaitSema(done);
    CHECK_NEAR(cpu_cycles() - start, 50 * NTSC_LINE, NTSC_LINE);
    CHECK_EQ(PollSema(never), -1);
}

static void the_vsync_flag_is_set_with_the_field(void) {
    EnableIntc(INTC_VBLANK_START);
    volatile u64 csr[2];
    for (int i = 0; i < 2; i++) {
        volatile u32 flag = 0;
        SetVSyncFlag(&flag, &csr[i]);
        while (!flag) {}
    }
    CHECK((csr[0] ^ csr[1]) & 1 << 13);
}

int main(void) {
    done = new_semaphore(0);
    handlers_run_in_list_order_until_one_declines();
    interrupts_come_on_time();
    alarms_count_scan_lines();
    the_vsync_flag_is_set_with_the_field();
    return 0;
}
