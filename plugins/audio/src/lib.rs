//! Sound output: `cpal` plays on a device, and `wav` writes a file.

#[cfg(feature = "device")]
mod device;
mod wav;

#[cfg(feature = "device")]
pub use device::Speaker;
pub use wav::WavFile;

use plugin_api::Export;

/// The plugins of this crate.
pub fn plugins() -> Vec<Export> {
    vec![
        #[cfg(feature = "device")]
        Export::audio::<Speaker>(),
        Export::audio::<WavFile>(),
    ]
}
