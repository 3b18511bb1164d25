//! The exports of the IOP's kernel, but for its thread manager.

table! {
    Sysmem "sysmem" {
        3 GetSysmemInternalData: Missing("private data of the console's kernel"),
        4 AllocSysMemory,
        5 FreeSysMemory,
        6 QueryMemSize: Constant("the IOP always has 2 MiB"),
        7 QueryMaxFreeMemSize,
        8 QueryTotalFreeMemSize,
        9 QueryBlockTopAddress,
        10 QueryBlockSize,
        11 GetSysMemoryInfo: Missing("private data of the console's kernel"),
        14 Kprintf,
        15 KprintfSet: Constant("Kprintf's text already reaches the host"),
    }
}

table! {
    Loadcore "loadcore" {
        3 GetLoadcoreInternalData,
        4 FlushIcache: Constant("the emulated IOP has no caches"),
        5 FlushDcache: Constant("the emulated IOP has no caches"),
        6 RegisterLibraryEntries,
        7 ReleaseLibraryEntries,
        8 LinkLibraryEntries,
        9 UnLinkLibraryEntries,
        10 RegisterNonAutoLinkEntries,
        11 QueryLibraryEntryTable,
        12 QueryBootMode,
        13 RegisterBootMode,
        14 LockLibraryClient,
        15 UnLockLibraryClient,
        16 RegisterModule,
        17 ReleaseModule,
        20 AddRebootNotifyHandler,
        21 SetCacheCtrl: Constant("the emulated IOP has no caches"),
        22 ProbeExecutableObject,
        23 LoadExecutableObject,
        24 SearchModuleCBByAddr,
        25 ApplyElfRelSection: Missing("a step of the console's module loader"),
        26 CopyModInfo: Missing("a step of the console's module loader"),
        27 SetRebootTimeLibraryHandlingMode: Constant("a reboot needs no help from any module"),
    }
}

table! {
    Excepman "excepman" {
        3 GetExHandlersTable,
        4 RegisterExceptionHandler,
        5 RegisterPriorityExceptionHandler,
        6 RegisterDefaultExceptionHandler,
        7 ReleaseExceptionHandler,
        8 ReleaseDefaultExceptionHandler,
    }
}

table! {
    Intrman "intrman" {
        3 GetIntrmanInternalData,
        4 RegisterIntrHandler,
        5 ReleaseIntrHandler,
        6 EnableIntr,
        7 DisableIntr,
        8 CpuDisableIntr,
        9 CpuEnableIntr,
        10 intrman_syscall_04_CpuDisableIntr,
        11 intrman_syscall_08_CpuEnableIntr,
        12 CpuGetICTRL,
        13 CpuEnableICTRL,
        14 CpuInvokeInKmode,
        15 DisableDispatchIntr: Missing("for a development kit's debugger"),
        16 EnableDispatchIntr: Missing("for a development kit's debugger"),
        17 CpuSuspendIntr,
        18 CpuResumeIntr,
        19 CpuSuspendIntr19 as "CpuSuspendIntr",
        20 CpuResumeIntr20 as "CpuResumeIntr",
        21 intrman_syscall_10: Missing("a hook for the console's thread manager"),
        22 intrman_syscall_14: Missing("a hook for the console's thread manager"),
        23 QueryIntrContext,
        24 QueryIntrStack,
        25 iCatchMultiIntr: Constant("handlers do not nest: the next runs when this one returns"),
        27 intrman_set_dmac2_interrupt_handler_mask: Missing("a hook for the console's thread manager"),
        28 SetNewCtxCb: Missing("a hook for the console's thread manager"),
        29 ResetNewCtxCb: Missing("a hook for the console's thread manager"),
        30 SetShouldPreemptCb: Missing("a hook for the console's thread manager"),
        31 ResetShouldPreemptCb: Missing("a hook for the console's thread manager"),
    }
}

table! {
    Ssbusc "ssbusc" {
        4 SetDelay,
        5 GetDelay,
        6 SetBaseAddress,
        7 GetBaseAddress,
        8 SetRecoveryTime,
        9 GetRecoveryTime,
        10 SetHoldTime,
        11 GetHoldTime,
        12 SetFloatTime,
        13 GetFloatTime,
        14 SetStrobeTime,
        15 GetStrobeTime,
        16 SetCommonDelay,
        17 GetCommonDelay,
    }
}

