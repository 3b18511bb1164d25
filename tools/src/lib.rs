//! The benchmark, compatibility and conformance runners behind ./x.
