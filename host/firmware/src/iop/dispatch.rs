//! Entering a built-in function, and suspending and resuming one.

use iop::{CYCLE, reg};

use super::Firmware;
use super::abi::{Call, Entry, FRAME_WORDS, Frame, Owner, Reply};
use super::kernel::loader::reboot;
use super::kernel::{self, ioman, sif};
use super::module::Module;
use super::os::threads::Wait;
use super::os::{IopParts, Os};
use crate::calls;

/// IOP cycles charged for entering any built-in function.
const CALL_CYCLES: u64 = 24;

/// IOP cycles between two tries of a function that waits where no thread can block.
const SPIN_CYCLES: u64 = 256;

/// Accesses a frame that cost no time. The console could not make a tenth of them. Each further one
/// takes a cycle, so that a guest which loops on a long call cannot keep its frame from ending.
const FREE_ACCESSES: u64 = 1 << 23;

/// What the CPU has to do after a trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// Run on.
    Running,
    /// Nothing, until an interrupt or an event.
    Idle,
}

impl Firmware {
    /// Runs the built-in function at the CPU's program counter.
    pub fn trap(&mut self, mut parts: IopParts) -> Activity {
        let entry = Entry::at(parts.cpu.regs.pc);
        if entry != Entry::IDLE {
            self.run_function(&mut parts, entry);
        }
        if let Some(plan) = self.kernel.reboot.requested.take() {
            self.restart(&mut parts, plan.release);
            reboot::follow(&mut Os::new(&mut self.kernel, &mut parts, Owner::Kernel), plan);
        }
        Os::new(&mut self.kernel, &mut parts, Owner::Kernel).reschedule();
        // Idleness is reported only after the CPU has had the chance to take an interrupt.
        let stays_idle = entry == Entry::IDLE && parts.cpu.regs.pc == Entry::IDLE.address();
        if stays_idle { Activity::Idle } else { Activity::Running }
    }

    fn run_function(&mut self, parts: &mut IopParts, entry: Entry) {
        let os = &mut Os::new(&mut self.kernel, parts, Owner::Kernel);
        os.spend(CALL_CYCLES);
        let (entry, mut call) = enter(os, entry);
        os.owner = entry.owner();
        let reply = match self.modules.get(entry.owner()) {
            Some(module) => call_module(os, module, &mut call),
            None => kernel::call(os, &mut call),
        };
        tracing::trace!(
            "{}{:x?} step {}: {reply:x?}",
            name_of(os, entry),
            &call.args[..4],
            call.step
        );
        leave(os, entry, &call, reply);
        let accesses = os.accesses.get();
        self.accesses_this_frame = self.accesses_this_frame.saturating_add(accesses);
        os.spend(self.accesses_this_frame.saturating_sub(FREE_ACCESSES).min(accesses));
    }
}

/// What a log calls a function, such as `thsemap WaitSema`.
fn name_of(os: &Os, entry: Entry) -> String {
    let library = os.kernel.libraries.name_of(entry);
    let export = calls::find(library, entry.ordinal()).map(|row| (library, row.name));
    match export.or_else(|| kernel::private_names(entry)) {
        Some((library, name)) => format!("{library} {name}"),
        None => format!("{library} {:#04x}", entry.ordinal()),
    }
}

/// Gathers the call's arguments, from the frame on the stack if it is being resumed.
fn enter(os: &mut Os, mut entry: Entry) -> (Entry, Call) {
    let mut call = Call::default();
    if entry == Entry::RESUME {
        let frame: Frame = bytemuck::cast(os.read_words::<FRAME_WORDS>(os.cpu.regs.gpr[reg::SP]));
        let gpr = &mut os.cpu.regs.gpr;
        gpr[reg::SP] = gpr[reg::SP].wrapping_add(size_of::<Frame>() as u32);
        (gpr[reg::RA], gpr[reg::GP]) = (frame.return_address, frame.gp);
        gpr[reg::A0..][..4].copy_from_slice(&frame.args);
        (call.step, call.result, call.locals) = (frame.step, gpr[reg::V0], frame.locals);
        entry = Entry::at(frame.entry);
    }
    let gpr = &os.cpu.regs.gpr;
    call.args = os.read_words(gpr[reg::SP]);
    call.args[..4].copy_from_slice(&gpr[reg::A0..][..4]);
    (call.library, call.ordinal) = (entry.library(), entry.ordinal());
    (entry, call)
}

