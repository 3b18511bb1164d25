//! Plugins of every kind that do nothing.
