//! The calls of `thbase` about time: the system clock, delays and alarms.

use iop::CYCLE;

use crate::iop::abi::Call;
use crate::iop::abi::KernelError::*;
use crate::iop::kernel::library::{Answer, DONE, give};
use crate::iop::os::agenda::{Event, SHORTEST_WAIT};
use crate::iop::os::{Handler, Os};

const CYCLES_PER_MILLISECOND: u64 = 36_864;

fn to_cycles(microseconds: u32) -> u64 {
    u64::from(microseconds) * CYCLES_PER_MILLISECOND / 1000
}

pub(super) fn to_microseconds(cycles: u64) -> u64 {
    (u128::from(cycles) * 1000 / u128::from(CYCLES_PER_MILLISECOND)) as u64
}

fn read_clock(os: &Os, address: u32) -> u64 {
    let [low, high] = os.read_words(address);
    u64::from(high) << 32 | u64::from(low)
}

fn write_clock(os: &mut Os, address: u32, cycles: u64) -> Answer {
    os.write_words(address, &[cycles as u32, (cycles >> 32) as u32]);
    DONE
}

pub fn delay(os: &mut Os, call: &mut Call) -> Answer {
    os.delay(to_cycles(call.args[0]) * CYCLE);
    DONE
}

pub fn time(os: &mut Os, call: &mut Call) -> Answer {
    write_clock(os, call.args[0], os.now() / CYCLE)
}

pub fn time_low(os: &mut Os, _: &mut Call) -> Answer {
    give((os.now() / CYCLE) as u32)
}

pub fn microseconds_to_cycles(os: &mut Os, call: &mut Call) -> Answer {
    write_clock(os, call.args[1], to_cycles(call.args[0]))
}

pub fn cycles_to_microseconds(os: &mut Os, call: &mut Call) -> Answer {
    let [clock, seconds, microseconds, ..] = call.args;
    let total = to_microseconds(read_clock(os, clock));
    os.write_result(seconds, (total / 1_000_000) as u32);
    os.write_result(microseconds, (total % 1_000_000) as u32);
    DONE
}

pub fn set_alarm(os: &mut Os, call: &mut Call) -> Answer {
    let [clock, function, argument, ..] = call.args;
    HandlerExists.when(os.kernel.agenda.find_alarm(function, argument).is_some())?;
    NoMemory.when(os.kernel.agenda.is_full())?;
    let wait = read_clock(os, clock).saturating_mul(CYCLE).max(SHORTEST_WAIT);
    let (alarm, time) = (Handler::of_caller(os, function, argument), os.now().saturating_add(wait));
    os.kernel.agenda.schedule(Event::Alarm(alarm), time);
    DONE
}

pub fn cancel_alarm(os: &mut Os, call: &mut Call) -> Answer {
    NoSuchHandler.when(!os.kernel.agenda.cancel_alarm(call.args[0], call.args[1])).and(DONE)
}
