//! The DMAC, VIF and GIF unit.
