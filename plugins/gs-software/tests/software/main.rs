//! Tests of the software renderer, through GIF packets.

mod agreement;
mod coverage;
mod display;
mod memory;
mod packet;
mod pixels;
mod rig;
mod scenes;
mod textures;
mod vertices;
