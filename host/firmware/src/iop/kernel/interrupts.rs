//! `intrman`: interrupt handlers and masks.

use iop::{Status, reg};

use super::dmacman::{DICR, DICR2};
use super::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, PRIVATE, Reply};
use crate::iop::os::interrupts::I_CTRL;
use crate::iop::os::{Handler, Os};

const I_STAT: u32 = 0x1F80_1070;
const I_MASK: u32 = 0x1F80_1074;

/// The line that all DMA channels share.
const DMA_LINE: u32 = 3;
// The fields of DICR and DICR2.
const DMA_ENABLES: u32 = 16;
const DMA_MASTER_ENABLE: u32 = 1 << 23;
const DMA_FLAGS: u32 = 24;
/// Writing a flag back would clear it.
const DMA_SETTINGS: u32 = (1 << DMA_FLAGS) - 1;

/// Where a console keeps a function and an argument for each interrupt. ps2sdk's poweroff module
/// chains itself to the drive's handler there.
const HANDLER_TABLE: u32 = 0x480;
const DRIVE_LINE: u32 = 2;

/// The low bits of a function in the table say what to save for it. This means enough for C.
const C_HANDLER: u32 = 1;
const MODE_BITS: u32 = 3;

const STACK_SIZE: u32 = 0x2000;
const DISPATCH: u8 = PRIVATE;
const IGNORE: u8 = PRIVATE + 1;

pub static LIBRARY: Library = Library {
    id: LibraryId::Intrman,
    name: "intrman",
    version: 0x102,
    module: Some(("Interrupt_Manager", 0x101)),
    start,
    functions: &[
        (3, Anywhere, |os, _| give(os.kernel.interrupts.stack)),
        (4, Thread, register),
        (5, Thread, release),
        (6, Anywhere, |os, call| set_enabled(os, call.args[0], true).and(DONE)),
        (7, Anywhere, disable),
        (8, Anywhere, |os, _| suspend(os, 0)),
        (9, Anywhere, |os, _| resume(os, 1)),
        (10, Anywhere, |os, _| give(os.read_io32(I_CTRL))),
        (11, Anywhere, |os, _| resume(os, 1)),
        (12, Anywhere, |os, _| give(os.read_io32(I_CTRL))),
        (13, Anywhere, |os, _| resume(os, 1)),
        (14, Anywhere, invoke_in_kernel_mode),
        (17, Anywhere, |os, call| suspend(os, call.args[0])),
        (18, Anywhere, |os, call| resume(os, call.args[0])),
        (19, Anywhere, |os, call| suspend(os, call.args[0])),
        (20, Anywhere, |os, call| resume(os, call.args[0])),
        (23, Anywhere, |os, _| give(os.in_interrupt())),
        (24, Anywhere, is_on_interrupt_stack),
        // iCatchMultiIntr lets other interrupts in. They come as soon as this handler returns.
        (25, Anywhere, |_, _| DONE),
        (DISPATCH, Interrupt, dispatch),
        (IGNORE, Anywhere, |_, _| give(true)),
    ],
};

fn start(os: &mut Os) {
    let stack = os.allocate_at_boot(STACK_SIZE);
    os.kernel.interrupts.stack = stack;
    // The far end of the stack doubles as the library's data, which leads to the table.
    os.write_words(stack, &[HANDLER_TABLE, u32::MAX, u32::MAX]);
    // The built-in drive modules need no interrupt, but others expect them to have a handler.
    os.set_interrupt_handler(DRIVE_LINE, LIBRARY.entry(IGNORE), 0);
}

/// Where an interrupt number's enable bit is.
enum Source {
    Line(u32),
    /// A register of DMA interrupts, and a channel's place in it.
    Dma(u32, u32),
}

impl Source {
    fn of(number: u32) -> Result<Self, KernelError> {
        match number {
            0..0x20 => Ok(Self::Line(number)),
            0x20..=0x26 => Ok(Self::Dma(DICR, number - 0x20)),
            0x28..=0x2D => Ok(Self::Dma(DICR2, number - 0x28)),
            _ => Err(IllegalInterrupt),
        }
    }
}

impl Os<'_> {
    /// Has `handler` called with `argument`. It returns zero to disable its interrupt.
    pub fn set_interrupt_handler(&mut self, number: u32, handler: u32, argument: u32) {
        self.write_words(table_entry(number), &[handler | C_HANDLER, argument]);
        self.kernel.interrupts.global_pointers.insert(number, self.gp());
    }

    /// Forgets an interrupt's handler, and says whether it had one.
    pub fn release_interrupt_handler(&mut self, number: u32) -> bool {
        let had_one = handler_of(self, number).is_some();
        self.write_u32(table_entry(number), 0);
        had_one
    }

    pub fn enable_interrupt(&mut self, number: u32) {
        set_enabled(self, number, true).ok();
    }

    pub fn disable_interrupt(&mut self, number: u32) {
        set_enabled(self, number, false).ok();
    }
}

fn table_entry(number: u32) -> u32 {
    // The two software interrupts follow the DMA channels directly.
    HANDLER_TABLE + 8 * if number < 0x30 { number } else { 0x2E + number % 2 }
}

