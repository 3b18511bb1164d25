//! A CPU on a test bench: memory mapped as the kernel maps it, and a few devices.

use plugstation_ee::*;
use vu::{Vu0, Vu1Link};

/// Where programs are loaded.
pub const CODE: u32 = 0x10_0000;
pub const DATA: u32 = 0x20_0000;
/// Jumping here ends a run.
pub const EXIT: u32 = 0x30_0000;
/// A register that holds what is written to it.
pub const LATCH: u32 = 0x1000_0000;
/// A register that reads as the cycle.
pub const TIMER: u32 = 0x1000_0010;
/// Writing here sets INT0 to the low bit.
pub const INTERRUPT: u32 = 0x1000_0020;
/// Nothing answers from here on.
pub const NOTHING: u32 = 0x1000_1000;

/// COP0's registers.
pub const COUNT: usize = 9;
pub const ENTRY_HI: usize = 10;
pub const COMPARE: usize = 11;
pub const STATUS: usize = 12;
pub const EPC: usize = 14;
/// User mode, with interrupts on and every coprocessor usable.
pub const USER_STATUS: u32 = 0x7003_8C11;

/// Memory, VU0 and the devices above.
pub struct TestBus {
    pub memory: Memory,
    pub vu0: Vu0,
    pub deadline: u64,
    pub latch: u128,
    pub interrupt: bool,
    /// Every device access: address, cycle and value written.
    pub accesses: Vec<(u32, u64, Option<u128>)>,
    vu1: NoVu1,
}

struct NoVu1;

impl Vu1Link for NoVu1 {
    fn vpu_stat(&mut self) -> vu::VpuStat {
        vu::VpuStat::empty()
    }

    fn write_fbrst(&mut self, _: vu::Fbrst) {}

    fn start(&mut self, _: u16) {}

    fn read_mapped(&mut self, _: usize) -> vu::Quad {
        [0; 4]
    }

    fn write_mapped(&mut self, _: usize, _: vu::Quad) {}
}

impl Bus for TestBus {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn read(&mut self, physical: u32, _: Size, cycle: u64) -> Result<u128, BusError> {
        self.accesses.push((physical, cycle, None));
        match physical {
            TIMER => Ok(cycle.into()),
            LATCH..NOTHING => Ok(self.latch),
            _ => Err(BusError),
        }
    }

    fn write(&mut self, physical: u32, _: Size, value: u128, cycle: u64) -> Result<(), BusError> {
        self.accesses.push((physical, cycle, Some(value)));
        match physical {
            INTERRUPT => self.interrupt = value & 1 != 0,
            LATCH..NOTHING => self.latch = value,
            _ => return Err(BusError),
        }
        Ok(())
    }

    fn is_steady(&self, physical: u32) -> bool {
        physical != TIMER
    }

    fn deadline(&self) -> u64 {
        self.deadline
    }

    fn interrupts(&self) -> Interrupts {
        Interrupts { intc: self.interrupt, dmac: false }
    }

    fn dma_condition(&mut self, _: u64) -> bool {
        self.latch & 1 != 0
    }

    fn cop2(&mut self) -> (&mut Vu0, &mut dyn Vu1Link) {
        (&mut self.vu0, &mut self.vu1)
    }
}

pub struct Bench {
    pub cpu: Cpu,
    pub bus: TestBus,
    /// The core that has to do the running.
    core: Core,
}

/// The core that should run when `wanted` is asked for.
fn expected_core(wanted: Core) -> Core {
    if wanted == Core::Recompiler && !jit::supported() {
        eprintln!("this host has no recompiler, so only the interpreter is tested");
        return Core::Interpreter;
    }
    wanted
}

/// A global entry that maps two pages of `len` bytes each.
pub fn pages(address: u32, physical: u32, len: u32) -> TlbEntry {
    let entry_lo = [physical, physical + len].map(|physical| physical >> 6 | 7);
    TlbEntry { page_mask: (2 * len - 1) & !0x1FFF, entry_hi: address, entry_lo }
}

impl Bench {
    /// `program` is at [`CODE`], followed by a jump to [`EXIT`].
    pub fn new(options: Options, program: &[u32]) -> Self {
        let vu0 = Vu0::new(vu::Options { core: vu::Core::Interpreter, floats: options.fpu });
        let memory = Memory::new().unwrap();
        let bus = TestBus {
            memory,
            vu0,
            deadline: 0,
            latch: 0,
            interrupt: false,
            accesses: Vec::new(),
            vu1: NoVu1,
        };
        let core = expected_core(options.core);
        let mut cpu = Cpu::new(Options { trap_window: EXIT..EXIT + 0x1000, ..options });
        cpu.set_tlb_entry(
            0,
            TlbEntry { page_mask: 0, entry_hi: SCRATCHPAD_BASE, entry_lo: [0x8000_0007, 7] },
        );
        cpu.set_tlb_entry(1, pages(0, 0, 16 << 20));
        cpu.set_tlb_entry(2, pages(0x2000_0000, 0, 16 << 20));
        cpu.set_tlb_entry(3, pages(LATCH, LATCH, 4096));
        cpu.set_cop0(STATUS, USER_STATUS);
        cpu.regs.pc = CODE;
        let mut bench = Self { cpu, bus, core };
        bench.load(CODE, &[program, &[crate::assembler::j(EXIT), 0]].concat());
        bench
    }

    /// The same program on each core.
    pub fn each_core(program: &[u32]) -> [Self; 2] {
        [Core::Interpreter, Core::Recompiler]
            .map(|core| Self::new(Options { core, ..Options::default() }, program))
    }

    pub fn load(&mut self, physical: u32, words: &[u32]) {
        self.bus
            .memory
            .bytes_mut(physical, words.len() * 4)
            .unwrap()
            .copy_from_slice(bytemuck::cast_slice(words));
    }

    pub fn run_for(&mut self, cycles: u64) -> Stop {
        self.bus.deadline = self.cpu.cycle() + cycles;
        self.cpu.run(&mut self.bus)
    }

    /// Runs from [`CODE`] to [`EXIT`]. The check for an idle loop interprets a run's first
    /// instructions, so a busy loop first makes it back off.
    pub fn finish(&mut self) {
        use crate::assembler::*;
        const BUSY_LOOP: u32 = 0x8_0000;
        self.load(BUSY_LOOP, &[beq(ZERO, ZERO, -1), addiu(K1, K1, 1)]);
        self.cpu.regs.pc = BUSY_LOOP;
        self.run_for(6000);
        self.cpu.regs.pc = CODE;
        let runs = self.cpu.generated_code_runs();
        assert_eq!(self.run_for(1_000_000), Stop::Trap { physical: EXIT });
        self.assert_core_ran(self.cpu.generated_code_runs() - runs, 1);
    }

    /// `count` measures the use of generated code. It must be zero under the interpreter, and at
    /// least `min` under the recompiler.
    pub fn assert_core_ran(&self, count: u64, min: u64) {
        assert_eq!(self.cpu.core(), self.core);
        match self.core {
            Core::Interpreter => assert_eq!(count, 0, "generated code ran"),
            Core::Recompiler => assert!(count >= min, "generated code ran {count} of {min} times"),
        }
    }

    pub fn word(&self, register: usize) -> u32 {
        self.cpu.regs.gpr[register].word()
    }
}
