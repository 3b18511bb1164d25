//! The RPC servers that give the EE the kernel's services.

mod file_io;
mod load_file;
mod utilities;

pub use file_io::FileIo;
pub use load_file::LoadFile;
pub use utilities::Utilities;

/// The function that asks for a server's version.
const GET_VERSION: u32 = 0xFF;
