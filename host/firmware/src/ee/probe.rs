//! Tries a system call on a console with nothing but memory, for the coverage page.

use ee::{Cpu, Memory, reg};
use state::Value;

use super::{Hardware, Kernel, KernelCall};

struct Bare {
    memory: Memory,
    was_accessed: bool,
}

impl Hardware for Bare {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn read(&mut self, _: u32) -> u32 {
        self.was_accessed = true;
        0
    }

    fn write(&mut self, _: u32, _: u32) {
        self.was_accessed = true;
    }

    fn set_crt(&mut self, _: bool, _: u32, _: bool) {
        self.was_accessed = true;
    }

    fn reset_vector_units(&mut self, _: u32) {
        self.was_accessed = true;
    }

    fn print(&mut self, _: &[u8]) {
        self.was_accessed = true;
    }
}

fn power_on() -> (Kernel, Cpu, Bare) {
    let cpu = Cpu::new(ee::Options { core: ee::Core::Interpreter, ..ee::Options::default() });
    (Kernel::default(), cpu, Bare { memory: Memory::new().unwrap(), was_accessed: false })
}

pub fn has_system_call(number: u8) -> bool {
    let (mut kernel, mut cpu, mut hardware) = power_on();
    KernelCall::new(&mut kernel, &mut cpu, &mut hardware).syscall(number.into(), true);
    kernel.unimplemented.names().next().is_none()
}

/// What a call returns with `argument` in every register, or `None` if it reaches a device or
/// changes the kernel's state.
pub fn answer_without_effect(number: u8, argument: u32) -> Option<u32> {
    let encode = |kernel: &Kernel| Value::serialized(&kernel.save()).unwrap();
    let (mut kernel, mut cpu, mut hardware) = power_on();
    let before = encode(&kernel);
    let mut call = KernelCall::new(&mut kernel, &mut cpu, &mut hardware);
    (reg::A0..reg::A0 + 8).for_each(|register| call.set_register(register, argument));
    call.syscall(number.into(), true);
    let answer = call.request.is_none().then(|| call.register(reg::V0));
    answer.filter(|_| !hardware.was_accessed && encode(&kernel) == before)
}
