//! The GS's privileged registers in save states. The renderer saves the rest of the GS.

use serde::{Deserialize, Serialize};

use super::readback::Readback;
use super::{CSR_FIELD, Causes, VideoRegisters, general};

#[derive(Serialize, Deserialize)]
pub struct Gs {
    /// In the order of their addresses.
    pmode_to_bgcolor: [u64; 15],
    csr: u64,
    imr: u64,
    busdir: bool,
    siglblid: u64,
    /// The field being shown. CSR's FIELD follows it a few lines later.
    odd_field: bool,
    /// A SIGNAL that came before the last was acknowledged, and the events behind it.
    held: Vec<GsEvent>,
    bitbltbuf: u64,
    trxreg: u64,
    /// The quadwords left of a local-to-host transfer.
    readback_qwc: u64,
}

/// A write to SIGNAL, FINISH or LABEL, with its value.
#[derive(Serialize, Deserialize)]
pub enum GsEvent {
    Signal(u64),
    Finish,
    Label(u64),
}

impl super::Gs {
    pub fn save(&self) -> Gs {
        let Self {
            video,
            readback: Readback { bitbltbuf, trxreg, remaining },
            busdir,
            odd_field,
            ref held,
            // These make up CSR, IMR and SIGLBLID.
            pending: _,
            shows_last_field: _,
            enabled: _,
            sigid: _,
            lblid: _,
        } = *self;
        Gs {
            pmode_to_bgcolor: video.0,
            csr: self.csr(),
            imr: self.imr(),
            busdir,
            siglblid: self.siglblid(),
            odd_field,
            held: held.iter().map(general::GsEvent::save).collect(),
            bitbltbuf,
            trxreg,
            readback_qwc: remaining as u64,
        }
    }

    /// Any values will do.
    pub fn restore(saved: Gs) -> Self {
        let Gs { bitbltbuf, trxreg, .. } = saved;
        Self {
            video: VideoRegisters(saved.pmode_to_bgcolor),
            readback: Readback { bitbltbuf, trxreg, remaining: saved.readback_qwc as usize },
            busdir: saved.busdir,
            pending: Causes::in_csr(saved.csr),
            enabled: Causes::unmasked_in_imr(saved.imr),
            odd_field: saved.odd_field,
            shows_last_field: saved.odd_field != (saved.csr & CSR_FIELD != 0),
            sigid: saved.siglblid as u32,
            lblid: (saved.siglblid >> 32) as u32,
            held: saved.held.into_iter().map(general::GsEvent::restore).collect(),
        }
    }
}

impl general::GsEvent {
    /// Its saved form.
    pub fn save(&self) -> GsEvent {
        match *self {
            Self::Signal(value) => GsEvent::Signal(value),
            Self::Finish => GsEvent::Finish,
            Self::Label(value) => GsEvent::Label(value),
        }
    }

    /// The event that was saved.
    pub fn restore(saved: GsEvent) -> Self {
        match saved {
            GsEvent::Signal(value) => Self::Signal(value),
            GsEvent::Finish => Self::Finish,
            GsEvent::Label(value) => Self::Label(value),
        }
    }
}
