//! The software GS renderer: vector code on worker threads, beside a plain scalar reference.

mod backend;
mod isa;
mod rasterizer;
mod scalar;
mod scanout;
#[cfg(target_arch = "x86_64")]
mod vector;

use gs_common::Chip;
use plugin_api::{Context, Export, Plugin, Result, Setting};

pub use backend::CpuBackend;
pub use isa::Isa;

/// The plugins of this crate.
pub fn plugins() -> Vec<Export> {
    vec![Export::gs::<Software>()]
}

/// The `software` GS plugin.
pub struct Software(Chip<CpuBackend>);

impl Software {
    /// A renderer with the widest vectors of this processor. `threads` counts the caller's own;
    /// 0 suits the machine.
    pub fn new(threads: usize) -> Self {
        Self::with_isa(Isa::best(), threads)
    }

    /// The same with the given instructions.
    pub fn with_isa(isa: Isa, threads: usize) -> Self {
        Self(Chip::with_backend(CpuBackend::new(isa, threads)))
    }
}

gs_common::forward_renderer!(Software);

impl Plugin for Software {
    const NAME: &'static str = "software";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Draws on the processor, at the console's resolution";

    fn settings() -> Vec<Setting> {
        vec![
            Setting::integer("threads", 0, 0..=32, "Threads that draw; 0 suits the machine"),
            Setting::choice(
                "simd",
                &["avx512", "avx2", "none"],
                "The widest instructions to use, if the processor has them",
            ),
        ]
    }

    fn create(context: &Context) -> Result<Self> {
        let limit = context.text("simd");
        let isa =
            Isa::available().take_while(|isa| isa.is_within(&limit)).last().unwrap_or(Isa::SCALAR);
        Ok(Self::with_isa(isa, context.integer("threads").clamp(0, 32) as usize))
    }
}
