/* Threads and semaphores follow the console's rules. */
#include "ps2.h"

enum { BETTER = 0x30, MINE = 0x40, WORSE = 0x50 };

static char trace[32];
static s32 semaphore, result;

static void note(void *letter) { trace[strlen(trace)] = (u32)letter; }
static void sleep_then_note(void *letter) { result = SleepThread(), note(letter); }
static void wait_then_note(void *letter) { result = WaitSema(semaphore), note(letter); }

static bool trace_was(const char *expected) {
    bool same = strcmp(trace, expected) == 0;
    memset(trace, 0, sizeof trace);
    return same;
}

static s32 start(void (*entry)(void *), s32 priority, char letter) {
    static Quad stacks[32][64];
    static int used;
    s32 id = CreateThread(&(ThreadParameters){.entry = entry, .stack = stacks[used++], .stack_size = 1024, .initial_priority = priority});
    CHECK_EQ(StartThread(id, (void *)(u32)letter), id);
    return id;
}

static s32 status(s32 id) { return ReferThreadStatus(id, NULL); }

static void priorities_and_turns(void) {
    s32 worse = start(note, WORSE, 'w'), better = start(note, BETTER, 'b');
    start(note, MINE, '1');
    start(note, MINE, '2');
    CHECK(trace_was("b"));
    CHECK_EQ(status(better), THREAD_DORMANT);
    CHECK_EQ(status(worse), THREAD_READY);
    CHECK_EQ(status(0), THREAD_RUNNING);
    CHECK_EQ(RotateThreadReadyQueue(MINE), MINE);
    CHECK(trace_was("12"));
    CHECK_EQ(ChangeThreadPriority(worse, BETTER), WORSE);
    CHECK(trace_was("w"));

    ThreadParameters ended;
    ReferThreadStatus(worse, &ended);
    CHECK_EQ(ended.current_priority, WORSE);
}

static void only_dormant_threads_are_deleted(void) {
    s32 id = start(note, WORSE, 'x');
    CHECK_EQ(DeleteThread(id), -1);
    CHECK_EQ(TerminateThread(GetThreadId()), -1);
    CHECK_EQ(TerminateThread(id), id);
    CHECK_EQ(TerminateThread(id), -1);
    CHECK_EQ(DeleteThread(id), id);
    ThreadParameters unused = {.stack_size = 1};
    CHECK_EQ(ReferThreadStatus(id, &unused), 0);
    CHECK_EQ(unused.stack_size, 0);
    CHECK_EQ(status(-1), -1);
}

static void sleeping_and_suspending(void) {
    s32 id = start(sleep_then_note, BETTER, 's');
    CHECK_EQ(SuspendThread(id), id);
    CHECK_EQ(SuspendThread(id), -1);
    CHECK_EQ(status(id), THREAD_WAITING | THREAD_SUSPENDED);
    CHECK_EQ(WakeupThread(id), id);
    CHECK_EQ(status(id), THREAD_SUSPENDED);
    CHECK_EQ(ResumeThread(id), id);
    CHECK(trace_was("s"));
    CHECK_EQ(result, id);
    CHECK_EQ(WakeupThread(GetThreadId()), -1);

    id = start(sleep_then_note, WORSE, 'e');
    WakeupThread(id);
    WakeupThread(id);
    CHECK_EQ(CancelWakeupThread(id), 2);
    WakeupThread(id);
    ChangeThreadPriority(id, BETTER);
    CHECK(trace_was("e"));
}

static void semaphores(void) {
    semaphore = new_semaphore(1);
    CHECK_EQ(PollSema(semaphore), semaphore);
    CHECK_EQ(PollSema(semaphore), -1);
    start(wait_then_note, BETTER + 1, '1');
    start(wait_then_note, BETTER, '2');
    s32 released = start(wait_then_note, BETTER, '3');
    start(wait_then_note, BETTER, '4');

    SemaParameters report;
    ReferSemaStatus(semaphore, &report);
    CHECK_EQ(report.waiters, 4);
    SignalSema(semaphore);
    SignalSema(semaphore);
    CHECK(trace_was("12"));
    CHECK_EQ(result, semaphore);
    CHECK_EQ(ReleaseWaitThread(released), released);
    CHECK_EQ(result, -1);
    CHECK_EQ(DeleteSema(semaphore), semaphore);
    CHECK(trace_was("34"));
    CHECK_EQ(SignalSema(semaphore), -1);
}

static void signal(void *unused) { SignalSema(semaphore); }

static void a_thread_that_suspends_itself_runs_on(void) {
    semaphore = new_semaphore(0);
    start(signal, WORSE, 0);
    CHECK_EQ(SuspendThread(GetThreadId()), GetThreadId());
    CHECK_EQ(status(0), THREAD_SUSPENDED);
    WaitSema(semaphore);
    CHECK_EQ(status(0), THREAD_RUNNING);
}

int main(void) {
    CHECK_EQ(ChangeThreadPriority(0, MINE), 64);
    priorities_and_turns();
    only_dormant_threads_are_deleted();
    sleeping_and_suspending();
    semaphores();
    a_thread_that_suspends_itself_runs_on();
    return 0;
}
