//! `timrman`: sharing out the hardware timers.

use iop::Size;

use super::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use super::step;
use crate::calls::Timrman;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, irq};
use crate::iop::os::interrupts::HardTimer;
use crate::iop::os::{Handler, Os};

// What a timer can count.
const TC_SYSCLOCK: u32 = 1;
const TC_PIXEL: u32 = 2;
const TC_HLINE: u32 = 4;
const TC_HOLD: u32 = 8;

// A timer's registers.
const COUNT: u32 = 0;
const MODE: u32 = 4;
const COMPARE: u32 = 8;

const HELD_COUNTS: u32 = 0x1F80_14B0;
const HOLD_MODES: u32 = 0x1F80_14C0;

// The bits of MODE.
const RESET_AT_COMPARE: u32 = 1 << 3;
const INTERRUPT_AT_COMPARE: u32 = 1 << 4;
const INTERRUPT_AT_OVERFLOW: u32 = 1 << 5;
const REPEAT: u32 = 1 << 6;
const EXTERNAL: u32 = 1 << 8;
const REACHED_COMPARE: u32 = 1 << 11;
const OVERFLOWED: u32 = 1 << 12;

/// What one timer can do.
struct Rtc {
    address: u32,
    sources: u32,
    size: Size,
    max_prescale: u32,
    irq: u32,
}

const fn rtc(offset: u32, sources: u32, size: Size, max_prescale: u32, irq: u32) -> Rtc {
    let (address, sources) = (0xBF80_1000 + offset, TC_SYSCLOCK | sources);
    Rtc { address, sources, size, max_prescale, irq }
}

/// RTC5 is missing because the kernel keeps it.
const RTCS: [Rtc; 5] = [
    rtc(0x100, TC_PIXEL | TC_HOLD, Size::Half, 1, irq::RTC0),
    rtc(0x110, TC_HLINE | TC_HOLD, Size::Half, 1, irq::RTC1),
    rtc(0x120, 0, Size::Half, 8, irq::RTC2),
    rtc(0x480, TC_HLINE, Size::Word, 1, irq::RTC3),
    rtc(0x490, 0, Size::Word, 256, irq::RTC4),
];

/// Timers that can count only the system clock are given out first.
const PREFERENCE: [usize; 5] = [2, 4, 3, 0, 1];

// The private ordinals.
const INTERRUPT: u8 = 200;
/// The first of the functions, one for each timer, that `GetTimerReadFunc` gives.
const READ_COUNT: u8 = 201;

pub static LIBRARY: Library = Library {
    module: Some(("Timer_Manager", 0x101)),
    exports,
    private: &[
        (INTERRUPT, "interrupt", Interrupt(interrupt)),
        (READ_COUNT, "read_count", Anywhere(read_count)),
        (READ_COUNT + 1, "read_count", Anywhere(read_count)),
        (READ_COUNT + 2, "read_count", Anywhere(read_count)),
        (READ_COUNT + 3, "read_count", Anywhere(read_count)),
        (READ_COUNT + 4, "read_count", Anywhere(read_count)),
    ],
    ..Library::new(LibraryId::Timrman, "timrman")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Timrman::*;
    Some(match Timrman::try_from(ordinal).ok()? {
        AllocHardTimer => Thread(alloc_hard_timer),
        ReferHardTimer => Thread(refer_hard_timer),
        FreeHardTimer => Thread(free_hard_timer),
        SetTimerMode => Anywhere(|os, call| set_mode(os, index_of(call.args[0])?, call.args[1])),
        GetTimerStatus => Anywhere(get::<MODE>),
        SetTimerCounter => Anywhere(set::<COUNT>),
        GetTimerCounter => Anywhere(get::<COUNT>),
        SetTimerCompare => Anywhere(set::<COMPARE>),
        GetTimerCompare => Anywhere(get::<COMPARE>),
        SetHoldMode => Anywhere(set_hold_mode),
        GetHoldMode => {
            Anywhere(|os, call| returns(os.read_io32(HOLD_MODES) >> (call.args[0] % 8 * 4) & 0xF))
        }
        GetHoldReg => {
            Anywhere(|os, call| returns(os.read_io32(HELD_COUNTS + call.args[0] % 4 * 4)))
        }
        GetHardTimerIntrCode => Anywhere(|_, call| returns(RTCS[index_of(call.args[0])?].irq)),
        GetTimerMode => {
            Anywhere(|os, call| returns(os.kernel.hard_timers[index_of(call.args[0])?].mode))
        }
        GetTimerReadFunc => {
            Anywhere(|_, call| returns(LIBRARY.entry(READ_COUNT + index_of(call.args[0])? as u8)))
        }
        SetTimerHandler => Anywhere(set_timer_handler),
        SetOverflowHandler => Anywhere(set_overflow_handler),
        SetupHardTimer => Thread(setup_hard_timer),
        StartHardTimer => Anywhere(start_hard_timer),
        StopHardTimer => Anywhere(stop_hard_timer),
        GetTimersTable => return None,
    })
}

