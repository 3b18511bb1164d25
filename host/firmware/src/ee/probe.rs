//! Tries a system call on a console with nothing but memory, for the table of coverage.

use ee::{Cpu, Memory};

use super::{Hardware, Kernel, KernelCall};

struct Bare(Memory);

impl Hardware for Bare {
    fn memory(&mut self) -> &mut Memory {
        &mut self.0
    }

    fn read(&mut self, _: u32) -> u32 {
        0
    }

    fn write(&mut self, _: u32, _: u32) {}

    fn set_crt(&mut self, _: bool, _: u32, _: bool) {}

    fn reset_vector_units(&mut self, _: u32) {}

    fn print(&mut self, _: &[u8]) {}
}

pub fn has_system_call(number: u8) -> bool {
    let mut kernel = Kernel::default();
    let mut cpu = Cpu::new(ee::Options { core: ee::Core::Interpreter, ..ee::Options::default() });
    KernelCall::new(&mut kernel, &mut cpu, &mut Bare(Memory::new().unwrap()))
        .syscall(number.into(), true);
    kernel.unimplemented.names().next().is_none()
}
