//! `thfpool`: pools of blocks of one size.

use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::objects::{AT_TOP, BY_PRIORITY, FixedPool, count_waiters, dismiss_waiters};
use crate::iop::os::threads::Wait;
use crate::iop::os::{Os, Placement};

pub static LIBRARY: Library = Library {
    id: LibraryId::Thfpool,
    name: "thfpool",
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

fn find<'a>(os: &'a mut Os, id: u32) -> Result<&'a mut FixedPool, KernelError> {
    os.kernel.objects.fixed_pools.get_mut(&id).ok_or(UnknownFixedPool)
}

fn create(os: &mut Os, call: &mut Call) -> Answer {
    let [attributes, option, block_size, blocks] = os.read_words(call.args[0]);
    IllegalAttribute.when(attributes & !(BY_PRIORITY | AT_TOP) != 0)?;
    IllegalSize.when(block_size == 0 || blocks == 0)?;
    let stride = block_size.checked_next_multiple_of(4).ok_or(NoMemory)?;
    let size = stride.checked_mul(blocks).ok_or(NoMemory)?;
    // A guest can free a pool's memory behind its back, while its list of blocks stays on the host.
    let pooled: usize = os.kernel.objects.fixed_pools.values().map(|pool| pool.memory.len()).sum();
    NoMemory.when(size as usize > iop::RAM_SIZE.saturating_sub(pooled))?;
    let placement = if attributes & AT_TOP != 0 { Placement::Highest } else { Placement::Lowest };
    let start = os.allocate_placed(size, placement).ok_or(NoMemory)?;
    let memory = start..start + size;
    let free = memory.clone().step_by(stride as usize).collect();
    let pool = FixedPool { attributes, option, block_size, blocks, memory, free };
    let objects = &mut os.kernel.objects;
    give(objects.ids.add(&mut objects.fixed_pools, pool).inspect_err(|_| _ = os.free(start))?)
}

fn delete(os: &mut Os, call: &mut Call) -> Answer {
    let pool = os.kernel.objects.fixed_pools.remove(&call.args[0]).ok_or(UnknownFixedPool)?;
    os.free(pool.memory.start);
    dismiss_waiters(os, call.args[0]);
    DONE
}

fn allocate(os: &mut Os, call: &mut Call) -> Answer {
    match poll(os, call) {
        Err(NoMemory) => {
            os.block(Wait::FixedPool(call.args[0]));
            DONE
        }
        answer => answer,
    }
}

fn poll(os: &mut Os, call: &mut Call) -> Answer {
    give(find(os, call.args[0])?.free.pop_front().ok_or(NoMemory)?)
}

fn free(os: &mut Os, call: &mut Call) -> Answer {
    let [id, block, ..] = call.args;
    let pool = find(os, id)?;
    IllegalBlock.when(!pool.memory.contains(&block) || pool.free.len() >= pool.blocks as usize)?;
    let attributes = pool.attributes;
    match os.kernel.threads.waiters(id, attributes).first() {
        Some(&(thread, _)) => os.wake(thread, block),
        None => find(os, id)?.free.push_back(block),
    }
    DONE
}

fn refer(os: &mut Os, call: &mut Call) -> Answer {
    let [id, result, ..] = call.args;
    let waiters = count_waiters(os, id);
    let FixedPool { attributes, option, block_size, blocks, ref free, .. } = *find(os, id)?;
    let status = [attributes, option, block_size, blocks, free.len() as u32, waiters];
    os.write_words(result, &status);
    DONE
}
