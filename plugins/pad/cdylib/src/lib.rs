//! The input plugins as a shared library.

plugin_api::export!(pad::plugins());
