//! The codes of the S commands, named after the libcdvd calls that give them.

#![allow(missing_docs, reason = "each name says what the command does")]

pub const READ_SUBQ: u8 = 0x02;
pub const SUBCOMMAND: u8 = 0x03;
/// Acknowledges that the tray has moved.
pub const TRAY_REQ_STATE: u8 = 0x05;
pub const TRAY_CTRL: u8 = 0x06;
pub const READ_RTC: u8 = 0x08;
pub const WRITE_RTC: u8 = 0x09;
pub const READ_NVM: u8 = 0x0A;
pub const WRITE_NVM: u8 = 0x0B;
pub const SET_HD_MODE: u8 = 0x0C;
pub const POWER_OFF: u8 = 0x0F;
pub const READ_ILINK_ID: u8 = 0x12;
pub const WRITE_ILINK_ID: u8 = 0x13;
pub const CTRL_AD_OUT: u8 = 0x14;
pub const FORBID_DVDP: u8 = 0x15;
pub const AUTO_ADJUST_CTRL: u8 = 0x16;
pub const READ_MODEL_NAME: u8 = 0x17;
pub const WRITE_MODEL_NAME: u8 = 0x18;
pub const FORBID_READ: u8 = 0x19;
pub const BOOT_CERTIFY: u8 = 0x1A;
pub const CANCEL_POWER_OFF: u8 = 0x1B;
pub const BLUE_LED_CTL: u8 = 0x1C;
pub const READ_REMOTE_CONTROL: u8 = 0x1E;
pub const SET_REMOTE_CONTROL: u8 = 0x1F;
pub const FIND_REMOTE_CONTROL: u8 = 0x20;
pub const WRITE_WAKE_UP_TIME: u8 = 0x21;
pub const READ_WAKE_UP_TIME: u8 = 0x22;
pub const RC_BYPASS_CTL: u8 = 0x24;
pub const SET_LEDS_MODE: u8 = 0x25;
pub const READ_PS1_BOOT_PARAM: u8 = 0x27;
pub const SET_FAN_PROFILE: u8 = 0x28;
pub const NOTICE_GAME_START: u8 = 0x29;
pub const SET_MEDIUM_REMOVAL: u8 = 0x31;
pub const GET_MEDIUM_REMOVAL: u8 = 0x32;
pub const READ_REGION_PARAMS: u8 = 0x36;
pub const READ_MAC_ADDRESS: u8 = 0x37;
pub const WRITE_MAC_ADDRESS: u8 = 0x38;
pub const WRITE_REGION_PARAMS: u8 = 0x3E;
pub const OPEN_CONFIG: u8 = 0x40;
pub const READ_CONFIG: u8 = 0x41;
pub const WRITE_CONFIG: u8 = 0x42;
pub const CLOSE_CONFIG: u8 = 0x43;
/// The steps by which a memory card proves itself. Two of them give a challenge.
pub const MAGICGATE_AUTHENTICATION: std::ops::RangeInclusive<u8> = 0x80..=0x8F;
pub const MAGICGATE_CHALLENGES: [u8; 2] = [0x84, 0x85];

/// The first parameter of [`SUBCOMMAND`].
pub mod sub {
    pub const READ_VERSION: u8 = 0x00;
    pub const READ_TRAY: u8 = 0x30;
    pub const WRITE_CONSOLE_ID: u8 = 0x44;
    pub const READ_CONSOLE_ID: u8 = 0x45;
    pub const READ_TEMPERATURE: u8 = 0xEF;
    pub const READ_FIRMWARE_DATE: u8 = 0xFD;
}

// The status byte with which most results begin.
pub const DONE: u8 = 0x00;
pub const REFUSED: u8 = 0x80;
