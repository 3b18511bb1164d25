//! What the tests share.

use plugstation_vu::{Control, Core, Options, Port, Quad, Status, Vu, Vu1Link};

pub const CORES: [Core; 2] = [Core::Interpreter, Core::Recompiler];

pub fn options(core: Core) -> Options {
    Options { core, ..Options::default() }
}

/// Takes a packet's length from the x lane of its first quadword, and keeps what was sent.
#[derive(Debug, Default, PartialEq)]
pub struct Gif(pub Vec<Vec<Quad>>);

impl Port for Gif {
    fn kick(&mut self, memory: &[Quad], start: usize) -> u32 {
        let length = memory[start][0] % 64;
        self.0.push(
            (0..length as usize).map(|offset| memory[(start + offset) % memory.len()]).collect(),
        );
        length
    }
}

/// VU1 as VU0 reaches it.
pub struct Link(pub Vu);

impl Default for Link {
    fn default() -> Self {
        Self(Vu::vu1(options(Core::Interpreter)))
    }
}

impl Vu1Link for Link {
    fn status(&mut self) -> Status {
        self.0.status()
    }

    fn control(&mut self, control: Control) {
        self.0.control(control);
    }

    fn start(&mut self, index: u16) {
        self.0.start(index);
    }

    fn read_mapped(&mut self, index: usize) -> Quad {
        self.0.read_mapped(index)
    }

    fn write_mapped(&mut self, index: usize, value: Quad) {
        self.0.write_mapped(index, value);
    }
}
