//! The block cache: finds, compiles, links and invalidates regions.

use std::io;
use std::ops::Range;

use jit::CodeCache;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{self, Mode, Region};
use super::fastmem::FastmemMap;
use super::jump_table::JumpTable;
use super::x64::{
    self, DEFAULT_ALLOCATION, DISPATCHER_EXITS, Dispatcher, Enter, Environment, Exit, Frame,
};
use crate::Memory;
use crate::interpreter::Interpreter;
use crate::memory::PAGE_SIZE;

/// Room for the working set of a large game. When it is full, everything is compiled afresh.
const CODE_CACHE_SIZE: usize = 32 << 20;
/// A word that single stores have overwritten this often is left to the interpreter.
const MAX_REWRITES: u8 = 3;

struct CachedRegion {
    pc: u32,
    mode: Mode,
    entry: usize,
    /// Code that looks `pc` up again. An invalidated region's entry jumps here, so the jumps that
    /// are linked to it need not be found.
    lookup: usize,
    /// The offsets in memory that it was compiled from, each range within one page.
    source: Vec<Range<u32>>,
    live: bool,
}

/// All generated code, and what it depends on.
pub(super) struct BlockCache {
    pub fastmem: FastmemMap,
    code: CodeCache,
    dispatcher: Dispatcher,
    /// Where the dispatcher ends and regions begin.
    first_region: usize,
    /// How many times everything has been thrown away.
    flushes: u64,
    exits: Vec<Exit>,
    /// By rising address.
    regions: Vec<CachedRegion>,
    entries: FxHashMap<(u32, Mode), usize>,
    jump_table: JumpTable,
    /// The regions compiled from each page of memory.
    pages: FxHashMap<u32, Vec<usize>>,
    /// The virtual pages that regions were compiled through.
    virtual_pages: FxHashSet<u32>,
    /// The address space's generation that all this is right for.
    generation: u64,
    /// The addresses of loads and stores that have faulted, and no longer use fastmem.
    slowmem: FxHashSet<u32>,
    /// How often each offset has been overwritten by a single store.
    rewrites: FxHashMap<u32, u8>,
}

impl BlockCache {
    pub fn new(memory: &Memory) -> io::Result<Self> {
        let mut code = CodeCache::new(CODE_CACHE_SIZE)?;
        let dispatcher = Dispatcher::emit(&mut code).ok_or(io::ErrorKind::OutOfMemory)?;
        Ok(Self {
            fastmem: FastmemMap::new(memory)?,
            first_region: code.next_address(),
            code,
            dispatcher,
            flushes: 0,
            exits: DISPATCHER_EXITS.to_vec(),
            regions: Vec::new(),
            entries: FxHashMap::default(),
            jump_table: JumpTable::new(dispatcher.miss),
            pages: FxHashMap::default(),
            virtual_pages: FxHashSet::default(),
            generation: 0,
            slowmem: FxHashSet::default(),
            rewrites: FxHashMap::default(),
        })
    }

    /// The addresses of generated code, and where it should go on after a fault.
    pub fn fault_recovery(&self) -> (Range<usize>, usize) {
        (self.code.addresses(), self.dispatcher.leave)
    }

    /// Runs generated code. Returns the index of the exit that it took, and whether by a fault.
    ///
    /// # Safety
    ///
    /// `code` must be a region's entry or an exit's `resume`, with `frame` loaded to suit. Fastmem
    /// must be active with its faults caught, and `cpu` the one that the code was compiled for.
    #[inline]
    pub unsafe fn enter(
        &mut self,
        code: usize,
        frame: &mut Frame,
        cpu: &mut Interpreter,
    ) -> (usize, bool) {
        // SAFETY: the dispatcher is a function of this type, and the caller vouches for the rest.
        let returned = unsafe {
            let enter = std::mem::transmute::<usize, Enter>(self.dispatcher.enter);
            enter(code, frame, cpu.regs, cpu.bus.cop2().0)
        };
        if returned < self.exits.len() {
            return (returned, false);
        }
        (self.exits.partition_point(|exit| exit.code <= returned) - 1, true)
    }

    /// Indices hold until the next compilation.
    #[inline]
    pub fn exit(&self, index: usize) -> &Exit {
        &self.exits[index]
    }

