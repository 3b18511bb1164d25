//! The spu2 plugin as a shared library.
