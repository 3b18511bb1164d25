//! `thmsgbx`: queues of messages. A message begins with a link and a byte of priority, and the
//! links of a queue form a ring (ps2autotests, kernel/iop/messagebox/send).

use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::Os;
use crate::iop::os::objects::{BY_PRIORITY, Mailbox, count_waiters, dismiss_waiters};
use crate::iop::os::threads::Wait;

/// The attribute that orders messages by their priority.
const MESSAGES_BY_PRIORITY: u32 = 4;

/// Where a message's priority is.
const PRIORITY: u32 = 4;

pub static LIBRARY: Library = Library {
    id: LibraryId::Thmsgbx,
    name: "thmsgbx",
    functions: &[
        (4, Thread, create),
        (5, Thread, delete),
        (6, Thread, send),
        (7, Interrupt, send),
        (8, Thread, receive),
        (9, Thread, poll),
        (11, Thread, refer),
        (12, Interrupt, refer),
    ],
    ..Library::PLAIN
};

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut Mailbox, KernelError> {
    os.kernel.objects.mailboxes.get_mut(&id).ok_or(UnknownMailbox)
}

fn create(os: &mut Os, call: &mut Call) -> Answer {
    let [attributes, option] = os.read_words(call.args[0]);
    IllegalAttribute.when(attributes & !(BY_PRIORITY | MESSAGES_BY_PRIORITY) != 0)?;
    let objects = &mut os.kernel.objects;
    give(
        objects
            .ids
            .add(&mut objects.mailboxes, Mailbox { attributes, option, count: 0, last: 0 })?,
    )
}

fn delete(os: &mut Os, call: &mut Call) -> Answer {
    os.kernel.objects.mailboxes.remove(&call.args[0]).ok_or(UnknownMailbox)?;
    dismiss_waiters(os, call.args[0]);
    DONE
}

fn send(os: &mut Os, call: &mut Call) -> Answer {
    let [id, message, ..] = call.args;
    let mut mailbox = *find(os, id)?;
    if let Some(&(thread, Wait::Mailbox(_, result))) =
        os.kernel.threads.waiters(id, mailbox.attributes).first()
    {
        os.write_result(result, message);
        os.wake(thread, 0);
        return DONE;
    }
    let predecessor = predecessor_by_priority(os, &mailbox, message);
    let before = predecessor.unwrap_or(if mailbox.count == 0 { message } else { mailbox.last });
    os.write_u32(message, os.read_u32(before));
    os.write_u32(before, message);
    if predecessor.is_none() {
        mailbox.last = message;
    }
    mailbox.count = mailbox.count.saturating_add(1);
    *find(os, id)? = mailbox;
    DONE
}

/// The message that links to the first one which `message` should overtake, if there is one.
fn predecessor_by_priority(os: &Os, mailbox: &Mailbox, message: u32) -> Option<u32> {
    if mailbox.attributes & MESSAGES_BY_PRIORITY == 0 {
        return None;
    }
    let priority = |message: u32| os.read_u8(message.wrapping_add(PRIORITY));
    let ring = os.list(mailbox.last, 0).into_iter();
    ring.take(mailbox.count as usize).find(|&each| priority(os.read_u32(each)) > priority(message))
}

fn receive(os: &mut Os, call: &mut Call) -> Answer {
    match poll(os, call) {
        Err(NoMessage) => {
            os.block(Wait::Mailbox(call.args[1], call.args[0]));
            DONE
        }
        answer => answer,
    }
}

fn poll(os: &mut Os, call: &mut Call) -> Answer {
    let [result, id, ..] = call.args;
    let mailbox = find(os, id)?;
    mailbox.count = mailbox.count.checked_sub(1).ok_or(NoMessage)?;
    let last = mailbox.last;
    let first = os.read_u32(last);
    os.write_u32(last, os.read_u32(first));
    os.write_result(result, first);
    DONE
}

fn refer(os: &mut Os, call: &mut Call) -> Answer {
    let [id, result, ..] = call.args;
    let Mailbox { attributes, option, count, last } = *find(os, id)?;
    let first = if count == 0 { 0 } else { os.read_u32(last) };
    os.write_words(result, &[attributes, option, count_waiters(os, id), count, first]);
    DONE
}
