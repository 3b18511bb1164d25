//! `thevent`: words of flags on which threads wait.

use crate::calls::Thevent;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::Os;
use crate::iop::os::objects::{Condition, EventFlag, count_waiters, release_waiters};
use crate::iop::os::threads::Wait;

/// The attribute that lets more than one thread wait.
const EA_MULTI: u32 = 2;

// The modes of a wait.
const WEF_OR: u32 = 1;
const WEF_CLEAR: u32 = 0x10;

pub static LIBRARY: Library = Library { exports, ..Library::new(LibraryId::Thevent, "thevent") };

fn exports(ordinal: u8) -> Option<Function> {
    use Thevent::*;
    Some(match Thevent::try_from(ordinal).ok()? {
        CreateEventFlag => Thread(create_event_flag),
        DeleteEventFlag => Thread(delete_event_flag),
        SetEventFlag => Thread(|os, call| set_event_flag(os, call.args[0], call.args[1])),
        iSetEventFlag => Interrupt(|os, call| set_event_flag(os, call.args[0], call.args[1])),
        ClearEventFlag => Thread(|os, call| clear_event_flag(os, call.args[0], call.args[1])),
        iClearEventFlag => Interrupt(|os, call| clear_event_flag(os, call.args[0], call.args[1])),
        WaitEventFlag => Thread(|os, call| wait_event_flag(os, call.args[0], Condition::of(call)?)),
        PollEventFlag => Thread(|os, call| poll_event_flag(os, call.args[0], Condition::of(call)?)),
        ReferEventFlagStatus => Thread(refer_event_flag_status),
        iReferEventFlagStatus => Interrupt(refer_event_flag_status),
    })
}

impl Condition {
    pub fn any_of(bits: u32) -> Self {
        Self { bits, mode: WEF_OR, result: 0 }
    }

    fn of(call: &Call) -> Result<Self, KernelError> {
        let [_, bits, mode, result, ..] = call.args;
        KE_ILLEGAL_MODE.when(mode & !(WEF_OR | WEF_CLEAR) != 0)?;
        KE_EVF_ILPAT.when(bits == 0)?;
        Ok(Self { bits, mode, result })
    }
}

impl Os<'_> {
    /// Makes an event flag on which many threads may wait. The id is negative if there is no room.
    pub fn create_event_flag(&mut self, bits: u32) -> u32 {
        add(self, [EA_MULTI, 0, bits]).unwrap_or_else(KernelError::word)
    }

    /// Sets `bits`, and wakes the threads that this satisfies.
    pub fn set_event_flag(&mut self, id: u32, bits: u32) {
        set_event_flag(self, id, bits).ok();
    }

    /// Clears all bits but those in `keep`.
    pub fn clear_event_flag(&mut self, id: u32, keep: u32) {
        clear_event_flag(self, id, keep).ok();
    }
}

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut EventFlag, KernelError> {
    os.kernel.objects.event_flags.get_mut(&id).ok_or(KE_UNKNOWN_EVFID)
}

fn add(os: &mut Os, [attr, option, bits]: [u32; 3]) -> Result<u32, KernelError> {
    KE_ILLEGAL_ATTR.when(attr & !EA_MULTI != 0)?;
    let objects = &mut os.kernel.objects;
    objects
        .id_counter
        .add(&mut objects.event_flags, EventFlag { attr, option, initial: bits, bits })
}

fn create_event_flag(os: &mut Os, call: &mut Call) -> CallResult {
    returns(add(os, os.read_words(call.args[0]))?)
}

fn delete_event_flag(os: &mut Os, call: &mut Call) -> CallResult {
    os.kernel.objects.event_flags.remove(&call.args[0]).ok_or(KE_UNKNOWN_EVFID)?;
    release_waiters(os, call.args[0]);
    KE_OK
}

/// Does what a satisfied condition asks, or fails if it is not satisfied.
fn satisfy(os: &mut Os, id: u32, wanted: Condition) -> CallResult {
    let flag = find(os, id)?;
    let (bits, common) = (flag.bits, flag.bits & wanted.bits);
    KE_EVF_COND.when(if wanted.mode & WEF_OR != 0 {
        common == 0
    } else {
        common != wanted.bits
    })?;
    if wanted.mode & WEF_CLEAR != 0 {
        flag.bits = 0;
    }
    os.write_result(wanted.result, bits);
    KE_OK
}

fn set_event_flag(os: &mut Os, id: u32, bits: u32) -> CallResult {
    find(os, id)?.bits |= bits;
    for (thread, wait) in os.kernel.threads.waiters(id, 0) {
        if let Wait::EventFlag(_, wanted) = wait
            && satisfy(os, id, wanted).is_ok()
        {
            os.wake(thread, 0);
        }
    }
    KE_OK
}

fn clear_event_flag(os: &mut Os, id: u32, keep: u32) -> CallResult {
    find(os, id)?.bits &= keep;
    KE_OK
}

fn poll_event_flag(os: &mut Os, id: u32, wanted: Condition) -> CallResult {
    let takes_one = find(os, id)?.attr & EA_MULTI == 0;
    KE_EVF_MULTI.when(takes_one && count_waiters(os, id) != 0)?;
    satisfy(os, id, wanted)
}

pub fn wait_event_flag(os: &mut Os, id: u32, wanted: Condition) -> CallResult {
    match poll_event_flag(os, id, wanted) {
        Err(KE_EVF_COND) => {
            os.block(Wait::EventFlag(id, wanted));
            KE_OK
        }
        answer => answer,
    }
}

fn refer_event_flag_status(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, result, ..] = call.args;
    let EventFlag { attr, option, initial, bits } = *find(os, id)?;
    os.write_words(result, &[attr, option, initial, bits, count_waiters(os, id)]);
    KE_OK
}
