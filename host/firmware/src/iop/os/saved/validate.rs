//! Refuses values that no run could give the kernel, and that its arithmetic relies on not having.

use std::ops::Range;

use state::{Error, check};

use crate::iop::os::Kernel;
use crate::iop::os::arena::Arena;
use crate::iop::os::threads::Tcb;

const RAM_END: u32 = iop::RAM_SIZE as u32;

impl Kernel {
    pub fn validate(&self) -> Result<(), Error> {
        let chunks = self.heaps.values().flat_map(|heap| heap.chunks.values());
        check(chunks.chain([&self.memory.0]).all(is_in_order), "block of the IOP's memory")?;
        let mut pools = self.objects.fixed_pools.values();
        check(pools.all(|pool| is_in_ram(&pool.memory)), "memory pool on the IOP")?;
        check(self.threads.tcbs.values().all(has_a_stack), "stack of an IOP thread")?;

        let tables = [
            self.module_list.internals,
            self.ioman.device_table,
            self.sif_cmd.buffer,
            self.sif_rpc.packets,
        ];
        let mut addresses = tables.iter().chain(self.module_list.areas.keys());
        check(addresses.all(|&address| address < RAM_END), "address in the IOP's kernel")?;

        let is_latest_first = self.timer_queue.events.is_sorted_by(|one, next| one.1 >= next.1);
        check(is_latest_first, "order of the IOP's alarms")
    }
}

fn is_in_ram(range: &Range<u32>) -> bool {
    range.start <= range.end && range.end <= RAM_END
}

/// Whether its blocks follow one another inside it.
fn is_in_order(arena: &Arena) -> bool {
    let blocks = arena.blocks.iter().flat_map(|(&start, &end)| [start, end]);
    let edges = [arena.range.start].into_iter().chain(blocks).chain([arena.range.end, RAM_END]);
    edges.is_sorted()
}

fn has_a_stack(thread: &Tcb) -> bool {
    let size = thread.param.stack_size;
    size.is_multiple_of(4) && is_in_ram(&(thread.stack..thread.stack.saturating_add(size)))
}