    /// Catches up with changes to the TLB and to memory.
    #[inline]
    pub fn synchronize(&mut self, cpu: &mut Interpreter) -> io::Result<()> {
        if self.generation != cpu.space.generation() {
            self.generation = cpu.space.generation();
            let gone = self.fastmem.update(cpu.space.spans())?;
            if gone
                .iter()
                .any(|span| self.virtual_pages.iter().any(|page| span.pages().contains(page)))
            {
                self.flush(cpu.bus.memory());
            }
        }
        self.invalidate_overwritten(cpu.bus.memory());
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
        let flushes = self.flushes;
        let entry = self.code_at_pc(cpu)?;
        // Compiling may have filled the code cache and flushed it, jump and all.
        if let Some(entry) = entry.filter(|_| self.flushes == flushes) {
            x64::link(&mut self.code, jump, entry);
        }
        Ok(())
    }

    fn compile(&mut self, cpu: &mut Interpreter, pc: u32, mode: Mode) -> io::Result<usize> {
        let region = Region::discover(pc, mode, &mut |pc| {
            let offset = source_offset(cpu, pc)?;
            let is_stable = self.rewrites.get(&offset).is_none_or(|&count| count < MAX_REWRITES);
            is_stable.then(|| cpu.bus.memory().load(offset))
        });
        let infos = analysis::find_loops(&region);
        let allocations = analysis::allocate(&region, &infos, DEFAULT_ALLOCATION);
        let entry = self.code.next_address();
        let memory = cpu.bus.memory();
        let env = Environment {
            base: entry,
            dispatcher: self.dispatcher,
            mode,
            rate: cpu.rate,
            fpu: cpu.options.fpu,
            memory: memory.block.bytes_mut().as_mut_ptr(),
            marks: memory.watch.marks(),
            vu0: cpu.bus.cop2().0.unit.options().floats,
            space: cpu.space,
            jump_table: self.jump_table.address(mode),
            entries: &self.entries,
            slowmem: &self.slowmem,
        };
        let emitted = x64::emit(&region, infos, allocations, env, &mut self.exits)
            .map_err(io::Error::other)?;
        let Some(code) = self.code.add(&emitted.bytes) else {
            self.flush(cpu.bus.memory());
            return self.compile(cpu, pc, mode);
        };
        jit::perf_map::record(code, emitted.bytes.len(), || format!("ee_{pc:08x}"));
        let source = self.watch(&region, cpu)?;
        self.regions.push(CachedRegion {
            pc,
            mode,
            entry,
            lookup: emitted.lookup,
            source,
            live: true,
        });
        self.entries.insert((pc, mode), entry);
        Ok(entry)
    }

    /// Watches for writes to the newest region's instructions, and returns their offsets.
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
                    self.fastmem.protect(offset / PAGE_SIZE)?;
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
    pub fn recompile_as_slowmem(&mut self, pc: u32, code: usize) {
        self.slowmem.insert(pc);
        self.invalidate(self.regions.partition_point(|region| region.entry <= code) - 1);
    }

    /// Invalidates the regions that have been written to, and tells whether there were any writes.
    #[inline]
    pub fn invalidate_overwritten(&mut self, memory: &mut Memory) -> bool {
        let any = !memory.watch.overwritten.is_empty();
        while let Some(written) = memory.watch.overwritten.pop() {
            self.invalidate_range(written, memory);
        }
        any
    }

    fn invalidate_range(&mut self, written: Range<u32>, memory: &mut Memory) {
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
                self.invalidate(index);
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
    fn invalidate(&mut self, index: usize) {
        let region = &mut self.regions[index];
        if std::mem::take(&mut region.live) {
            self.entries.remove(&(region.pc, region.mode));
            self.jump_table.remove(region.pc, region.mode);
            x64::redirect(&mut self.code, region.entry, region.lookup);
        }
    }

    fn release(&mut self, page: u32, memory: &mut Memory) {
        memory.watch.clear_page(page);
        self.fastmem.unprotect(page);
    }

    fn flush(&mut self, memory: &mut Memory) {
        for page in std::mem::take(&mut self.pages).into_keys() {
            self.release(page, memory);
        }
        self.code.truncate(self.first_region);
        self.flushes += 1;
        self.exits.truncate(DISPATCHER_EXITS.len());
        self.regions.clear();
        self.entries.clear();
        self.jump_table.clear();
        self.virtual_pages.clear();
        self.slowmem.clear();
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
