//! The audio plugin as a shared library.
