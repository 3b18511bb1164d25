//! The gs-software plugin as a shared library.