table! {
    Dmacman "dmacman" {
        4 dmac_ch_set_madr,
        5 dmac_ch_get_madr,
        6 dmac_ch_set_bcr,
        7 dmac_ch_get_bcr,
        8 dmac_ch_set_chcr,
        9 dmac_ch_get_chcr,
        10 dmac_ch_set_tadr,
        11 dmac_ch_get_tadr,
        12 dmac_set_4_9_a: Missing("a register of unknown purpose"),
        13 dmac_get_4_9_a: Missing("a register of unknown purpose"),
        14 dmac_set_dpcr,
        15 dmac_get_dpcr,
        16 dmac_set_dpcr2,
        17 dmac_get_dpcr2,
        18 dmac_set_dpcr3,
        19 dmac_get_dpcr3,
        20 dmac_set_dicr,
        21 dmac_get_dicr,
        22 dmac_set_dicr2,
        23 dmac_get_dicr2,
        24 dmac_set_BF80157C,
        25 dmac_get_BF80157C,
        26 dmac_set_BF801578,
        27 dmac_get_BF801578,
        28 sceSetSliceDMA,
        29 dmac_set_dma_chained_spu_sif0,
        30 dmac_set_dma_sif0,
        31 dmac_set_dma_sif1,
        32 sceStartDMA,
        33 sceSetDMAPriority,
        34 sceEnableDMAChannel,
        35 sceDisableDMAChannel,
    }
}

table! {
    Timrman "timrman" {
        3 GetTimersTable: Missing("private data of the console's kernel"),
        4 AllocHardTimer,
        5 ReferHardTimer,
        6 FreeHardTimer,
        7 SetTimerMode,
        8 GetTimerStatus,
        9 SetTimerCounter,
        10 GetTimerCounter,
        11 SetTimerCompare,
        12 GetTimerCompare,
        13 SetHoldMode,
        14 GetHoldMode,
        15 GetHoldReg,
        16 GetHardTimerIntrCode,
        17 GetTimerMode,
        18 GetTimerReadFunc,
        20 SetTimerHandler,
        21 SetOverflowHandler,
        22 SetupHardTimer,
        23 StartHardTimer,
        24 StopHardTimer,
    }
}

table! {
    Sysclib "sysclib" {
        4 setjmp,
        5 longjmp,
        6 _toupper,
        7 _tolower,
        8 look_ctype_table,
        9 get_ctype_table,
        10 memchr,
        11 memcmp,
        12 memcpy,
        13 memmove,
        14 memset,
        15 bcmp,
        16 bcopy,
        17 bzero,
        18 prnt,
        19 sprintf,
        20 strcat,
        21 strchr,
        22 strcmp,
        23 strcpy,
        24 strcspn,
        25 index,
        26 rindex,
        27 strlen,
        28 strncat,
        29 strncmp,
        30 strncpy,
        31 strpbrk,
        32 strrchr,
        33 strspn,
        34 strstr,
        35 strtok,
        36 strtol,
        37 atob,
        38 strtoul,
        40 _wmemcopy,
        41 _wmemset,
        42 vsprintf,
        43 strtok_r,
    }
}

table! {
    Heaplib "heaplib" {
        4 CreateHeap,
        5 DeleteHeap,
        6 AllocHeapMemory,
        7 FreeHeapMemory,
        8 HeapTotalFreeSize,
        11 HeapPrepare: Missing("a step of the calls before it"),
        12 heaplib_12_chunk_is_valid: Missing("a step of the calls before it"),
        13 heaplib_13_chunk_do_allocate: Missing("a step of the calls before it"),
        14 heaplib_14_chunk_do_iterate: Missing("a step of the calls before it"),
        15 HeapChunkSize: Missing("a step of the calls before it"),
    }
}

table! {
    Vblank "vblank" {
        3 GetVblankInternalData: Missing("private data of the console's kernel"),
        4 WaitVblankStart,
        5 WaitVblankEnd,
        6 WaitVblank,
        7 WaitNonVblank,
        8 RegisterVblankHandler,
        9 ReleaseVblankHandler,
    }
}

table! {
    Ioman "ioman" {
        4 open,
        5 close,
        6 read,
        7 write,
        8 lseek,
        9 ioctl,
        10 remove,
        11 mkdir,
        12 rmdir,
        13 dopen,
        14 dclose,
        15 dread,
        16 getstat,
        17 chstat,
        18 format,
        20 AddDrv,
        21 DelDrv,
        22 GetDevType,
        23 StdioInit: Constant("the console's descriptors are open from boot"),
        25 rename,
        26 chdir,
        27 sync,
        28 mount,
        29 umount,
        30 lseek64,
        31 devctl,
        32 symlink,
        33 readlink,
        34 ioctl2,
    }
}

table! {
    Modload "modload" {
        3 GetModloadInternalData: Missing("private data of the console's kernel"),
        4 ReBootStart,
        5 LoadModuleAddress,
        6 LoadModule,
        7 LoadStartModule,
        8 StartModule,
        9 LoadModuleBufferAddress,
        10 LoadModuleBuffer,
        11 LoadStartKelfModule: Missing("needs Sony's MagicGate keys"),
        12 SetSecrmanCallbacks: Constant("modules are neither checked nor decrypted"),
        13 SetCheckKelfPathCallback: Constant("modules are neither checked nor decrypted"),
        14 GetLoadfileCallbacks: Missing("needs Sony's MagicGate keys"),
        15 IsIllegalBootDevice: Constant("any device may hold a module"),
        16 GetModuleIdList,
        17 ReferModuleStatus,
        18 GetModuleIdListByName,
        19 LoadModuleWithOption,
        20 StopModule,
        21 UnloadModule,
        22 SearchModuleByName,
        23 SearchModuleByAddress,
        26 SelfStopModule,
        27 SelfUnloadModule,
        28 AllocLoadMemory,
        29 FreeLoadMemory,
        30 SetModuleFlags,
    }
}

