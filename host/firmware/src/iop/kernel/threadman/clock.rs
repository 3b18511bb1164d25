//! The calls of `thbase` about time: the system clock, delays and alarms.

use iop::CYCLE;

use crate::iop::abi::Call;
use crate::iop::abi::KernelError::*;
use crate::iop::kernel::library::{CallResult, KE_OK, returns};
use crate::iop::os::timer_queue::{Event, MIN_WAIT};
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

fn write_clock(os: &mut Os, address: u32, cycles: u64) -> CallResult {
    os.write_words(address, &[cycles as u32, (cycles >> 32) as u32]);
    KE_OK
}

pub fn delay_thread(os: &mut Os, call: &mut Call) -> CallResult {
    os.delay(to_cycles(call.args[0]) * CYCLE);
    KE_OK
}

pub fn get_system_time(os: &mut Os, call: &mut Call) -> CallResult {
    write_clock(os, call.args[0], os.now() / CYCLE)
}

pub fn get_system_time_low(os: &mut Os, _: &mut Call) -> CallResult {
    returns((os.now() / CYCLE) as u32)
}

pub fn usec_to_sys_clock(os: &mut Os, call: &mut Call) -> CallResult {
    write_clock(os, call.args[1], to_cycles(call.args[0]))
}

pub fn sys_clock_to_usec(os: &mut Os, call: &mut Call) -> CallResult {
    let [clock, seconds, microseconds, ..] = call.args;
    let total = to_microseconds(read_clock(os, clock));
    os.write_result(seconds, (total / 1_000_000) as u32);
    os.write_result(microseconds, (total % 1_000_000) as u32);
    KE_OK
}

pub fn set_alarm(os: &mut Os, call: &mut Call) -> CallResult {
    let [clock, function, argument, ..] = call.args;
    KE_FOUND_HANDLER.when(os.kernel.timer_queue.find_alarm(function, argument).is_some())?;
    KE_NO_MEMORY.when(os.kernel.timer_queue.is_full())?;
    let wait = read_clock(os, clock).saturating_mul(CYCLE).max(MIN_WAIT);
    let (alarm, time) = (Handler::of_caller(os, function, argument), os.now().saturating_add(wait));
    os.kernel.timer_queue.schedule(Event::Alarm(alarm), time);
    KE_OK
}

pub fn cancel_alarm(os: &mut Os, call: &mut Call) -> CallResult {
    KE_NOTFOUND_HANDLER
        .when(!os.kernel.timer_queue.cancel_alarm(call.args[0], call.args[1]))
        .and(KE_OK)
}
