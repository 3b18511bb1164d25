//! `thsemap`: counting semaphores.

use crate::calls::Thsemap;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::Os;
use crate::iop::os::objects::{Semaphore, THPRI, count_waiters, release_waiters};
use crate::iop::os::threads::Wait;

/// The attribute for priority inheritance, which the kernel accepts and ignores.
const SA_IHTHPRI: u32 = 0x100;

pub static LIBRARY: Library = Library { exports, ..Library::new(LibraryId::Thsemap, "thsemap") };

fn exports(ordinal: u8) -> Option<Function> {
    use Thsemap::*;
    Some(match Thsemap::try_from(ordinal).ok()? {
        CreateSema => Thread(create_sema),
        DeleteSema => Thread(delete_sema),
        SignalSema => Thread(signal_sema),
        iSignalSema => Interrupt(signal_sema),
        WaitSema => Thread(wait_sema),
        PollSema => Thread(poll_sema),
        ReferSemaStatus => Thread(refer_sema_status),
        iReferSemaStatus => Interrupt(refer_sema_status),
    })
}

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut Semaphore, KernelError> {
    os.kernel.objects.semaphores.get_mut(&id).ok_or(KE_UNKNOWN_SEMID)
}

fn create_sema(os: &mut Os, call: &mut Call) -> CallResult {
    let [attr, option, initial, max] = os.read_words(call.args[0]);
    KE_ILLEGAL_ATTR.when(attr & !(THPRI | SA_IHTHPRI) != 0)?;
    let (initial, max) = (initial as i32, max as i32);
    let semaphore = Semaphore { attr, option, initial, max, count: initial };
    let objects = &mut os.kernel.objects;
    returns(objects.id_counter.add(&mut objects.semaphores, semaphore)?)
}

fn delete_sema(os: &mut Os, call: &mut Call) -> CallResult {
    os.kernel.objects.semaphores.remove(&call.args[0]).ok_or(KE_UNKNOWN_SEMID)?;
    release_waiters(os, call.args[0]);
    KE_OK
}

fn signal_sema(os: &mut Os, call: &mut Call) -> CallResult {
    let id = call.args[0];
    let attr = find(os, id)?.attr;
    if let Some(&(thread, _)) = os.kernel.threads.waiters(id, attr).first() {
        os.wake(thread, 0);
        return KE_OK;
    }
    let semaphore = find(os, id)?;
    KE_SEMA_OVF.when(semaphore.count >= semaphore.max)?;
    semaphore.count += 1;
    KE_OK
}

fn wait_sema(os: &mut Os, call: &mut Call) -> CallResult {
    match poll_sema(os, call) {
        Err(KE_SEMA_ZERO) => {
            os.block(Wait::Semaphore(call.args[0]));
            KE_OK
        }
        answer => answer,
    }
}

fn poll_sema(os: &mut Os, call: &mut Call) -> CallResult {
    let semaphore = find(os, call.args[0])?;
    KE_SEMA_ZERO.when(semaphore.count <= 0)?;
    semaphore.count -= 1;
    KE_OK
}

fn refer_sema_status(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, result, ..] = call.args;
    let Semaphore { attr, option, initial, max, count } = *find(os, id)?;
    let [initial, max, count] = [initial, max, count].map(|value| value as u32);
    os.write_words(result, &[attr, option, initial, max, count, count_waiters(os, id)]);
    KE_OK
}
