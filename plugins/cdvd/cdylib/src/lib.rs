//! The cdvd plugin as a shared library.
