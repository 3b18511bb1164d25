//! The compiled regions: finding, compiling, linking and retiring them.

use std::io;
use std::ops::Range;

use jit::CodeCache;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Mode;
use super::emit::{self, Surroundings};
use super::gate::{Enter, Frame, GATE_SITES, Gate};
use super::jump_table::JumpTable;
use super::mirror::Mirror;
use super::region::Region;
use super::site::Site;
use crate::Memory;
use crate::interpreter::Interpreter;
use crate::memory::PAGE_SIZE;

/// Room for the working set of a large game. When it is full, everything is compiled afresh.
const CODE_CACHE_SIZE: usize = 32 << 20;
/// A word that single stores have overwritten this often is left to the interpreter.
const MOST_REWRITES: u8 = 3;

struct Compiled {
    pc: u32,
    mode: Mode,
    entry: usize,
    /// Code that looks `pc` up again. A retired region's entry jumps here, so the jumps that are
    /// linked to it need not be found.
    forward: usize,
    /// The offsets in memory that it was compiled from, each range within one page.
    source: Vec<Range<u32>>,
    live: bool,
}

/// All generated code, and what it depends on.
pub(super) struct Cache {
    pub mirror: Mirror,
    arena: CodeCache,
    gate: Gate,
    /// Where the gate ends and regions begin.
    first_region: usize,
    clearings: u64,
    sites: Vec<Site>,
    /// By rising address.
    regions: Vec<Compiled>,
    entries: FxHashMap<(u32, Mode), usize>,
    jump_table: JumpTable,
    /// The regions compiled from each page of memory.
    pages: FxHashMap<u32, Vec<usize>>,
    /// The virtual pages that regions were compiled through.
    virtual_pages: FxHashSet<u32>,
    /// The address space's generation that all this is right for.
    generation: u64,
    /// The addresses of loads and stores that have faulted.
    checked: FxHashSet<u32>,
    /// How often each offset has been overwritten by a single store.
    rewrites: FxHashMap<u32, u8>,
}

impl Cache {
    pub fn new(memory: &Memory) -> io::Result<Self> {
        let mut arena = CodeCache::new(CODE_CACHE_SIZE)?;
        let gate = Gate::emit(&mut arena).ok_or(io::ErrorKind::OutOfMemory)?;
        Ok(Self {
            mirror: Mirror::new(memory)?,
            first_region: arena.next_address(),
            arena,
            gate,
            clearings: 0,
            sites: GATE_SITES.to_vec(),
            regions: Vec::new(),
            entries: FxHashMap::default(),
            jump_table: JumpTable::new(gate.miss),
            pages: FxHashMap::default(),
            virtual_pages: FxHashSet::default(),
            generation: 0,
            checked: FxHashSet::default(),
            rewrites: FxHashMap::default(),
        })
    }

    /// The addresses of generated code, and where it should go on after a fault.
    pub fn fault_landing(&self) -> (Range<usize>, usize) {
        (self.arena.addresses(), self.gate.exit)
    }

    /// Runs generated code. Returns the index of the site that it came back from, and whether by a fault.
    ///
    /// # Safety
    ///
    /// `code` must be a region's entry or a site's `resume`, with `frame` filled to suit. The
    /// window must be active with its faults caught, and `cpu` the one that the code was compiled for.
    #[inline]
    pub unsafe fn enter(
        &mut self,
        code: usize,
        frame: &mut Frame,
        cpu: &mut Interpreter,
    ) -> (usize, bool) {
        // SAFETY: the gate is a function of this type, and the caller vouches for the rest.
        let exit = unsafe {
            let enter = std::mem::transmute::<usize, Enter>(self.gate.enter);
            enter(code, frame, cpu.regs, cpu.bus.cop2().0)
        };
        if exit < self.sites.len() {
            return (exit, false);
        }
        (self.sites.partition_point(|site| site.code <= exit) - 1, true)
    }

    /// Indices hold until the next compilation.
    #[inline]
    pub fn site(&self, index: usize) -> &Site {
        &self.sites[index]
    }

    /// Catches up with changes to the TLB and to memory.
    #[inline]
    pub fn synchronize(&mut self, cpu: &mut Interpreter) -> io::Result<()> {
        if self.generation != cpu.space.generation() {
            self.generation = cpu.space.generation();
            let gone = self.mirror.show(cpu.space.spans())?;
            if gone
                .iter()
                .any(|span| self.virtual_pages.iter().any(|page| span.pages().contains(page)))
            {
                self.clear(cpu.bus.memory());
            }
        }
        self.retire_overwritten(cpu.bus.memory());
        Ok(())
    }

    /// The entry of the region at the PC, unless the next instruction needs the interpreter.
    #[inline]
    pub fn code_at_pc(&mut self, cpu: &mut Interpreter) -> io::Result<Option<usize>> {
        if cpu.regs.branch.is_some() {
            return Ok(None);
        }
        let (pc, mode) = (cpu.regs.pc, Mode::of(cpu.regs.cop0.status));
        if let Some(entry) = self.jump_table.get(pc, mode) {
            return Ok(Some(entry));
        }
        if source_offset(cpu, pc).is_none() {
            return Ok(None);
        }
        let entry = match self.entries.get(&(pc, mode)) {
            Some(&entry) => entry,
            None => self.compile(cpu, pc, mode)?,
        };
        self.jump_table.set(pc, mode, entry);
        Ok(Some(entry))
    }

