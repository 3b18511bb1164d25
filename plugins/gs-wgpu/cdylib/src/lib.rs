//! The compute-shader GS renderer as a shared library.

plugin_api::export!(gs_wgpu::plugins());
