//! Puts safe plugins behind the C tables. No panic crosses them.

mod audio;
mod cdvd;
mod descriptor;
mod gs;
mod instance;
mod pad;
mod spu2;

use std::panic::{UnwindSafe, catch_unwind};
use std::ptr;

use crate::abi::PsPlugin;

/// Defines the function that a plugin library exports, from a list of [`Export`]s.
///
/// ```ignore
/// plugstation_plugin_api::export!([Export::audio::<MyOutput>()]);
/// ```
#[macro_export]
macro_rules! export {
    ($exports:expr) => {
        /// The plugins in this library, ended by a null pointer.
        #[unsafe(no_mangle)]
        pub extern "C" fn plugstation_plugins() -> *const *const $crate::abi::PsPlugin {
            static LIBRARY: ::std::sync::OnceLock<$crate::Library> = ::std::sync::OnceLock::new();
            LIBRARY.get_or_init(|| $crate::Library::new(|| $exports)).as_ptr()
        }
    };
}

/// One plugin behind its C descriptor, which lasts as long as the process.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Export(&'static PsPlugin);

// SAFETY: the descriptor and all that it points to are immutable and never freed.
unsafe impl Send for Export {}
// SAFETY: as for `Send`.
unsafe impl Sync for Export {}

impl Export {
    /// The descriptor, which keeps every promise that [`PsPlugin`] documents.
    pub fn descriptor(self) -> &'static PsPlugin {
        self.0
    }
}

/// The array that [`export!`] hands to the host.
pub struct Library(Vec<Option<Export>>);

impl Library {
    /// Collects the exports. If that panics, the library offers no array at all.
    pub fn new<I: IntoIterator<Item = Export>>(exports: impl FnOnce() -> I + UnwindSafe) -> Self {
        let collect = || exports().into_iter().map(Some).chain([None]).collect();
        Self(catch_unwind(collect).unwrap_or_default())
    }

    /// The descriptors, ended by a null pointer.
    pub fn as_ptr(&self) -> *const *const PsPlugin {
        // An `Option<Export>` is a pointer that may be null.
        if self.0.is_empty() { ptr::null() } else { self.0.as_ptr().cast() }
    }
}
