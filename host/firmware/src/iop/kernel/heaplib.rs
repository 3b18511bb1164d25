//! `heaplib`: heaps of small blocks.

use super::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::abi::{Call, KernelError, LibraryId};
use crate::iop::os::Os;
use crate::iop::os::heaps::NO_HEAP;

pub static LIBRARY: Library = Library {
    id: LibraryId::Heaplib,
    name: "heaplib",
    module: Some(("Heap_lib", 0x101)),
    functions: &[
        (4, Anywhere, create),
        (5, Anywhere, delete),
        (6, Anywhere, |os, call| give(os.heap_allocate(call.args[0], call.args[1]).unwrap_or(0))),
        (7, Anywhere, free),
        (8, Anywhere, |os, call| give(os.heap_free_bytes(call.args[0]))),
    ],
    ..Library::PLAIN
};

fn create(os: &mut Os, call: &mut Call) -> Answer {
    const GROWS: u32 = 1;
    const FROM_TOP: u32 = 2;
    let [size, flags, ..] = call.args;
    give(os.create_heap(size, flags & GROWS != 0, flags & FROM_TOP != 0).unwrap_or(0))
}

fn delete(os: &mut Os, call: &mut Call) -> Answer {
    os.delete_heap(call.args[0]);
    DONE
}

fn free(os: &mut Os, call: &mut Call) -> Answer {
    let [heap, block, ..] = call.args;
    if !os.kernel.heaps.contains_key(&heap) {
        return give(NO_HEAP);
    }
    KernelError::General.when(!os.heap_free(heap, block))?;
    DONE
}
