//! The SPU2 sound chip.
