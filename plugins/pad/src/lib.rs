//! Pad input from gamepads, the keyboard and recordings.
