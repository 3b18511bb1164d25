//! Linux on x86-64.

pub mod fault;
mod gs_base;
mod mapping;
pub mod perf_map;
mod reservation;
mod shared_memory;

pub use gs_base::GsBase;
pub use mapping::Mapping;
pub use reservation::Reservation;
pub use shared_memory::SharedMemory;

/// Whether this host can run generated code, which assumes AVX2, BMI1, BMI2 and LZCNT.
pub fn supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
}
