//! Where the EE and its threads stand.

use ee::{Cpu, Memory, reg};

use super::Kernel;
use super::layout::IDLE_LOOP;
use super::threads::{MAX_THREADS, ThreadState};
use crate::{Processor, Thread};

impl Kernel {
    /// Describes the CPU and the threads that this kernel runs on it. Looking changes nothing.
    pub fn whereabouts(&self, cpu: &Cpu, memory: &Memory) -> Processor {
        let place = |pc: u32| {
            let mut word = [0; 4];
            match cpu.read_virtual(memory, pc, &mut word) {
                _ if pc & !4 == IDLE_LOOP => "idle".to_owned(),
                Some(()) => {
                    format!("{pc:#010x} ({})", ee::disassemble(u32::from_le_bytes(word), pc))
                }
                None => format!("{pc:#010x}"),
            }
        };
        let (threads, in_handler) = (&self.process.threads, self.process.interrupts.in_progress());
        let live = (cpu.regs.pc, cpu.regs.gpr[reg::RA].word());
        let describe = |id| {
            let thread = threads.get(id)?;
            let is_current = id == threads.current;
            let state = match thread.state {
                ThreadState::Dormant => return None,
                _ if thread.suspended => "suspended".to_owned(),
                ThreadState::Runnable => if is_current { "running" } else { "ready" }.to_owned(),
                ThreadState::Sleeping => "asleep".to_owned(),
                ThreadState::Waiting { semaphore } => format!("waiting for semaphore {semaphore}"),
            };
            let saved = if is_current {
                self.process.interrupts.interrupted()
            } else {
                Some(&thread.context)
            };
            let (pc, ra) = saved.map_or(live, |context| (context.pc, context.gpr[reg::RA].word()));
            Some(Thread {
                id,
                priority: thread.priority,
                state,
                at: place(pc),
                caller: format!("{ra:#010x}"),
            })
        };
        Processor {
            at: place(live.0),
            caller: format!("{:#010x}", live.1),
            threads: (0..MAX_THREADS).filter_map(describe).collect(),
            notes: in_handler.then(|| "in an interrupt handler".to_owned()).into_iter().collect(),
        }
    }
}
