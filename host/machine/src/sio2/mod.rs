//! The serial port of the pads and memory cards.