table! {
    Stdio "stdio" {
        4 printf,
        5 getchar,
        6 putchar,
        7 puts,
        8 gets,
        9 fdprintf,
        10 fdgetc,
        11 fdputc,
        12 fdputs,
        13 fdgets,
        14 vfdprintf,
    }
}

table! {
    Sifman "sifman" {
        4 sceSifDma2Init: Constant("SIF is set up at boot"),
        5 sceSifInit: Constant("SIF is set up at boot"),
        6 sceSifSetDChain,
        7 sceSifSetDma,
        8 sceSifDmaStat: Constant("data is copied as its transfer is queued"),
        9 sceSifSetOneDma,
        10 sceSifSendSync: Constant("data is copied as its transfer is queued"),
        11 sceSifIsSending: Constant("data is copied as its transfer is queued"),
        12 sceSifDma0Transfer: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        13 sceSifDma0Sync: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        14 sceSifDma0Sending: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        15 sceSifDma1Transfer: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        16 sceSifDma1Sync: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        17 sceSifDma1Sending: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        18 sceSifDma2Transfer: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        19 sceSifDma2Sync: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        20 sceSifDma2Sending: Missing("transfers without tags, which the EE's kernel cannot take part in"),
        21 sceSifGetMSFlag,
        22 sceSifSetMSFlag,
        23 sceSifGetSMFlag,
        24 sceSifSetSMFlag,
        25 sceSifGetMainAddr,
        26 sceSifGetSubAddr,
        27 sceSifSetSubAddr,
        28 sceSifIntrMain,
        29 sceSifCheckInit: Constant("SIF is set up at boot"),
        30 sceSifSetDmaIntrHandler,
        31 sceSifResetDmaIntrHandler,
        32 sceSifSetDmaIntr,
    }
}

table! {
    Sifcmd "sifcmd" {
        4 sceSifInitCmd,
        5 sceSifExitCmd,
        6 sceSifGetSreg,
        7 sceSifSetSreg,
        8 sceSifSetCmdBuffer,
        9 sceSifSetSysCmdBuffer: Constant("there is room for every handler without it"),
        10 sceSifAddCmdHandler,
        11 sceSifRemoveCmdHandler,
        12 sceSifSendCmd,
        13 isceSifSendCmd,
        14 sceSifInitRpc,
        15 sceSifBindRpc,
        16 sceSifCallRpc,
        17 sceSifRegisterRpc,
        18 sceSifCheckStatRpc,
        19 sceSifSetRpcQueue,
        20 sceSifGetNextRequest,
        21 sceSifExecRequest,
        22 sceSifRpcLoop,
        23 sceSifGetOtherData,
        24 sceSifRemoveRpc,
        25 sceSifRemoveRpcQueue,
        26 sceSifSetSif1CB,
        27 sceSifClearSif1CB,
        28 sceSifSendCmdIntr,
        29 isceSifSendCmdIntr,
    }
}

table! {
    Romdrv "romdrv" {
        4 romAddDevice: Missing("mounts the DVD player's ROM"),
        5 romDelDevice: Missing("mounts the DVD player's ROM"),
    }
}

table! {
    Secrman "secrman" {
        4 SecrSetMcCommandHandler: Constant("the emulated cards need no authentication"),
        5 SecrSetMcDevIDHandler: Constant("the emulated cards need no authentication"),
        6 SecrAuthCard: Constant("the emulated cards need no authentication"),
        7 SecrResetAuthCard: Constant("the emulated cards need no authentication"),
        8 SecrCardBootHeader: Missing("needs Sony's MagicGate keys"),
        9 SecrCardBootBlock: Missing("needs Sony's MagicGate keys"),
        10 SecrCardBootFile: Missing("needs Sony's MagicGate keys"),
        11 SecrDiskBootHeader: Missing("needs Sony's MagicGate keys"),
        12 SecrDiskBootBlock: Missing("needs Sony's MagicGate keys"),
        13 SecrDiskBootFile: Missing("needs Sony's MagicGate keys"),
        14 SecrDownloadHeader: Missing("needs Sony's MagicGate keys"),
        15 SecrDownloadBlock: Missing("needs Sony's MagicGate keys"),
        16 SecrDownloadFile: Missing("needs Sony's MagicGate keys"),
        17 SecrDownloadGetKbit: Missing("needs Sony's MagicGate keys"),
        18 SecrDownloadGetKc: Missing("needs Sony's MagicGate keys"),
        19 SecrDownloadGetICVPS2: Missing("needs Sony's MagicGate keys"),
    }
}
