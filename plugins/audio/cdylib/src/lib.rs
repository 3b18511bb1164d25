//! The audio plugin as a shared library.

plugin_api::export!(audio::plugins());
