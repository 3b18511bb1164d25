//! `sceSdProcBatch` and `sceSdProcBatchEx`: lists of the calls that get and set one thing.

use super::Sound;
use super::hardware::VOICES;
use super::parameters::{self, Entry};
use crate::iop::module::{Os, Reply};

const SET_PARAMETER: u16 = 0x01;
const SET_SWITCH: u16 = 0x02;
const SET_ADDRESS: u16 = 0x03;
const SET_CORE_ATTRIBUTE: u16 = 0x04;
const WRITE_TO_IOP: u16 = 0x05;
const WRITE_TO_EE: u16 = 0x06;
const RESULTS_TO_EE: u16 = 0x07;
const GET_PARAMETER: u16 = 0x10;
/// ps2sdk numbers the same command so.
const GET_PARAMETER_TOO: u16 = 0x11;
const GET_SWITCH: u16 = 0x12;
const GET_ADDRESS: u16 = 0x13;
const GET_CORE_ATTRIBUTE: u16 = 0x14;

/// The voice number that stands for each voice in the call's set.
const EACH_VOICE: u32 = 31;
const COMMAND_SIZE: u32 = 8;
/// No longer list fits in the IOP's memory.
const MAX_COMMANDS: u32 = iop::RAM_SIZE as u32 / COMMAND_SIZE;

/// One `sceSdBatch`.
#[derive(Clone, Copy)]
struct Command {
    function: u16,
    entry: Entry,
    value: u32,
}

impl Command {
    fn read(os: &Os, address: u32) -> Self {
        let head = os.read_u32(address);
        let value = os.read_u32(address.wrapping_add(4));
        Self { function: head as u16, entry: (head >> 16).into(), value }
    }

    /// The command once for each of `voices` if it asks for that, and otherwise as it is.
    fn expand(self, voices: Option<u32>) -> Vec<Self> {
        let of_voice = matches!(
            self.function,
            SET_PARAMETER | SET_ADDRESS | GET_PARAMETER | GET_PARAMETER_TOO | GET_ADDRESS
        );
        match voices {
            Some(voices) if of_voice && self.entry.voice() == EACH_VOICE => (0..VOICES)
                .filter(|voice| voices >> voice & 1 != 0)
                .map(|voice| Self { entry: self.entry.with_voice(voice), ..self })
                .collect(),
            _ => vec![self],
        }
    }
}

impl Sound {
    /// Runs `count` commands from `list`, storing a word for each at `results` unless that is
    /// null. Returns how many ran, or the complement of that at an unknown one.
    pub(super) fn run_batch(
        &mut self,
        os: &mut Os,
        list: u32,
        results: u32,
        count: u32,
        voices: Option<u32>,
    ) -> Reply {
        let mut done = 0;
        for index in 0..count.min(MAX_COMMANDS) {
            for command in Command::read(os, list.wrapping_add(index * COMMAND_SIZE)).expand(voices)
            {
                let Some(result) = self.run_command(os, command, results) else {
                    return Reply::Return(!done);
                };
                if results != 0 {
                    os.write_u32(results.wrapping_add(4 * done), result);
                }
                done += 1;
            }
        }
        Reply::Return(done)
    }

    fn run_command(&mut self, os: &mut Os, command: Command, results: u32) -> Option<u32> {
        let Command { function, entry, value } = command;
        let number = u32::from(entry);
        match function {
            GET_PARAMETER | GET_PARAMETER_TOO => {
                return Some(parameters::parameter(os, entry).into());
            }
            GET_SWITCH => return Some(parameters::switch(os, entry)),
            GET_ADDRESS => return Some(parameters::address(os, entry)),
            GET_CORE_ATTRIBUTE => return Some(self.core_attribute(os, number as u16).into()),
            SET_PARAMETER => parameters::set_parameter(os, entry, value as u16),
            SET_SWITCH => parameters::set_switch(os, entry, value),
            SET_ADDRESS => parameters::set_address(os, entry, value),
            SET_CORE_ATTRIBUTE => self.set_core_attribute(os, number as u16, value as u16),
            WRITE_TO_IOP => os.write_u32(value, number),
            WRITE_TO_EE => os.send_to_ee(value, &number.to_le_bytes()),
            RESULTS_TO_EE => os.send_to_ee(value, &os.read_bytes(results, number)),
            _ => return None,
        }
        Some(0)
    }
}
