/* Scheduling, the life of a thread, and the errors of thbase. */
#include "threads.h"

IMPORT(thbase, 7, s32, StartThreadArgs, s32 thread, s32 size, const void *block)
IMPORT(thbase, 14, s32, ChangeThreadPriority, s32 thread, s32 priority)
IMPORT(thbase, 16, s32, RotateThreadReadyQueue, s32 priority)
IMPORT(thbase, 27, s32, CancelWakeupThread, s32 thread)
IMPORT(thbase, 43, u32, GetSystemTimeLow, void)

static s32 result;

static void sleeper(void) { result = SleepThread(); }

static void takes_a_block(s32 size, const u32 *block) { result = size + block[1]; }

static void only_a_higher_priority_preempts(void) {
    spawn(note, LOWER, 1);
    spawn(note, SAME, 2);
    spawn(note, HIGHER, 3);
    CHECK_TRACE(0x3);
    RotateThreadReadyQueue(0);
    CHECK_TRACE(0x2);
    ChangeThreadPriority(0, LOWER + 1);
    CHECK_TRACE(0x1);
    ChangeThreadPriority(0, SAME);
}

static void creation_checks_its_plan(void) {
    CHECK_EQ(CreateThread(&(ThreadPlan){0x100000, 0, note, 0x800, 20}), -401);
    CHECK_EQ(CreateThread(&(ThreadPlan){0, 0, (void *)2, 0x800, 20}), -402);
    CHECK_EQ(CreateThread(&(ThreadPlan){0, 0, note, 0x800, 127}), -403);
    CHECK_EQ(CreateThread(&(ThreadPlan){0, 0, note, 0x12F, 20}), -404);
    CHECK_EQ(CreateThread(&(ThreadPlan){0, 0, note, -16, 20}), -400);
    s32 thread = CreateThread(&(ThreadPlan){0, 0, takes_a_block, 0x701, HIGHER});
    CHECK_EQ(status_of(thread).stack_size, 0x800);
    CHECK_EQ(status_of(thread).priority, 0);
    StartThreadArgs(thread, 8, (u32[]){1, 100});
    CHECK_EQ(result, 108);
    CHECK_EQ(status_of(thread).status, DORMANT);
}

static void wakeups_are_counted_and_waits_can_be_broken(void) {
    s32 thread = spawn(sleeper, LOWER, 0);
    CHECK_EQ(status_of(thread).status, READY);
    CHECK_EQ(ReleaseWaitThread(thread), -416);
    WakeupThread(thread);
    WakeupThread(thread);
    CHECK_EQ(CancelWakeupThread(thread), 2);
    ChangeThreadPriority(thread, HIGHER);
    CHECK_EQ(status_of(thread).wait_type, 1);
    CHECK_EQ(DeleteThread(thread), -414);
    CHECK_EQ(ReleaseWaitThread(thread), 0);
    CHECK_EQ(result, -418);
    CHECK_EQ(WakeupThread(thread), -413);
    CHECK_EQ(DeleteThread(thread), 0);
    CHECK_EQ(DeleteThread(thread), -407);
}

static void a_thread_cannot_do_everything_to_itself(void) {
    CHECK_EQ(status_of(0).status, RUNNING);
    CHECK_EQ(status_of(0).priority, SAME);
    CHECK_EQ(DeleteThread(0), -406);
    CHECK_EQ(TerminateThread(GetThreadId()), -406);
    CHECK_EQ(ReleaseWaitThread(GetThreadId()), -406);
    CHECK_EQ(iWakeupThread(GetThreadId()), -100);
}

static void spins(void) {
    for (;;) result = trace;
}

static void a_delay_ends_on_time_though_another_thread_spins(void) {
    spawn(spins, LOWER, 0);
    u32 start = GetSystemTimeLow();
    DelayThread(10000);
    CHECK(GetSystemTimeLow() - start - 368640 < 1000);
}

static void run(void) {
    only_a_higher_priority_preempts();
    creation_checks_its_plan();
    wakeups_are_counted_and_waits_can_be_broken();
    a_thread_cannot_do_everything_to_itself();
    a_delay_ends_on_time_though_another_thread_spins();
}
