//! The gs-wgpu plugin as a shared library.
