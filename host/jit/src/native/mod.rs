//! The x86-64 Linux implementation.

mod arena;
pub mod fault;
mod mapping;
pub mod perf_map;
mod shared_memory;
mod window;

pub use arena::{Arena, Assembler};
pub use shared_memory::SharedMemory;
pub use window::Window;

/// Whether this host can run generated code, which assumes AVX2, BMI1, BMI2 and LZCNT.
pub fn supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
}
