//! The numbers by which libcdvd calls cdvdfsv. ps2sdk has these names after the prefixes shown.

/// `CD_SERVER_`.
pub mod server {
    pub const INIT: u32 = 0x8000_0592;
    pub const SCMD: u32 = 0x8000_0593;
    pub const NCMD: u32 = 0x8000_0595;
    pub const POFF: u32 = 0x8000_0596;
    pub const SEARCHFILE: u32 = 0x8000_0597;
    pub const DISKREADY: u32 = 0x8000_059A;
    /// That of later libraries.
    pub const DISKREADY2: u32 = 0x8000_059C;
}

/// `CD_NCMD_`, the functions of [`server::NCMD`].
pub mod ncmd {
    pub const READ: u32 = 1;
    pub const CDDAREAD: u32 = 2;
    pub const DVDREAD: u32 = 3;
    pub const GETTOC: u32 = 4;
    pub const SEEK: u32 = 5;
    pub const STANDBY: u32 = 6;
    pub const STOP: u32 = 7;
    pub const PAUSE: u32 = 8;
    pub const STREAM: u32 = 9;
    pub const READ_KEY: u32 = 11;
    pub const NCMD: u32 = 12;
    pub const READIOPMEM: u32 = 13;
    pub const DISKREADY: u32 = 14;
    pub const READCHAIN: u32 = 15;
    // The rest are named after the exports that they stand for.
    pub const READ_DISK_ID: u32 = 17;
    pub const READ_ENCRYPTED: u32 = 19;
    pub const DOES_UNIQUE_KEY_EXIST: u32 = 23;
}

/// `CDVD_ST_CMD_`, what [`ncmd::STREAM`] may ask.
pub mod st_cmd {
    pub const START: u32 = 1;
    pub const READ: u32 = 2;
    pub const STOP: u32 = 3;
    pub const SEEK: u32 = 4;
    pub const INIT: u32 = 5;
    pub const STAT: u32 = 6;
    pub const PAUSE: u32 = 7;
    pub const RESUME: u32 = 8;
    pub const SEEKF: u32 = 9;
}

/// `CD_SCMD_`, the functions of [`server::SCMD`].
pub mod scmd {
    pub const READCLOCK: u32 = 0x01;
    pub const WRITECLOCK: u32 = 0x02;
    pub const GETDISKTYPE: u32 = 0x03;
    pub const GETERROR: u32 = 0x04;
    pub const TRAYREQ: u32 = 0x05;
    pub const READ_ILINK_ID: u32 = 0x06;
    pub const WRITE_ILINK_ID: u32 = 0x07;
    pub const READ_NVM: u32 = 0x08;
    pub const WRITE_NVM: u32 = 0x09;
    pub const DEC_SET: u32 = 0x0A;
    pub const SCMD: u32 = 0x0B;
    pub const STATUS: u32 = 0x0C;
    pub const SET_HD_MODE: u32 = 0x0D;
    pub const OPEN_CONFIG: u32 = 0x0E;
    pub const CLOSE_CONFIG: u32 = 0x0F;
    pub const READ_CONFIG: u32 = 0x10;
    pub const WRITE_CONFIG: u32 = 0x11;
    pub const READ_CONSOLE_ID: u32 = 0x12;
    pub const WRITE_CONSOLE_ID: u32 = 0x13;
    pub const READ_MECHACON_VERSION: u32 = 0x14;
    pub const CTRL_AD_OUT: u32 = 0x15;
    pub const BREAK: u32 = 0x16;
    pub const READ_SUBQ: u32 = 0x17;
    pub const FORBID_DVDP: u32 = 0x18;
    pub const AUTO_ADJUST_CTRL: u32 = 0x19;
    pub const READ_MODEL_NAME: u32 = 0x1A;
    pub const WRITE_MODEL_NAME: u32 = 0x1B;
    pub const FORBID_READ: u32 = 0x1C;
    pub const SPIN_CTRL: u32 = 0x1D;
    pub const BOOT_CERTIFY: u32 = 0x1E;
    pub const CANCELPOWEROFF: u32 = 0x1F;
    pub const BLUELEDCTRL: u32 = 0x20;
    pub const POWEROFF: u32 = 0x21;
    pub const MMODE: u32 = 0x22;
    pub const SETTHREADPRI: u32 = 0x23;
    // The rest are named after the exports that they stand for.
    pub const READ_GUID: u32 = 0x24;
    pub const SET_TIMEOUT: u32 = 0x25;
    pub const READ_MODEL_ID: u32 = 0x26;
    pub const READ_DVD_DUAL_INFO: u32 = 0x27;
}
