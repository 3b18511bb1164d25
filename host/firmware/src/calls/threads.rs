//! The exports of the IOP's thread manager.

table! {
    Thbase "thbase" {
        3 GetThreadCtx: Missing("private data of the console's kernel"),
        4 CreateThread,
        5 DeleteThread,
        6 StartThread,
        7 StartThreadArgs,
        8 ExitThread,
        9 ExitDeleteThread,
        10 TerminateThread,
        11 iTerminateThread,
        12 DisableDispatchThread: Constant("the console's kernel fails it too"),
        13 EnableDispatchThread: Constant("the console's kernel fails it too"),
        14 ChangeThreadPriority,
        15 iChangeThreadPriority,
        16 RotateThreadReadyQueue,
        17 iRotateThreadReadyQueue,
        18 ReleaseWaitThread,
        19 iReleaseWaitThread,
        20 GetThreadId,
        21 CheckThreadStack,
        22 ReferThreadStatus,
        23 iReferThreadStatus,
        24 SleepThread,
        25 WakeupThread,
        26 iWakeupThread,
        27 CancelWakeupThread,
        28 iCancelWakeupThread,
        29 SuspendThread: Constant("the console's kernel fails it too"),
        30 iSuspendThread: Constant("the console's kernel fails it too"),
        31 ResumeThread: Constant("the console's kernel fails it too"),
        32 iResumeThread: Constant("the console's kernel fails it too"),
        33 DelayThread,
        34 GetSystemTime,
        35 SetAlarm,
        36 iSetAlarm,
        37 CancelAlarm,
        38 iCancelAlarm,
        39 USec2SysClock,
        40 SysClock2USec,
        41 GetSystemStatusFlag,
        42 GetThreadCurrentPriority,
        43 GetSystemTimeLow,
        44 ReferSystemStatus,
        45 ReferThreadRunStatus,
        46 GetThreadStackFreeSize,
        47 GetThreadmanIdList,
    }
}

table! {
    Thevent "thevent" {
        4 CreateEventFlag,
        5 DeleteEventFlag,
        6 SetEventFlag,
        7 iSetEventFlag,
        8 ClearEventFlag,
        9 iClearEventFlag,
        10 WaitEventFlag,
        11 PollEventFlag,
        13 ReferEventFlagStatus,
        14 iReferEventFlagStatus,
    }
}

table! {
    Thsemap "thsemap" {
        4 CreateSema,
        5 DeleteSema,
        6 SignalSema,
        7 iSignalSema,
        8 WaitSema,
        9 PollSema,
        11 ReferSemaStatus,
        12 iReferSemaStatus,
    }
}

table! {
    Thmsgbx "thmsgbx" {
        4 CreateMbx,
        5 DeleteMbx,
        6 SendMbx,
        7 iSendMbx,
        8 ReceiveMbx,
        9 PollMbx,
        11 ReferMbxStatus,
        12 iReferMbxStatus,
    }
}

table! {
    Thfpool "thfpool" {
        4 CreateFpl,
        5 DeleteFpl,
        6 AllocateFpl,
        7 pAllocateFpl,
        8 ipAllocateFpl,
        9 FreeFpl,
        11 ReferFplStatus,
        12 iReferFplStatus,
    }
}

table! {
    Thvpool "thvpool" {
        4 CreateVpl,
        5 DeleteVpl,
        6 AllocateVpl,
        7 pAllocateVpl,
        8 ipAllocateVpl,
        9 FreeVpl,
        11 ReferVplStatus,
        12 iReferVplStatus,
    }
}
