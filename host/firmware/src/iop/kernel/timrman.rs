//! `timrman`: sharing out the hardware timers.

use iop::Size;

use super::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, PRIVATE};
use crate::iop::os::interrupts::Timer;
use crate::iop::os::{Handler, Os};

// What a timer can count.
const SYSTEM_CLOCK: u32 = 1;
const PIXELS: u32 = 2;
const LINES: u32 = 4;
const HOLD: u32 = 8;

// A timer's registers.
const COUNT: u32 = 0;
const MODE: u32 = 4;
const TARGET: u32 = 8;

const HELD_COUNTS: u32 = 0x1F80_14B0;
const HOLD_MODES: u32 = 0x1F80_14C0;
/// The first of the functions, one for each timer, that `GetTimerReadFunc` gives.
const READ_COUNT: u8 = PRIVATE + 1;

// The bits of MODE.
const RESET_AT_TARGET: u32 = 1 << 3;
const INTERRUPT_AT_TARGET: u32 = 1 << 4;
const INTERRUPT_AT_OVERFLOW: u32 = 1 << 5;
const REPEAT: u32 = 1 << 6;
const EXTERNAL: u32 = 1 << 8;
const REACHED_TARGET: u32 = 1 << 11;
const OVERFLOWED: u32 = 1 << 12;

/// What one timer can do.
struct Model {
    address: u32,
    sources: u32,
    size: Size,
    largest_prescale: u32,
    line: u32,
}

const fn model(offset: u32, sources: u32, size: Size, largest_prescale: u32, line: u32) -> Model {
    let (address, sources) = (0xBF80_1000 + offset, SYSTEM_CLOCK | sources);
    Model { address, sources, size, largest_prescale, line }
}

/// Timer 5 is missing because the kernel keeps it.
const MODELS: [Model; 5] = [
    model(0x100, PIXELS | HOLD, Size::Half, 1, 4),
    model(0x110, LINES | HOLD, Size::Half, 1, 5),
    model(0x120, 0, Size::Half, 8, 6),
    model(0x480, LINES, Size::Word, 1, 14),
    model(0x490, 0, Size::Word, 256, 15),
];

/// Timers that can count only the system clock are given out first.
const PREFERENCE: [usize; 5] = [2, 4, 3, 0, 1];

pub static LIBRARY: Library = Library {
    id: LibraryId::Timrman,
    name: "timrman",
    module: Some(("Timer_Manager", 0x101)),
    functions: &[
        (4, Thread, allocate),
        (5, Thread, refer),
        (6, Thread, free),
        (7, Anywhere, |os, call| set_mode(os, index_of(call.args[0])?, call.args[1])),
        (8, Anywhere, get::<MODE>),
        (9, Anywhere, set::<COUNT>),
        (10, Anywhere, get::<COUNT>),
        (11, Anywhere, set::<TARGET>),
        (12, Anywhere, get::<TARGET>),
        (13, Anywhere, set_hold_mode),
        (14, Anywhere, |os, call| give(os.read_io32(HOLD_MODES) >> (call.args[0] % 8 * 4) & 0xF)),
        (15, Anywhere, |os, call| give(os.read_io32(HELD_COUNTS + call.args[0] % 4 * 4))),
        (16, Anywhere, |_, call| give(MODELS[index_of(call.args[0])?].line)),
        (17, Anywhere, |os, call| give(os.kernel.timers[index_of(call.args[0])?].mode)),
        (18, Anywhere, |_, call| give(LIBRARY.entry(READ_COUNT + index_of(call.args[0])? as u8))),
        (20, Anywhere, set_target_handler),
        (21, Anywhere, set_overflow_handler),
        (22, Thread, set_up),
        (23, Anywhere, start),
        (24, Anywhere, stop),
        (PRIVATE, Interrupt, interrupt),
        (READ_COUNT, Anywhere, read_count),
        (READ_COUNT + 1, Anywhere, read_count),
        (READ_COUNT + 2, Anywhere, read_count),
        (READ_COUNT + 3, Anywhere, read_count),
        (READ_COUNT + 4, Anywhere, read_count),
    ],
    ..Library::PLAIN
};

fn id_of(index: usize) -> u32 {
    (index as u32 + 1) << 28 | MODELS[index].address >> 4
}

fn index_of(id: u32) -> Result<usize, KernelError> {
    (0..MODELS.len()).find(|&index| id_of(index) == id).ok_or(UnknownTimer)
}

fn suits(index: usize, source: u32, bits: u32) -> bool {
    MODELS[index].sources & source != 0 && MODELS[index].size.bytes() * 8 == bits
}

fn read(os: &mut Os, index: usize, register: u32) -> u32 {
    os.read_io(MODELS[index].address + register, MODELS[index].size)
}

fn write(os: &mut Os, index: usize, register: u32, value: u32) {
    os.write_io(MODELS[index].address + register, MODELS[index].size, value);
}

fn get<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> Answer {
    give(read(os, index_of(call.args[0])?, REGISTER))
}

fn set<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> Answer {
    write(os, index_of(call.args[0])?, REGISTER, call.args[1]);
    DONE
}

fn read_count(os: &mut Os, call: &mut Call) -> Answer {
    give(read(os, (call.ordinal - READ_COUNT).into(), COUNT))
}

fn set_hold_mode(os: &mut Os, call: &mut Call) -> Answer {
    let shift = call.args[0] % 8 * 4;
    let others = os.read_io32(HOLD_MODES) & !(0xF << shift);
    os.write_io32(HOLD_MODES, others | (call.args[1] & 0xF) << shift);
    DONE
}

