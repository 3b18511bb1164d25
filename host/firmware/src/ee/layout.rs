//! The kernel's code and tables in guest memory, and the traps that they lead to.
//!
//! A save state holds these addresses in guest memory and registers, so none of them may move.

use std::ops::Range;

use ee::reg::{K0, V1};

use super::call::KernelCall;
use crate::calls::Syscall;

/// The physical addresses at which the CPU must stop and enter the kernel.
pub const TRAP_WINDOW: Range<u32> = ee::ROM_BASE..ee::ROM_BASE + ee::ROM_SIZE as u32;

/// Where the kernel sees physical address 0.
pub(super) const KSEG0: u32 = 0x8000_0000;
const KSEG1: u32 = 0xA000_0000;

/// Memory below this physical address is the kernel's.
pub(super) const USER_MEMORY: u32 = 0x8_0000;

/// The table of system calls. `SetSyscall` checks no bounds, and the SDKs' alarm patch counts on
/// finding the INTC's handlers 0x120 entries in, so the other tables follow it as on the console.
pub(super) const SYSCALL_TABLE: u32 = KSEG0 + 0x1_4000;
pub(super) const SYSCALLS: u32 = 0x100;
/// A handler for each exception code.
pub(super) const EXCEPTION_TABLE: u32 = SYSCALL_TABLE + 0x100 * 4;
/// A handler for each of the CPU's interrupt lines.
pub(super) const INTERRUPT_TABLE: u32 = SYSCALL_TABLE + 0x110 * 4;
/// A routine for each INTC cause, then for each DMAC cause; 0 leaves the cause to the kernel.
pub(super) const CAUSE_TABLE: u32 = SYSCALL_TABLE + 0x120 * 4;

/// The DMA chain that feeds SIF1.
pub(super) const SIF_RING: u32 = KSEG0 + 0x2_0000;
/// The physical memory that null pointers are given to point at.
pub(super) const NULL_PAGES: u32 = 0x3_0000;
/// The stack of system calls that a program has installed.
pub(super) const SYSCALL_STACK: Range<u32> = KSEG0 + 0x1_8000..KSEG0 + 0x1_C000;
/// The stack of interrupt routines that run in kernel mode.
pub(super) const KERNEL_INTERRUPT_STACK: u32 = KSEG0 + 0x2_0000;
/// The stack of interrupt handlers, which run in user mode.
pub(super) const USER_INTERRUPT_STACK: u32 = 0x8_1FC0;
/// Where a program finds the strings that `ExecPS2` passes it.
pub(super) const ARGUMENT_AREA: u32 = 0x8_0100;

/// User-mode code: the idle thread, and where handlers and threads return to.
pub(super) const IDLE_LOOP: u32 = USER_MEMORY;
pub(super) const HANDLER_RETURN: u32 = USER_MEMORY + 0x10;
pub(super) const THREAD_RETURN: u32 = USER_MEMORY + 0x20;

const V_TLB_REFILL: u32 = KSEG0;
const V_COUNTER: u32 = KSEG0 + 0x80;
const V_DEBUG: u32 = KSEG0 + 0x100;
const V_COMMON: u32 = KSEG0 + 0x180;
const V_INTERRUPT: u32 = KSEG0 + 0x200;

const SYSCALL_STUBS: u32 = KSEG0 + 0x4000;
const STUB_SIZE: u32 = 0x40;
const EXCEPTION_CODE_SYSCALL: u32 = ee::ExceptionCode::Syscall as u32;

/// The ways into the kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trap {
    /// The refill and common vectors.
    Exception,
    /// The interrupt vector.
    Interrupt,
    /// The built-in handler of the SYSCALL exception.
    SyscallHandler,
    /// The built-in handler of the interrupt lines.
    InterruptHandler,
    /// The built-in handler of every other exception.
    Unhandled,
    /// A system call that the program installed has returned.
    SyscallReturn,
    /// An interrupt routine that the program installed has returned.
    RoutineReturn,
    /// A built-in system call, called as a function.
    BuiltInSyscall(u32),
    /// Any other address in the ROM.
    Stray,
}

impl Trap {
    /// Slots below this are left empty, so that a jump to the reset vector is seen for what it is.
    const FIRST_SYSCALL_SLOT: u32 = 0x400;
    const FIRST_FIXED_SLOT: u32 = Self::FIRST_SYSCALL_SLOT + SYSCALLS;
    const FIXED: [Self; 7] = [
        Self::Exception,
        Self::Interrupt,
        Self::SyscallHandler,
        Self::InterruptHandler,
        Self::Unhandled,
        Self::SyscallReturn,
        Self::RoutineReturn,
    ];

    pub fn at(physical: u32) -> Self {
        match physical.wrapping_sub(TRAP_WINDOW.start) / 4 {
            ..Self::FIRST_SYSCALL_SLOT => Self::Stray,
            slot @ ..Self::FIRST_FIXED_SLOT => {
                Self::BuiltInSyscall(slot - Self::FIRST_SYSCALL_SLOT)
            }
            slot => Self::FIXED
                .get((slot - Self::FIRST_FIXED_SLOT) as usize)
                .copied()
                .unwrap_or(Self::Stray),
        }
    }

    /// The virtual address that leads here.
    pub fn address(self) -> u32 {
        let slot = match self {
            Self::BuiltInSyscall(number) => Self::FIRST_SYSCALL_SLOT + number,
            _ => (Self::FIRST_FIXED_SLOT..)
                .zip(Self::FIXED)
                .find(|&(_, trap)| trap == self)
                .map_or(0, |(slot, _)| slot),
        };
        KSEG1 + TRAP_WINDOW.start + slot * 4
    }
}

/// The table entry of built-in system call `number`.
pub(super) fn syscall_stub(number: u32) -> u32 {
    SYSCALL_STUBS + number * STUB_SIZE
}

