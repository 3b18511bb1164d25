//! `thsemap`: counting semaphores.

use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::Os;
use crate::iop::os::objects::{BY_PRIORITY, Semaphore, count_waiters, dismiss_waiters};
use crate::iop::os::threads::Wait;

/// The attribute for priority inheritance, which the kernel accepts and ignores.
const INHERIT: u32 = 0x100;

pub static LIBRARY: Library = Library {
    id: LibraryId::Thsemap,
    name: "thsemap",
    functions: &[
        (4, Thread, create),
        (5, Thread, delete),
        (6, Thread, signal),
        (7, Interrupt, signal),
        (8, Thread, wait),
        (9, Thread, poll),
        (11, Thread, refer),
        (12, Interrupt, refer),
    ],
    ..Library::PLAIN
};

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut Semaphore, KernelError> {
    os.kernel.objects.semaphores.get_mut(&id).ok_or(UnknownSemaphore)
}

fn create(os: &mut Os, call: &mut Call) -> Answer {
    let [attributes, option, initial, most] = os.read_words(call.args[0]);
    IllegalAttribute.when(attributes & !(BY_PRIORITY | INHERIT) != 0)?;
    let (initial, most) = (initial as i32, most as i32);
    let semaphore = Semaphore { attributes, option, initial, most, count: initial };
    let objects = &mut os.kernel.objects;
    give(objects.ids.add(&mut objects.semaphores, semaphore)?)
}

fn delete(os: &mut Os, call: &mut Call) -> Answer {
    os.kernel.objects.semaphores.remove(&call.args[0]).ok_or(UnknownSemaphore)?;
    dismiss_waiters(os, call.args[0]);
    DONE
}

fn signal(os: &mut Os, call: &mut Call) -> Answer {
    let id = call.args[0];
    let attributes = find(os, id)?.attributes;
    if let Some(&(thread, _)) = os.kernel.threads.waiters(id, attributes).first() {
        os.wake(thread, 0);
        return DONE;
    }
    let semaphore = find(os, id)?;
    SemaphoreOverflow.when(semaphore.count >= semaphore.most)?;
    semaphore.count += 1;
    DONE
}

fn wait(os: &mut Os, call: &mut Call) -> Answer {
    match poll(os, call) {
        Err(SemaphoreZero) => {
            os.block(Wait::Semaphore(call.args[0]));
            DONE
        }
        answer => answer,
    }
}

fn poll(os: &mut Os, call: &mut Call) -> Answer {
    let semaphore = find(os, call.args[0])?;
    SemaphoreZero.when(semaphore.count <= 0)?;
    semaphore.count -= 1;
    DONE
}

fn refer(os: &mut Os, call: &mut Call) -> Answer {
    let [id, result, ..] = call.args;
    let Semaphore { attributes, option, initial, most, count } = *find(os, id)?;
    let [initial, most, count] = [initial, most, count].map(|value| value as u32);
    os.write_words(result, &[attributes, option, initial, most, count, count_waiters(os, id)]);
    DONE
}
