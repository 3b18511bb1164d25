//! The vector units: decoder, pipeline analysis, interpreter and recompiler.
