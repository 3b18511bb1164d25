//! The RPC servers that give the EE the kernel's services.

mod file_io;
mod load_file;
mod utilities;

pub use file_io::FileIo;
pub use load_file::LoadFile;
pub use utilities::Utilities;

/// The answer to a request for a server's version that every client accepts.
const ANY_VERSION: &[u8; 4] = b"....";

/// The function that asks for it.
const GET_VERSION: u32 = 0xFF;