fn id_of(index: usize) -> u32 {
    (index as u32 + 1) << 28 | RTCS[index].address >> 4
}

fn index_of(id: u32) -> Result<usize, KernelError> {
    (0..RTCS.len()).find(|&index| id_of(index) == id).ok_or(KE_ILLEGAL_TIMERID)
}

fn suits(index: usize, source: u32, bits: u32) -> bool {
    RTCS[index].sources & source != 0 && RTCS[index].size.bytes() * 8 == bits
}

fn read(os: &mut Os, index: usize, register: u32) -> u32 {
    os.read_io(RTCS[index].address + register, RTCS[index].size)
}

fn write(os: &mut Os, index: usize, register: u32, value: u32) {
    os.write_io(RTCS[index].address + register, RTCS[index].size, value);
}

fn get<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> CallResult {
    returns(read(os, index_of(call.args[0])?, REGISTER))
}

fn set<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> CallResult {
    write(os, index_of(call.args[0])?, REGISTER, call.args[1]);
    KE_OK
}

fn read_count(os: &mut Os, call: &mut Call) -> CallResult {
    returns(read(os, (call.ordinal - READ_COUNT).into(), COUNT))
}

fn set_hold_mode(os: &mut Os, call: &mut Call) -> CallResult {
    let shift = call.args[0] % 8 * 4;
    let others = os.read_io32(HOLD_MODES) & !(0xF << shift);
    os.write_io32(HOLD_MODES, others | (call.args[1] & 0xF) << shift);
    KE_OK
}

fn set_mode(os: &mut Os, index: usize, mode: u32) -> CallResult {
    os.kernel.hard_timers[index].mode = mode;
    write(os, index, MODE, mode);
    KE_OK
}

fn alloc_hard_timer(os: &mut Os, call: &mut Call) -> CallResult {
    let [source, bits, prescale, ..] = call.args;
    let timers = &mut os.kernel.hard_timers;
    let fits = |index: usize| suits(index, source, bits) && prescale <= RTCS[index].max_prescale;
    let index = PREFERENCE.into_iter().find(|&index| timers[index].users == 0 && fits(index));
    let index = index.ok_or(KE_NO_TIMER)?;
    timers[index] = HardTimer { users: 1, ..HardTimer::default() };
    returns(id_of(index))
}

/// Shares a timer that already runs in a given mode.
fn refer_hard_timer(os: &mut Os, call: &mut Call) -> CallResult {
    let [source, bits, mode, mask, ..] = call.args;
    let found = os.kernel.hard_timers.iter_mut().enumerate().find(|(index, timer)| {
        let is_running = timer.users != 0 && timer.mode != 0;
        is_running && timer.mode & mask == mode && suits(*index, source, bits)
    });
    let (index, timer) = found.ok_or(KE_NO_TIMER)?;
    timer.users = timer.users.saturating_add(1);
    returns(id_of(index))
}

fn free_hard_timer(os: &mut Os, call: &mut Call) -> CallResult {
    let index = index_of(call.args[0])?;
    let timer = &mut os.kernel.hard_timers[index];
    timer.users = timer.users.checked_sub(1).ok_or(KE_ILLEGAL_TIMERID)?;
    if timer.users != 0 {
        return KE_OK;
    }
    if timer.setup.is_some() {
        os.release_interrupt_handler(RTCS[index].irq);
    }
    os.disable_interrupt(RTCS[index].irq);
    set_mode(os, index, 0)
}

