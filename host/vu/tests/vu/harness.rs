//! What the tests share.

use plugstation_vu::{Control, Core, Options, Port, Quad, Status, Stop, Vu, Vu1Link};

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

/// VU1 after a program has run.
pub struct Finished {
    pub unit: Vu,
    pub cycles: u64,
    pub packets: Vec<Vec<Quad>>,
}

impl Finished {
    pub fn vi(&self, index: usize) -> u32 {
        self.unit.read_mapped(32 + index)[0]
    }

    pub fn vf(&self, index: usize) -> [f32; 4] {
        self.unit.read_mapped(index).map(f32::from_bits)
    }
}

/// Assembles `source` and ends it, with two pairs that are not counted in [`Finished::cycles`].
pub fn program(source: &str) -> Vec<u64> {
    plugstation_vu::assemble(&format!("{source}\nnop [E]\nnop")).unwrap()
}

/// Runs a program on VU1 under both cores, which must agree. `vectors` go into vf1 and on, and
/// each quadword of memory starts as its own address.
pub fn run(source: &str, vectors: &[[f32; 4]]) -> Finished {
    let [interpreted, recompiled] = CORES.map(|core| {
        let (mut unit, mut gif) = (Vu::vu1(options(core)), Gif::default());
        unit.write_code(0, &program(source));
        unit.data_mut().iter_mut().zip(0..).for_each(|(quad, address)| *quad = [address; 4]);
        vectors
            .iter()
            .zip(1..)
            .for_each(|(vector, index)| unit.write_mapped(index, vector.map(f32::to_bits)));
        unit.start(0);
        let run = unit.run(10_000, &mut gif);
        assert_eq!(run.stop, Stop::Ended);
        Finished { unit, cycles: run.cycles - 2, packets: gif.0 }
    });
    let state = |run: &Finished| {
        (run.cycles, (0..64).map(|index| run.unit.read_mapped(index)).collect::<Vec<_>>())
    };
    assert_eq!(state(&interpreted), state(&recompiled));
    assert!(
        interpreted.unit.data() == recompiled.unit.data()
            && interpreted.packets == recompiled.packets
    );
    recompiled
}