const ADDIU: u32 = 0x09;
const ORI: u32 = 0x0D;
const LUI: u32 = 0x0F;
const JR: u32 = 0x08;
const NOP: u32 = 0;
const SYSCALL: u32 = 0xC;
const BRANCH_TO_SELF: u32 = 0x1000_FFFF;

fn immediate(opcode: u32, base: usize, target: usize, value: u32) -> u32 {
    opcode << 26 | (base as u32) << 21 | (target as u32) << 16 | value & 0xFFFF
}

/// `lui k0` with the upper half of `address`.
fn upper_half(address: u32) -> u32 {
    immediate(LUI, 0, K0, address >> 16)
}

/// `ori k0, k0` with the lower half of `address`.
fn lower_half(address: u32) -> u32 {
    immediate(ORI, K0, K0, address)
}

fn jump_to(trap: Trap) -> [u32; 4] {
    let jump_register = (K0 as u32) << 21 | JR;
    [upper_half(trap.address()), lower_half(trap.address()), jump_register, NOP]
}

fn make_syscall(number: i32) -> [u32; 4] {
    [immediate(ADDIU, 0, V1, number as u32), SYSCALL, BRANCH_TO_SELF, NOP]
}

impl KernelCall<'_> {
    /// Writes the kernel's code and tables. The TLB must be set up first.
    pub(super) fn install(&mut self) {
        let vectors = [
            (V_TLB_REFILL, Trap::Exception),
            (V_COUNTER, Trap::Unhandled),
            (V_DEBUG, Trap::Unhandled),
            (V_COMMON, Trap::Exception),
            (V_INTERRUPT, Trap::Interrupt),
        ];
        for (vector, trap) in vectors {
            self.store(vector, jump_to(trap));
        }
        for number in 0..SYSCALLS {
            self.store(syscall_stub(number), jump_to(Trap::BuiltInSyscall(number)));
            self.store(SYSCALL_TABLE + number * 4, syscall_stub(number));
        }
        self.store(EXCEPTION_TABLE, [Trap::Unhandled.address(); 16]);
        self.store(EXCEPTION_TABLE + EXCEPTION_CODE_SYSCALL * 4, Trap::SyscallHandler.address());
        self.store(INTERRUPT_TABLE, [Trap::InterruptHandler.address(); 8]);
        self.store(CAUSE_TABLE, [0u32; 32]);

        // ps2sdk finds the tables by reading the immediates of the instructions at these places.
        let set_refill_handler = syscall_stub(Syscall::SetVTLBRefillHandler as u32);
        let set_interrupt_handler = syscall_stub(Syscall::SetVInterruptHandler as u32);
        for (upper, lower, table) in [
            (KSEG0 + 0x2F0, KSEG0 + 0x2F8, SYSCALL_TABLE),
            (set_refill_handler + 0x14, set_refill_handler + 0x20, EXCEPTION_TABLE),
            (set_interrupt_handler + 0x10, set_interrupt_handler + 0x1C, INTERRUPT_TABLE),
        ] {
            self.store(upper, upper_half(table));
            self.store(lower, lower_half(table));
        }

        self.store(IDLE_LOOP, [BRANCH_TO_SELF, NOP]);
        self.store(HANDLER_RETURN, make_syscall(-(Syscall::ResumeIntrDispatch as i32)));
        self.store(THREAD_RETURN, make_syscall(Syscall::ExitThread as i32));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn traps_keep_the_addresses_that_save_states_hold() {
        let traps = [
            (Trap::BuiltInSyscall(0), 0xBFC0_1000),
            (Trap::BuiltInSyscall(0xFF), 0xBFC0_13FC),
            (Trap::Exception, 0xBFC0_1400),
            (Trap::Interrupt, 0xBFC0_1404),
            (Trap::SyscallHandler, 0xBFC0_1408),
            (Trap::InterruptHandler, 0xBFC0_140C),
            (Trap::Unhandled, 0xBFC0_1410),
            (Trap::SyscallReturn, 0xBFC0_1414),
            (Trap::RoutineReturn, 0xBFC0_1418),
        ];
        for (trap, address) in traps {
            assert_eq!(trap.address(), address, "{trap:?}");
        }
    }

    #[test]
    fn code_tables_and_stacks_keep_the_addresses_that_save_states_hold() {
        assert_eq!([syscall_stub(0), syscall_stub(1)], [0x8000_4000, 0x8000_4040]);
        assert_eq!(
            [SYSCALL_TABLE, EXCEPTION_TABLE, INTERRUPT_TABLE, CAUSE_TABLE],
            [0x8001_4000, 0x8001_4400, 0x8001_4440, 0x8001_4480]
        );
        assert_eq!([IDLE_LOOP, HANDLER_RETURN, THREAD_RETURN], [0x8_0000, 0x8_0010, 0x8_0020]);
        assert_eq!(SYSCALL_STACK, 0x8001_8000..0x8001_C000);
        assert_eq!([KERNEL_INTERRUPT_STACK, USER_INTERRUPT_STACK], [0x8002_0000, 0x8_1FC0]);
        assert_eq!([SIF_RING, NULL_PAGES, ARGUMENT_AREA], [0x8002_0000, 0x3_0000, 0x8_0100]);
    }

    #[test]
    fn every_trap_is_found_again_at_its_address() {
        for trap in Trap::FIXED.into_iter().chain((0..SYSCALLS).map(Trap::BuiltInSyscall)) {
            assert_eq!(Trap::at(trap.address() - KSEG1), trap);
        }
        assert_eq!(Trap::at(TRAP_WINDOW.start), Trap::Stray);
        assert_eq!(Trap::at(TRAP_WINDOW.end - 4), Trap::Stray);
    }
}
