//! The R5900: decoder, interpreter and recompiler.
