//! What happens at each trap: exceptions go through the tables that a program may have patched.

use ee::{ExceptionCode, reg};

use super::Request;
use super::call::KernelCall;
use super::context::StatusMode;
use super::crash::Crash;
use super::layout::{self, EXCEPTION_TABLE, SYSCALL_STACK, SYSCALL_TABLE, SYSCALLS, Trap};

/// Roughly what the console's kernel takes to get in and out.
const TRAP_CYCLES: u64 = 60;

const TLB_MISSES: [u32; 2] = [ExceptionCode::TlbLoad as u32, ExceptionCode::TlbStore as u32];

/// What is kept on the stack during a system call that the program installed:
/// `ra`, `sp`, the address to go back to and the mode to go back in.
type SyscallFrame = [u32; 4];

impl KernelCall<'_> {
    pub(super) fn trap(&mut self, trap: Trap) {
        self.cpu.spend(TRAP_CYCLES);
        match trap {
            Trap::Exception => {
                self.jump_through(EXCEPTION_TABLE + (self.exception_code() & 0xF) * 4)
            }
            Trap::Interrupt => self.jump_through(self.interrupt_table_entry()),
            Trap::SyscallHandler => self.take_syscall(),
            Trap::InterruptHandler => self.take_interrupt(),
            Trap::Unhandled => self.take_unhandled(),
            Trap::SyscallReturn => self.return_from_installed_syscall(),
            Trap::RoutineReturn => self.run_next_callback(),
            Trap::BuiltInSyscall(number) => {
                self.cpu.regs.pc = self.register(reg::RA);
                self.syscall(number, true);
            }
            Trap::Stray => {
                self.crash(Crash::because("it jumped into the ROM, which holds no code", self.cpu))
            }
        }
    }

    pub(super) fn crash(&mut self, crash: Crash) {
        self.request = Some(Request::Crash(crash));
    }

    /// A load or store through a null pointer stops the console. Other emulators let it pass, so
    /// programs that were tested on them have such faults (wLaunchELF, when started from `host:`).
    fn take_unhandled(&mut self) {
        let crash = Crash::exception(self.cpu, self.hardware.memory());
        let (address, pc) = (self.cpu.regs.cop0.bad_vaddr, self.cpu.regs.cop0.epc);
        if TLB_MISSES.contains(&self.exception_code())
            && address != pc
            && self.map_null_pages(address).is_some()
        {
            tracing::warn!(
                "a null pointer, which now points at spare memory; on a console {crash}"
            );
            self.cpu.return_from_exception();
        } else {
            self.crash(crash);
        }
    }

    fn exception_code(&self) -> u32 {
        u32::from(self.cpu.regs.cop0.cause.exc_code())
    }

    /// Goes to the handler in the table entry at `entry`, straight away if it is the kernel's own.
    fn jump_through(&mut self, entry: u32) {
        let handler = self.load(entry).unwrap_or(0);
        match [Trap::SyscallHandler, Trap::InterruptHandler]
            .into_iter()
            .find(|trap| trap.address() == handler)
        {
            Some(trap) => self.trap(trap),
            None => self.cpu.regs.pc = handler,
        }
    }

    /// A negative number asks for the form meant for interrupt handlers, which never switches threads.
    fn take_syscall(&mut self) {
        let signed = self.register(reg::V1) as i32;
        let number = signed.unsigned_abs();
        // The console leaves the table offset in v1.
        self.set_register(reg::V1, number.wrapping_mul(4));
        self.cpu.regs.cop0.epc = self.cpu.regs.cop0.epc.wrapping_add(4);

        let installed = (number < SYSCALLS)
            .then(|| self.load::<u32>(SYSCALL_TABLE + number * 4))
            .flatten()
            .filter(|&entry| entry != layout::syscall_stub(number));
        if let Some(function) = installed {
            self.call_installed_syscall(function, signed >= 0);
        } else {
            self.cpu.return_from_exception();
            self.syscall(number, signed >= 0);
        }
    }

    /// The frame is on the guest's stack, since such calls need not return: the alarm patch's does not.
    fn call_installed_syscall(&mut self, function: u32, from_thread: bool) {
        let caller_stack = self.register(reg::SP);
        let frame: SyscallFrame = [
            self.register(reg::RA),
            caller_stack,
            self.cpu.regs.cop0.epc,
            StatusMode::of(self.cpu).0,
        ];
        let switches_stack = from_thread && !SYSCALL_STACK.contains(&caller_stack);
        let top = if switches_stack { SYSCALL_STACK.end } else { caller_stack };
        let stack = top.wrapping_sub(size_of::<SyscallFrame>() as u32);
        self.store(stack, frame);
        self.set_register(reg::SP, stack);
        self.set_register(reg::RA, Trap::SyscallReturn.address());
        if from_thread {
            StatusMode::KERNEL.apply(self.cpu);
        }
        self.cpu.regs.pc = function;
    }

    fn return_from_installed_syscall(&mut self) {
        let Some([ra, sp, resume, mode]) = self.load::<SyscallFrame>(self.register(reg::SP)) else {
            return self
                .crash(Crash::because("a system call that it installed lost its stack", self.cpu));
        };
        self.set_register(reg::RA, ra);
        self.set_register(reg::SP, sp);
        self.cpu.regs.cop0.epc = resume;
        StatusMode(mode).apply(self.cpu);
        self.cpu.return_from_exception();
    }
}
