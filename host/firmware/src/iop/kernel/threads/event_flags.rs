//! `thevent`: words of flags on which threads wait.

use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::Os;
use crate::iop::os::objects::{Condition, EventFlag, count_waiters, dismiss_waiters};
use crate::iop::os::threads::Wait;

/// The attribute that lets more than one thread wait.
const MANY_WAITERS: u32 = 2;

// The modes of a wait.
const ANY: u32 = 1;
const CLEAR: u32 = 0x10;

pub static LIBRARY: Library = Library {
    id: LibraryId::Thevent,
    name: "thevent",
    functions: &[
        (4, Thread, create),
        (5, Thread, delete),
        (6, Thread, |os, call| set(os, call.args[0], call.args[1])),
        (7, Interrupt, |os, call| set(os, call.args[0], call.args[1])),
        (8, Thread, |os, call| clear(os, call.args[0], call.args[1])),
        (9, Interrupt, |os, call| clear(os, call.args[0], call.args[1])),
        (10, Thread, |os, call| wait_for(os, call.args[0], Condition::of(call)?)),
        (11, Thread, |os, call| poll(os, call.args[0], Condition::of(call)?)),
        (13, Thread, refer),
        (14, Interrupt, refer),
    ],
    ..Library::PLAIN
};

impl Condition {
    pub fn any_of(bits: u32) -> Self {
        Self { bits, mode: ANY, result: 0 }
    }

    fn of(call: &Call) -> Result<Self, KernelError> {
        let [_, bits, mode, result, ..] = call.args;
        IllegalMode.when(mode & !(ANY | CLEAR) != 0)?;
        IllegalPattern.when(bits == 0)?;
        Ok(Self { bits, mode, result })
    }
}

impl Os<'_> {
    /// Makes an event flag on which many threads may wait. The id is negative if there is no room.
    pub fn create_event_flag(&mut self, bits: u32) -> u32 {
        add(self, [MANY_WAITERS, 0, bits]).unwrap_or_else(KernelError::word)
    }

    /// Sets `bits`, and wakes the threads that this satisfies.
    pub fn set_event_flag(&mut self, id: u32, bits: u32) {
        set(self, id, bits).ok();
    }

    /// Clears all bits but those in `keep`.
    pub fn clear_event_flag(&mut self, id: u32, keep: u32) {
        clear(self, id, keep).ok();
    }
}

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut EventFlag, KernelError> {
    os.kernel.objects.event_flags.get_mut(&id).ok_or(UnknownEventFlag)
}

fn add(os: &mut Os, [attributes, option, bits]: [u32; 3]) -> Result<u32, KernelError> {
    IllegalAttribute.when(attributes & !MANY_WAITERS != 0)?;
    let objects = &mut os.kernel.objects;
    objects.ids.add(&mut objects.event_flags, EventFlag { attributes, option, initial: bits, bits })
}

fn create(os: &mut Os, call: &mut Call) -> Answer {
    give(add(os, os.read_words(call.args[0]))?)
}

fn delete(os: &mut Os, call: &mut Call) -> Answer {
    os.kernel.objects.event_flags.remove(&call.args[0]).ok_or(UnknownEventFlag)?;
    dismiss_waiters(os, call.args[0]);
    DONE
}

/// Does what a satisfied condition asks, or fails if it is not satisfied.
fn satisfy(os: &mut Os, id: u32, wanted: Condition) -> Answer {
    let flag = find(os, id)?;
    let (bits, common) = (flag.bits, flag.bits & wanted.bits);
    FlagsUnmet.when(if wanted.mode & ANY != 0 { common == 0 } else { common != wanted.bits })?;
    if wanted.mode & CLEAR != 0 {
        flag.bits = 0;
    }
    os.write_result(wanted.result, bits);
    DONE
}

fn set(os: &mut Os, id: u32, bits: u32) -> Answer {
    find(os, id)?.bits |= bits;
    for (thread, wait) in os.kernel.threads.waiters(id, 0) {
        if let Wait::EventFlag(_, wanted) = wait
            && satisfy(os, id, wanted).is_ok()
        {
            os.wake(thread, 0);
        }
    }
    DONE
}

fn clear(os: &mut Os, id: u32, keep: u32) -> Answer {
    find(os, id)?.bits &= keep;
    DONE
}

fn poll(os: &mut Os, id: u32, wanted: Condition) -> Answer {
    let takes_one = find(os, id)?.attributes & MANY_WAITERS == 0;
    FlagAlreadyAwaited.when(takes_one && count_waiters(os, id) != 0)?;
    satisfy(os, id, wanted)
}

/// `WaitEventFlag`.
pub fn wait_for(os: &mut Os, id: u32, wanted: Condition) -> Answer {
    match poll(os, id, wanted) {
        Err(FlagsUnmet) => {
            os.block(Wait::EventFlag(id, wanted));
            DONE
        }
        answer => answer,
    }
}

fn refer(os: &mut Os, call: &mut Call) -> Answer {
    let [id, result, ..] = call.args;
    let EventFlag { attributes, option, initial, bits } = *find(os, id)?;
    os.write_words(result, &[attributes, option, initial, bits, count_waiters(os, id)]);
    DONE
}
