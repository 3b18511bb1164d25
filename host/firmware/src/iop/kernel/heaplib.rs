//! `heaplib`: heaps of small blocks.

use super::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::calls::Heaplib;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, LibraryId};
use crate::iop::os::Os;
use crate::iop::os::heaps::NO_HEAP;

pub static LIBRARY: Library = Library {
    module: Some(("Heap_lib", 0x101)),
    exports,
    ..Library::new(LibraryId::Heaplib, "heaplib")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Heaplib::*;
    Some(match Heaplib::try_from(ordinal).ok()? {
        CreateHeap => Anywhere(create_heap),
        DeleteHeap => Anywhere(delete_heap),
        AllocHeapMemory => {
            Anywhere(|os, call| returns(os.heap_allocate(call.args[0], call.args[1]).unwrap_or(0)))
        }
        FreeHeapMemory => Anywhere(free_heap_memory),
        HeapTotalFreeSize => Anywhere(|os, call| returns(os.heap_free_bytes(call.args[0]))),
        _ => return None,
    })
}

fn create_heap(os: &mut Os, call: &mut Call) -> CallResult {
    const GROWS: u32 = 1;
    const FROM_TOP: u32 = 2;
    let [size, flags, ..] = call.args;
    returns(os.create_heap(size, flags & GROWS != 0, flags & FROM_TOP != 0).unwrap_or(0))
}

fn delete_heap(os: &mut Os, call: &mut Call) -> CallResult {
    os.delete_heap(call.args[0]);
    KE_OK
}

fn free_heap_memory(os: &mut Os, call: &mut Call) -> CallResult {
    let [heap, block, ..] = call.args;
    if !os.kernel.heaps.contains_key(&heap) {
        return returns(NO_HEAP);
    }
    KE_ERROR.when(!os.heap_free(heap, block))?;
    KE_OK
}
