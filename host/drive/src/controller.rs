//! The drive's controller, which answers S commands: the clock, the tray and 1 KiB of settings.

use crate::Setup;
use crate::command;
use crate::key::Key;
use crate::layout::{Layout, MEMORY_BYTES};
use crate::rtc::Clock;
use serde::{Deserialize, Serialize};

/// The first byte of most results.
pub(crate) const DONE: u8 = 0x00;
pub(crate) const REFUSED: u8 = 0x80;
const FIRMWARE_VERSION: [u8; 4] = [0x03, 0x06, 0x02, 0x00];

/// In binary-coded decimal, from the year to the minute.
const FIRMWARE_DATE: [u8; 5] = [0x04, 0x12, 0x10, 0x01, 0x30];
/// 30 degrees, in 128ths.
const TEMPERATURE: u16 = 30 << 7;
const CONFIG_BLOCK_BYTES: usize = 16;

/// The controller's state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Controller {
    /// The real-time clock.
    pub clock: Clock,
    /// The disc's key.
    pub key: Key,
    memory: Vec<u8>,
    layout: Layout,
    /// The address of the next block of the open configuration area.
    config_address: usize,
    tray_open: bool,
    tray_moved: bool,
    powered_off: bool,
}

impl Controller {
    pub(crate) fn new(setup: &Setup) -> Self {
        let (layout, memory) = match &setup.memory {
            Some(given) => given.clone(),
            None => (Layout::First, Layout::First.new_memory(setup.preferences)),
        };
        Self {
            clock: Clock::new(setup.clock_start),
            key: Key::default(),
            memory,
            layout,
            config_address: 0,
            tray_open: false,
            tray_moved: false,
            powered_off: false,
        }
    }

    pub fn memory(&self) -> &[u8] {
        &self.memory
    }

    /// Whether the guest has switched the console off.
    pub fn is_powered_off(&self) -> bool {
        self.powered_off
    }

    /// Whether a run could have led here.
    pub(crate) fn is_possible(&self) -> bool {
        self.memory.len() == MEMORY_BYTES && self.config_address < MEMORY_BYTES
    }

    /// Opens or shuts the tray.
    pub(crate) fn move_tray(&mut self, open: bool) {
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
            SUBCOMMAND => return self.execute_subcommand(first, &parameters[1..]),
            READ_ILINK_ID => return Some(self.status_and(self.layout.ilink_id())),
            WRITE_ILINK_ID => self.store(self.layout.ilink_id(), &parameters[..8]),
            READ_MODEL_NAME => {
                return Some(self.status_and(self.layout.model_name() + usize::from(first)));
            }
            WRITE_MODEL_NAME => {
                self.store(self.layout.model_name() + usize::from(first), &parameters[1..9])
            }
            READ_NETWORK_ADDRESS => return Some(self.status_and(Layout::NETWORK_ADDRESS)),
            WRITE_NETWORK_ADDRESS => self.store(Layout::NETWORK_ADDRESS, &parameters[..8]),
            READ_REGION => {
                let zone = 1 << FIRMWARE_VERSION[0];
                return Some([&[DONE, zone, 0][..], &self.load::<12>(Layout::REGION)].concat());
            }
            WRITE_REGION => self.store(Layout::REGION, &parameters[2..14]),
            // There is no remote control, alarm clock or PlayStation disc to tell of.
            READ_REMOTE_CONTROL => return Some(vec![DONE, 0x14, 0, 0, 0]),
            FIND_REMOTE_CONTROL => return Some(vec![DONE, 1, 0]),
            READ_WAKE_UP_TIME => return Some(vec![DONE; 10]),
            READ_PLAYSTATION_SERIAL => return Some(vec![DONE; 13]),
            READ_MEDIUM_REMOVAL => return Some(vec![DONE; 2]),
            // MagicGate's keys are Sony's, so every challenge is blank and every response passes.
            _ if CHALLENGES.contains(&code) => return Some(vec![DONE; 13]),
            _ if AUTHENTICATION.contains(&code) => {}
            POWER_OFF => self.powered_off = true,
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
            OPEN_CONFIG => {
                self.config_address = *self.layout.config_areas().get(usize::from(second))?
            }
            WRITE_CONFIG => {
                let address = self.next_config_block();
                self.store(address, &parameters);
            }
            ACKNOWLEDGE_TRAY => self.tray_moved = false,
            MOVE_TRAY => self.move_tray(first == 0),
            // These work parts that no program can observe.
            CLOSE_CONFIG
            | SET_HD_MODE
            | SET_DIGITAL_OUTPUT
            | SET_AUTO_ADJUST
            | CANCEL_POWER_OFF
            | SET_BLUE_LIGHT
            | FORBID_READING
            | SET_REMOTE_CONTROL
            | WRITE_WAKE_UP_TIME
            | BYPASS_REMOTE_CONTROL
            | SET_LIGHTS
            | SET_FAN
            | NOTE_GAME_START
            | SET_MEDIUM_REMOVAL => {}
            _ => return None,
        }
        Some(vec![DONE])
    }

    fn execute_subcommand(&mut self, code: u8, parameters: &[u8]) -> Option<Vec<u8>> {
        use command::*;
        Some(match code {
            VERSION => FIRMWARE_VERSION.to_vec(),
            READ_TRAY => vec![DONE, u8::from(self.tray_open) << 3],
            READ_CONSOLE_ID => self.status_and(self.layout.console_id()),
            WRITE_CONSOLE_ID => {
                self.store(self.layout.console_id(), &parameters[..8]);
                vec![DONE]
            }
            READ_TEMPERATURE => [&[DONE][..], &TEMPERATURE.to_be_bytes()].concat(),
            READ_FIRMWARE_DATE => [&[DONE][..], &FIRMWARE_DATE].concat(),
            _ => return None,
        })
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
