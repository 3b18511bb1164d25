//! Finds, checks and loads plugins.
//!
//! A [`Loader`] knows which plugins there are, and makes instances of them as the same safe traits
//! that their authors implement. No library enters this process before a child process has opened
//! it and survived.

mod carry_on;
mod catalog;
pub mod check;
mod checker;
mod child;
mod info;
mod interface;
mod isolated;
mod native;
mod probe;

pub use carry_on::CarryOn;
pub use catalog::{Loader, Refusal, Search};
pub use child::{ChildCommand, serve};
pub use info::{Entry, Health, Info};
pub use interface::{Interface, Loaded};
