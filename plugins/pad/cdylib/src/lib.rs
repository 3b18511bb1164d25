//! The pad plugin as a shared library.
