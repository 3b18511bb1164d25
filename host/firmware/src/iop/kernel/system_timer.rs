//! Carries out the timer queue: its events as they fall due, and its callbacks in an interrupt.

use iop::CYCLE;

use super::library::{CallResult, Function::*, Library, returns};
use super::{sif, step};
use crate::iop::abi::{Call, LibraryId, Reply, irq};
use crate::iop::os::timer_queue::{Callback, Event, MIN_WAIT};
use crate::iop::os::{Handler, Os};

// The private ordinal.
const RUN_CALLBACKS: u8 = 200;

pub static LIBRARY: Library = Library {
    start: |os| {
        os.set_interrupt_handler(irq::RTC5, LIBRARY.entry(RUN_CALLBACKS), 0);
        os.enable_interrupt(irq::RTC5);
    },
    private: &[(RUN_CALLBACKS, "run_callbacks", Interrupt(run_callbacks))],
    ..Library::new(LibraryId::SystemTimer, "system timer")
};

/// Does what `event` asks.
pub fn perform(os: &mut Os, event: Event, due: u64) {
    match event {
        Event::Wake(thread) => os.wake(thread, 0),
        Event::Alarm(Handler { function, argument, gp }) => {
            os.post(Callback { function, args: [argument, 0, 0, 0], gp, alarm_time: Some(due) });
        }
        Event::BootEnd => sif::sifman::announce_boot(os),
    }
}

fn run_callbacks(os: &mut Os, call: &mut Call) -> CallResult {
    let now = os.now();
    let queue = &mut os.kernel.timer_queue;
    if let Some(Callback { function, args, gp, alarm_time: Some(due) }) = queue.running.take()
        && call.result != 0
    {
        let period = (u64::from(call.result) * CYCLE).max(MIN_WAIT);
        let alarm = Event::Alarm(Handler { function, argument: args[0], gp });
        queue.schedule(alarm, due.saturating_add(period).max(now));
    }
    queue.running = queue.callbacks.pop_front();
    match queue.running {
        Some(Callback { function, args, gp, .. }) => {
            Ok(Reply::call_with_gp(function, gp, &args, step::RESUMED))
        }
        None => returns(true),
    }
}
