//! The compute-shader GS renderer.
