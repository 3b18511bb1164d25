//! The CPU as the machine and the firmware see it.

use std::io;
use std::ops::Range;

use crate::address_space::AddressSpace;
use crate::clock::ticks;
use crate::interpreter::Interpreter;
use crate::interpreter::idle_loop::{self, Finding};
use crate::memory::PAGE_SIZE;
use crate::recompiler::Recompiler;
use crate::{Bus, Core, Memory, Options, Registers, TlbEntry};

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The bus's deadline has passed.
    Deadline,
    /// The guest will loop until something outside it changes. [`Cpu::skip_to`] the next event.
    Idle,
    /// The PC, which is not at a delay slot, entered the trap window. Move it before running again.
    Trap { physical: u32 },
}

/// The R5900.
pub struct Cpu {
    pub regs: Registers,
    pub(crate) space: AddressSpace,
    pub(crate) options: Options,
    /// Made by the first run, since it is tied to the bus's memory.
    recompiler: Option<Box<Recompiler>>,
}

impl Cpu {
    /// A CPU just out of reset.
    pub fn new(mut options: Options) -> Self {
        if !jit::supported() {
            options.core = Core::Interpreter;
        }
        let regs = Registers::default();
        Self { space: AddressSpace::new(&regs.cop0.tlb), regs, options, recompiler: None }
    }

    /// The core that really runs: the one asked for, unless it has fallen back to the interpreter.
    pub fn core(&self) -> Core {
        self.options.core
    }

    /// How many times generated code has been entered, since the trap window was last set.
    pub fn generated_code_runs(&self) -> u64 {
        self.recompiler.as_ref().map_or(0, |recompiler| recompiler.runs())
    }

    /// Replaces [`Options::trap_window`], and forgets the code that was compiled under the old one.
    pub fn set_trap_window(&mut self, window: Range<u32>) {
        (self.options.trap_window, self.recompiler) = (window, None);
    }

    /// Takes pending interrupts and executes instructions until there is reason to stop.
    pub fn run(&mut self, bus: &mut dyn Bus) -> Stop {
        loop {
            match self.try_run(bus) {
                Ok(stop) => return stop,
                Err(error) => {
                    tracing::warn!(
                        "the EE recompiler cannot map memory ({error}); using the interpreter"
                    );
                    (self.options.core, self.recompiler) = (Core::Interpreter, None);
                }
            }
        }
    }

    fn try_run(&mut self, bus: &mut dyn Bus) -> io::Result<Stop> {
        if self.options.core == Core::Recompiler
            && !self.recompiler.as_ref().is_some_and(|it| it.is_for(bus.memory()))
        {
            self.recompiler = Some(Box::new(Recompiler::new(bus.memory())?));
        }
        let mut interpreter = Interpreter::new(&mut self.regs, &mut self.space, bus, &self.options);
        loop {
            interpreter.take_interrupts();
            if interpreter.regs.clock.cycle() >= interpreter.bus.deadline() {
                return Ok(Stop::Deadline);
            }
            if interpreter.regs.clock.now >= interpreter.regs.idle.next_check {
                match idle_loop::check(&mut interpreter, |cpu| cpu.step()) {
                    Finding::Idle(_) => return Ok(Stop::Idle),
                    Finding::Trap(physical) => return Ok(Stop::Trap { physical }),
                    _ => continue,
                }
            }
            interpreter.update_limit();
            let trap = match &mut self.recompiler {
                Some(recompiler) => recompiler.run(&mut interpreter)?,
                None => interpreter.run(),
            };
            if let Some(physical) = trap {
                return Ok(Stop::Trap { physical });
            }
        }
    }

    /// The machine's time.
    #[inline]
    pub fn cycle(&self) -> u64 {
        self.regs.clock.cycle()
    }

    /// Lets `cycles` pass, for the firmware's work or a stall.
    pub fn spend(&mut self, cycles: u64) {
        self.regs.clock.advance(ticks(cycles));
    }

    /// Lets time pass until `cycle`, or until the CPU's own timer fires if that is sooner.
    pub fn skip_to(&mut self, cycle: u64) {
        let until = ticks(cycle.min(self.regs.cop0.timer_deadline()));
        self.regs.clock.now = self.regs.clock.now.max(until);
    }

    /// The physical address behind `address` in kernel mode. It holds to the end of the 4 KiB page.
    pub fn translate(&self, address: u32) -> Option<u32> {
        let translation = self.space.translate(address);
        translation.valid().then(|| translation.physical(address))
    }

    /// Copies from guest memory, or fails at the first page that is not memory.
    pub fn read_virtual(&self, memory: &Memory, address: u32, into: &mut [u8]) -> Option<()> {
        for (address, part) in page_parts(address, into.len()) {
            let bytes = memory.bytes(self.translate(address)?, part.len())?;
            into[part].copy_from_slice(bytes);
        }
        Some(())
    }

    /// Copies to guest memory, or fails at the first page that is not RAM or scratchpad.
    pub fn write_virtual(&self, memory: &mut Memory, address: u32, from: &[u8]) -> Option<()> {
        for (address, part) in page_parts(address, from.len()) {
            let physical = self.translate(address).filter(|&physical| !Memory::is_rom(physical))?;
            memory.bytes_mut(physical, part.len())?.copy_from_slice(&from[part]);
        }
        Some(())
    }

    /// The TLB entry at `index`; an empty one past the last.
    pub fn tlb_entry(&self, index: usize) -> TlbEntry {
        self.regs.cop0.tlb.entry(index)
    }

    /// Replaces the TLB entry at `index`; does nothing past the last.
    pub fn set_tlb_entry(&mut self, index: usize, entry: TlbEntry) {
        self.regs.cop0.tlb.set_entry(index, entry);
        self.space.update(&self.regs.cop0.tlb);
    }

    /// The index that TLBP would find for `entry_hi`.
    pub fn probe_tlb(&self, entry_hi: u32) -> Option<usize> {
        self.regs.cop0.tlb.find(entry_hi)
    }

    /// Reads a COP0 register, as MFC0 does.
    pub fn cop0(&self, index: usize) -> u32 {
        self.regs.cop0.read(index, 0, self.cycle())
    }

    /// Writes a COP0 register, as MTC0 does.
    pub fn set_cop0(&mut self, index: usize, value: u32) {
        let asid = self.regs.cop0.tlb.asid();
        self.regs.cop0.write(index, 0, value, self.cycle());
        if self.regs.cop0.tlb.asid() != asid {
            self.space.update(&self.regs.cop0.tlb);
        }
    }

    /// Leaves an exception handler, as ERET does.
    pub fn return_from_exception(&mut self) {
        self.regs.pc = self.regs.cop0.leave(self.cycle());
    }

    /// Replaces the whole state, as when a save state is loaded.
    pub fn resume_from(&mut self, regs: Registers) {
        self.regs = regs;
        self.space.update(&self.regs.cop0.tlb);
    }
}

/// Cuts `len` bytes at `address` at page boundaries: each piece's address and place in the whole.
fn page_parts(address: u32, len: usize) -> impl Iterator<Item = (u32, Range<usize>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let (address, start) = (address.wrapping_add(done as u32), done);
        done = len.min(start + (PAGE_SIZE - address % PAGE_SIZE) as usize);
        (start < len).then_some((address, start..done))
    })
}
