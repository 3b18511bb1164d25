//! The null plugin as a shared library.
