//! The Status and Cause registers.

use bitfield_struct::bitfield;

use crate::decode::Coprocessor;

/// COP0's Status register.
#[bitfield(u32)]
#[derive(PartialEq, Eq)]
pub struct Status {
    /// Interrupts are enabled, if `eie` is set too.
    pub ie: bool,
    /// An exception is being handled.
    pub exl: bool,
    /// A reset or a level 2 exception is being handled.
    pub erl: bool,
    /// The mode outside handlers: 0 for kernel, 1 for supervisor and 2 for user.
    #[bits(2)]
    pub ksu: u8,
    #[bits(5)]
    __: u8,
    /// Enables INT0, from the INTC.
    pub im2: bool,
    /// Enables INT1, from the DMAC.
    pub im3: bool,
    /// Bus errors are masked.
    pub bem: bool,
    #[bits(2)]
    __: u8,
    /// Enables the timer's interrupt.
    pub im7: bool,
    /// The interrupt enable that EI and DI change.
    pub eie: bool,
    /// EI and DI work outside kernel mode.
    pub edi: bool,
    /// The last CACHE instruction hit.
    pub ch: bool,
    #[bits(3)]
    __: u8,
    /// Level 1 exceptions use the vectors in ROM.
    pub bev: bool,
    /// Level 2 exceptions use the vectors in ROM.
    pub dev: bool,
    #[bits(4)]
    __: u8,
    /// A bit for each coprocessor that is usable.
    #[bits(4)]
    pub cu: u8,
}

/// The mode that the CPU is in, which decides the addresses that it may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Privilege {
    Kernel,
    Supervisor,
    User,
}

impl Privilege {
    #[inline]
    pub fn allows(self, address: u32) -> bool {
        match address {
            ..0x8000_0000 => true,
            0xC000_0000..0xE000_0000 => self != Self::User,
            _ => self == Self::Kernel,
        }
    }
}

impl Status {
    pub(super) const WRITABLE: u32 = 0xF0C7_9C1F;

    #[inline]
    pub(crate) fn privilege(self) -> Privilege {
        match self.ksu() {
            _ if self.exl() || self.erl() => Privilege::Kernel,
            0 => Privilege::Kernel,
            1 => Privilege::Supervisor,
            _ => Privilege::User,
        }
    }

    #[inline]
    pub(crate) fn can_use(self, coprocessor: Coprocessor) -> bool {
        self.cu() >> coprocessor as u8 & 1 != 0
            || coprocessor == Coprocessor::Cop0 && self.privilege() == Privilege::Kernel
    }
}

/// COP0's Cause register.
#[bitfield(u32)]
#[derive(PartialEq, Eq)]
pub struct Cause {
    #[bits(2)]
    __: u8,
    /// The last exception's [`ExceptionCode`](super::ExceptionCode).
    #[bits(5)]
    pub exc_code: u8,
    #[bits(3)]
    __: u8,
    /// INT0, from the INTC, is pending.
    pub ip2: bool,
    /// INT1, from the DMAC, is pending.
    pub ip3: bool,
    #[bits(3)]
    __: u8,
    /// The timer's interrupt is pending.
    pub ip7: bool,
    /// The last level 2 exception's code.
    #[bits(3)]
    pub exc2: u8,
    #[bits(9)]
    __: u16,
    /// The coprocessor that was found unusable.
    #[bits(2)]
    pub ce: u8,
    /// The level 2 exception came from a delay slot.
    pub bd2: bool,
    /// The exception came from a delay slot, and EPC points at the branch.
    pub bd: bool,
}
