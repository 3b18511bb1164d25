//! The null plugins as a shared library.

plugin_api::export!(null::plugins());
