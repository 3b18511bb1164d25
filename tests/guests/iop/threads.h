/* The thread manager's imports, and a trace of the order in which threads ran. */
#pragma once

#include "irx.h"

typedef struct {
    u32 attributes, option;
    void *entry;
    u32 stack_size, priority;
} ThreadPlan;

typedef struct {
    u32 attributes, option, status, entry, stack, stack_size, gp;
    u32 first_priority, priority, wait_type, wait_id, wakeups, spare[5];
} ThreadStatus;

enum { RUNNING = 1, READY = 2, WAITING = 4, DORMANT = 0x10 };

/* A module starts at priority 8. */
enum { HIGHER = 7, SAME = 8, LOWER = 9 };

IMPORT(thbase, 4, s32, CreateThread, const ThreadPlan *plan)
IMPORT(thbase, 5, s32, DeleteThread, s32 thread)
IMPORT(thbase, 6, s32, StartThread, s32 thread, u32 argument)
IMPORT(thbase, 10, s32, TerminateThread, s32 thread)
IMPORT(thbase, 18, s32, ReleaseWaitThread, s32 thread)
IMPORT(thbase, 20, s32, GetThreadId, void)
IMPORT(thbase, 22, s32, ReferThreadStatus, s32 thread, ThreadStatus *status)
IMPORT(thbase, 24, s32, SleepThread, void)
IMPORT(thbase, 25, s32, WakeupThread, s32 thread)
IMPORT(thbase, 26, s32, iWakeupThread, s32 thread)

static inline s32 spawn(void *entry, u32 priority, u32 argument) {
    s32 thread = CreateThread(&(ThreadPlan){.entry = entry, .stack_size = 0x800, .priority = priority});
    StartThread(thread, argument);
    return thread;
}

static inline ThreadStatus status_of(s32 thread) {
    ThreadStatus status;
    CHECK_EQ(ReferThreadStatus(thread, &status), 0);
    return status;
}

static volatile u32 trace;

/* Appends a hexadecimal digit. */
static inline void note(u32 digit) { trace = trace << 4 | digit; }

#define CHECK_TRACE(expected) (CHECK_EQ(trace, expected), trace = 0)
