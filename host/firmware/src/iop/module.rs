//! What a built-in module implements, and everything else that it needs in scope.

pub use super::abi::{Call, DirEntry, Errno, OpenFlags, Reply, Request, Stat, padded};
pub use super::file_system::FileSystem;
pub use super::os::Os;
pub use crate::Peripherals;

/// A built-in module, or a family of them. Its state is made anew at each reset of the IOP.
pub trait Module {
    /// The files in `rom0:` that stand for it. Loading one calls [`Module::load`].
    fn rom_names(&self) -> &'static [&'static str] {
        &[]
    }

    /// Sets up whatever is resident from boot.
    fn boot(&mut self, _os: &mut Os) {}

    /// Starts the module named `rom_name`, and says whether it stays resident.
    fn load(&mut self, _os: &mut Os, _rom_name: &str) -> bool {
        false
    }

    /// Runs an export or a private entry.
    fn call(&mut self, _os: &mut Os, _call: &mut Call) -> Reply {
        Reply::Unimplemented
    }

    /// Answers a request to a server from [`Os::serve_rpc`].
    fn rpc(&mut self, _os: &mut Os, _request: &mut Request) -> Reply {
        Reply::Unimplemented
    }

    /// Runs when the drive may have sectors for it, or may have ended a command.
    fn drive_interrupt(&mut self, _os: &mut Os) {}

    /// Runs at the start of each vertical blank.
    fn vblank(&mut self, _os: &mut Os) {}

    /// Answers `ioctl`, `ioctl2` and `devctl` on its device. The ordinal says which.
    fn control_device(&mut self, _os: &mut Os, _call: &mut Call) -> Reply {
        Errno::EUNSUP.into()
    }

    /// The files behind [`Os::add_device`].
    fn file_system(&mut self) -> Option<&mut dyn FileSystem> {
        None
    }
}
