//! The GS's privileged registers: its interrupts, the display's settings and the bus direction.
//!
//! A method that returns `true` has raised the GS's interrupt.

mod general;
mod readback;
pub mod saved;
mod video;

use std::collections::VecDeque;

use bitflags::bitflags;

pub use general::{GsEvent, RegisterWrite};
use readback::Readback;
pub use video::{Standard, VideoMode, VideoRegisters};

/// Offsets from 0x12000000.
const CSR: u32 = 0x1000;
const IMR: u32 = 0x1010;
const BUSDIR: u32 = 0x1040;
const SIGLBLID: u32 = 0x1080;

/// CSR's constant bits: ID 0x55, revision 0x1B, and a FIFO that is always empty.
const CSR_IDENTITY: u64 = 0x551B_4000;
const CSR_RESET: u64 = 1 << 9;
/// Set in an odd field.
const CSR_FIELD: u64 = 1 << 13;
/// IMR holds a bit for each cause, from bit 8, and two more that are always set.
const IMR_SHIFT: u32 = 8;
const IMR_CONSTANT: u64 = 0x6000;

/// The most events that wait behind a SIGNAL; later ones are lost. A stalled GIF holds the VIF back,
/// but microprograms that CMSAR1 starts can go on kicking events without end.
const MAX_HELD: usize = 1 << 20;

bitflags! {
    /// The causes of an interrupt, as in CSR.
    #[derive(Clone, Copy, Default)]
    struct Causes: u8 {
        const SIGNAL = 1;
        const FINISH = 2;
        const HSINT = 4;
        const VSINT = 8;
        /// The end of a rectangular write.
        const EDWINT = 16;
    }
}

impl Causes {
    fn in_csr(csr: u64) -> Self {
        Self::from_bits_truncate(csr as u8)
    }

    fn unmasked_in_imr(imr: u64) -> Self {
        Self::from_bits_truncate(!(imr >> IMR_SHIFT) as u8)
    }
}

/// The privileged registers.
#[derive(Default)]
pub struct Gs {
    pub video: VideoRegisters,
    pub readback: Readback,
    /// Set while the bus is turned from the GS to the host.
    pub busdir: bool,
    /// CSR's flags.
    pending: Causes,
    /// The causes that IMR does not mask.
    enabled: Causes,
    pub odd_field: bool,
    /// Between the start of a vertical blank and its sync, while FIELD still shows the last field.
    shows_last_field: bool,
    /// SIGLBLID's halves.
    sigid: u32,
    lblid: u32,
    /// A SIGNAL that came before the last was acknowledged, and the events behind it.
    held: VecDeque<GsEvent>,
}

impl Gs {
    /// Whether a second SIGNAL has stopped the GIF.
    pub fn is_stalled(&self) -> bool {
        !self.held.is_empty()
    }

    /// Takes the next event in GIF order.
    #[must_use]
    pub fn receive(&mut self, event: GsEvent) -> bool {
        self.hold(event);
        self.deliver()
    }

    fn hold(&mut self, event: GsEvent) {
        if self.held.len() < MAX_HELD {
            self.held.push_back(event);
        }
    }

    #[must_use]
    fn deliver(&mut self) -> bool {
        let mut interrupt = false;
        while let Some(&event) = self.held.front() {
            match event {
                GsEvent::Signal(_) if self.pending.contains(Causes::SIGNAL) => break,
                GsEvent::Signal(value) => {
                    self.sigid = with_masked_id(self.sigid, value);
                    interrupt |= self.flag(Causes::SIGNAL);
                }
                GsEvent::Finish => interrupt |= self.flag(Causes::FINISH),
                GsEvent::Label(value) => self.lblid = with_masked_id(self.lblid, value),
            }
            self.held.pop_front();
        }
        interrupt
    }

    #[must_use]
    fn flag(&mut self, cause: Causes) -> bool {
        let interrupt = !self.pending.contains(cause) && self.enabled.contains(cause);
        self.pending |= cause;
        interrupt
    }

    #[must_use]
    pub fn hsync(&mut self) -> bool {
        self.flag(Causes::HSINT)
    }

    pub fn wants_hsync(&self) -> bool {
        !self.pending.contains(Causes::HSINT)
    }

    /// Turns to the next field.
    pub fn vblank(&mut self) {
        let odd_field = !self.odd_field || !self.video.mode().interlaced;
        (self.odd_field, self.shows_last_field) = (odd_field, odd_field != self.odd_field);
    }

    #[must_use]
    pub fn vsync(&mut self) -> bool {
        self.shows_last_field = false;
        self.flag(Causes::VSINT)
    }

    fn csr(&self) -> u64 {
        let field = if self.odd_field != self.shows_last_field { CSR_FIELD } else { 0 };
        CSR_IDENTITY | u64::from(self.pending.bits()) | field
    }

    fn siglblid(&self) -> u64 {
        u64::from(self.lblid) << 32 | u64::from(self.sigid)
    }

    fn imr(&self) -> u64 {
        u64::from(self.enabled.complement().bits()) << IMR_SHIFT | IMR_CONSTANT
    }

    /// Reads the register at an offset. Those that cannot be read answer as CSR.
    pub fn read(&self, offset: u32) -> u64 {
        if offset == SIGLBLID { self.siglblid() } else { self.csr() }
    }

    /// Whether a write changes what SIGNAL, FINISH and LABEL change, and so must not overtake them.
    pub fn write_follows_events(offset: u32, value: u64) -> bool {
        let acknowledgements = u64::from((Causes::SIGNAL | Causes::FINISH).bits());
        offset == SIGLBLID || offset == CSR && value & (acknowledgements | CSR_RESET) != 0
    }

    /// Whether a write resets the GS.
    pub fn write_resets(offset: u32, value: u64) -> bool {
        offset == CSR && value & CSR_RESET != 0
    }

    /// Writes the bits of `mask` in the register at an offset. `value` has no others set.
    #[must_use]
    pub fn write(&mut self, offset: u32, value: u64, mask: u64) -> bool {
        let merged = |old: u64| old & !mask | value;
        match offset {
            CSR if value & CSR_RESET != 0 => {
                let Self { video, odd_field, shows_last_field, .. } = *self;
                *self = Self { video, odd_field, shows_last_field, ..Self::default() };
            }
            CSR => {
                self.pending -= Causes::in_csr(value);
                return self.deliver();
            }
            IMR => {
                let before = self.enabled;
                self.enabled = Causes::unmasked_in_imr(merged(self.imr()));
                return self.pending.intersects(self.enabled - before);
            }
            BUSDIR => self.busdir = merged(self.busdir.into()) & 1 != 0,
            SIGLBLID => {
                let ids = merged(self.siglblid());
                (self.sigid, self.lblid) = (ids as u32, (ids >> 32) as u32);
            }
            _ => {
                if let Some(register) = self.video.0.get_mut(offset as usize / 16) {
                    *register = merged(*register);
                }
            }
        }
        false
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
        (0..MAX_HELD as u64 + 10).for_each(|id| gs.hold(GsEvent::Signal(id)));
        assert_eq!(gs.held.len(), MAX_HELD);
        assert_eq!(gs.held.back(), Some(&GsEvent::Signal(MAX_HELD as u64 - 1)));
    }
}
