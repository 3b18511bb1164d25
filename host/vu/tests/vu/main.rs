//! The vector units through their public interface.

mod coprocessor;
mod equivalence;
mod flow;
mod harness;
mod instructions;
mod random;
mod text;
mod timing;
