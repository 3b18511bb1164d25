//! Executables for the EE, and modules for the IOP.

use std::fs;

use debug::Symbols;
use firmware::ee::Elf;
use machine::Program;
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
        media::identify_program(image);
        Symbols::of(image).name_of(elf.load(&mut memory));
        true
    })
}

pub fn modules() -> Vec<Vec<u8>> {
    let names = ["iop/libraries", "iop/loading", "iop/signals", "media/drivers"];
    names.map(Guest::module).map(bytes_of).into()
}

/// A module that loads runs for a frame, so its damaged code calls the firmware with anything.
pub fn irx() -> Feed {
    let mut machine = console::machine();
    Box::new(move |image| {
        let Ok(module @ Program::Irx { .. }) = Program::from_image(image.to_vec(), "fuzz.irx")
        else {
            return false;
        };
        let has_loaded = machine.boot(&module, &[]).is_ok();
        if has_loaded {
            machine.run_frame().ok();
        }
        machine.reset().expect("a reset");
        has_loaded
    })
}
