//! Tests of the software renderer, through GIF packets.

mod agreement;
mod packet;
mod scenes;