fn call_module(os: &mut Os, module: &mut dyn Module, call: &mut Call) -> Reply {
    match call.library {
        Entry::LOADS => match module.rom_names().get(usize::from(call.ordinal)) {
            // A start function returns MODULE_RESIDENT_END, 0, or MODULE_NO_RESIDENT_END, 1.
            Some(name) => Reply::from(!module.load(os, name)),
            None => Reply::Unimplemented,
        },
        Entry::DEVICE if ioman::built_in::is_ioctl(call) => module.control_device(os, call),
        Entry::DEVICE => match module.file_system() {
            Some(file_system) => ioman::built_in::operate(os, file_system, call),
            None => Reply::Unimplemented,
        },
        Entry::SERVERS => sif::rpc_server::serve_built_in(os, module, call),
        _ => module.call(os, call),
    }
}

/// Sets the registers as `reply` asks.
fn leave(os: &mut Os, entry: Entry, call: &Call, reply: Reply) {
    match reply {
        Reply::Return(value) => return_value(os, value),
        Reply::Data(_) | Reply::Unimplemented => {
            let name = format!("{} {:#04x}", os.kernel.libraries.name_of(entry), call.ordinal);
            os.kernel.journal.unimplemented.note(name);
            return_value(os, u32::MAX);
        }
        Reply::Wait { signal, then } => {
            suspend(os, entry, call, then);
            if !os.block(Wait::Signal(entry.owner(), signal)) {
                os.spend(SPIN_CYCLES);
            }
        }
        Reply::Delay { cycles, then } => {
            suspend(os, entry, call, then);
            if !os.delay(cycles) {
                os.spend(cycles / CYCLE);
            }
        }
        Reply::Call { function, args, gp, then } => {
            suspend(os, entry, call, then);
            os.write_words(os.cpu.regs.gpr[reg::SP], &args);
            let regs = &mut os.cpu.regs;
            regs.gpr[reg::A0..][..4].copy_from_slice(&args[..4]);
            regs.gpr[reg::GP] = gp.unwrap_or(regs.gpr[reg::GP]);
            regs.pc = function;
        }
        Reply::Continue => {}
    }
}

fn return_value(os: &mut Os, value: u32) {
    let regs = &mut os.cpu.regs;
    (regs.gpr[reg::V0], regs.pc) = (value, regs.gpr[reg::RA]);
}

/// Pushes a frame, and points the program counter and the return address at its resumption.
fn suspend(os: &mut Os, entry: Entry, call: &Call, step: u32) {
    let regs = &mut os.cpu.regs;
    let frame = Frame {
        callee_arguments: [0; 8],
        entry: entry.address(),
        step,
        return_address: regs.gpr[reg::RA],
        gp: regs.gpr[reg::GP],
        args: std::array::from_fn(|index| call.args[index]),
        locals: call.locals,
    };
    let sp = regs.gpr[reg::SP].wrapping_sub(size_of::<Frame>() as u32);
    regs.pc = Entry::RESUME.address();
    (regs.gpr[reg::SP], regs.gpr[reg::RA]) = (sp, regs.pc);
    os.write_words(sp, &bytemuck::cast::<Frame, [u32; FRAME_WORDS]>(frame));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::iop::tests::booted;

    #[test]
    fn logs_call_a_function_by_its_name() {
        booted(|os| {
            let names =
                [0x0100_2C20, 0x0100_0F20, 0x0100_2C28].map(|at| name_of(os, Entry::at(at)));
            assert_eq!(names, ["thsemap WaitSema", "intrman dispatch", "thsemap 0x0a"]);
        });
    }
}
