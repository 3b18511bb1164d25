//! The software GS renderer as a shared library.

plugin_api::export!(gs_software::plugins());
