//! The disc drive's registers. N commands move the disc and end with an interrupt; S commands go
//! to the drive's controller and are answered at once.

mod operation;

use bitflags::bitflags;
use media::Peripherals;
use media::drive::{DriveError, Status};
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
const DISC_TYPE: u32 = 0x0F;
const S_COMMAND: u32 = 0x16;
const S_STATUS_OR_PARAMETER: u32 = 0x17;
const S_RESULT: u32 = 0x18;

const N_READY: u8 = 0x40;
const N_BUSY: u8 = 0x80;
const N_FAILED: u8 = 0x01;
const S_RESULT_EMPTY: u8 = 0x40;
const S_UNKNOWN_COMMAND: u8 = 0x80;
const MAX_PARAMETERS: usize = 16;

bitflags! {
    /// Why the drive interrupted.
    #[derive(Clone, Copy, Default, Serialize, Deserialize)]
    struct Interrupts: u8 {
        const DATA_READY = 1;
        const COMMAND_COMPLETE = 2;
    }
}

/// The drive's registers and the command in progress.
#[derive(Default, Serialize, Deserialize)]
pub struct Drive {
    n_command: u8,
    n_parameters: Vec<u8>,
    operation: Option<Operation>,
    error: DriveError,
    interrupts: Interrupts,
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
            INTERRUPTS => self.interrupts.bits(),
            STICKY_STATUS if drive.controller.has_tray_moved() => {
                status as u8 | Status::TrayOpen as u8
            }
            STATUS | STICKY_STATUS => status as u8,
            DISC_TYPE => drive.disc_type() as u8,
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
            INTERRUPTS => self.interrupts -= Interrupts::from_bits_truncate(value),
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
        self.interrupts |= Interrupts::COMMAND_COMPLETE;
        if error == DriveError::None && operation.status() == Some(Status::Reading) {
            self.interrupts |= Interrupts::DATA_READY;
        }
        (self.operation, self.error) = (None, error);
        true
    }

    fn run_s_command(&mut self, command: u8, now: u64, peripherals: &mut Peripherals) {
        let parameters = std::mem::take(&mut self.s_parameters);
        let result = peripherals.drive.controller.execute(command, &parameters, now);
        if result.is_none() && !self.unknown_commands.contains(&command) {
            tracing::warn!("the drive's S command {command:#04x} is not implemented");
            self.unknown_commands.push(command);
        }
        self.s_command = command;
        self.s_result = result.unwrap_or(vec![S_UNKNOWN_COMMAND]).into();
    }
}
