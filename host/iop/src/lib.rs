//! The R3000A: decoder and interpreter.
