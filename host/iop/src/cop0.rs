//! The system control coprocessor: interrupt masks and the record of an exception.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

/// The processor identifier of an IOP in PS2 mode.
const PROCESSOR_ID: u32 = 0x1F;

/// The bit of `Cause::pending` and `Status::interrupt_mask` that the interrupt controller drives.
const CONTROLLER_LINE: u8 = 1 << 2;

/// The bits of `Cause::pending` that software may write.
const SOFTWARE_LINES: u8 = 0b11;

/// Register 12.
#[bitfield(u32)]
#[derive(PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    /// Interrupts are taken.
    pub interrupts_enabled: bool,
    /// The CPU is in user mode.
    pub user_mode: bool,
    /// The two bits above as they were before each of the last two exceptions.
    #[bits(4)]
    pub saved_modes: u8,
    #[bits(2)]
    __: u8,
    /// Which interrupt lines are heeded.
    pub interrupt_mask: u8,
    /// Stores reach only the cache, which is how software flushes it.
    pub cache_isolated: bool,
    #[bits(5)]
    __: u8,
    /// Exceptions go to the vector in ROM.
    pub boot_vectors: bool,
    #[bits(9)]
    __: u16,
}

impl Status {
    /// Kernel mode, heeding the interrupt controller.
    pub const INTERRUPTIBLE: Self =
        Self::new().with_interrupts_enabled(true).with_interrupt_mask(CONTROLLER_LINE);

    /// The current mode and the two saved ones, which form a stack.
    const MODES: u32 = 0x3F;

    fn pushed(self) -> Self {
        Self(self.0 & !Self::MODES | self.0 << 2 & Self::MODES)
    }

    /// The register after RFE. The oldest mode stays where it is.
    pub fn popped(self) -> Self {
        Self(self.0 & !(Self::MODES >> 2) | u32::from(self.saved_modes()))
    }
}

/// Register 13.
#[bitfield(u32)]
#[derive(PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    #[bits(2)]
    __: u8,
    /// The last exception's number.
    #[bits(5)]
    pub code: u8,
    __: bool,
    /// The level of each interrupt line.
    pub pending: u8,
    #[bits(15)]
    __: u16,
    /// The exception came in a delay slot, and EPC names the branch.
    pub in_delay_slot: bool,
}

/// Why the CPU left the program, numbered as in [`Cause::code`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    /// An interrupt line is raised.
    Interrupt = 0,
    /// A misaligned load or fetch.
    LoadAddress = 4,
    /// A misaligned store.
    StoreAddress = 5,
    /// A fetch from an address where nothing is.
    FetchBus = 6,
    /// A load or store at an address where nothing is.
    DataBus = 7,
    /// SYSCALL.
    Syscall = 8,
    /// BREAK.
    Break = 9,
    /// A word that is no instruction.
    Reserved = 10,
    /// An instruction for a coprocessor that is not there.
    Coprocessor = 11,
    /// A signed addition or subtraction overflowed.
    Overflow = 12,
}

impl Exception {
    /// The exception with the number `code`.
    pub fn from_code(code: u8) -> Option<Self> {
        use Exception::*;
        let faults =
            [LoadAddress, StoreAddress, FetchBus, DataBus, Reserved, Coprocessor, Overflow];
        faults.into_iter().chain([Interrupt, Syscall, Break]).find(|&each| each as u8 == code)
    }
}

/// The coprocessor's registers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cop0 {
    /// Modes and masks.
    pub status: Status,
    /// The last exception, and the interrupt lines.
    pub cause: Cause,
    /// Where the last exception came.
    pub epc: u32,
    /// The address that the last address error was about.
    pub bad_address: u32,
}

impl Cop0 {
    /// MFC0. The breakpoint registers are absent and read as zero.
    pub(crate) fn read(&self, index: usize) -> u32 {
        match index {
            8 => self.bad_address,
            12 => self.status.0,
            13 => self.cause.0,
            14 => self.epc,
            15 => PROCESSOR_ID,
            _ => 0,
        }
    }

    /// MTC0.
    pub(crate) fn write(&mut self, index: usize, value: u32) {
        match index {
            12 => self.status = Status(value),
            13 => self.set_lines(SOFTWARE_LINES, Cause(value).pending()),
            _ => {}
        }
    }

    /// Follows the interrupt controller's line.
    pub(crate) fn set_controller_line(&mut self, raised: bool) {
        self.set_lines(CONTROLLER_LINE, if raised { CONTROLLER_LINE } else { 0 });
    }

    fn set_lines(&mut self, which: u8, levels: u8) {
        self.cause.set_pending(self.cause.pending() & !which | levels & which);
    }

    /// Whether an interrupt is raised and heeded.
    #[inline]
    pub(crate) fn interrupt_due(&self) -> bool {
        self.status.interrupts_enabled() && self.status.interrupt_mask() & self.cause.pending() != 0
    }

    /// Records an exception of the instruction at `pc`, and gives the handler's address.
    pub(crate) fn enter(&mut self, exception: Exception, pc: u32, in_delay_slot: bool) -> u32 {
        self.epc = if in_delay_slot { pc.wrapping_sub(4) } else { pc };
        self.cause = self.cause.with_code(exception as u8).with_in_delay_slot(in_delay_slot);
        self.status = self.status.pushed();
        if self.status.boot_vectors() { 0xBFC0_0180 } else { 0x8000_0080 }
    }
}
