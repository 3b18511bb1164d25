//! Disc images and folders as discs.
