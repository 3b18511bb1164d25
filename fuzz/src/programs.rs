//! Executables for the EE, and modules for the IOP.

use std::fs;

use debug::Symbols;
use firmware::ee::Elf;
use machine::{Machine, Program};
use plugstation_tests::Guest;

use crate::{Feed, console};

fn bytes_of(guest: Guest) -> Vec<u8> {
    fs::read(guest.path()).expect("a built guest")
}

pub fn executables() -> Vec<Vec<u8>> {
    vec![bytes_of(Guest::build("session/crash"))]
}

pub fn elf() -> Feed {
    let mut memory = ee::Memory::new().expect("the EE's memory");
    Box::new(move |image| {
        let Ok(elf) = Elf::parse(image) else { return false };
        drive::disc::identify_program(image);
        Symbols::of(image).name_of(elf.load(&mut memory));
        true
    })
}

pub fn modules() -> Vec<Vec<u8>> {
    let names = ["iop/libraries", "iop/loading", "iop/signals", "media/drivers"];
    names.map(Guest::module).map(bytes_of).into()
}

fn boots(machine: &mut Machine, image: &[u8]) -> bool {
    let program = Program::from_image(image.to_vec(), "fuzz.irx");
    matches!(&program, Ok(module @ Program::Irx { .. }) if machine.boot(module, &[]).is_ok())
}

/// Relocates and links. A reset takes far longer than that, so modules pile up between two.
pub fn irx() -> Feed {
    const INPUTS_BETWEEN_RESETS: u64 = 64;
    let (mut machine, mut inputs) = (console::machine(), 0u64);
    Box::new(move |image| {
        inputs += 1;
        if inputs.is_multiple_of(INPUTS_BETWEEN_RESETS) {
            machine.reset().expect("a reset");
        }
        boots(&mut machine, image)
    })
}

/// Also runs the module for a frame, so that its damaged code calls the firmware with anything.
pub fn iop_code() -> Feed {
    let mut machine = console::machine();
    Box::new(move |image| {
        let has_loaded = boots(&mut machine, image);
        if has_loaded {
            machine.run_frame().ok();
            machine.reset().expect("a reset");
        }
        has_loaded
    })
}
