//! `thfpool`: pools of blocks of one size.

use crate::calls::Thfpool;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::objects::{FixedPool, MEMBTM, THPRI, count_waiters, release_waiters};
use crate::iop::os::threads::Wait;
use crate::iop::os::{AllocMode, Os};

pub static LIBRARY: Library = Library { exports, ..Library::new(LibraryId::Thfpool, "thfpool") };

fn exports(ordinal: u8) -> Option<Function> {
    use Thfpool::*;
    Some(match Thfpool::try_from(ordinal).ok()? {
        CreateFpl => Thread(create_fpl),
        DeleteFpl => Thread(delete_fpl),
        AllocateFpl => Thread(allocate_fpl),
        pAllocateFpl => Thread(p_allocate_fpl),
        ipAllocateFpl => Interrupt(p_allocate_fpl),
        FreeFpl => Thread(free_fpl),
        ReferFplStatus => Thread(refer_fpl_status),
        iReferFplStatus => Interrupt(refer_fpl_status),
    })
}

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut FixedPool, KernelError> {
    os.kernel.objects.fixed_pools.get_mut(&id).ok_or(KE_UNKNOWN_FPLID)
}

fn create_fpl(os: &mut Os, call: &mut Call) -> CallResult {
    let [attr, option, block_size, blocks] = os.read_words(call.args[0]);
    KE_ILLEGAL_ATTR.when(attr & !(THPRI | MEMBTM) != 0)?;
    KE_ILLEGAL_MEMSIZE.when(block_size == 0 || blocks == 0)?;
    let stride = block_size.checked_next_multiple_of(4).ok_or(KE_NO_MEMORY)?;
    let size = stride.checked_mul(blocks).ok_or(KE_NO_MEMORY)?;
    // A guest can free a pool's memory behind its back, while its list of blocks stays on the host.
    let pooled: usize = os.kernel.objects.fixed_pools.values().map(|pool| pool.memory.len()).sum();
    KE_NO_MEMORY.when(size as usize > iop::RAM_SIZE.saturating_sub(pooled))?;
    let mode = if attr & MEMBTM != 0 { AllocMode::Last } else { AllocMode::First };
    let start = os.alloc_sys_memory(size, mode).ok_or(KE_NO_MEMORY)?;
    let memory = start..start + size;
    let free = memory.clone().step_by(stride as usize).collect();
    let pool = FixedPool { attr, option, block_size, blocks, memory, free };
    let objects = &mut os.kernel.objects;
    returns(
        objects
            .id_counter
            .add(&mut objects.fixed_pools, pool)
            .inspect_err(|_| _ = os.free(start))?,
    )
}

fn delete_fpl(os: &mut Os, call: &mut Call) -> CallResult {
    let pool = os.kernel.objects.fixed_pools.remove(&call.args[0]).ok_or(KE_UNKNOWN_FPLID)?;
    os.free(pool.memory.start);
    release_waiters(os, call.args[0]);
    KE_OK
}

fn allocate_fpl(os: &mut Os, call: &mut Call) -> CallResult {
    match p_allocate_fpl(os, call) {
        Err(KE_NO_MEMORY) => {
            os.block(Wait::FixedPool(call.args[0]));
            KE_OK
        }
        answer => answer,
    }
}

fn p_allocate_fpl(os: &mut Os, call: &mut Call) -> CallResult {
    returns(find(os, call.args[0])?.free.pop_front().ok_or(KE_NO_MEMORY)?)
}

fn free_fpl(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, block, ..] = call.args;
    let pool = find(os, id)?;
    KE_ILLEGAL_MEMBLOCK
        .when(!pool.memory.contains(&block) || pool.free.len() >= pool.blocks as usize)?;
    let attr = pool.attr;
    match os.kernel.threads.waiters(id, attr).first() {
        Some(&(thread, _)) => os.wake(thread, block),
        None => find(os, id)?.free.push_back(block),
    }
    KE_OK
}

fn refer_fpl_status(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, result, ..] = call.args;
    let waiters = count_waiters(os, id);
    let FixedPool { attr, option, block_size, blocks, ref free, .. } = *find(os, id)?;
    let status = [attr, option, block_size, blocks, free.len() as u32, waiters];
    os.write_words(result, &status);
    KE_OK
}
