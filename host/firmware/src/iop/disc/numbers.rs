//! The numbers by which programs call CDVDMAN and CDVDFSV.

/// CDVDMAN's ordinals.
pub mod export {
    pub const START: u8 = 4;
    pub const STANDBY: u8 = 5;
    pub const READ: u8 = 6;
    pub const SEEK: u8 = 7;
    pub const LAST_ERROR: u8 = 8;
    pub const TABLE_OF_CONTENTS: u8 = 9;
    pub const SEARCH: u8 = 10;
    pub const SYNC: u8 = 11;
    pub const DISC_TYPE: u8 = 12;
    pub const DISC_READY: u8 = 13;
    pub const TRAY: u8 = 14;
    pub const STOP: u8 = 15;
    pub const FROM_TIME_CODE: u8 = 16;
    pub const TO_TIME_CODE: u8 = 17;
    pub const LAYER_TABLE_OF_CONTENTS: u8 = 19;
    pub const READ_DVD: u8 = 20;
    pub const IS_IDLE: u8 = 21;
    pub const READ_ILINK_ID: u8 = 22;
    pub const WRITE_ILINK_ID: u8 = 23;
    pub const READ_CLOCK: u8 = 24;
    pub const WRITE_CLOCK: u8 = 25;
    pub const READ_MEMORY: u8 = 26;
    pub const WRITE_MEMORY: u8 = 27;
    pub const STATUS: u8 = 28;
    pub const S_COMMAND: u8 = 29;
    pub const SET_HD_MODE: u8 = 30;
    pub const OPEN_CONFIG: u8 = 31;
    pub const CLOSE_CONFIG: u8 = 32;
    pub const READ_CONFIG: u8 = 33;
    pub const WRITE_CONFIG: u8 = 34;
    pub const READ_KEY: u8 = 35;
    pub const SET_UNSCRAMBLING: u8 = 36;
    pub const SET_CALLBACK: u8 = 37;
    pub const PAUSE: u8 = 38;
    pub const BREAK: u8 = 39;
    pub const READ_AUDIO: u8 = 40;
    pub const READ_CONSOLE_ID: u8 = 41;
    pub const WRITE_CONSOLE_ID: u8 = 42;
    pub const CONTROLLER_VERSION: u8 = 43;
    pub const READ_PROGRESS: u8 = 44;
    pub const SET_DIGITAL_OUTPUT: u8 = 45;
    pub const NOP: u8 = 46;
    pub const SERVER_BUFFER: u8 = 47;
    pub const SET_IOP_STREAM_CALLBACK: u8 = 48;
    pub const SET_EE_STREAM_CALLBACK: u8 = 49;
    pub const CONTROL: u8 = 50;
    pub const READ_CLOCK_RAW: u8 = 51;
    pub const FORBID_DVD_VIDEO: u8 = 52;
    pub const READ_POSITION: u8 = 53;
    pub const N_COMMAND: u8 = 54;
    pub const SET_AUTO_ADJUST: u8 = 55;
    pub const STREAM_SET_UP: u8 = 56;
    pub const STREAM_READ: u8 = 57;
    pub const STREAM_SEEK: u8 = 58;
    pub const STREAM_START: u8 = 59;
    pub const STREAM_LEVEL: u8 = 60;
    pub const STREAM_STOP: u8 = 61;
    pub const READ_RAW: u8 = 62;
    pub const READ_DVD_RAW: u8 = 63;
    pub const READ_MODEL_NAME: u8 = 64;
    pub const WRITE_MODEL_NAME: u8 = 65;
    pub const READ_CHAIN: u8 = 66;
    pub const STREAM_PAUSE: u8 = 67;
    pub const STREAM_RESUME: u8 = 68;
    pub const FORBID_READING: u8 = 69;
    pub const CERTIFY_BOOT: u8 = 70;
    pub const SET_SPEED: u8 = 71;
    pub const SET_BLUE_LIGHT: u8 = 72;
    pub const CANCEL_POWER_OFF: u8 = 73;
    pub const POWER_OFF: u8 = 74;
    pub const SET_MEDIUM: u8 = 75;
    pub const READ_WHOLE: u8 = 76;
    pub const STREAM_SEEK_FAST: u8 = 77;
    pub const SET_POWER_OFF_CALLBACK: u8 = 78;
    pub const READ_DISC_ID: u8 = 79;
    pub const READ_GUID: u8 = 80;
    pub const SET_TIMEOUT: u8 = 81;
    pub const READ_MODEL_ID: u8 = 82;
    pub const LAYERS: u8 = 83;
    pub const SEARCH_LAYER: u8 = 84;
    pub const STATUS_RAW: u8 = 90;
    pub const S_COMMAND_RAW: u8 = 112;
    pub const READ_AGAIN: u8 = 114;
    pub const HAS_KEY: u8 = 179;
}

