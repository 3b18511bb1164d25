//! Typed settings, their layers and per-game profiles.
