//! What is worked out about microcode before any is generated. None of it depends on the host.
//!
//! [`block`] chooses the pairs and follows the pipelines through them, [`liveness`] looks beyond a
//! block for readers of its flags, and [`loops`] pairs a loop's iterations. All read the micro
//! memory through a [`footprint`].

pub mod block;
pub mod footprint;
mod liveness;
pub mod loops;