/// The functions of the server for commands that move the disc.
pub mod n_call {
    pub const READ: u32 = 1;
    pub const READ_AUDIO: u32 = 2;
    pub const READ_DVD: u32 = 3;
    pub const TABLE_OF_CONTENTS: u32 = 4;
    pub const SEEK: u32 = 5;
    pub const STANDBY: u32 = 6;
    pub const STOP: u32 = 7;
    pub const PAUSE: u32 = 8;
    pub const STREAM: u32 = 9;
    pub const READ_KEY: u32 = 11;
    pub const ANY_COMMAND: u32 = 12;
    pub const READ_TO_IOP: u32 = 13;
    pub const IS_READY: u32 = 14;
    pub const READ_CHAIN: u32 = 15;
    pub const READ_DISC_ID: u32 = 17;
    pub const READ_SCRAMBLED: u32 = 19;
    pub const HAS_KEY: u32 = 23;
}

/// What [`n_call::STREAM`] may ask.
pub mod stream_call {
    pub const START: u32 = 1;
    pub const READ: u32 = 2;
    pub const STOP: u32 = 3;
    pub const SEEK: u32 = 4;
    pub const SET_UP: u32 = 5;
    pub const LEVEL: u32 = 6;
    pub const PAUSE: u32 = 7;
    pub const RESUME: u32 = 8;
    pub const SEEK_FAST: u32 = 9;
}

/// The functions of the server for commands that are answered at once.
pub mod s_call {
    pub const READ_CLOCK: u32 = 0x01;
    pub const WRITE_CLOCK: u32 = 0x02;
    pub const DISC_TYPE: u32 = 0x03;
    pub const LAST_ERROR: u32 = 0x04;
    pub const TRAY: u32 = 0x05;
    pub const READ_ILINK_ID: u32 = 0x06;
    pub const WRITE_ILINK_ID: u32 = 0x07;
    pub const READ_MEMORY: u32 = 0x08;
    pub const WRITE_MEMORY: u32 = 0x09;
    pub const SET_UNSCRAMBLING: u32 = 0x0A;
    pub const ANY_COMMAND: u32 = 0x0B;
    pub const STATUS: u32 = 0x0C;
    pub const SET_HD_MODE: u32 = 0x0D;
    pub const OPEN_CONFIG: u32 = 0x0E;
    pub const CLOSE_CONFIG: u32 = 0x0F;
    pub const READ_CONFIG: u32 = 0x10;
    pub const WRITE_CONFIG: u32 = 0x11;
    pub const READ_CONSOLE_ID: u32 = 0x12;
    pub const WRITE_CONSOLE_ID: u32 = 0x13;
    pub const CONTROLLER_VERSION: u32 = 0x14;
    pub const SET_DIGITAL_OUTPUT: u32 = 0x15;
    pub const BREAK: u32 = 0x16;
    pub const READ_POSITION: u32 = 0x17;
    pub const FORBID_DVD_VIDEO: u32 = 0x18;
    pub const SET_AUTO_ADJUST: u32 = 0x19;
    pub const READ_MODEL_NAME: u32 = 0x1A;
    pub const WRITE_MODEL_NAME: u32 = 0x1B;
    pub const FORBID_READING: u32 = 0x1C;
    pub const SET_SPEED: u32 = 0x1D;
    pub const CERTIFY_BOOT: u32 = 0x1E;
    pub const CANCEL_POWER_OFF: u32 = 0x1F;
    pub const SET_BLUE_LIGHT: u32 = 0x20;
    pub const POWER_OFF: u32 = 0x21;
    pub const SET_MEDIUM: u32 = 0x22;
    pub const SET_PRIORITY: u32 = 0x23;
    pub const READ_GUID: u32 = 0x24;
    pub const SET_TIMEOUT: u32 = 0x25;
    pub const READ_MODEL_ID: u32 = 0x26;
    pub const LAYERS: u32 = 0x27;
}
