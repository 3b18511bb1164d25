//! Where the IOP and its threads stand.

use iop::reg;

use super::abi::{Entry, FRAME_WORDS, Frame, TRAP_WINDOW};
use super::kernel::loader::modules;
use super::os::Os;
use super::os::threads::{Tcb, ThreadState, Wait};
use crate::{Processor, Thread};

impl Os<'_> {
    /// Describes the CPU, the threads, the program's own modules and what the EE last asked for.
    pub(super) fn whereabouts(&self) -> Processor {
        let (threads, rpc) = (&self.kernel.threads, &self.kernel.sif_rpc);
        let describe = |(&id, thread): (&u32, &Tcb)| {
            let is_current = threads.current() == Some(id);
            let state = match thread.state {
                ThreadState::Dormant => return None,
                // A built-in server with nothing to do.
                ThreadState::Waiting(Wait::Sleep) if TRAP_WINDOW.contains(&thread.param.entry) => {
                    return None;
                }
                ThreadState::Ready => if is_current { "running" } else { "ready" }.to_owned(),
                ThreadState::Waiting(wait) => describe_wait(wait),
            };
            let registers =
                if is_current && !self.in_interrupt() { &self.cpu.regs } else { &thread.registers };
            let [at, caller] =
                [registers.pc, self.own_caller(registers)].map(|at| self.describe_code(at));
            Some(Thread { id, priority: thread.priority, state, at, caller })
        };
        let own_modules =
            modules::records(self).into_iter().filter(|(_, record)| record.entry != 0);
        let own_modules =
            own_modules.map(|(_, record)| format!("loaded {}", self.describe_code(record.text)));
        let notes = [
            self.in_interrupt().then(|| "in an interrupt handler".to_owned()),
            rpc.missing_server.map(|server| {
                format!("the EE looks for RPC server {server:#010x}, which is not there")
            }),
            rpc.last_call.map(|[server, function]| {
                format!("the EE last called RPC server {server:#010x}, function {function:#x}")
            }),
        ];
        Processor {
            at: self.describe_code(self.cpu.regs.pc),
            caller: self.describe_code(self.own_caller(&self.cpu.regs)),
            threads: threads.tcbs.iter().filter_map(describe).collect(),
            notes: notes.into_iter().flatten().chain(own_modules).collect(),
        }
    }

    /// The return address, or if that leads into built-in functions, the one of the outermost.
    fn own_caller(&self, registers: &iop::Registers) -> u32 {
        const MAX_DEPTH: usize = 16;
        let (mut address, mut stack) = (registers.gpr[reg::RA], registers.gpr[reg::SP]);
        for _ in 0..MAX_DEPTH {
            if address == Entry::RESUME.address() {
                address = bytemuck::cast::<_, Frame>(self.read_words::<FRAME_WORDS>(stack))
                    .return_address;
                stack = stack.wrapping_add(size_of::<Frame>() as u32);
            }
        }
        address
    }

    fn describe_code(&self, address: u32) -> String {
        match address {
            _ if address == Entry::IDLE.address() => "idle".to_owned(),
            _ if TRAP_WINDOW.contains(&address) => "in the firmware".to_owned(),
            _ => format!("{address:#010x}{}", self.describe_address(address)),
        }
    }
}

fn describe_wait(wait: Wait) -> String {
    let (kind, id) = match wait {
        Wait::Sleep => return "asleep".to_owned(),
        Wait::Delay { .. } => return "delayed".to_owned(),
        Wait::Signal(owner, _) => return format!("waiting for the firmware ({owner:?})"),
        Wait::Semaphore(id) => ("semaphore", id),
        Wait::EventFlag(id, _) => ("event flag", id),
        Wait::Mailbox(id, _) => ("mailbox", id),
        Wait::VariablePool(id, _) | Wait::FixedPool(id) => ("pool", id),
    };
    format!("waiting for {kind} {id:#x}")
}