    /// Points the jump or call at `jump` to the code for the PC.
    pub fn link(&mut self, jump: usize, cpu: &mut Interpreter) -> io::Result<()> {
        let clearings = self.clearings;
        let entry = self.code_at_pc(cpu)?;
        // Compiling may have filled the arena and cleared it, jump and all.
        if let Some(entry) = entry.filter(|_| self.clearings == clearings) {
            self.arena.patch(jump + 1, &emit::jump_bytes(jump, entry)[1..]);
        }
        Ok(())
    }

    fn compile(&mut self, cpu: &mut Interpreter, pc: u32, mode: Mode) -> io::Result<usize> {
        let region = Region::discover(pc, mode, &mut |pc| {
            let offset = source_offset(cpu, pc)?;
            let settled = self.rewrites.get(&offset).is_none_or(|&count| count < MOST_REWRITES);
            settled.then(|| cpu.bus.memory().load(offset))
        });
        let entry = self.arena.next_address();
        let memory = cpu.bus.memory();
        let surroundings = Surroundings {
            base: entry,
            gate: self.gate,
            mode,
            rate: cpu.rate,
            fpu: cpu.options.fpu,
            memory: memory.block.bytes_mut().as_mut_ptr(),
            marks: memory.watch.marks(),
            vu0: cpu.bus.cop2().0.unit.options().floats,
            space: cpu.space,
            jump_table: self.jump_table.address(mode),
            entries: &self.entries,
            checked: &self.checked,
        };
        let output =
            emit::region(&region, surroundings, &mut self.sites).map_err(io::Error::other)?;
        let Some(code) = self.arena.add(&output.code) else {
            self.clear(cpu.bus.memory());
            return self.compile(cpu, pc, mode);
        };
        jit::perf_map::record(code, output.code.len(), || format!("ee_{pc:08x}"));
        let source = self.watch(&region, cpu)?;
        self.regions.push(Compiled {
            pc,
            mode,
            entry,
            forward: output.forward,
            source,
            live: true,
        });
        self.entries.insert((pc, mode), entry);
        Ok(entry)
    }

    /// Arranges to hear of writes to the newest region's instructions, and returns their offsets.
    fn watch(&mut self, region: &Region, cpu: &mut Interpreter) -> io::Result<Vec<Range<u32>>> {
        let mut source: Vec<Range<u32>> = Vec::new();
        for pc in region.blocks.iter().flat_map(|block| block.addresses()) {
            let offset = cpu.space.translate(pc).locate(pc);
            cpu.bus.memory().watch.mark(offset);
            match source.last_mut() {
                Some(range) if range.end == offset && !offset.is_multiple_of(PAGE_SIZE) => {
                    range.end += 4
                }
                _ => {
                    source.push(offset..offset + 4);
                    self.virtual_pages.insert(pc / PAGE_SIZE);
                    self.mirror.protect(offset / PAGE_SIZE)?;
                    let regions = self.pages.entry(offset / PAGE_SIZE).or_default();
                    if regions.last() != Some(&self.regions.len()) {
                        regions.push(self.regions.len());
                    }
                }
            }
        }
        Ok(source)
    }

    /// The load or store at `pc` faulted at the host address `code`. A fault costs microseconds, so
    /// from now on it will look its page up first.
    pub fn recompile_with_check(&mut self, pc: u32, code: usize) {
        self.checked.insert(pc);
        self.retire(self.regions.partition_point(|region| region.entry <= code) - 1);
    }

    /// Retires the regions whose instructions have been written to. Tells whether there were writes.
    #[inline]
    pub fn retire_overwritten(&mut self, memory: &mut Memory) -> bool {
        let any = !memory.watch.overwritten.is_empty();
        while let Some(written) = memory.watch.overwritten.pop() {
            self.retire_range(written, memory);
        }
        any
    }

    fn retire_range(&mut self, written: Range<u32>, memory: &mut Memory) {
        if written.len() <= 4 {
            let count = self.rewrites.entry(written.start).or_default();
            *count = count.saturating_add(1);
        }
        let page = written.start / PAGE_SIZE;
        let mut regions = self.pages.remove(&page).unwrap_or_default();
        regions.retain(|&index| {
            if self.regions[index]
                .source
                .iter()
                .any(|range| range.start < written.end && written.start < range.end)
            {
                self.retire(index);
            }
            self.regions[index].live
        });
        if regions.is_empty() {
            self.release(page, memory);
        } else {
            self.pages.insert(page, regions);
        }
    }

    /// The region's code stays in place, since it may be running.
    fn retire(&mut self, index: usize) {
        let region = &mut self.regions[index];
        if std::mem::take(&mut region.live) {
            self.entries.remove(&(region.pc, region.mode));
            self.jump_table.remove(region.pc, region.mode);
            self.arena.patch(region.entry, &emit::jump_bytes(region.entry, region.forward));
        }
    }

    fn release(&mut self, page: u32, memory: &mut Memory) {
        memory.watch.clear_page(page);
        self.mirror.release(page);
    }

    fn clear(&mut self, memory: &mut Memory) {
        for page in std::mem::take(&mut self.pages).into_keys() {
            self.release(page, memory);
        }
        self.arena.truncate(self.first_region);
        self.clearings += 1;
        self.sites.truncate(GATE_SITES.len());
        self.regions.clear();
        self.entries.clear();
        self.jump_table.clear();
        self.virtual_pages.clear();
        self.checked.clear();
        self.rewrites.clear();
    }
}

/// Where in memory the instruction at `pc` is, if it can be compiled.
#[inline]
fn source_offset(cpu: &Interpreter, pc: u32) -> Option<u32> {
    let page = cpu.locate_instruction(pc).ok()?;
    (page.is_memory() && !cpu.options.trap_window.contains(&page.physical(pc)))
        .then(|| page.locate(pc))
}
