//! LOADFILE: the server through which the EE loads modules and programs.

use object::LittleEndian as Le;
use object::elf::{EM_MIPS, ET_EXEC, FileHeader32, PT_LOAD};
use object::read::elf::{FileHeader, ProgramHeader};
use serde::{Deserialize, Serialize};

use super::GET_VERSION;
use crate::iop::kernel::loader::{modload, modules};
use crate::iop::kernel::{KernelError, ioman};
use crate::iop::module::*;

const SERVER: u32 = 0x8000_0006;
/// The console's. The threads of a new module that are above it get going before the EE hears.
const PRIORITY: u32 = 88;

// Where a request has its path and its block of arguments.
const PATH: u32 = 8;
const ARGUMENTS: u32 = PATH + 252;

/// The sbv patch for loading from buffers reads this much of the module's text. Finding nothing
/// that it knows there, it concludes rightly that the server needs no patch.
const TEXT_SIZE: u32 = 0x600;

/// The server, which has no state.
#[derive(Default, Serialize, Deserialize)]
pub struct LoadFile;

impl Module for LoadFile {
    fn boot(&mut self, os: &mut Os) {
        modules::add_built_in(os, "LoadModuleByEE", 0x101, TEXT_SIZE);
        os.serve_rpc_at_priority(SERVER, 0x200, PRIORITY);
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        let [first, second, third] = os.read_words(request.buffer);
        let [result, path, arguments] = [4, PATH, ARGUMENTS].map(|offset| request.buffer + offset);
        let forward = |ordinal, args: &[u32]| match request.step {
            0 => Reply::call(modload::LIBRARY.entry(ordinal), args, 1),
            _ => Reply::Return(request.result),
        };
        let size = [iop::Size::Byte, iop::Size::Half, iop::Size::Word][second.min(2) as usize];
        let is_ram = (iop::physical(first) as usize) < iop::RAM_SIZE;
        match request.function {
            // 4 and 5 would decrypt the file if it needed that.
            0 | 4 => forward(modload::LOAD_AND_START, &[path, first, arguments, result]),
            1 | 5 => load_program(os, request),
            2 => {
                match is_ram {
                    true => os.ram.write(first, size, third),
                    false => os.write_io(first, size, third),
                }
                Reply::Return(0)
            }
            3 if is_ram => os.ram.read(first, size).into(),
            3 => os.read_io(first, size).into(),
            6 => forward(modload::START_BUFFER, &[first, second, arguments, result]),
            7 => forward(modload::STOP, &[first, second, arguments, result]),
            8 => forward(modload::UNLOAD, &[first]),
            9 => forward(modload::SEARCH_BY_NAME, &[path]),
            10 => forward(modload::SEARCH_BY_ADDRESS, &[first]),
            GET_VERSION => Reply::Data(os.kernel.release.digits()),
            _ => Reply::Unimplemented,
        }
    }
}

/// Loads an ELF into the EE's memory. The answer is its entry point, or zero and an error.
fn load_program(os: &mut Os, request: &Request) -> Reply {
    if request.step == 0 {
        return ioman::read_whole_file(request.buffer + PATH, 1);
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
