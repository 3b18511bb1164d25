//! The contract between plugstation and its plugins.
