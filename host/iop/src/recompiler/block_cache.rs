//! The block cache: finds and compiles blocks.

use std::io;

use jit::CodeCache;

use super::analysis::Block;
use super::x64::{self, Enter};
use crate::{RAM_SIZE, Ram};

/// When it is full, everything is compiled afresh.
const CODE_CACHE_SIZE: usize = 8 << 20;

/// All generated code.
pub struct BlockCache {
    code: CodeCache,
    /// The dispatcher, at the start of `code`.
    pub enter: Enter,
    /// Where the dispatcher ends and blocks begin.
    first_block: usize,
    /// The block for each word of RAM, or zero. Generated code links through this table, and a
    /// block whose source has changed removes itself from it.
    pub blocks: Vec<usize>,
}

impl BlockCache {
    pub fn new() -> io::Result<Self> {
        let mut code = CodeCache::new(CODE_CACHE_SIZE)?;
        let enter = x64::emit_dispatcher(&mut code).ok_or(io::ErrorKind::OutOfMemory)?;
        Ok(Self { first_block: code.next_address(), code, enter, blocks: vec![0; RAM_SIZE / 4] })
    }

    /// The block at `pc`, if that is an aligned offset into RAM.
    #[inline]
    pub fn block_at(&mut self, pc: u32, ram: &Ram) -> Option<usize> {
        match *self.blocks.get(pc as usize / 4).filter(|_| pc.is_multiple_of(4))? {
            0 => self.compile(pc, ram),
            block => Some(block),
        }
    }

    fn compile(&mut self, pc: u32, ram: &Ram) -> Option<usize> {
        let bytes = x64::emit(self.code.assembler(), &Block::discover(ram, pc))?;
        let Some(address) = self.code.add(&bytes) else {
            self.code.truncate(self.first_block);
            self.blocks.fill(0);
            return None;
        };
        jit::perf_map::record(address, bytes.len(), || format!("iop_{pc:06x}"));
        self.blocks[pc as usize / 4] = address as usize;
        Some(address as usize)
    }
}
