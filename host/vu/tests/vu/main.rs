//! The vector units through their public interface.

mod equivalence;
mod harness;
