//! The hardware GS renderer: compute shaders that work on a local memory kept on the GPU.
//!
//! It computes what the software renderer computes, from the same integer set-up and on the same
//! memory layout, so there is no texture cache to fool. At a higher scale the memory has a copy for
//! each sample of a pixel, and the first copy stays exactly the console's.

mod adapter;
mod backend;
mod binning;
mod device;
mod gpu;
mod kernel;
mod records;
mod stream;
mod uploads;

use gs_common::Chip;
use plugin_api::{Context, Export, Log, Plugin, Setting};

use backend::GpuBackend;

/// The plugins of this crate.
pub fn plugins() -> Vec<Export> {
    vec![Export::gs::<Wgpu>()]
}

/// Why the GPU cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The machine has no adapter that will do.
    #[error("there is no graphics adapter that runs compute shaders")]
    NoAdapter,
    /// None has the name in the `adapter` setting.
    #[error("no graphics adapter matches \"{wanted}\"; there are: {}", present.join(", "))]
    UnknownAdapter {
        /// The setting.
        wanted: String,
        /// The adapters' names.
        present: Vec<String>,
    },
    /// The device could not be opened, or has stopped working.
    #[error("the graphics device failed: {0}")]
    Device(String),
}

impl Error {
    fn device(cause: impl std::fmt::Display) -> Self {
        Self::Device(cause.to_string())
    }
}

/// The `wgpu` GS plugin.
pub struct Wgpu(Chip<GpuBackend>);

impl Wgpu {
    /// A renderer on the best adapter whose name contains `adapter`, in any letter case.
    pub fn new(adapter: &str, log: Log) -> Result<Self, Error> {
        Ok(Self(Chip::with_backend(GpuBackend::new(adapter, log)?)))
    }

    /// Destroys the device, as a driver's reset would. The renderer goes on in software.
    pub fn lose_device(&self) {
        self.0.backend().lose_device();
    }
}

gs_common::forward_renderer!(Wgpu);

impl Plugin for Wgpu {
    const NAME: &'static str = "wgpu";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Draws with compute shaders, at up to 4 times the resolution";

    fn settings() -> Vec<Setting> {
        vec![Setting::text(
            "adapter",
            "",
            "Part of the graphics adapter's name; empty takes the best",
        )]
    }

    fn create(context: &Context) -> plugin_api::Result<Self> {
        Ok(Self::new(&context.text("adapter"), context.log())?)
    }
}
