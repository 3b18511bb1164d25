//! The software GS renderer.
