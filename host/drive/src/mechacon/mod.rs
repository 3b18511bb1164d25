//! The Mechacon, the drive's controller. It answers S commands, and keeps the RTC and the NVM.

mod key;
mod nvm;
mod osd_config;
mod rtc;
pub mod s_command;

pub use key::Key;
pub use nvm::{Nvm, NvmLayout};
pub use osd_config::{Language, OsdConfig, Screen};

use crate::mechanics::Mechanics;
use crate::saved;
use crate::toc::SUBQ_BYTES;
use rtc::Rtc;
use s_command::*;

const VERSION: [u8; 4] = [0x03, 0x06, 0x02, 0x00];
/// In BCD, from the year to the minute.
const FIRMWARE_DATE: [u8; 5] = [0x04, 0x12, 0x10, 0x01, 0x30];
/// 30 degrees, in 128ths.
const TEMPERATURE: u16 = 30 << 7;
const CONFIG_BLOCK_BYTES: usize = 16;

pub struct Mechacon {
    pub rtc: Rtc,
    pub nvm: Nvm,
    pub key: Key,
    /// Where the open configuration area's next block is in the NVM.
    config_address: usize,
    powered_off: bool,
}

impl Mechacon {
    pub(crate) fn new(clock_start: i64, nvm: Nvm) -> Self {
        let (rtc, key) = (Rtc::new(clock_start), Key::default());
        Self { rtc, nvm, key, config_address: 0, powered_off: false }
    }

    /// Whether the guest has switched the console off.
    #[inline]
    pub fn is_powered_off(&self) -> bool {
        self.powered_off
    }

    /// Runs an S command and returns its result, or `None` if there is no such command.
    pub(crate) fn execute(
        &mut self,
        code: u8,
        parameters: &[u8],
        now: u64,
        mechanics: &mut Mechanics,
    ) -> Option<Vec<u8>> {
        let parameters: [u8; 16] =
            std::array::from_fn(|index| parameters.get(index).copied().unwrap_or(0));
        let [first, second, third, fourth, ..] = parameters;
        let layout = self.nvm.layout;
        let word_address = usize::from(u16::from_be_bytes([first, second])) * 2;
        let model_name = layout.model_name() + usize::from(first);
        Some(match code {
            SUBCOMMAND => return self.execute_subcommand(first, &parameters[1..], mechanics),
            READ_SUBQ => match mechanics.subq() {
                Some(subq) => done(&subq),
                None => [&[REFUSED][..], &[0; SUBQ_BYTES]].concat(),
            },
            TRAY_REQ_STATE => {
                mechanics.tray.has_moved = false;
                done(&[])
            }
            TRAY_CTRL => {
                mechanics.tray.set_open(first == 0);
                done(&[])
            }
            POWER_OFF => {
                self.powered_off = true;
                done(&[])
            }

            READ_RTC => self.rtc.read_bcd(now).to_vec(),
            WRITE_RTC => {
                // The parameters lack the status byte that a reading begins with.
                let time = std::array::from_fn(|index| parameters[index.saturating_sub(1)]);
                vec![if self.rtc.write_bcd(time, now) { DONE } else { REFUSED }]
            }

            READ_NVM => {
                let [low, high] = self.nvm.read(word_address);
                done(&[high, low])
            }
            WRITE_NVM => self.store(word_address, &[fourth, third]),
            READ_ILINK_ID => self.load(layout.ilink_id()),
            WRITE_ILINK_ID => self.store(layout.ilink_id(), &parameters[..8]),
            READ_MODEL_NAME => self.load(model_name),
            WRITE_MODEL_NAME => self.store(model_name, &parameters[1..9]),
            READ_MAC_ADDRESS => self.load(NvmLayout::MAC_ADDRESS),
            WRITE_MAC_ADDRESS => self.store(NvmLayout::MAC_ADDRESS, &parameters[..8]),
            READ_REGION_PARAMS => {
                let zone = 1 << VERSION[0];
                done(&[&[zone, 0][..], &self.nvm.read::<12>(NvmLayout::REGION_PARAMS)].concat())
            }
            WRITE_REGION_PARAMS => self.store(NvmLayout::REGION_PARAMS, &parameters[2..14]),
            OPEN_CONFIG => {
                self.config_address = *layout.config_areas().get(usize::from(second))?;
                done(&[])
            }
            READ_CONFIG => {
                let address = self.next_config_block();
                self.nvm.read::<CONFIG_BLOCK_BYTES>(address).to_vec()
            }
            WRITE_CONFIG => {
                let address = self.next_config_block();
                self.store(address, &parameters)
            }

            FORBID_DVDP => vec![5],
            BOOT_CERTIFY => vec![1],
            // There is no remote control, alarm clock or PlayStation disc to tell of.
            READ_REMOTE_CONTROL => done(&[0x14, 0, 0, 0]),
            FIND_REMOTE_CONTROL => done(&[1, 0]),
            READ_WAKE_UP_TIME => done(&[0; 9]),
            READ_PS1_BOOT_PARAM => done(&[0; 12]),
            GET_MEDIUM_REMOVAL => done(&[0]),
            // MagicGate's keys are Sony's, so every challenge is blank and every response passes.
            _ if MAGICGATE_CHALLENGES.contains(&code) => done(&[0; 12]),
            _ if MAGICGATE_AUTHENTICATION.contains(&code) => done(&[]),
            // These work parts that no program can observe.
            CLOSE_CONFIG | SET_HD_MODE | CTRL_AD_OUT | AUTO_ADJUST_CTRL | CANCEL_POWER_OFF
            | BLUE_LED_CTL | FORBID_READ | SET_REMOTE_CONTROL | WRITE_WAKE_UP_TIME
            | RC_BYPASS_CTL | SET_LEDS_MODE | SET_FAN_PROFILE | NOTICE_GAME_START
            | SET_MEDIUM_REMOVAL => done(&[]),
            _ => return None,
        })
    }

