//! The tools behind `./x`. The library is the part that tests use too.

pub mod guest;
pub mod irx;
pub mod rom;
