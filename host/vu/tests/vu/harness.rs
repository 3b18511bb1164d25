//! What the tests share.

use std::sync::Once;

use plugstation_vu::{Core, Counts, Fbrst, Options, Path1, Quad, Stop, VpuStat, Vu, Vu1Link};

pub const CORES: [Core; 2] = [Core::Interpreter, Core::Recompiler];

pub fn options(core: Core) -> Options {
    Options { core, ..Options::default() }
}

/// Counts the comparisons in which generated code ran, so that no test can pass by comparing the
/// interpreter with itself.
#[derive(Default)]
pub struct Tally {
    comparisons: usize,
    recompiled: usize,
    paired: usize,
}

impl Tally {
    /// Takes two units that were made for [`CORES`] and have run.
    #[track_caller]
    pub fn add(&mut self, [interpreted, recompiled]: [&Vu; 2]) -> &Self {
        assert_eq!(
            (interpreted.core(), interpreted.counts()),
            (Core::Interpreter, Counts::default())
        );
        assert_eq!(recompiled.core() == Core::Recompiler, has_recompiler());
        self.comparisons += 1;
        self.recompiled += usize::from(recompiled.counts().recompiled_cycles > 0);
        self.paired += usize::from(recompiled.counts().paired_iterations > 0);
        self
    }

    /// Generated code ran in at least this share of them. A random program may have only pairs that
    /// are left to the interpreter.
    #[track_caller]
    pub fn assert_recompiled(&self, percent: usize) {
        self.assert_share(self.recompiled, percent);
    }

    /// A loop ran two iterations at a time in at least this share of them.
    #[track_caller]
    pub fn assert_paired(&self, percent: usize) {
        self.assert_share(self.paired, percent);
    }

    #[track_caller]
    fn assert_share(&self, count: usize, percent: usize) {
        if has_recompiler() {
            let total = self.comparisons;
            assert!(count > 0 && 100 * count >= percent * total, "only {count} of {total}");
        } else {
            assert_eq!(count, 0);
        }
    }
}

/// Whether the host can run generated code. If not, it says so.
pub fn has_recompiler() -> bool {
    static NOTICE: Once = Once::new();
    if !jit::supported() {
        NOTICE.call_once(|| eprintln!("this host has no recompiler, so only the interpreter runs"));
    }
    jit::supported()
}

/// Takes a packet's length from the x lane of its first quadword, and keeps what was sent.
#[derive(Debug, Default, PartialEq)]
pub struct Gif(pub Vec<Vec<Quad>>);

impl Path1 for Gif {
    fn xgkick(&mut self, memory: &[Quad], start: usize) -> u32 {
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
    fn vpu_stat(&mut self) -> VpuStat {
        self.0.vpu_stat()
    }

    fn write_fbrst(&mut self, fbrst: Fbrst) {
        self.0.write_fbrst(fbrst);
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
        unit.count_paired_iterations();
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
    Tally::default().add([&interpreted.unit, &recompiled.unit]).assert_recompiled(100);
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
