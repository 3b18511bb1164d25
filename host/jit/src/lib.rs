//! What the recompilers share: code arena, block cache and fast memory.
