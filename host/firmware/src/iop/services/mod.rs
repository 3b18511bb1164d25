//! The RPC servers that give the EE the kernel's services.

pub mod fileio;
mod iopheap;
mod loadfile;
mod utilities;

pub use fileio::FileIo;
pub use loadfile::LoadFile;
pub use utilities::Utilities;
