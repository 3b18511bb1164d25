//! The system control coprocessor: interrupt masks and the record of an exception.

use bitfield_struct::bitfield;

/// The registers' numbers, as MFC0 and MTC0 give them.
mod number {
    pub const BAD_VADDR: usize = 8;
    pub const STATUS: usize = 12;
    pub const CAUSE: usize = 13;
    pub const EPC: usize = 14;
    pub const PRID: usize = 15;
}

/// The processor identifier of an IOP in PS2 mode.
const PRID: u32 = 0x1F;

/// The bit of Cause.IP and Status.IM that the INTC drives.
const INTC_LINE: u8 = 1 << 2;

/// The bits of Cause.IP that software may write.
const SOFTWARE_LINES: u8 = 0b11;

const RAM_VECTOR: u32 = 0x8000_0080;
const ROM_VECTOR: u32 = 0xBFC0_0180;

/// COP0's Status register.
#[bitfield(u32)]
#[derive(PartialEq, Eq)]
pub struct Status {
    /// Interrupts are enabled.
    pub iec: bool,
    /// The CPU is in user mode.
    pub kuc: bool,
    /// IEp, KUp, IEo and KUo: the two bits above before each of the last two exceptions.
    #[bits(4)]
    pub previous_and_old: u8,
    #[bits(2)]
    __: u8,
    /// The interrupt mask: which lines are enabled.
    pub im: u8,
    /// The cache is isolated: stores reach it alone, which is how software flushes it.
    pub isc: bool,
    #[bits(5)]
    __: u8,
    /// Exceptions use the vector in ROM.
    pub bev: bool,
    #[bits(9)]
    __: u16,
}

impl Status {
    /// Kernel mode, with the INTC's interrupt enabled.
    pub const INTERRUPTIBLE: Self = Self::new().with_iec(true).with_im(INTC_LINE);

    /// The current, previous and old KU and IE bits, which form a stack.
    const MODES: u32 = 0x3F;

    fn pushed(self) -> Self {
        Self(self.0 & !Self::MODES | self.0 << 2 & Self::MODES)
    }

    /// The register after RFE. KUo and IEo stay as they are.
    pub fn popped(self) -> Self {
        Self(self.0 & !(Self::MODES >> 2) | u32::from(self.previous_and_old()))
    }
}

/// COP0's Cause register.
#[bitfield(u32)]
#[derive(PartialEq, Eq)]
pub struct Cause {
    #[bits(2)]
    __: u8,
    /// The last [`Exception`]'s number.
    #[bits(5)]
    pub exc_code: u8,
    __: bool,
    /// The interrupts that are pending: the level of each line.
    pub ip: u8,
    #[bits(15)]
    __: u16,
    /// The exception came from a delay slot, and EPC points at the branch.
    pub bd: bool,
}

/// The values of Cause.ExcCode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    /// Int: an interrupt line is raised.
    Interrupt = 0,
    /// AdEL: a misaligned load or fetch.
    LoadAddress = 4,
    /// AdES: a misaligned store.
    StoreAddress = 5,
    /// IBE: a fetch from an address where nothing is.
    FetchBus = 6,
    /// DBE: a load or store at an address where nothing is.
    DataBus = 7,
    /// Sys: SYSCALL.
    Syscall = 8,
    /// Bp: BREAK.
    Break = 9,
    /// RI: a word that is no instruction.
    Reserved = 10,
    /// CpU: an instruction for a coprocessor that is not there.
    Coprocessor = 11,
    /// Ov: a signed addition or subtraction overflowed.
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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cop0 {
    /// Modes and masks.
    pub status: Status,
    /// The last exception, and the interrupt lines.
    pub cause: Cause,
    /// Where the last exception came.
    pub epc: u32,
    /// The address that the last address error was about.
    pub bad_vaddr: u32,
}

impl Cop0 {
    /// MFC0. The breakpoint registers are absent and read as zero.
    pub(crate) fn read(&self, index: usize) -> u32 {
        match index {
            number::BAD_VADDR => self.bad_vaddr,
            number::STATUS => self.status.0,
            number::CAUSE => self.cause.0,
            number::EPC => self.epc,
            number::PRID => PRID,
            _ => 0,
        }
    }

    /// MTC0.
    pub(crate) fn write(&mut self, index: usize, value: u32) {
        match index {
            number::STATUS => self.status = Status(value),
            number::CAUSE => self.set_lines(SOFTWARE_LINES, Cause(value).ip()),
            _ => {}
        }
    }

    /// Follows the INTC's line.
    pub(crate) fn set_intc_line(&mut self, raised: bool) {
        self.set_lines(INTC_LINE, if raised { INTC_LINE } else { 0 });
    }

    fn set_lines(&mut self, which: u8, levels: u8) {
        self.cause.set_ip(self.cause.ip() & !which | levels & which);
    }

    /// Whether an interrupt is pending and enabled.
    #[inline]
    pub(crate) fn interrupt_due(&self) -> bool {
        self.status.iec() && self.status.im() & self.cause.ip() != 0
    }

    /// Records an exception of the instruction at `pc`, and gives the handler's address.
    pub(crate) fn enter(&mut self, exception: Exception, pc: u32, in_delay_slot: bool) -> u32 {
        self.epc = if in_delay_slot { pc.wrapping_sub(4) } else { pc };
        self.cause = self.cause.with_exc_code(exception as u8).with_bd(in_delay_slot);
        self.status = self.status.pushed();
        if self.status.bev() { ROM_VECTOR } else { RAM_VECTOR }
    }
}
