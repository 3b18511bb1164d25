/* Handlers, alarms, hardware timers and the vertical blank. */
#include "threads.h"

IMPORT(intrman, 4, s32, RegisterIntrHandler, s32 number, s32 mode, void *handler, u32 argument)
IMPORT(intrman, 5, s32, ReleaseIntrHandler, s32 number)
IMPORT(intrman, 6, s32, EnableIntr, s32 number)
IMPORT(intrman, 7, s32, DisableIntr, s32 number, s32 *old)
IMPORT(intrman, 17, s32, CpuSuspendIntr, u32 *state)
IMPORT(intrman, 18, s32, CpuResumeIntr, u32 state)
IMPORT(intrman, 23, s32, QueryIntrContext, void)
IMPORT(thbase, 35, s32, SetAlarm, const u32 *clock, void *handler, u32 argument)
IMPORT(thbase, 37, s32, CancelAlarm, void *handler, u32 argument)
IMPORT(thbase, 43, u32, GetSystemTimeLow, void)
IMPORT(timrman, 4, s32, AllocHardTimer, s32 source, s32 bits, s32 prescale)
IMPORT(timrman, 6, s32, FreeHardTimer, s32 timer)
IMPORT(timrman, 20, s32, SetTimerHandler, s32 timer, u32 target, void *handler, u32 argument)
IMPORT(timrman, 22, s32, SetupHardTimer, s32 timer, s32 source, s32 gate, s32 prescale)
IMPORT(timrman, 23, s32, StartHardTimer, s32 timer)
IMPORT(vblank, 4, s32, WaitVblankStart, void)
IMPORT(vblank, 5, s32, WaitVblankEnd, void)
IMPORT(vblank, 8, s32, RegisterVblankHandler, s32 edge, s32 priority, void *handler, u32 argument)
IMPORT(dmacman, 28, s32, sceSetSliceDMA, s32 channel, void *address, u32 words, u32 blocks, s32 direction)
IMPORT(dmacman, 32, void, sceStartDMA, s32 channel)

enum { SYSTEM_CLOCK = 1, SIO2_CHANNEL = 11, SIO2_DMA_INTERRUPT = 0x2C, MILLISECOND = 36864 };

static s32 main_thread, turns;

static s32 once(u32 digit) {
    CHECK(QueryIntrContext());
    CHECK_EQ(SleepThread(), -100);
    note(digit);
    return 0;
}

static s32 always(u32 digit) {
    note(digit);
    return 1;
}

static u32 three_times(u32 period) {
    if (++turns % 3) return period;
    iWakeupThread(main_thread);
    return 0;
}

static void a_handler_waits_for_interrupts_and_disables_itself(void) {
    static u32 data;
    u32 state, inner;
    CHECK_EQ(RegisterIntrHandler(0x2E, 0, once, 0), -101);
    CHECK_EQ(RegisterIntrHandler(SIO2_DMA_INTERRUPT, 0, NULL, 0), 0);
    CHECK_EQ(ReleaseIntrHandler(SIO2_DMA_INTERRUPT), -105);
    CHECK_EQ(RegisterIntrHandler(SIO2_DMA_INTERRUPT, 0, once, 7), 0);
    CHECK_EQ(RegisterIntrHandler(SIO2_DMA_INTERRUPT, 0, always, 0), -104);
    EnableIntr(SIO2_DMA_INTERRUPT);
    CHECK_EQ(CpuSuspendIntr(&state), 0);
    CHECK_EQ(CpuSuspendIntr(&inner), -102);
    sceSetSliceDMA(SIO2_CHANNEL, &data, 1, 1, 1);
    sceStartDMA(SIO2_CHANNEL);
    CpuResumeIntr(inner);
    CHECK_TRACE(0);
    CpuResumeIntr(state);
    CHECK_TRACE(7);
    CHECK_EQ(DisableIntr(SIO2_DMA_INTERRUPT, NULL), -103);
}

static void an_alarm_repeats_as_its_handler_asks(void) {
    u32 start = GetSystemTimeLow();
    SetAlarm((u32[]){MILLISECOND, 0}, three_times, 2 * MILLISECOND);
    CHECK_EQ(SetAlarm((u32[]){1, 0}, three_times, 2 * MILLISECOND), -104);
    SetAlarm((u32[]){MILLISECOND, 0}, once, 1);
    CHECK_EQ(CancelAlarm(once, 1), 0);
    SleepThread();
    CHECK(GetSystemTimeLow() - start - 5 * MILLISECOND < 1000);
    CHECK_EQ(CancelAlarm(three_times, 2 * MILLISECOND), -105);
    CHECK_TRACE(0);
}

static void a_hardware_timer_counts_through_its_prescaler(void) {
    s32 timer = AllocHardTimer(SYSTEM_CLOCK, 32, 256);
    CHECK_EQ(AllocHardTimer(SYSTEM_CLOCK, 32, 256), -150);
    CHECK_EQ(StartHardTimer(timer), -155);
    SetTimerHandler(timer, 100, three_times, 200);
    CHECK_EQ(SetupHardTimer(timer, SYSTEM_CLOCK, 0, 256), 0);
    u32 start = GetSystemTimeLow();
    StartHardTimer(timer);
    SleepThread();
    CHECK(GetSystemTimeLow() - start - 499 * 256 < 1000);
    CHECK_EQ(FreeHardTimer(timer), 0);
}

static void vblank_handlers_run_by_priority_until_they_decline(void) {
    WaitVblankEnd();
    RegisterVblankHandler(0, 50, always, 1);
    RegisterVblankHandler(0, 40, once, 2);
    RegisterVblankHandler(1, 40, once, 3);
    WaitVblankStart();
    WaitVblankStart();
    CHECK_TRACE(0x2131);
}

static void run(void) {
    main_thread = GetThreadId();
    a_handler_waits_for_interrupts_and_disables_itself();
    an_alarm_repeats_as_its_handler_asks();
    a_hardware_timer_counts_through_its_prescaler();
    vblank_handlers_run_by_priority_until_they_decline();
}
