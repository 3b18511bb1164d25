//! The GS's privileged registers: its interrupts, the display's settings and the bus direction.

mod readback;
mod video;

use std::collections::VecDeque;

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use readback::Readback;
pub use video::{Standard, VideoMode, VideoRegisters};

use crate::{Console, Interrupt};

/// Offsets from 0x12000000.
const CSR: u32 = 0x1000;
const IMR: u32 = 0x1010;
const BUSDIR: u32 = 0x1040;
const SIGLBLID: u32 = 0x1080;

/// CSR's constant bits: ID 0x55, revision 0x1B, and a FIFO that is always empty.
const CSR_IDENTITY: u64 = 0x551B_4000;
const CSR_RESET: u64 = 1 << 9;
const CSR_ODD_FIELD: u64 = 1 << 13;
/// IMR holds a bit for each cause, from bit 8, and two more that are always set.
const IMR_SHIFT: u32 = 8;
const IMR_CONSTANT: u64 = 0x6000;

/// The most events that wait behind a SIGNAL; later ones are lost. A stalled GIF holds the VIF back,
/// but microprograms that CMSAR1 starts can go on kicking events without end.
const HELD_LIMIT: usize = 1 << 20;

bitflags! {
    /// The causes of an interrupt, as in CSR.
    #[derive(Clone, Copy, Default, Serialize, Deserialize)]
    struct Causes: u8 {
        const SIGNAL = 1;
        const FINISH = 2;
        const HSYNC = 4;
        const VSYNC = 8;
        const WRITE_END = 16;
    }
}

/// A write in a GIF packet that the EE gets to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum GsEvent {
    /// SIGNAL, with an ID in the low word and a mask in the high.
    Signal(u64),
    /// FINISH.
    Finish,
    /// LABEL, with an ID and a mask.
    Label(u64),
}

/// The privileged registers.
#[derive(Default, Serialize, Deserialize)]
pub struct Gs {
    pub video: VideoRegisters,
    pub readback: Readback,
    /// BUSDIR.
    pub to_host: bool,
    pending: Causes,
    enabled: Causes,
    pub odd_field: bool,
    /// Between the start of a vertical blank and its sync, while CSR still shows the last field.
    #[serde(default)]
    shows_last_field: bool,
    signal_id: u32,
    label_id: u32,
    /// A SIGNAL that came while the last was unanswered, and the events behind it.
    held: VecDeque<GsEvent>,
}

impl Gs {
    /// Whether a second SIGNAL has stopped the GIF.
    pub fn is_stalled(&self) -> bool {
        !self.held.is_empty()
    }

    /// Takes the next event in GIF order.
    pub fn receive(&mut self, console: &mut dyn Console, event: GsEvent) {
        self.hold(event);
        self.deliver(console);
    }

    fn hold(&mut self, event: GsEvent) {
        if self.held.len() < HELD_LIMIT {
            self.held.push_back(event);
        }
    }

    fn deliver(&mut self, console: &mut dyn Console) {
        while let Some(&event) = self.held.front() {
            match event {
                GsEvent::Signal(_) if self.pending.contains(Causes::SIGNAL) => return,
                GsEvent::Signal(value) => {
                    self.signal_id = with_masked_id(self.signal_id, value);
                    self.flag(console, Causes::SIGNAL);
                }
                GsEvent::Finish => self.flag(console, Causes::FINISH),
                GsEvent::Label(value) => self.label_id = with_masked_id(self.label_id, value),
            }
            self.held.pop_front();
        }
    }

    fn flag(&mut self, console: &mut dyn Console, cause: Causes) {
        if !self.pending.contains(cause) && self.enabled.contains(cause) {
            console.raise(Interrupt::Gs);
        }
        self.pending |= cause;
    }

    pub fn hsync(&mut self, console: &mut dyn Console) {
        self.flag(console, Causes::HSYNC);
    }

    pub fn wants_hsync(&self) -> bool {
        !self.pending.contains(Causes::HSYNC)
    }

    pub fn vblank(&mut self, console: &mut dyn Console) {
        let odd_field = !self.odd_field || !self.video.mode().interlaced;
        (self.odd_field, self.shows_last_field) = (odd_field, odd_field != self.odd_field);
        console.graphics().vsync(&self.video, self.odd_field);
    }

    pub fn vsync(&mut self, console: &mut dyn Console) {
        self.shows_last_field = false;
        self.flag(console, Causes::VSYNC);
    }

    fn imr(&self) -> u64 {
        u64::from(self.enabled.complement().bits()) << IMR_SHIFT | IMR_CONSTANT
    }

    /// Reads the register at an offset. Those that cannot be read answer as CSR.
    pub fn read(&self, offset: u32) -> u64 {
        if offset == SIGLBLID {
            return u64::from(self.label_id) << 32 | u64::from(self.signal_id);
        }
        CSR_IDENTITY
            | u64::from(self.pending.bits())
            | if self.odd_field != self.shows_last_field { CSR_ODD_FIELD } else { 0 }
    }

    /// Whether a write touches what events touch, and so must not overtake them.
    pub fn write_follows_events(offset: u32, value: u64) -> bool {
        let answers = u64::from((Causes::SIGNAL | Causes::FINISH).bits());
        offset == SIGLBLID || offset == CSR && value & (answers | CSR_RESET) != 0
    }

    /// Whether a write resets the GS.
    pub fn write_resets(offset: u32, value: u64) -> bool {
        offset == CSR && value & CSR_RESET != 0
    }

    /// Writes the bits of `mask` in the register at an offset. `value` has no others set.
    pub fn write(&mut self, console: &mut dyn Console, offset: u32, value: u64, mask: u64) {
        let merged = |old: u64| old & !mask | value;
        match offset {
            CSR if value & CSR_RESET != 0 => {
                let Self { video, odd_field, shows_last_field, .. } = *self;
                *self = Self { video, odd_field, shows_last_field, ..Self::default() };
                console.graphics().reset_gs();
            }
            CSR => {
                self.pending -= Causes::from_bits_truncate(value as u8);
                self.deliver(console);
            }
            IMR => {
                let enabled = Causes::from_bits_truncate(!(merged(self.imr()) >> IMR_SHIFT) as u8);
                if self.pending.intersects(enabled - self.enabled) {
                    console.raise(Interrupt::Gs);
                }
                self.enabled = enabled;
            }
            BUSDIR => self.to_host = merged(self.to_host.into()) & 1 != 0,
            SIGLBLID => {
                let ids = merged(self.read(SIGLBLID));
                (self.signal_id, self.label_id) = (ids as u32, (ids >> 32) as u32);
            }
            _ => {
                if let Some(register) = self.video.0.get_mut(offset as usize / 16) {
                    *register = merged(*register);
                }
            }
        }
    }
}

/// Applies a SIGNAL's or LABEL's value to an ID.
fn with_masked_id(id: u32, value: u64) -> u32 {
    let mask = (value >> 32) as u32;
    id & !mask | value as u32 & mask
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_events_behind_a_signal_keep_only_the_oldest() {
        let mut gs = Gs::default();
        (0..HELD_LIMIT as u64 + 10).for_each(|id| gs.hold(GsEvent::Signal(id)));
        assert_eq!(gs.held.len(), HELD_LIMIT);
        assert_eq!(gs.held.back(), Some(&GsEvent::Signal(HELD_LIMIT as u64 - 1)));
    }
}
