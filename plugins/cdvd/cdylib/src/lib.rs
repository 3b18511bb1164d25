//! The disc plugins as a shared library.

plugin_api::export!(cdvd::plugins());
