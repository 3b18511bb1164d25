//! A built-in function's view of the machine. Each part of the kernel adds its own services to it.

use std::cell::Cell;

use iop::{CYCLE, Cpu, RAM_SIZE, Ram, Size, physical, reg};

use super::{Hardware, IopParts, Kernel};
use crate::Peripherals;
use crate::iop::abi::{Entry, Owner};

/// A longer list in guest memory is taken to be a loop.
const MAX_LIST_LENGTH: usize = 1024;

/// The kernel and the machine, lent to one part of the firmware.
pub struct Os<'a> {
    pub kernel: &'a mut Kernel,
    pub cpu: &'a mut Cpu,
    pub ram: &'a mut Ram,
    pub hardware: &'a mut dyn Hardware,
    pub owner: Owner,
    /// How many words of memory and registers it has gone through.
    pub accesses: Cell<u64>,
}

/// Memory. Addresses wrap around the RAM, so no access fails.
impl Os<'_> {
    /// Counts work on so many bytes, for those who go round the functions below.
    pub fn count_work(&self, bytes: usize) {
        self.accesses.update(|accesses| accesses + bytes.div_ceil(4) as u64);
    }

    fn read(&self, address: u32, size: Size) -> u32 {
        self.count_work(4);
        self.ram.read(address, size)
    }

    fn write(&mut self, address: u32, size: Size, value: u32) {
        self.count_work(4);
        self.ram.write(address, size, value);
    }

    pub fn read_u8(&self, address: u32) -> u8 {
        self.read(address, Size::Byte) as u8
    }

    pub fn read_u16(&self, address: u32) -> u16 {
        self.read(address, Size::Half) as u16
    }

    pub fn read_u32(&self, address: u32) -> u32 {
        self.read(address, Size::Word)
    }

    pub fn write_u8(&mut self, address: u32, value: u8) {
        self.write(address, Size::Byte, value.into());
    }

    pub fn write_u16(&mut self, address: u32, value: u16) {
        self.write(address, Size::Half, value.into());
    }

    pub fn write_u32(&mut self, address: u32, value: u32) {
        self.write(address, Size::Word, value);
    }

    /// The word at `index` of the structure at `address`.
    pub fn field(&self, address: u32, index: u32) -> u32 {
        self.read_u32(address.wrapping_add(index.wrapping_mul(4)))
    }

    /// Writes the word at `index` of the structure at `address`.
    pub fn set_field(&mut self, address: u32, index: u32, value: u32) {
        self.write_u32(address.wrapping_add(index.wrapping_mul(4)), value);
    }

    pub fn read_words<const N: usize>(&self, address: u32) -> [u32; N] {
        std::array::from_fn(|index| self.field(address, index as u32))
    }

    pub fn write_words(&mut self, address: u32, words: &[u32]) {
        for (index, &word) in (0..).zip(words) {
            self.set_field(address, index, word);
        }
    }

    /// Writes a result through a pointer that may be null.
    pub fn write_result(&mut self, pointer: u32, value: u32) {
        if pointer != 0 {
            self.write_u32(pointer, value);
        }
    }

    /// Reads `length` bytes, or the size of RAM if that is less.
    pub fn read_bytes(&self, address: u32, length: u32) -> Vec<u8> {
        let mut bytes = vec![0; RAM_SIZE.min(length as usize)];
        self.count_work(bytes.len());
        self.ram.read_bytes(address, &mut bytes);
        bytes
    }

    pub fn write_bytes(&mut self, address: u32, bytes: &[u8]) {
        self.count_work(bytes.len());
        self.ram.write_bytes(address, bytes);
    }

    /// Sets `length` bytes to `value`, stopping at the end of RAM.
    pub fn fill(&mut self, address: u32, length: u32, value: u8) {
        self.count_work(RAM_SIZE.min(length as usize));
        self.ram.slice_mut(address, length as usize).fill(value);
    }

    /// The C string at `address`, without its terminator.
    pub fn read_string(&self, address: u32) -> Vec<u8> {
        let rest = self.ram.slice(address, RAM_SIZE).iter().copied();
        let text: Vec<u8> = rest.take_while(|&byte| byte != 0).collect();
        self.count_work(text.len());
        text
    }

    /// Writes `text` and a terminator.
    pub fn write_string(&mut self, address: u32, text: &[u8]) {
        self.write_bytes(address, text);
        self.write_u8(address.wrapping_add(text.len() as u32), 0);
    }

    /// The addresses in the list that starts at `first` and is linked by the word at `link`.
    pub fn list(&self, first: u32, link: u32) -> Vec<u32> {
        let nodes = std::iter::successors(Some(first), |&node| Some(self.field(node, link)));
        nodes.take_while(|&node| node != 0).take(MAX_LIST_LENGTH).collect()
    }
}

/// Hardware registers, by physical or uncached address. Where there is none, zero is read.
impl Os<'_> {
    pub fn read_io(&mut self, address: u32, size: Size) -> u32 {
        self.count_work(4);
        let value = self.hardware.read(self.ram, physical(address), size, self.cpu.now());
        value.unwrap_or(0) & size.mask()
    }

    pub fn write_io(&mut self, address: u32, size: Size, value: u32) {
        self.count_work(4);
        let now = self.cpu.now();
        self.hardware.write(self.ram, physical(address), size, value & size.mask(), now);
    }

    pub fn read_io16(&mut self, address: u32) -> u16 {
        self.read_io(address, Size::Half) as u16
    }

    pub fn read_io32(&mut self, address: u32) -> u32 {
        self.read_io(address, Size::Word)
    }

    pub fn write_io16(&mut self, address: u32, value: u16) {
        self.write_io(address, Size::Half, value.into());
    }

    pub fn write_io32(&mut self, address: u32, value: u32) {
        self.write_io(address, Size::Word, value);
    }
}

impl<'a> Os<'a> {
    pub fn new(kernel: &'a mut Kernel, parts: &'a mut IopParts, owner: Owner) -> Self {
        Self {
            kernel,
            cpu: parts.cpu,
            ram: parts.ram,
            hardware: parts.hardware,
            owner,
            accesses: Cell::new(0),
        }
    }

    /// What is plugged into the console.
    pub fn peripherals(&mut self) -> &mut Peripherals {
        self.hardware.peripherals()
    }

    /// The time, in EE cycles.
    pub fn now(&self) -> u64 {
        self.cpu.now()
    }

    /// Charges the CPU for work that the firmware did in its place.
    pub fn spend(&mut self, iop_cycles: u64) {
        self.cpu.skip_to(self.now() + iop_cycles * CYCLE);
    }

    /// The caller's global pointer, which its callbacks will need.
    pub fn gp(&self) -> u32 {
        self.cpu.regs.gpr[reg::GP]
    }

    /// The address at which guest code reaches this module's `call`.
    pub fn entry(&self, library: u8, ordinal: u8) -> u32 {
        Entry::of(self.owner, library, ordinal).address()
    }

    /// Prints on the guest's behalf.
    pub fn print(&mut self, text: &[u8]) {
        self.kernel.journal.text.extend_from_slice(text);
        self.spend(text.len() as u64);
    }
}