fn set_mode(os: &mut Os, index: usize, mode: u32) -> Answer {
    os.kernel.timers[index].mode = mode;
    write(os, index, MODE, mode);
    DONE
}

fn allocate(os: &mut Os, call: &mut Call) -> Answer {
    let [source, bits, prescale, ..] = call.args;
    let timers = &mut os.kernel.timers;
    let fits =
        |index: usize| suits(index, source, bits) && prescale <= MODELS[index].largest_prescale;
    let index = PREFERENCE.into_iter().find(|&index| timers[index].users == 0 && fits(index));
    let index = index.ok_or(NoTimer)?;
    timers[index] = Timer { users: 1, ..Timer::default() };
    give(id_of(index))
}

/// Shares a timer that already runs in a given mode.
fn refer(os: &mut Os, call: &mut Call) -> Answer {
    let [source, bits, mode, mask, ..] = call.args;
    let found = os.kernel.timers.iter_mut().enumerate().find(|(index, timer)| {
        let is_running = timer.users != 0 && timer.mode != 0;
        is_running && timer.mode & mask == mode && suits(*index, source, bits)
    });
    let (index, timer) = found.ok_or(NoTimer)?;
    timer.users = timer.users.saturating_add(1);
    give(id_of(index))
}

fn free(os: &mut Os, call: &mut Call) -> Answer {
    let index = index_of(call.args[0])?;
    let timer = &mut os.kernel.timers[index];
    timer.users = timer.users.checked_sub(1).ok_or(UnknownTimer)?;
    if timer.users != 0 {
        return DONE;
    }
    if timer.setup.is_some() {
        os.release_interrupt_handler(MODELS[index].line);
    }
    os.disable_interrupt(MODELS[index].line);
    set_mode(os, index, 0)
}

fn stopped_timer<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut Timer, KernelError> {
    Some(&mut os.kernel.timers[index_of(id)?]).filter(|timer| timer.mode == 0).ok_or(TimerBusy)
}

fn set_target_handler(os: &mut Os, call: &mut Call) -> Answer {
    let [id, target, function, argument, ..] = call.args;
    let handler = Handler::unless_null(os, function, argument);
    let timer = stopped_timer(os, id)?;
    (timer.target, timer.at_target) = (target, handler);
    DONE
}

fn set_overflow_handler(os: &mut Os, call: &mut Call) -> Answer {
    let [id, function, argument, ..] = call.args;
    let handler = Handler::unless_null(os, function, argument);
    stopped_timer(os, id)?.at_overflow = handler;
    DONE
}

fn set_up(os: &mut Os, call: &mut Call) -> Answer {
    let [id, source, gate, prescale, ..] = call.args;
    let index = index_of(id)?;
    let timer = stopped_timer(os, id)?;
    IllegalMode.when(!matches!(gate, 0 | 1 | 3 | 5 | 7))?;
    IllegalSource.when(!matches!(source, SYSTEM_CLOCK | PIXELS | LINES))?;
    IllegalSource.when(MODELS[index].sources & source == 0)?;
    IllegalPrescale.when(prescale > MODELS[index].largest_prescale)?;
    let prescale_bits = match (prescale, MODELS[index].size) {
        (1, _) => 0,
        (8, Size::Half) => 1 << 9,
        (8, _) => 1 << 13,
        (16, _) => 2 << 13,
        (256, _) => 3 << 13,
        _ => return Err(IllegalPrescale),
    };
    timer.setup = Some(gate | prescale_bits | if source == SYSTEM_CLOCK { 0 } else { EXTERNAL });
    os.set_interrupt_handler(MODELS[index].line, LIBRARY.entry(PRIVATE), id);
    DONE
}

fn start(os: &mut Os, call: &mut Call) -> Answer {
    /// Keeps the recorded mode of a running timer from being zero. The register has no such bit.
    const RUNNING: u32 = 1 << 31;
    let index = index_of(call.args[0])?;
    let timer = stopped_timer(os, call.args[0])?;
    let mut mode = timer.setup.ok_or(TimerNotSetUp)? | RUNNING;
    mode |= timer.at_target.map_or(0, |_| RESET_AT_TARGET | INTERRUPT_AT_TARGET | REPEAT);
    mode |= timer.at_overflow.map_or(0, |_| INTERRUPT_AT_OVERFLOW | REPEAT);
    let target = timer.target;
    write(os, index, TARGET, target);
    os.enable_interrupt(MODELS[index].line);
    set_mode(os, index, mode)
}

fn stop(os: &mut Os, call: &mut Call) -> Answer {
    let index = index_of(call.args[0])?;
    TimerNotInUse.when(os.kernel.timers[index].mode == 0)?;
    os.disable_interrupt(MODELS[index].line);
    set_mode(os, index, 0)
}

/// Calls a timer's handlers. Each returns zero to stop it; the target's returns the next target.
fn interrupt(os: &mut Os, call: &mut Call) -> Answer {
    const AFTER_OVERFLOW: u32 = 1;
    const AFTER_TARGET: u32 = 2;
    let index = index_of(call.args[0])?;
    let status = &mut call.locals[0];
    match call.step {
        0 => *status = read(os, index, MODE),
        _ if call.result == 0 => return set_mode(os, index, 0),
        AFTER_TARGET => write(os, index, TARGET, call.result),
        _ => {}
    }
    let timer = &os.kernel.timers[index];
    let causes = [
        (OVERFLOWED, timer.at_overflow, AFTER_OVERFLOW),
        (REACHED_TARGET, timer.at_target, AFTER_TARGET),
    ];
    for (flag, handler, then) in causes {
        if let Some(handler) = handler.filter(|_| *status & flag != 0) {
            *status &= !flag;
            return Ok(handler.call(then));
        }
    }
    give(true)
}
