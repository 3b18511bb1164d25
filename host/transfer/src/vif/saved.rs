//! A VIF in save states.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use super::code::Command;
use super::registers::{ADDRESS_MASK, ErrorMask, Stat};
use super::{Unit, unpack};

#[derive(Serialize, Deserialize)]
pub struct Vif {
    /// Without VPS and FQC.
    stat: u32,
    err: u32,
    mark: u16,
    cycle: u16,
    mode: u8,
    mask: u32,
    code: u32,
    itops: u16,
    base: u16,
    ofst: u16,
    tops: u16,
    itop: u16,
    top: u16,
    /// Words, ending on a quadword boundary.
    fifo: Vec<u32>,
    /// How far CODE has come, unless it is finished.
    unfinished: Option<Unfinished>,
    /// FBRST's STP waits for the end of CODE.
    stop_requested: bool,
}

#[derive(Default, Serialize, Deserialize)]
struct Unfinished {
    /// The vectors of an UNPACK, or the quadwords of a DIRECT, that are done.
    done: u32,
    /// The word of its quadword at which the data began.
    alignment: u8,
    /// The data so far.
    data: Vec<u32>,
}

/// R0 to R3 and C0 to C3.
#[derive(Serialize, Deserialize)]
pub struct Fill {
    row: [u32; 4],
    column: [u32; 4],
}

/// An UNPACK, or a part of one, with the registers as it found them.
#[derive(Serialize, Deserialize)]
pub struct Unpack {
    /// vn and vl.
    format: u8,
    usn: bool,
    mode: u8,
    /// Zero if the command does not use MASK.
    mask: u32,
    cl: u16,
    /// From 1 to 256.
    wl: u16,
    /// With TOPS added, if the command asks for that.
    address: u16,
    /// The word of its quadword at which the command's data begins.
    alignment: u8,
    /// The range of the command's vectors to write.
    first: u16,
    end: u16,
}

impl super::Vif {
    pub fn save(&self) -> Vif {
        let Self {
            unit: _,
            stat,
            err,
            mark,
            cycle,
            mode,
            mask,
            base,
            ofst,
            tops,
            top,
            itops,
            itop,
            code,
            active,
            progress,
            alignment,
            ref gathered,
            ref fifo,
            stop_requested,
        } = *self;
        Vif {
            stat: stat.bits(),
            err: err.bits(),
            mark,
            cycle: cycle.into(),
            mode,
            mask,
            code: code.into(),
            itops,
            base,
            ofst,
            tops,
            itop,
            top,
            fifo: fifo.clone(),
            unfinished: active.then(|| Unfinished {
                done: progress,
                alignment,
                data: gathered.clone(),
            }),
            stop_requested,
        }
    }

    pub fn restore(unit: Unit, saved: Vif) -> Result<Self, Error> {
        let active = saved.unfinished.is_some();
        let Unfinished { done, alignment, data } = saved.unfinished.unwrap_or_default();
        let vif = Self {
            unit,
            stat: Stat::from_bits_truncate(saved.stat),
            err: ErrorMask::from_bits_truncate(saved.err),
            mark: saved.mark,
            cycle: saved.cycle.into(),
            mode: saved.mode,
            mask: saved.mask,
            base: saved.base,
            ofst: saved.ofst,
            tops: saved.tops,
            top: saved.top,
            itops: saved.itops,
            itop: saved.itop,
            code: saved.code.into(),
            active,
            progress: done,
            alignment,
            gathered: data,
            fifo: saved.fifo,
            stop_requested: saved.stop_requested,
        };
        check(vif.base.max(vif.ofst).max(vif.tops) <= ADDRESS_MASK, "buffer address of a VIF")?;
        check(!active || vif.progress_matches_data(), "position in a VIFcode")?;
        Ok(vif)
    }

    fn progress_matches_data(&self) -> bool {
        let count = self.code.count();
        match self.code.command(self.unit) {
            Command::Mpg => self.gathered.len() <= usize::from(count) * 2,
            Command::Unpack => {
                self.progress <= count.into()
                    && self.describe_unpack().first_word() <= self.gathered.len()
            }
            _ => true,
        }
    }
}

impl unpack::Fill {
    /// Its saved form.
    pub fn save(&self) -> Fill {
        let Self { row, column } = *self;
        Fill { row, column }
    }

    /// The registers that were saved.
    pub fn restore(saved: Fill) -> Self {
        Self { row: saved.row, column: saved.column }
    }
}

impl unpack::Unpack {
    /// Its saved form.
    pub fn save(&self) -> Unpack {
        let Self { format, usn, mode, mask, cl, wl, address, alignment, first, end } = *self;
        Unpack { format, usn, mode, mask, cl, wl, address, alignment, first, end }
    }

    /// The UNPACK that was saved, if a VIF could have sent it.
    pub fn restore(saved: Unpack) -> Result<Self, Error> {
        let Unpack { format, usn, mode, mask, cl, wl, address, alignment, first, end } = saved;
        check((1..=256).contains(&wl), "WL of an UNPACK")?;
        Ok(Self { format, usn, mode, mask, cl, wl, address, alignment, first, end })
    }
}
