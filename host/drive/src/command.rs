//! The numbers of the S commands.

#![allow(missing_docs, reason = "each name says what the command does")]

pub const READ_POSITION: u8 = 0x02;
pub const SUBCOMMAND: u8 = 0x03;
pub const ACKNOWLEDGE_TRAY: u8 = 0x05;
pub const MOVE_TRAY: u8 = 0x06;
pub const READ_CLOCK: u8 = 0x08;
pub const WRITE_CLOCK: u8 = 0x09;
pub const READ_MEMORY: u8 = 0x0A;
pub const WRITE_MEMORY: u8 = 0x0B;
pub const SET_HD_MODE: u8 = 0x0C;
pub const POWER_OFF: u8 = 0x0F;
pub const READ_ILINK_ID: u8 = 0x12;
pub const WRITE_ILINK_ID: u8 = 0x13;
pub const SET_DIGITAL_OUTPUT: u8 = 0x14;
pub const FORBID_DVD_VIDEO: u8 = 0x15;
pub const SET_AUTO_ADJUST: u8 = 0x16;
pub const READ_MODEL_NAME: u8 = 0x17;
pub const WRITE_MODEL_NAME: u8 = 0x18;
pub const FORBID_READING: u8 = 0x19;
pub const CERTIFY_BOOT: u8 = 0x1A;
pub const CANCEL_POWER_OFF: u8 = 0x1B;
pub const SET_BLUE_LIGHT: u8 = 0x1C;
pub const READ_REMOTE_CONTROL: u8 = 0x1E;
pub const SET_REMOTE_CONTROL: u8 = 0x1F;
pub const FIND_REMOTE_CONTROL: u8 = 0x20;
pub const WRITE_WAKE_UP_TIME: u8 = 0x21;
pub const READ_WAKE_UP_TIME: u8 = 0x22;
pub const BYPASS_REMOTE_CONTROL: u8 = 0x24;
pub const SET_LIGHTS: u8 = 0x25;
pub const READ_PLAYSTATION_SERIAL: u8 = 0x27;
pub const SET_FAN: u8 = 0x28;
pub const NOTE_GAME_START: u8 = 0x29;
pub const SET_MEDIUM_REMOVAL: u8 = 0x31;
pub const READ_MEDIUM_REMOVAL: u8 = 0x32;
pub const READ_REGION: u8 = 0x36;
pub const READ_NETWORK_ADDRESS: u8 = 0x37;
pub const WRITE_NETWORK_ADDRESS: u8 = 0x38;
pub const WRITE_REGION: u8 = 0x3E;
pub const OPEN_CONFIG: u8 = 0x40;
pub const READ_CONFIG: u8 = 0x41;
pub const WRITE_CONFIG: u8 = 0x42;
pub const CLOSE_CONFIG: u8 = 0x43;
/// The steps by which a memory card proves itself. Two of them give a challenge.
pub const AUTHENTICATION: std::ops::RangeInclusive<u8> = 0x80..=0x8F;
pub const CHALLENGES: [u8; 2] = [0x84, 0x85];

/// Follows [`SUBCOMMAND`].
pub const VERSION: u8 = 0x00;
/// Follows [`SUBCOMMAND`].
pub const READ_TRAY: u8 = 0x30;
/// Follows [`SUBCOMMAND`].
pub const WRITE_CONSOLE_ID: u8 = 0x44;
/// Follows [`SUBCOMMAND`].
pub const READ_CONSOLE_ID: u8 = 0x45;
/// Follows [`SUBCOMMAND`].
pub const READ_TEMPERATURE: u8 = 0xEF;
/// Follows [`SUBCOMMAND`].
pub const READ_FIRMWARE_DATE: u8 = 0xFD;