    fn execute_subcommand(
        &mut self,
        code: u8,
        parameters: &[u8],
        mechanics: &Mechanics,
    ) -> Option<Vec<u8>> {
        let console_id = self.nvm.layout.console_id();
        Some(match code {
            sub::READ_VERSION => VERSION.to_vec(),
            sub::READ_TRAY => done(&[u8::from(mechanics.tray.is_open) << 3]),
            sub::READ_CONSOLE_ID => self.load(console_id),
            sub::WRITE_CONSOLE_ID => self.store(console_id, &parameters[..8]),
            sub::READ_TEMPERATURE => done(&TEMPERATURE.to_be_bytes()),
            sub::READ_FIRMWARE_DATE => done(&FIRMWARE_DATE),
            _ => return None,
        })
    }

    /// The result of a command that reads eight bytes of the NVM.
    fn load(&self, address: usize) -> Vec<u8> {
        done(&self.nvm.read::<8>(address))
    }

    /// The result of a command that writes to it.
    fn store(&mut self, address: usize, bytes: &[u8]) -> Vec<u8> {
        self.nvm.write(address, bytes);
        done(&[])
    }

    fn next_config_block(&mut self) -> usize {
        let address = self.config_address;
        self.config_address = (address + CONFIG_BLOCK_BYTES) % Nvm::BYTES;
        address
    }

    pub(crate) fn save(&self) -> saved::Mechacon {
        let Self { rtc, nvm, key: Key { bytes, dec_set }, config_address, powered_off } = self;
        saved::Mechacon {
            rtc: rtc.save(),
            nvm: nvm.save(),
            config_address: *config_address as u16,
            key: *bytes,
            dec_set: *dec_set,
            powered_off: *powered_off,
        }
    }

    pub(crate) fn restore(saved: saved::Mechacon) -> Result<Self, state::Error> {
        let saved::Mechacon { rtc, nvm, config_address, key, dec_set, powered_off } = saved;
        let config_address = usize::from(config_address);
        state::check(config_address < Nvm::BYTES, "address in the drive's NVM")?;
        let (rtc, nvm, key) = (Rtc::restore(rtc), Nvm::restore(nvm)?, Key { bytes: key, dec_set });
        Ok(Self { rtc, nvm, key, config_address, powered_off })
    }
}

/// The result of a command that has succeeded.
fn done(data: &[u8]) -> Vec<u8> {
    [&[DONE], data].concat()
}
