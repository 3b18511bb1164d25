//! Opens shared libraries, and reads their arrays of descriptors.

use std::error::Error as _;
use std::path::Path;

use plugin_api::abi::{PS_ENTRY, PsPlugin};
use plugin_api::{Export, Kind};

use super::Descriptor;
use super::descriptor::until_end;

/// Each plugin of a library, or why it is refused. The library is never unloaded, since threads
/// and thread-local destructors of its own may outlive its instances.
pub(crate) fn open(path: &Path) -> Result<Vec<Result<Descriptor, String>>, String> {
    // SAFETY: the user chose to run this code.
    let library = unsafe { libloading::Library::new(path) }.map_err(|error| {
        let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        let cause = cause.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&cause);
        format!("it cannot be loaded as a shared library: {cause}")
    })?;
    let library = Box::leak(Box::new(library));
    type Entry = unsafe extern "C" fn() -> *const *const PsPlugin;
    // SAFETY: a function of this name has this type.
    let entry = unsafe { library.get::<Entry>(PS_ENTRY.to_bytes_with_nul()) }.map_err(|_| {
        format!("it is not a plugin: it does not export `{}`", PS_ENTRY.to_string_lossy())
    })?;
    // SAFETY: it returns NULL, or an array of descriptors that ends in NULL.
    let plugins = unsafe { until_end(entry(), |plugin| plugin.is_null()) }?;
    if plugins.is_empty() {
        return Err("it offers no plugins".to_owned());
    }
    // SAFETY: each is a descriptor that lasts as long as the library.
    Ok(plugins.into_iter().map(|plugin| unsafe { Descriptor::read(plugin) }).collect())
}

/// The plugins that are linked into this program, through the same checks as any other.
pub(crate) fn linked(exports: &[Export]) -> Vec<Result<Descriptor, String>> {
    // SAFETY: an `Export` keeps the contract.
    exports.iter().map(|export| unsafe { Descriptor::read(export.descriptor()) }).collect()
}

/// One plugin of the library at `path`, or of those linked in.
pub(crate) fn find(
    path: Option<&Path>,
    exports: &[Export],
    kind: Kind,
    name: &str,
) -> Result<Descriptor, String> {
    let plugins = path.map_or_else(|| Ok(linked(exports)), open)?;
    let mut plugins = plugins.into_iter().flatten();
    let found = plugins.find(|plugin| plugin.info.kind == kind && plugin.info.name == name);
    found.ok_or_else(|| "its library no longer holds it".to_owned())
}
