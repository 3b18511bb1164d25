//! The drive's side doors: `sceCdSC`, for the modules that work closely with CDVDMAN, and the
//! controls of the `cdrom0:` device, which later games use in place of libcdvd.

use super::numbers::export::*;
use super::{Disc, VERSION};
use crate::iop::kernel::ioman::device::DeviceOperation;
use crate::iop::module::*;

/// As large as the console's buffer for CDVDFSV.
const SPARE_BYTES: u32 = 0xA800;
/// The code of `sceCdSC` that asks for the event flag of commands.
const COMMAND_FLAG: i32 = -11;

/// What becomes of the result of the export that a device's control stands for.
enum Outcome {
    /// It is written to the caller's buffer.
    Value,
    /// It is 1 for success.
    Status,
    /// The same, and the command that it has started is waited for.
    Motion,
}

impl Disc {
    /// Memory that a console's driver would have for itself, for the modules that ask to share it.
    pub(super) fn spare_memory(&mut self, os: &mut Os) -> u32 {
        *self.spare_memory.get_or_insert_with(|| os.allocate(SPARE_BYTES).unwrap_or(0))
    }

    /// `sceCdSC`. As on a console, a code that means nothing gives 0.
    pub(super) fn back_door(&mut self, os: &mut Os, code: i32, parameter: u32) -> Reply {
        const LAST_ERROR_AND_STREAM: i32 = -1;
        const MODULE_VERSION: i32 = -9;
        const CLAIM_FOR_EE: i32 = -10;
        const PRIVATE_DATA: i32 = -14;
        const VERBOSITY: i32 = -16;
        const SECTOR_IN_LAYER: i32 = -23;
        const CONTROLLER_FLAG: i32 = -25;
        Reply::Return(match code {
            LAST_ERROR_AND_STREAM..=2 => {
                os.write_result(parameter, self.commands.error as u32);
                self.stream.is_started().into()
            }
            MODULE_VERSION => VERSION.into(),
            COMMAND_FLAG => self.commands.event_flag(os),
            // The controller is always free.
            CONTROLLER_FLAG => *self.controller_flag.get_or_insert_with(|| os.create_event_flag(1)),
            PRIVATE_DATA | VERBOSITY => {
                let memory = self.spare_memory(os);
                os.write_result(parameter, memory);
                0xFF
            }
            CLAIM_FOR_EE | SECTOR_IN_LAYER => os.read_u32(parameter),
            // Setting the speed, and checking the medium and its layers, succeed.
            -8 | -12 | -13 | -22 => 1,
            _ => 0,
        })
    }

    pub(super) fn control(&mut self, os: &mut Os, call: &Call) -> Reply {
        const SET_SPEED: u32 = 0x1_0000;
        const PAUSE_STREAM: u32 = 0x630D;
        const RESUME_STREAM: u32 = 0x630E;
        const STREAM_LEVEL: u32 = 0x630F;
        if call.ordinal == DeviceOperation::ControlDevice as u8 {
            return self.control_drive(os, call);
        }
        // A file that is opened as a stream is read like any other, so its ring is always full.
        match call.args[1] {
            SET_SPEED | PAUSE_STREAM | RESUME_STREAM => Reply::Return(0),
            STREAM_LEVEL => self.stream.capacity().into(),
            _ => Errno::IO.into(),
        }
    }

    /// `devctl`.
    fn control_drive(&mut self, os: &mut Os, call: &Call) -> Reply {
        const STARTED: u32 = 1;
        let [_, _, command, arguments, size, buffer, ..] = call.args;
        let first = os.read_u32(arguments);
        let (ordinal, args, outcome) = match command {
            0x430C => (READ_CLOCK, padded(&[buffer]), Outcome::Status),
            0x431D => (READ_GUID, padded(&[buffer]), Outcome::Status),
            0x431E => (READ_DISC_ID, padded(&[buffer]), Outcome::Status),
            0x431F => (DISC_TYPE, padded(&[]), Outcome::Value),
            0x4320 => (LAST_ERROR, padded(&[]), Outcome::Value),
            0x4321 => (TRAY, padded(&[first, buffer]), Outcome::Status),
            0x4322 => (STATUS, padded(&[]), Outcome::Value),
            0x4323 => (POWER_OFF, padded(&[buffer]), Outcome::Status),
            0x4325 => (DISC_READY, padded(&[first]), Outcome::Value),
            0x4326 => (READ_MODEL_ID, padded(&[buffer]), Outcome::Status),
            0x4327 => (STREAM_SET_UP, padded(&[first]), Outcome::Status),
            0x4328 => (BREAK, padded(&[]), Outcome::Status),
            0x4383 => (SEEK, padded(&[first]), Outcome::Motion),
            0x4384 => (STANDBY, padded(&[]), Outcome::Motion),
            0x4385 => (STOP, padded(&[]), Outcome::Motion),
            0x4386 => (PAUSE, padded(&[]), Outcome::Motion),
            0x4387 => (TABLE_OF_CONTENTS, padded(&[buffer]), Outcome::Status),
            0x4389 => (LAYERS, padded(&[0, buffer]), Outcome::Status),
            0x4391 => (CONTROL, padded(&[COMMAND_FLAG as u32]), Outcome::Value),
            0x4392 => {
                let parameters = [arguments.wrapping_add(4), size.saturating_sub(4)];
                (S_COMMAND, padded(&[first, parameters[0], parameters[1], buffer]), Outcome::Status)
            }
            // The medium, speeds, retries, time limits and the cache of paths.
            0x4324 | 0x4380..=0x4382 | 0x4388 | 0x438A | 0x438C..=0x4390 | 0x4395 | 0x4397 => {
                return Reply::Return(0);
            }
            _ => return Errno::IO.into(),
        };
        if matches!(outcome, Outcome::Motion) {
            match self.commands.wait(call.step) {
                Some(wait) => return wait,
                None if call.step == STARTED => return Reply::Return(0),
                None => {}
            }
        }
        match (self.export(os, &Call { ordinal, args, ..Call::default() }), outcome) {
            (Reply::Return(value), Outcome::Value) => {
                os.write_result(buffer, value);
                Reply::Return(0)
            }
            (Reply::Return(1), Outcome::Motion) => {
                self.commands.wait(STARTED).unwrap_or(Reply::Return(0))
            }
            (Reply::Return(1), Outcome::Status) => Reply::Return(0),
            (Reply::Return(_), _) => Errno::IO.into(),
            (unfinished, _) => unfinished,
        }
    }
}
