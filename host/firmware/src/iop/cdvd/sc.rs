//! `sceCdSC`, through which cdvdfsv, cdvdstm and their like reach into cdvdman.

use super::{Cdvd, VERSION};
use crate::iop::module::*;

/// As large as the console's buffer for cdvdfsv.
const FSV_BUFFER_BYTES: u32 = 0xA800;

/// The first of four codes that give the last error and say whether a stream runs.
const GET_ERROR_AND_STREAM: i32 = -1;
const GET_VERSION: i32 = -9;
const CLAIM_FOR_EE: i32 = -10;
pub const GET_N_COMMAND_FLAG: i32 = -11;
const GET_PRIVATE_DATA: i32 = -14;
const GET_VERBOSITY: i32 = -16;
const LSN_IN_LAYER: i32 = -23;
const GET_S_COMMAND_FLAG: i32 = -25;
/// These set the speed, and check the medium and its layers.
const ALWAYS_SUCCEED: [i32; 4] = [-8, -12, -13, -22];

impl Cdvd {
    /// Memory that a console's cdvdman would have for itself, for the modules that ask to share it.
    pub(super) fn fsv_buffer(&mut self, os: &mut Os) -> u32 {
        *self.fsv_buffer.get_or_insert_with(|| os.allocate(FSV_BUFFER_BYTES).unwrap_or(0))
    }

    /// As on a console, a code that means nothing gives 0.
    pub(super) fn system_control(&mut self, os: &mut Os, code: i32, parameter: u32) -> u32 {
        match code {
            GET_ERROR_AND_STREAM..=2 => {
                let error = os.peripherals().drive.error();
                os.write_result(parameter, error as u32);
                os.peripherals().drive.is_streaming().into()
            }
            GET_VERSION => VERSION.into(),
            GET_N_COMMAND_FLAG => self.n_commands.event_flag(os),
            // The Mechacon is always free.
            GET_S_COMMAND_FLAG => {
                *self.s_command_flag.get_or_insert_with(|| os.create_event_flag(1))
            }
            GET_PRIVATE_DATA | GET_VERBOSITY => {
                let memory = self.fsv_buffer(os);
                os.write_result(parameter, memory);
                0xFF
            }
            CLAIM_FOR_EE | LSN_IN_LAYER => os.read_u32(parameter),
            _ => ALWAYS_SUCCEED.contains(&code).into(),
        }
    }
}
