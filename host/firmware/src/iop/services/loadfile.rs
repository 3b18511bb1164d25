//! LOADFILE: the server through which the EE loads modules and programs.

use object::LittleEndian as Le;
use object::elf::{EM_MIPS, ET_EXEC, FileHeader32, PT_LOAD};
use object::read::elf::{FileHeader, ProgramHeader};

use crate::calls::LoadfileFunction::{self, *};
use crate::calls::{LOADFILE_SERVER, Modload};
use crate::iop::abi::{KernelError, LibraryId};
use crate::iop::kernel::ioman;
use crate::iop::kernel::loader::{modload, modules};
use crate::iop::module::*;

/// The console's. A new module's threads of a higher priority start before the EE is answered.
const PRIORITY: u32 = 88;

// The steps of a request.
const ARRIVED: u32 = 0;
const RETURNED: u32 = 1;

// Where a request has its path and its block of arguments.
const PATH: u32 = 8;
const ARGUMENTS: u32 = PATH + 252;

/// The sbv patch for loading from buffers reads this much of the module's text. Finding nothing
/// that it knows there, it concludes rightly that the server needs no patch.
const TEXT_SIZE: u32 = 0x600;

/// The server, which has no state.
#[derive(Default)]
pub struct LoadFile;

impl Module for LoadFile {
    fn boot(&mut self, os: &mut Os) {
        modules::add_built_in(os, "LoadModuleByEE", 0x101, TEXT_SIZE);
        os.serve_rpc_at_priority(LOADFILE_SERVER, 0x200, PRIORITY);
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        let [first, second, third] = os.read_words(request.buffer);
        let [result, path, arguments] = [4, PATH, ARGUMENTS].map(|offset| request.buffer + offset);
        let forward = |function, args: &[u32]| match request.step {
            ARRIVED => Reply::call(function, args, RETURNED),
            _ => Reply::Return(request.result),
        };
        let size = [iop::Size::Byte, iop::Size::Half, iop::Size::Word][second.min(2) as usize];
        let is_ram = (iop::physical(first) as usize) < iop::RAM_SIZE;
        let Some(function) = LoadfileFunction::from_word(request.function) else {
            return Reply::Unimplemented;
        };
        match function {
            // The MagicGate forms would decrypt the file if it needed that.
            LF_F_MOD_LOAD | LF_F_MG_MOD_LOAD => {
                forward(Modload::LoadStartModule.trap_address(), &[path, first, arguments, result])
            }
            LF_F_ELF_LOAD | LF_F_MG_ELF_LOAD => load_elf(os, request),
            LF_F_SET_ADDR => {
                match is_ram {
                    true => os.ram.write(first, size, third),
                    false => os.write_io(first, size, third),
                }
                Reply::Return(0)
            }
            LF_F_GET_ADDR if is_ram => os.ram.read(first, size).into(),
            LF_F_GET_ADDR => os.read_io(first, size).into(),
            LF_F_MOD_BUF_LOAD => forward(
                LibraryId::Modload.entry(modload::START_BUFFER),
                &[first, second, arguments, result],
            ),
            LF_F_MOD_STOP => {
                forward(Modload::StopModule.trap_address(), &[first, second, arguments, result])
            }
            LF_F_MOD_UNLOAD => forward(Modload::UnloadModule.trap_address(), &[first]),
            LF_F_SEARCH_MOD_BY_NAME => forward(Modload::SearchModuleByName.trap_address(), &[path]),
            LF_F_SEARCH_MOD_BY_ADDRESS => {
                forward(Modload::SearchModuleByAddress.trap_address(), &[first])
            }
            LF_F_GET_VERSION => Reply::Data(os.kernel.release.digits()),
        }
    }
}

/// Loads an ELF into the EE's memory. The answer is its entry point, or zero and an error.
fn load_elf(os: &mut Os, request: &Request) -> Reply {
    if request.step == ARRIVED {
        return ioman::read_whole_file(request.buffer + PATH, RETURNED);
    }
    let file = ioman::take_whole_file(os, request.result);
    match file.and_then(|file| send_segments(os, &file).ok_or(KernelError::KE_ILLEGAL_OBJECT)) {
        Ok(entry) => Reply::words(&[entry, 0, 0, 0]),
        Err(error) => Reply::words(&[0, 0, 0, error.word()]),
    }
}

/// Gives the entry point, or nothing if `file` is not a program for the EE.
fn send_segments(os: &mut Os, file: &[u8]) -> Option<u32> {
    let header = FileHeader32::<Le>::parse(file).ok()?;
    (header.e_type(Le) == ET_EXEC && header.e_machine(Le) == EM_MIPS).then_some(())?;
    for segment in header.program_headers(Le, file).ok()? {
        if segment.p_type(Le) == PT_LOAD {
            os.send_to_ee(segment.p_vaddr(Le), segment.data(Le, file).ok()?);
        }
    }
    Some(header.e_entry(Le))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_keep_the_numbers_that_save_states_hold() {
        assert_eq!([ARRIVED, RETURNED], [0, 1]);
    }
}
