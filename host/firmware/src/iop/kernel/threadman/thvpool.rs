//! `thvpool`: pools of blocks of any size.

use crate::calls::Thvpool;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::Os;
use crate::iop::os::objects::{MEMBTM, THPRI, VariablePool, count_waiters, release_waiters};
use crate::iop::os::threads::Wait;

pub static LIBRARY: Library = Library { exports, ..Library::new(LibraryId::Thvpool, "thvpool") };

fn exports(ordinal: u8) -> Option<Function> {
    use Thvpool::*;
    Some(match Thvpool::try_from(ordinal).ok()? {
        CreateVpl => Thread(create_vpl),
        DeleteVpl => Thread(delete_vpl),
        AllocateVpl => Thread(allocate_vpl),
        pAllocateVpl => Thread(p_allocate_vpl),
        ipAllocateVpl => Interrupt(p_allocate_vpl),
        FreeVpl => Thread(free_vpl),
        ReferVplStatus => Thread(refer_vpl_status),
        iReferVplStatus => Interrupt(refer_vpl_status),
    })
}

fn find(os: &Os, id: u32) -> Result<VariablePool, KernelError> {
    os.kernel.objects.variable_pools.get(&id).copied().ok_or(KE_UNKNOWN_VPLID)
}

fn create_vpl(os: &mut Os, call: &mut Call) -> CallResult {
    let [attr, option, size] = os.read_words(call.args[0]);
    KE_ILLEGAL_ATTR.when(attr & !(THPRI | MEMBTM) != 0)?;
    KE_ILLEGAL_MEMSIZE.when(size == 0)?;
    // The console does not notice when it gets no heap (ps2autotests, kernel/iop/vpool/create).
    let heap = os.create_heap(size, false, attr & MEMBTM != 0).unwrap_or(0);
    let pool = VariablePool { attr, option, heap, capacity: os.heap_free_bytes(heap) };
    let objects = &mut os.kernel.objects;
    returns(
        objects
            .id_counter
            .add(&mut objects.variable_pools, pool)
            .inspect_err(|_| os.delete_heap(heap))?,
    )
}

fn delete_vpl(os: &mut Os, call: &mut Call) -> CallResult {
    let pool = os.kernel.objects.variable_pools.remove(&call.args[0]).ok_or(KE_UNKNOWN_VPLID)?;
    os.delete_heap(pool.heap);
    release_waiters(os, call.args[0]);
    KE_OK
}

fn allocate_vpl(os: &mut Os, call: &mut Call) -> CallResult {
    match p_allocate_vpl(os, call) {
        Err(KE_NO_MEMORY) => {
            os.block(Wait::VariablePool(call.args[0], call.args[1]));
            KE_OK
        }
        answer => answer,
    }
}

fn p_allocate_vpl(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, size, ..] = call.args;
    let pool = find(os, id)?;
    // The comparison is signed, so negative sizes pass (ps2autotests, kernel/iop/vpool/pallocate).
    KE_ILLEGAL_MEMSIZE.when(size == 0 || size as i32 > pool.capacity)?;
    returns(os.heap_allocate(pool.heap, size).ok_or(KE_NO_MEMORY)?)
}

fn free_vpl(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, block, ..] = call.args;
    let pool = find(os, id)?;
    KE_ERROR.when(!os.heap_free(pool.heap, block))?;
    for (thread, wait) in os.kernel.threads.waiters(id, pool.attr) {
        let Wait::VariablePool(_, size) = wait else { continue };
        let Some(block) = os.heap_allocate(pool.heap, size) else { break };
        os.wake(thread, block);
    }
    KE_OK
}

fn refer_vpl_status(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, result, ..] = call.args;
    let VariablePool { attr, option, heap, capacity } = find(os, id)?;
    let free = os.heap_free_bytes(heap) as u32;
    os.write_words(result, &[attr, option, capacity as u32, free, count_waiters(os, id)]);
    KE_OK
}
