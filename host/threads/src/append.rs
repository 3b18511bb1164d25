//! Appending to a buffer that another core was the last to read.

const LINE_BYTES: usize = 64;
/// More than this would only crowd the cache. The processor follows a long copy by itself.
const MAX_PREFETCH_BYTES: usize = 4096;

/// Appends `data`, and prefetches the cache lines for as much again. Otherwise the next
/// append's stores miss the cache, and the thread soon stands waiting behind them.
pub fn append<T: Copy>(buffer: &mut Vec<T>, data: &[T]) {
    buffer.extend_from_slice(data);
    let room = buffer.spare_capacity_mut();
    let bytes = size_of_val(room).min(size_of_val(data)).min(MAX_PREFETCH_BYTES);
    for offset in (0..bytes).step_by(LINE_BYTES) {
        prefetch_for_write(room.as_ptr().cast::<u8>().wrapping_add(offset));
    }
}

#[cfg(target_arch = "x86_64")]
fn prefetch_for_write(line: *const u8) {
    // SAFETY: it is a hint that accesses nothing, and a no-op where it is not implemented.
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) line, options(nostack, preserves_flags, readonly))
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch_for_write(_: *const u8) {}
