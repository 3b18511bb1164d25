//! The disc drive's registers. N commands move the disc and end with an interrupt; S commands go
//! to the drive's controller and are answered at once.

mod operation;

use drive::{DriveError, Status};
use firmware::Peripherals;
use operation::Operation;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

const N_COMMAND: u32 = 0x04;
const N_STATUS_OR_PARAMETER: u32 = 0x05;
const ERROR: u32 = 0x06;
const BREAK: u32 = 0x07;
const INTERRUPTS: u32 = 0x08;
const STATUS: u32 = 0x0A;
const STICKY_STATUS: u32 = 0x0B;
/// The minute, second and frame under the head.
const POSITION: u32 = 0x0C;
const DISC_TYPE: u32 = 0x0F;
const S_COMMAND: u32 = 0x16;
const S_STATUS_OR_PARAMETER: u32 = 0x17;
const S_RESULT: u32 = 0x18;

/// Three groups of five bytes, eight apart.
const KEY: u32 = 0x20;
const KEY_VALIDITY: u32 = 0x38;
const UNSCRAMBLING: u32 = 0x3A;

/// The only reason for which this drive interrupts. Drivers look for an error only after this one.
const COMMAND_ENDED: u8 = 0x01;
/// With the bits that say that the controller has started and that there is an expansion bay.
const N_READY: u8 = 0x4C;
const N_BUSY: u8 = 0x80;
const N_FAILED: u8 = 0x01;
const S_RESULT_EMPTY: u8 = 0x40;
const S_UNKNOWN_COMMAND: u8 = 0x80;
const MAX_PARAMETERS: usize = 16;

/// The drive's registers and the command in progress.
#[derive(Default, Serialize, Deserialize)]
pub struct Drive {
    n_command: u8,
    n_parameters: Vec<u8>,
    operation: Option<Operation>,
    error: DriveError,
    interrupts: u8,
    s_command: u8,
    s_parameters: Vec<u8>,
    s_result: VecDeque<u8>,
    /// The S commands that have been reported as unknown.
    unknown_commands: Vec<u8>,
}

impl Drive {
    /// Reads a register.
    pub fn read(&mut self, address: u32, peripherals: &mut Peripherals) -> u8 {
        let drive = &peripherals.drive;
        let status =
            self.operation.as_ref().and_then(Operation::status).unwrap_or(drive.resting_status());
        match address & 0x3F {
            N_COMMAND => self.n_command,
            N_STATUS_OR_PARAMETER if self.operation.is_some() => N_BUSY,
            N_STATUS_OR_PARAMETER if self.error != DriveError::None => N_READY | N_FAILED,
            N_STATUS_OR_PARAMETER => N_READY,
            ERROR => self.error as u8,
            INTERRUPTS => self.interrupts,
            STICKY_STATUS if drive.controller.has_tray_moved() => {
                status as u8 | Status::TrayOpen as u8
            }
            STATUS | STICKY_STATUS => status as u8,
            register @ POSITION..DISC_TYPE => {
                drive.position().map_or(0, |position| position[7 + (register - POSITION) as usize])
            }
            DISC_TYPE => drive.disc_type() as u8,
            register @ KEY..KEY_VALIDITY if register % 8 < 5 => {
                drive.controller.key.bytes[((register - KEY) / 8 * 5 + register % 8) as usize]
            }
            KEY_VALIDITY => drive.controller.key.bytes[15],
            UNSCRAMBLING => drive.controller.key.unscrambling,
            S_COMMAND => self.s_command,
            S_STATUS_OR_PARAMETER if self.s_result.is_empty() => S_RESULT_EMPTY,
            S_RESULT => self.s_result.pop_front().unwrap_or(0),
            _ => 0,
        }
    }

    /// Writes a register.
    pub fn write(&mut self, address: u32, value: u8, now: u64, peripherals: &mut Peripherals) {
        match address & 0x3F {
            N_COMMAND => {
                let parameters = std::mem::take(&mut self.n_parameters);
                if self.operation.is_none() {
                    (self.n_command, self.error) = (value, DriveError::None);
                    self.operation =
                        Some(Operation::start(value, parameters, now, &mut peripherals.drive));
                }
            }
            N_STATUS_OR_PARAMETER if self.n_parameters.len() < MAX_PARAMETERS => {
                self.n_parameters.push(value)
            }
            BREAK if self.operation.is_some() => {
                self.operation = Some(Operation::failing(DriveError::Aborted, now))
            }
            INTERRUPTS => self.interrupts &= !value,
            UNSCRAMBLING => peripherals.drive.controller.key.unscrambling = value,
            S_COMMAND => self.run_s_command(value, now, peripherals),
            S_STATUS_OR_PARAMETER if self.s_parameters.len() < MAX_PARAMETERS => {
                self.s_parameters.push(value)
            }
            _ => {}
        }
    }

    /// Gives DMA channel 3 what has been read so far, and returns how many bytes that was. Ask
    /// [`Self::next_event`] afterwards: the drive waits for its buffer to empty.
    pub fn dma_read(&mut self, out: &mut [u8], now: u64) -> usize {
        self.operation.as_mut().map_or(0, |operation| operation.take_data(out, now))
    }

    /// When the next sector arrives or the command ends.
    pub fn next_event(&self) -> Option<u64> {
        self.operation.as_ref()?.next_event()
    }

    /// Does what is due, and says whether to interrupt.
    #[must_use]
    pub fn update(&mut self, now: u64, peripherals: &mut Peripherals) -> bool {
        let Some(operation) = &mut self.operation else { return false };
        let Some(error) = operation.advance(now, &mut peripherals.drive) else { return false };
        self.interrupts |= COMMAND_ENDED;
        (self.operation, self.error) = (None, error);
        true
    }

    fn run_s_command(&mut self, command: u8, now: u64, peripherals: &mut Peripherals) {
        let parameters = std::mem::take(&mut self.s_parameters);
        let result = peripherals.drive.execute(command, &parameters, now);
        if result.is_none() && !self.unknown_commands.contains(&command) {
            tracing::warn!("the drive's S command {command:#04x} is not implemented");
            self.unknown_commands.push(command);
        }
        self.s_command = command;
        self.s_result = result.unwrap_or(vec![S_UNKNOWN_COMMAND]).into();
    }
}