fn stopped_timer<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut HardTimer, KernelError> {
    Some(&mut os.kernel.hard_timers[index_of(id)?])
        .filter(|timer| timer.mode == 0)
        .ok_or(KE_TIMER_BUSY)
}

fn set_timer_handler(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, compare, function, argument, ..] = call.args;
    let handler = Handler::unless_null(os, function, argument);
    let timer = stopped_timer(os, id)?;
    (timer.compare, timer.compare_handler) = (compare, handler);
    KE_OK
}

fn set_overflow_handler(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, function, argument, ..] = call.args;
    let handler = Handler::unless_null(os, function, argument);
    stopped_timer(os, id)?.overflow_handler = handler;
    KE_OK
}

fn setup_hard_timer(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, source, gate, prescale, ..] = call.args;
    let index = index_of(id)?;
    let timer = stopped_timer(os, id)?;
    KE_ILLEGAL_MODE.when(!matches!(gate, 0 | 1 | 3 | 5 | 7))?;
    KE_ILLEGAL_SOURCE.when(!matches!(source, TC_SYSCLOCK | TC_PIXEL | TC_HLINE))?;
    KE_ILLEGAL_SOURCE.when(RTCS[index].sources & source == 0)?;
    KE_ILLEGAL_PRESCALE.when(prescale > RTCS[index].max_prescale)?;
    let prescale_bits = match (prescale, RTCS[index].size) {
        (1, _) => 0,
        (8, Size::Half) => 1 << 9,
        (8, _) => 1 << 13,
        (16, _) => 2 << 13,
        (256, _) => 3 << 13,
        _ => return Err(KE_ILLEGAL_PRESCALE),
    };
    timer.setup = Some(gate | prescale_bits | if source == TC_SYSCLOCK { 0 } else { EXTERNAL });
    os.set_interrupt_handler(RTCS[index].irq, LIBRARY.entry(INTERRUPT), id);
    KE_OK
}

fn start_hard_timer(os: &mut Os, call: &mut Call) -> CallResult {
    /// Keeps the recorded mode of a running timer from being zero. The register has no such bit.
    const RUNNING: u32 = 1 << 31;
    let index = index_of(call.args[0])?;
    let timer = stopped_timer(os, call.args[0])?;
    let mut mode = timer.setup.ok_or(KE_TIMER_NOT_SETUP)? | RUNNING;
    mode |= timer.compare_handler.map_or(0, |_| RESET_AT_COMPARE | INTERRUPT_AT_COMPARE | REPEAT);
    mode |= timer.overflow_handler.map_or(0, |_| INTERRUPT_AT_OVERFLOW | REPEAT);
    let compare = timer.compare;
    write(os, index, COMPARE, compare);
    os.enable_interrupt(RTCS[index].irq);
    set_mode(os, index, mode)
}

fn stop_hard_timer(os: &mut Os, call: &mut Call) -> CallResult {
    let index = index_of(call.args[0])?;
    KE_TIMER_NOT_INUSE.when(os.kernel.hard_timers[index].mode == 0)?;
    os.disable_interrupt(RTCS[index].irq);
    set_mode(os, index, 0)
}

/// Calls a timer's handlers. Each returns zero to stop it. Any other result of the compare handler
/// is the next compare value.
fn interrupt(os: &mut Os, call: &mut Call) -> CallResult {
    use step::timer::*;
    let index = index_of(call.args[0])?;
    let status = &mut call.locals[0];
    match call.step {
        step::START => *status = read(os, index, MODE),
        _ if call.result == 0 => return set_mode(os, index, 0),
        AFTER_COMPARE => write(os, index, COMPARE, call.result),
        _ => {}
    }
    let timer = &os.kernel.hard_timers[index];
    let causes = [
        (OVERFLOWED, timer.overflow_handler, AFTER_OVERFLOW),
        (REACHED_COMPARE, timer.compare_handler, AFTER_COMPARE),
    ];
    for (flag, handler, then) in causes {
        if let Some(handler) = handler.filter(|_| *status & flag != 0) {
            *status &= !flag;
            return Ok(handler.call(then));
        }
    }
    returns(true)
}
