//! Jumps that are written into code after it has been emitted.

use jit::CodeCache;

/// A five-byte no-op, which makes room for the jump that invalidates a region.
pub(super) const PATCHABLE_NOP: [u8; 5] = [0x0F, 0x1F, 0x44, 0x00, 0x00];

/// The bytes of a jump, placed at `from`, to `to`.
pub(super) fn jump_bytes(from: usize, to: usize) -> [u8; 5] {
    let [a, b, c, d] = (to.wrapping_sub(from + 5) as u32).to_le_bytes();
    [0xE9, a, b, c, d]
}

/// Points the jump or call of a [`Link`](super::ExitReason::Link) exit at a region's entry.
pub fn link(code: &mut CodeCache, jump: usize, entry: usize) {
    code.patch(jump + 1, &jump_bytes(jump, entry)[1..]);
}

/// Makes a region's entry jump straight to `to`.
pub fn redirect(code: &mut CodeCache, entry: usize, to: usize) {
    code.patch(entry, &jump_bytes(entry, to));
}