fn handler_of(os: &Os, number: u32) -> Option<Handler> {
    let [function, argument] = os.read_words(table_entry(number));
    let gp = os.kernel.interrupts.global_pointers.get(&number).copied().unwrap_or(0);
    (function != 0).then_some(Handler { function: function & !MODE_BITS, argument, gp })
}

/// Leaves the interrupted thread for the dispatcher.
pub fn enter(os: &mut Os) {
    os.save_context();
    os.kernel.interrupts.active = true;
    let regs = &mut os.cpu.regs;
    regs.cop0.status = Status::INTERRUPTIBLE.with_iec(false);
    regs.gpr[reg::SP] = os.kernel.interrupts.stack.wrapping_add(STACK_SIZE - 32);
    regs.pc = LIBRARY.entry(DISPATCH);
}

/// Gives up on the running handler, which has crashed.
pub fn abandon_handler(os: &mut Os) {
    os.disable_interrupt(os.kernel.interrupts.serving);
    os.kernel.interrupts.active = false;
}

/// Calls the handler of each interrupt that is pending, then hands the CPU back to the threads.
fn dispatch(os: &mut Os, call: &mut Call) -> Answer {
    if call.step != 0 && call.result == 0 {
        os.disable_interrupt(os.kernel.interrupts.serving);
    }
    while let Some(number) = acknowledge_next(os) {
        os.kernel.interrupts.serving = number;
        match handler_of(os, number) {
            Some(handler) => return Ok(handler.call(1)),
            None => os.disable_interrupt(number),
        }
    }
    os.kernel.interrupts.active = false;
    Ok(Reply::Continue)
}

fn acknowledge_next(os: &mut Os) -> Option<u32> {
    loop {
        let pending = os.read_io32(I_STAT) & os.read_io32(I_MASK);
        let line = (pending != 0).then(|| pending.trailing_zeros())?;
        // The shared line stays raised until no channel is left.
        if line == DMA_LINE
            && let Some(number) = acknowledge_dma(os)
        {
            return Some(number);
        }
        os.write_io32(I_STAT, !(1 << line));
        if line != DMA_LINE {
            return Some(line);
        }
    }
}

fn acknowledge_dma(os: &mut Os) -> Option<u32> {
    [(DICR, 0x20, 7), (DICR2, 0x28, 6)].into_iter().find_map(|(register, first, channels)| {
        let value = os.read_io32(register);
        let channel = (0..channels).find(|channel| value >> DMA_FLAGS >> channel & 1 != 0)?;
        os.write_io32(register, value & DMA_SETTINGS | 1 << DMA_FLAGS << channel);
        Some(first + channel)
    })
}

/// Sets an interrupt's enable bit, and gives its last value. Only the number's low byte counts.
fn set_enabled(os: &mut Os, number: u32, enabled: bool) -> Result<bool, KernelError> {
    let (register, bit, kept) = match Source::of(number & 0xFF)? {
        Source::Line(line) => (I_MASK, line, u32::MAX),
        Source::Dma(register, channel) => {
            if enabled {
                let settings = os.read_io32(DICR) & DMA_SETTINGS;
                os.write_io32(DICR, settings | DMA_MASTER_ENABLE);
                os.enable_interrupt(DMA_LINE);
            }
            (register, DMA_ENABLES + channel, DMA_SETTINGS)
        }
    };
    let old = os.read_io32(register) & kept;
    os.write_io32(register, old & !(1 << bit) | u32::from(enabled) << bit);
    Ok(old >> bit & 1 != 0)
}

fn check_number(number: u32) -> Result<(), KernelError> {
    // The last two are the software interrupts.
    IllegalInterrupt.when(!matches!(number, 0..0x2E | 0x3E | 0x3F))
}

fn register(os: &mut Os, call: &mut Call) -> Answer {
    let [number, _mode, handler, argument, ..] = call.args;
    check_number(number)?;
    HandlerExists.when(handler_of(os, number).is_some())?;
    if handler != 0 {
        os.set_interrupt_handler(number, handler, argument);
    }
    DONE
}

fn release(os: &mut Os, call: &mut Call) -> Answer {
    check_number(call.args[0])?;
    NoSuchHandler.when(!os.release_interrupt_handler(call.args[0]))?;
    DONE
}

fn disable(os: &mut Os, call: &mut Call) -> Answer {
    let [number, result, ..] = call.args;
    let outcome = set_enabled(os, number, false)
        .and_then(|was_enabled| InterruptAlreadyDisabled.when(!was_enabled));
    os.write_result(result, outcome.map_or(InterruptAlreadyDisabled.word(), |()| number));
    outcome.and(DONE)
}

fn suspend(os: &mut Os, result: u32) -> Answer {
    let state = os.read_io32(I_CTRL);
    os.write_result(result, state);
    InterruptsAlreadyOff.when(state == 0).and(DONE)
}

fn resume(os: &mut Os, state: u32) -> Answer {
    os.write_io32(I_CTRL, state);
    DONE
}

fn invoke_in_kernel_mode(_: &mut Os, call: &mut Call) -> Answer {
    match call.step {
        0 => Ok(Reply::call(call.args[0], &call.args[1..4], 1)),
        _ => give(call.result),
    }
}

fn is_on_interrupt_stack(os: &mut Os, call: &mut Call) -> Answer {
    give(call.args[0].wrapping_sub(os.kernel.interrupts.stack) < STACK_SIZE)
}
