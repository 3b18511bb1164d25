//! The file systems of discs and memory cards.
