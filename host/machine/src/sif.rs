//! The link between the two processors.
