//! The functions of the ROM's RPC servers.

use super::Table;

/// The servers whose functions have names, by the number that a client binds to.
pub const SERVERS: &[(u32, Table)] = &[
    (FILEIO_SERVER, FileioFunction::TABLE),
    (IOPHEAP_SERVER, IopheapFunction::TABLE),
    (LOADFILE_SERVER, LoadfileFunction::TABLE),
    (MCSERV_SERVER, McservFunction::TABLE),
    (NAPLINK_SERVER, NaplinkFunction::TABLE),
];

pub const FILEIO_SERVER: u32 = 0x8000_0001;
pub const IOPHEAP_SERVER: u32 = 0x8000_0003;
pub const LOADFILE_SERVER: u32 = 0x8000_0006;
pub const MCSERV_SERVER: u32 = 0x8000_0400;
pub const NAPLINK_SERVER: u32 = 0x014D_704E;

table! {
    FileioFunction "fileio" {
        0 FIO_F_OPEN,
        1 FIO_F_CLOSE,
        2 FIO_F_READ,
        3 FIO_F_WRITE,
        4 FIO_F_LSEEK,
        5 FIO_F_IOCTL,
        6 FIO_F_REMOVE,
        7 FIO_F_MKDIR,
        8 FIO_F_RMDIR,
        9 FIO_F_DOPEN,
        10 FIO_F_DCLOSE,
        11 FIO_F_DREAD,
        12 FIO_F_GETSTAT,
        13 FIO_F_CHSTAT,
        14 FIO_F_FORMAT,
        15 FIO_F_ADDDRV,
        16 FIO_F_DELDRV,
        // The rest came with later releases. ps2sdk lists none, so they are named in its pattern.
        17 FIO_F_RENAME,
        18 FIO_F_CHDIR,
        19 FIO_F_SYNC,
        20 FIO_F_MOUNT,
        21 FIO_F_UMOUNT,
        22 FIO_F_LSEEK64,
        23 FIO_F_DEVCTL,
        26 FIO_F_IOCTL2,
        0xFF FIO_F_GET_VERSION,
    }
}

table! {
    IopheapFunction "iopheap" {
        1 SifAllocIopHeap,
        2 SifFreeIopHeap,
        3 SifLoadIopHeap,
        // The rest came with later releases. Each has the name of the sysmem export that it calls.
        4 AllocSysMemory,
        5 QueryMemSize,
        6 QueryMaxFreeMemSize,
        7 QueryTotalFreeMemSize,
        8 QueryBlockTopAddress,
        9 QueryBlockSize,
    }
}

table! {
    LoadfileFunction "loadfile" {
        0 LF_F_MOD_LOAD,
        1 LF_F_ELF_LOAD,
        2 LF_F_SET_ADDR,
        3 LF_F_GET_ADDR,
        4 LF_F_MG_MOD_LOAD,
        5 LF_F_MG_ELF_LOAD,
        6 LF_F_MOD_BUF_LOAD,
        7 LF_F_MOD_STOP,
        8 LF_F_MOD_UNLOAD,
        9 LF_F_SEARCH_MOD_BY_NAME,
        10 LF_F_SEARCH_MOD_BY_ADDRESS,
        0xFF LF_F_GET_VERSION,
    }
}

table! {
    NaplinkFunction "naplink" {
        1 NPM_RPC_PUTS,
    }
}

table! {
    McservFunction "mcserv" {
        // MCSERV's numbers, which XMCSERV knows too.
        0x70 sceMcInit,
        0x71 sceMcOpen,
        0x72 sceMcClose,
        0x73 sceMcRead,
        0x74 sceMcWrite,
        0x75 sceMcSeek,
        0x76 sceMcGetDir,
        0x77 sceMcFormat,
        0x78 sceMcGetInfo,
        0x79 sceMcDelete,
        0x7A sceMcFlush,
        0x7B sceMcChDir,
        0x7C sceMcSetFileInfo,
        0x7D sceMcEraseBlock,
        0x7E sceMcReadPage,
        0x7F sceMcWritePage,
        0x80 sceMcUnformat,
        // XMCSERV's own.
        0x01 sceMcGetInfo2,
        0x02 sceMcOpen2 as "sceMcOpen",
        0x03 sceMcClose2 as "sceMcClose",
        0x04 sceMcSeek2 as "sceMcSeek",
        0x05 sceMcRead2,
        0x06 sceMcWrite2 as "sceMcWrite",
        0x0A sceMcFlush2 as "sceMcFlush",
        0x0C sceMcChDir2 as "sceMcChDir",
        0x0D sceMcGetDir2 as "sceMcGetDir",
        0x0E sceMcSetFileInfo2 as "sceMcSetFileInfo",
        0x0F sceMcDelete2 as "sceMcDelete",
        0x10 sceMcFormat2 as "sceMcFormat",
        0x11 sceMcUnformat2 as "sceMcUnformat",
        0x12 sceMcGetEntSpace,
        0x14 mcChangeThreadPriority: Constant("the server's work takes no time from other threads"),
        0x33 sceMcCheckBlock: Missing("no block goes bad"),
        0xFE sceMcInit2 as "sceMcInit",
    }
}

// PADMAN takes its command from a request's first word. These are XPADMAN's numbers.
table! {
    PadmanCommand "padman" {
        0x01 PAD_RPCCMD_OPEN,
        0x03 PAD_RPCCMD_INFO_ACT,
        0x04 PAD_RPCCMD_INFO_COMB,
        0x05 PAD_RPCCMD_INFO_MODE,
        0x06 PAD_RPCCMD_SET_MMODE,
        0x07 PAD_RPCCMD_SET_ACTDIR,
        0x08 PAD_RPCCMD_SET_ACTALIGN,
        0x09 PAD_RPCCMD_GET_BTNMASK,
        0x0A PAD_RPCCMD_SET_BTNINFO,
        0x0B PAD_RPCCMD_SET_VREF,
        0x0C PAD_RPCCMD_GET_PORTMAX,
        0x0D PAD_RPCCMD_GET_SLOTMAX,
        0x0E PAD_RPCCMD_CLOSE,
        0x0F PAD_RPCCMD_END,
        0x10 PAD_RPCCMD_INIT,
        0x12 PAD_RPCCMD_GET_MODVER,
    }
}
