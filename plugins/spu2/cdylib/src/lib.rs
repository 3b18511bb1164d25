//! The spu2 plugin as a shared library.

plugin_api::export!(spu2::plugins());
