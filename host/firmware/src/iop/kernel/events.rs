//! Carries out the agenda: its events as they fall due, and its callbacks in an interrupt.

use iop::CYCLE;

use super::library::{Answer, Context::*, Library, give};
use super::sif;
use crate::iop::abi::{Call, LibraryId, Owner, PRIVATE, Reply};
use crate::iop::os::agenda::{Callback, Event, LINE, SHORTEST_WAIT};
use crate::iop::os::{Handler, Os};

pub static LIBRARY: Library = Library {
    id: LibraryId::Agenda,
    start: |os| {
        os.set_interrupt_handler(LINE, LIBRARY.entry(PRIVATE), 0);
        os.enable_interrupt(LINE);
    },
    functions: &[(PRIVATE, Interrupt, run_callbacks)],
    ..Library::PLAIN
};

/// Does what `event` asks, or gives it back if it is a module's.
pub fn perform(os: &mut Os, event: Event, due: u64) -> Option<(Owner, u32)> {
    match event {
        Event::Wake(thread) => os.wake(thread, 0),
        Event::Alarm(Handler { function, argument, gp }) => {
            os.post(Callback { function, args: [argument, 0, 0, 0], gp, alarm_time: Some(due) });
        }
        Event::BootEnd => sif::dma::announce_boot(os),
        Event::Module(owner, number) => return Some((owner, number)),
    }
    None
}

fn run_callbacks(os: &mut Os, call: &mut Call) -> Answer {
    let now = os.now();
    let agenda = &mut os.kernel.agenda;
    if let Some(Callback { function, args, gp, alarm_time: Some(due) }) = agenda.running.take()
        && call.result != 0
    {
        let period = (u64::from(call.result) * CYCLE).max(SHORTEST_WAIT);
        let alarm = Event::Alarm(Handler { function, argument: args[0], gp });
        agenda.schedule(alarm, (due + period).max(now));
    }
    agenda.running = agenda.callbacks.pop_front();
    match agenda.running {
        Some(Callback { function, args, gp, .. }) => {
            Ok(Reply::call_with_gp(function, gp, &args, 1))
        }
        None => give(true),
    }
}
