//! The quadword.

/// Sixteen bytes, the unit of every transfer.
pub type Quad = [u32; 4];
