//! `thmsgbx`: queues of messages. A message begins with a link and a byte of priority, and the
//! links of a queue form a ring (ps2autotests, kernel/iop/messagebox/send).

use crate::calls::Thmsgbx;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::Os;
use crate::iop::os::objects::{Mailbox, THPRI, count_waiters, release_waiters};
use crate::iop::os::threads::Wait;

/// The attribute that orders messages by their priority.
const MBA_MSPRI: u32 = 4;

/// Where a message's priority is.
const PRIORITY: u32 = 4;

pub static LIBRARY: Library = Library { exports, ..Library::new(LibraryId::Thmsgbx, "thmsgbx") };

fn exports(ordinal: u8) -> Option<Function> {
    use Thmsgbx::*;
    Some(match Thmsgbx::try_from(ordinal).ok()? {
        CreateMbx => Thread(create_mbx),
        DeleteMbx => Thread(delete_mbx),
        SendMbx => Thread(send_mbx),
        iSendMbx => Interrupt(send_mbx),
        ReceiveMbx => Thread(receive_mbx),
        PollMbx => Thread(poll_mbx),
        ReferMbxStatus => Thread(refer_mbx_status),
        iReferMbxStatus => Interrupt(refer_mbx_status),
    })
}

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut Mailbox, KernelError> {
    os.kernel.objects.mailboxes.get_mut(&id).ok_or(KE_UNKNOWN_MBXID)
}

fn create_mbx(os: &mut Os, call: &mut Call) -> CallResult {
    let [attr, option] = os.read_words(call.args[0]);
    KE_ILLEGAL_ATTR.when(attr & !(THPRI | MBA_MSPRI) != 0)?;
    let objects = &mut os.kernel.objects;
    returns(
        objects
            .id_counter
            .add(&mut objects.mailboxes, Mailbox { attr, option, count: 0, last: 0 })?,
    )
}

fn delete_mbx(os: &mut Os, call: &mut Call) -> CallResult {
    os.kernel.objects.mailboxes.remove(&call.args[0]).ok_or(KE_UNKNOWN_MBXID)?;
    release_waiters(os, call.args[0]);
    KE_OK
}

fn send_mbx(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, message, ..] = call.args;
    let mut mailbox = *find(os, id)?;
    if let Some(&(thread, Wait::Mailbox(_, result))) =
        os.kernel.threads.waiters(id, mailbox.attr).first()
    {
        os.write_result(result, message);
        os.wake(thread, 0);
        return KE_OK;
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
    KE_OK
}

/// The message that links to the first one which `message` should overtake, if there is one.
fn predecessor_by_priority(os: &Os, mailbox: &Mailbox, message: u32) -> Option<u32> {
    if mailbox.attr & MBA_MSPRI == 0 {
        return None;
    }
    let priority = |message: u32| os.read_u8(message.wrapping_add(PRIORITY));
    let ring = os.list(mailbox.last, 0).into_iter();
    ring.take(mailbox.count as usize).find(|&each| priority(os.read_u32(each)) > priority(message))
}

fn receive_mbx(os: &mut Os, call: &mut Call) -> CallResult {
    match poll_mbx(os, call) {
        Err(KE_MBOX_NOMSG) => {
            os.block(Wait::Mailbox(call.args[1], call.args[0]));
            KE_OK
        }
        answer => answer,
    }
}

fn poll_mbx(os: &mut Os, call: &mut Call) -> CallResult {
    let [result, id, ..] = call.args;
    let mailbox = find(os, id)?;
    mailbox.count = mailbox.count.checked_sub(1).ok_or(KE_MBOX_NOMSG)?;
    let last = mailbox.last;
    let first = os.read_u32(last);
    os.write_u32(last, os.read_u32(first));
    os.write_result(result, first);
    KE_OK
}

fn refer_mbx_status(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, result, ..] = call.args;
    let Mailbox { attr, option, count, last } = *find(os, id)?;
    let first = if count == 0 { 0 } else { os.read_u32(last) };
    os.write_words(result, &[attr, option, count_waiters(os, id), count, first]);
    KE_OK
}
