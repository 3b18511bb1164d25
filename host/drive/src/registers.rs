//! The drive's registers, at 0x1F402000 on the IOP's bus. Each is a byte.

use std::collections::VecDeque;

use crate::drive::Drive;
use crate::n_command::NCommand;
use crate::saved;
use crate::sequencer::Issuer;
use crate::status::{DriveError, Status};

const N_COMMAND: u32 = 0x04;
/// Written, it takes the next parameter.
const N_STATUS: u32 = 0x05;
const ERROR: u32 = 0x06;
const BREAK: u32 = 0x07;
const I_STAT: u32 = 0x08;
const STATUS: u32 = 0x0A;
const STICKY_STATUS: u32 = 0x0B;
/// The minute, second and frame under the head.
const POSITION: u32 = 0x0C;
const DISC_TYPE: u32 = 0x0F;
const S_COMMAND: u32 = 0x16;
/// Written, it takes the next parameter.
const S_STATUS: u32 = 0x17;
const S_RESULT: u32 = 0x18;
/// Three groups of five bytes, eight apart.
const KEY: u32 = 0x20;
const KEY_VALID: u32 = 0x38;
const DEC_SET: u32 = 0x3A;

/// The only bit of I_STAT that this drive sets. Drivers look for an error only after this one.
const COMMAND_COMPLETE: u8 = 0x01;
/// With the bits that say that the Mechacon has started and that there is an expansion bay.
const N_READY: u8 = 0x4C;
const N_BUSY: u8 = 0x80;
const N_FAILED: u8 = 0x01;
const S_RESULT_EMPTY: u8 = 0x40;
const S_UNKNOWN_COMMAND: u8 = 0x80;
const FIFO_BYTES: usize = 16;

/// The registers that hold something of their own. The others show the drive's parts.
#[derive(Default)]
pub(crate) struct Registers {
    n_parameters: Vec<u8>,
    i_stat: u8,
    s_command: u8,
    s_parameters: Vec<u8>,
    s_result: VecDeque<u8>,
}

impl Drive {
    pub fn read_register(&mut self, address: u32, now: u64) -> u8 {
        let key = &self.mechacon.key;
        match address & 0x3F {
            N_COMMAND => self.sequencer.n_command,
            N_STATUS if self.is_busy() => N_BUSY,
            N_STATUS if self.error() != DriveError::None => N_READY | N_FAILED,
            N_STATUS => N_READY,
            ERROR => self.error() as u8,
            I_STAT => self.registers.i_stat,
            STICKY_STATUS if self.has_tray_moved() => {
                self.status(now) as u8 | Status::ShellOpen as u8
            }
            STATUS | STICKY_STATUS => self.status(now) as u8,
            register @ POSITION..DISC_TYPE => {
                self.mechanics.subq().map_or(0, |subq| subq[7 + (register - POSITION) as usize])
            }
            DISC_TYPE => self.disc_type() as u8,
            S_COMMAND => self.registers.s_command,
            S_STATUS if self.registers.s_result.is_empty() => S_RESULT_EMPTY,
            S_RESULT => self.registers.s_result.pop_front().unwrap_or(0),
            register @ KEY..KEY_VALID if register % 8 < 5 => {
                key.bytes[((register - KEY) / 8 * 5 + register % 8) as usize]
            }
            KEY_VALID => key.bytes[15],
            DEC_SET => key.dec_set,
            _ => 0,
        }
    }

    /// Ask [`Self::next_event`] afterwards.
    pub fn write_register(&mut self, address: u32, value: u8, now: u64) {
        let registers = &mut self.registers;
        match address & 0x3F {
            N_COMMAND => {
                let parameters = std::mem::take(&mut registers.n_parameters);
                self.start(NCommand::decode(value, &parameters), Issuer::Registers, now);
            }
            N_STATUS if registers.n_parameters.len() < FIFO_BYTES => {
                registers.n_parameters.push(value)
            }
            BREAK => self.abort(now),
            I_STAT => registers.i_stat &= !value,
            S_COMMAND => self.write_s_command(value, now),
            S_STATUS if registers.s_parameters.len() < FIFO_BYTES => {
                registers.s_parameters.push(value)
            }
            DEC_SET => self.mechacon.key.dec_set = value,
            _ => {}
        }
    }

    fn write_s_command(&mut self, code: u8, now: u64) {
        let parameters = std::mem::take(&mut self.registers.s_parameters);
        let result = self.s_command(code, &parameters, now);
        if result.is_none() && !self.reported.contains(&code) {
            tracing::warn!("the drive's S command {code:#04x} is not implemented");
            self.reported.push(code);
        }
        self.registers.s_command = code;
        self.registers.s_result = result.unwrap_or(vec![S_UNKNOWN_COMMAND]).into();
    }
}

impl Registers {
    pub fn flag_command_complete(&mut self) {
        self.i_stat |= COMMAND_COMPLETE;
    }

    pub fn save(&self) -> saved::Registers {
        let Self { n_parameters, i_stat, s_command, s_parameters, s_result } = self;
        saved::Registers {
            n_parameters: n_parameters.clone(),
            i_stat: *i_stat,
            s_command: *s_command,
            s_parameters: s_parameters.clone(),
            s_result: s_result.clone().into(),
        }
    }

    pub fn restore(saved: saved::Registers) -> Result<Self, state::Error> {
        let saved::Registers { n_parameters, i_stat, s_command, s_parameters, s_result } = saved;
        let longest = n_parameters.len().max(s_parameters.len()).max(s_result.len());
        state::check(longest <= FIFO_BYTES, "FIFO of the drive")?;
        Ok(Self { n_parameters, i_stat, s_command, s_parameters, s_result: s_result.into() })
    }
}
