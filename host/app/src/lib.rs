//! A PlayStation 2 emulator built as a plugin host.
