//! Writes to the few general registers whose effects the EE can see. The renderer has the rest.

use crate::quad::Quad;

const BITBLTBUF: u8 = 0x50;
const TRXREG: u8 = 0x52;
const TRXDIR: u8 = 0x53;
const SIGNAL: u8 = 0x60;
const FINISH: u8 = 0x61;
const LABEL: u8 = 0x62;

/// A write that shows in CSR or SIGLBLID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GsEvent {
    /// SIGNAL, with an ID in the low word and a mask in the high.
    Signal(u64),
    /// FINISH.
    Finish,
    /// LABEL, with an ID and a mask.
    Label(u64),
}

/// A write to one of these registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegisterWrite {
    /// The buffers of an image transfer.
    BitBltBuf(u64),
    /// Its size.
    TrxReg(u64),
    /// Its direction. This write starts it.
    TrxDir(u64),
    /// SIGNAL, FINISH or LABEL.
    Event(GsEvent),
}

impl RegisterWrite {
    /// Reads a quadword of A+D data.
    #[inline]
    pub(crate) fn of([low, high, address, _]: Quad) -> Option<Self> {
        let value = u64::from(high) << 32 | u64::from(low);
        Some(match address as u8 {
            BITBLTBUF => Self::BitBltBuf(value),
            TRXREG => Self::TrxReg(value),
            TRXDIR => Self::TrxDir(value),
            SIGNAL => Self::Event(GsEvent::Signal(value)),
            FINISH => Self::Event(GsEvent::Finish),
            LABEL => Self::Event(GsEvent::Label(value)),
            _ => return None,
        })
    }

    /// The event, if the write is one.
    #[inline]
    pub fn event(self) -> Option<GsEvent> {
        if let Self::Event(event) = self { Some(event) } else { None }
    }
}
