//! `thvpool`: pools of blocks of any size.

use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::Os;
use crate::iop::os::objects::{AT_TOP, BY_PRIORITY, VariablePool, count_waiters, dismiss_waiters};
use crate::iop::os::threads::Wait;

pub static LIBRARY: Library = Library {
    id: LibraryId::Thvpool,
    name: "thvpool",
    functions: &[
        (4, Thread, create),
        (5, Thread, delete),
        (6, Thread, allocate),
        (7, Thread, poll),
        (8, Interrupt, poll),
        (9, Thread, free),
        (11, Thread, refer),
        (12, Interrupt, refer),
    ],
    ..Library::PLAIN
};

fn find(os: &Os, id: u32) -> Result<VariablePool, KernelError> {
    os.kernel.objects.variable_pools.get(&id).copied().ok_or(UnknownVariablePool)
}

fn create(os: &mut Os, call: &mut Call) -> Answer {
    let [attributes, option, size] = os.read_words(call.args[0]);
    IllegalAttribute.when(attributes & !(BY_PRIORITY | AT_TOP) != 0)?;
    IllegalSize.when(size == 0)?;
    // The console does not notice when it gets no heap (ps2autotests, kernel/iop/vpool/create).
    let heap = os.create_heap(size, false, attributes & AT_TOP != 0).unwrap_or(0);
    let pool = VariablePool { attributes, option, heap, capacity: os.heap_free_bytes(heap) };
    let objects = &mut os.kernel.objects;
    give(objects.ids.add(&mut objects.variable_pools, pool).inspect_err(|_| os.delete_heap(heap))?)
}

fn delete(os: &mut Os, call: &mut Call) -> Answer {
    let pool = os.kernel.objects.variable_pools.remove(&call.args[0]).ok_or(UnknownVariablePool)?;
    os.delete_heap(pool.heap);
    dismiss_waiters(os, call.args[0]);
    DONE
}

fn allocate(os: &mut Os, call: &mut Call) -> Answer {
    match poll(os, call) {
        Err(NoMemory) => {
            os.block(Wait::VariablePool(call.args[0], call.args[1]));
            DONE
        }
        answer => answer,
    }
}

fn poll(os: &mut Os, call: &mut Call) -> Answer {
    let [id, size, ..] = call.args;
    let pool = find(os, id)?;
    // The comparison is signed, so negative sizes pass (ps2autotests, kernel/iop/vpool/pallocate).
    IllegalSize.when(size == 0 || size as i32 > pool.capacity)?;
    give(os.heap_allocate(pool.heap, size).ok_or(NoMemory)?)
}

fn free(os: &mut Os, call: &mut Call) -> Answer {
    let [id, block, ..] = call.args;
    let pool = find(os, id)?;
    General.when(!os.heap_free(pool.heap, block))?;
    for (thread, wait) in os.kernel.threads.waiters(id, pool.attributes) {
        let Wait::VariablePool(_, size) = wait else { continue };
        let Some(block) = os.heap_allocate(pool.heap, size) else { break };
        os.wake(thread, block);
    }
    DONE
}

fn refer(os: &mut Os, call: &mut Call) -> Answer {
    let [id, result, ..] = call.args;
    let VariablePool { attributes, option, heap, capacity } = find(os, id)?;
    let free = os.heap_free_bytes(heap) as u32;
    os.write_words(result, &[attributes, option, capacity as u32, free, count_waiters(os, id)]);
    DONE
}
