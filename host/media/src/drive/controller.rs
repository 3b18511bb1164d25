//! The drive's controller, which answers S commands: the clock, the tray and 1 KiB of settings.

use crate::clock::Clock;
use serde::{Deserialize, Serialize};

/// The numbers of the S commands.
#[allow(missing_docs, reason = "each name says what the command does")]
pub mod command {
    pub const SUBCOMMAND: u8 = 0x03;
    pub const ACKNOWLEDGE_TRAY: u8 = 0x05;
    pub const MOVE_TRAY: u8 = 0x06;
    pub const READ_CLOCK: u8 = 0x08;
    pub const WRITE_CLOCK: u8 = 0x09;
    pub const READ_MEMORY: u8 = 0x0A;
    pub const WRITE_MEMORY: u8 = 0x0B;
    pub const SET_HD_MODE: u8 = 0x0C;
    pub const READ_ILINK_ID: u8 = 0x12;
    pub const SET_DIGITAL_OUTPUT: u8 = 0x14;
    pub const FORBID_DVD_VIDEO: u8 = 0x15;
    pub const SET_AUTO_ADJUST: u8 = 0x16;
    pub const READ_MODEL_NAME: u8 = 0x17;
    pub const CERTIFY_BOOT: u8 = 0x1A;
    pub const CANCEL_POWER_OFF: u8 = 0x1B;
    pub const SET_BLUE_LIGHT: u8 = 0x1C;
    pub const OPEN_CONFIG: u8 = 0x40;
    pub const READ_CONFIG: u8 = 0x41;
    pub const WRITE_CONFIG: u8 = 0x42;
    pub const CLOSE_CONFIG: u8 = 0x43;

    /// Follows [`SUBCOMMAND`].
    pub const VERSION: u8 = 0x00;
    /// Follows [`SUBCOMMAND`].
    pub const READ_CONSOLE_ID: u8 = 0x45;
}

const DONE: u8 = 0x00;
const REFUSED: u8 = 0x80;
const FIRMWARE_VERSION: [u8; 4] = [0x03, 0x06, 0x02, 0x00];

const MEMORY_BYTES: usize = 1024;
const MODEL_NAME_ADDRESS: usize = 0x1A0;
const ILINK_ID_ADDRESS: usize = 0x1C0;
const CONSOLE_ID_ADDRESS: usize = 0x1C8;
const CONFIG_AREAS: [usize; 3] = [0x280, 0x300, 0x200];
const CONFIG_BLOCK_BYTES: usize = 16;
const MODEL_NAME: &[u8] = b"SCPH-39001";

/// The controller's state. Its settings last as long as the run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Controller {
    /// The real-time clock.
    pub clock: Clock,
    memory: Vec<u8>,
    /// The address of the next block of the open configuration area.
    config_address: usize,
    tray_open: bool,
    tray_moved: bool,
}

impl Controller {
    pub(super) fn new(clock_start: i64) -> Self {
        let mut controller = Self {
            clock: Clock::new(clock_start),
            memory: vec![0; MEMORY_BYTES],
            config_address: 0,
            tray_open: false,
            tray_moved: false,
        };
        controller.store(MODEL_NAME_ADDRESS, MODEL_NAME);
        controller
    }

    /// Whether a run could have led here.
    pub(super) fn is_possible(&self) -> bool {
        self.memory.len() == MEMORY_BYTES && self.config_address < MEMORY_BYTES
    }

    /// Opens or shuts the tray.
    pub(super) fn move_tray(&mut self, open: bool) {
        self.tray_moved |= self.tray_open != open;
        self.tray_open = open;
    }

    /// Whether the tray is out.
    pub fn is_tray_open(&self) -> bool {
        self.tray_open
    }

    /// Whether the tray has moved since [`command::ACKNOWLEDGE_TRAY`].
    pub fn has_tray_moved(&self) -> bool {
        self.tray_moved
    }

    /// Runs an S command and returns its result, or `None` if there is no such command.
    pub fn execute(&mut self, code: u8, parameters: &[u8], now: u64) -> Option<Vec<u8>> {
        use command::*;
        let parameters: [u8; 16] =
            std::array::from_fn(|index| parameters.get(index).copied().unwrap_or(0));
        let [first, second, third, fourth, ..] = parameters;
        let word_address = usize::from(u16::from_be_bytes([first, second])) * 2;
        match code {
            SUBCOMMAND if first == VERSION => return Some(FIRMWARE_VERSION.to_vec()),
            SUBCOMMAND if first == READ_CONSOLE_ID => {
                return Some(self.status_and(CONSOLE_ID_ADDRESS));
            }
            READ_ILINK_ID => return Some(self.status_and(ILINK_ID_ADDRESS)),
            READ_MODEL_NAME => {
                return Some(self.status_and(MODEL_NAME_ADDRESS + usize::from(first)));
            }
            READ_CLOCK => return Some(self.clock.read_bcd(now).to_vec()),
            READ_MEMORY => {
                let [low, high] = self.load(word_address);
                return Some(vec![DONE, high, low]);
            }
            READ_CONFIG => {
                let address = self.next_config_block();
                return Some(self.load::<CONFIG_BLOCK_BYTES>(address).to_vec());
            }
            FORBID_DVD_VIDEO => return Some(vec![5]),
            CERTIFY_BOOT => return Some(vec![1]),
            WRITE_CLOCK => {
                // The parameters lack the status byte that a reading begins with.
                let time = std::array::from_fn(|index| parameters[index.saturating_sub(1)]);
                return Some(vec![if self.clock.write_bcd(time, now) { DONE } else { REFUSED }]);
            }
            WRITE_MEMORY => self.store(word_address, &[fourth, third]),
            OPEN_CONFIG => self.config_address = *CONFIG_AREAS.get(usize::from(second))?,
            WRITE_CONFIG => {
                let address = self.next_config_block();
                self.store(address, &parameters);
            }
            ACKNOWLEDGE_TRAY => self.tray_moved = false,
            MOVE_TRAY => self.move_tray(first == 0),
            // These work parts that no program can observe.
            CLOSE_CONFIG | SET_HD_MODE | SET_DIGITAL_OUTPUT | SET_AUTO_ADJUST
            | CANCEL_POWER_OFF | SET_BLUE_LIGHT => {}
            _ => return None,
        }
        Some(vec![DONE])
    }

    fn status_and(&self, address: usize) -> Vec<u8> {
        [&[DONE][..], &self.load::<8>(address)].concat()
    }

    fn next_config_block(&mut self) -> usize {
        let address = self.config_address;
        self.config_address = (address + CONFIG_BLOCK_BYTES) % MEMORY_BYTES;
        address
    }

    fn load<const N: usize>(&self, address: usize) -> [u8; N] {
        std::array::from_fn(|index| self.memory[(address + index) % MEMORY_BYTES])
    }

    fn store(&mut self, address: usize, bytes: &[u8]) {
        for (address, &byte) in (address..).zip(bytes) {
            self.memory[address % MEMORY_BYTES] = byte;
        }
    }
}
