/* The EE kernel's calls, under their usual names. Those that start with i are for handlers. */
#pragma once

typedef struct {
    s32 status;
    void (*entry)(void *);
    void *stack;
    s32 stack_size;
    void *gp;
    s32 initial_priority, current_priority;
    u32 attributes, option;
    /* Only ReferThreadStatus uses these. */
    u32 wait_type, wait_id, wakeups;
} ThreadParameters;
enum { THREAD_RUNNING = 1, THREAD_READY = 2, THREAD_WAITING = 4, THREAD_SUSPENDED = 8, THREAD_DORMANT = 16 };

typedef struct {
    s32 count, most, initial, waiters;
    u32 attributes, option;
} SemaParameters;

typedef struct {
    const void *source;
    u32 destination, size, attributes;
} SifTransfer;

typedef s32 InterruptHandler(s32 cause, void *argument);
typedef void AlarmHandler(s32 id, u16 time, void *argument);

/* start.c defines this to make the code of each call. */
#ifndef KERNEL_CALL
#define KERNEL_CALL(number, name, ...) s32 name(__VA_ARGS__);
#endif

KERNEL_CALL(0x02, SetGsCrt, s32 interlaced, s32 mode, s32 frame_mode)
KERNEL_CALL(0x04, Exit, s32 code)
KERNEL_CALL(0x06, LoadExecPS2, const char *path, s32 count, const char **arguments)
KERNEL_CALL(0x07, ExecPS2, void *entry, void *gp, s32 count, const char **arguments)
KERNEL_CALL(0x0A, AddSbusIntcHandler, s32 signal, void (*handler)(s32 signal))
KERNEL_CALL(0x0C, Interrupt2Iop, s32 signal)
KERNEL_CALL(0x0D, SetVTLBRefillHandler, s32 code, void *handler)
KERNEL_CALL(0x0E, SetVCommonHandler, s32 code, void *handler)
KERNEL_CALL(0x10, AddIntcHandler, s32 cause, InterruptHandler *handler, s32 next, void *argument)
KERNEL_CALL(0x11, RemoveIntcHandler, s32 cause, s32 id)
KERNEL_CALL(0x12, AddDmacHandler, s32 channel, InterruptHandler *handler, s32 next, void *argument)
KERNEL_CALL(0x13, RemoveDmacHandler, s32 channel, s32 id)
KERNEL_CALL(0x14, EnableIntc, s32 cause)
KERNEL_CALL(0x15, DisableIntc, s32 cause)
KERNEL_CALL(0x16, EnableDmac, s32 channel)
KERNEL_CALL(0x17, DisableDmac, s32 channel)
KERNEL_CALL(0x18, SetAlarm, u16 lines, AlarmHandler *handler, void *argument)
KERNEL_CALL(0x19, ReleaseAlarm, s32 id)
KERNEL_CALL(0x20, CreateThread, const ThreadParameters *parameters)
KERNEL_CALL(0x21, DeleteThread, s32 id)
KERNEL_CALL(0x22, StartThread, s32 id, void *argument)
KERNEL_CALL(0x23, ExitThread, void)
KERNEL_CALL(0x24, ExitDeleteThread, void)
KERNEL_CALL(0x25, TerminateThread, s32 id)
KERNEL_CALL(0x29, ChangeThreadPriority, s32 id, s32 priority)
KERNEL_CALL(0x2B, RotateThreadReadyQueue, s32 priority)
KERNEL_CALL(0x2D, ReleaseWaitThread, s32 id)
KERNEL_CALL(0x2F, GetThreadId, void)
KERNEL_CALL(0x30, ReferThreadStatus, s32 id, ThreadParameters *status)
KERNEL_CALL(0x32, SleepThread, void)
KERNEL_CALL(0x33, WakeupThread, s32 id)
KERNEL_CALL(-0x34, iWakeupThread, s32 id)
KERNEL_CALL(0x35, CancelWakeupThread, s32 id)
KERNEL_CALL(0x37, SuspendThread, s32 id)
KERNEL_CALL(0x39, ResumeThread, s32 id)
KERNEL_CALL(0x3E, EndOfHeap, void)
KERNEL_CALL(0x40, CreateSema, const SemaParameters *parameters)
KERNEL_CALL(0x41, DeleteSema, s32 id)
KERNEL_CALL(0x42, SignalSema, s32 id)
KERNEL_CALL(-0x43, iSignalSema, s32 id)
KERNEL_CALL(0x44, WaitSema, s32 id)
KERNEL_CALL(0x45, PollSema, s32 id)
KERNEL_CALL(0x47, ReferSemaStatus, s32 id, SemaParameters *status)
KERNEL_CALL(0x56, SetTLBEntry, u32 index, u32 page_mask, u32 entry_hi, u32 even, u32 odd)
KERNEL_CALL(0x64, FlushCache, s32 operation)
KERNEL_CALL(0x71, GsPutIMR, u64 mask)
KERNEL_CALL(0x73, SetVSyncFlag, volatile u32 *flag, volatile u64 *csr)
KERNEL_CALL(0x74, SetSyscall, s32 number, void *function)
KERNEL_CALL(0x76, SifDmaStat, s32 id)
KERNEL_CALL(0x77, SifSetDma, const SifTransfer *transfers, s32 count)
KERNEL_CALL(-0x77, iSifSetDma, const SifTransfer *transfers, s32 count)
KERNEL_CALL(0x78, SifSetDChain, void)
KERNEL_CALL(-0x78, iSifSetDChain, void)
KERNEL_CALL(0x79, SifSetReg, u32 number, u32 value)
KERNEL_CALL(0x7A, SifGetReg, u32 number)
KERNEL_CALL(0x7C, Deci2Call, s32 function, const u32 *arguments)

/* Makes any call. */
s32 kernel_call(u32 first, u32 second, u32 third, s32 number);

static inline s32 new_semaphore(s32 count) { return CreateSema(&(SemaParameters){.most = 1, .initial = count}); }
