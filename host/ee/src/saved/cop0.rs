//! COP0 and the TLB in save states.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use crate::cop0::{CONFIG_CACHE_SIZES, CONFIG_WRITABLE, Counters, Pccr, Tlb};
use crate::{Cause, Status, TLB_ENTRIES};

/// COP0's registers, in the order of their numbers. Random follows from the time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cop0 {
    pub index: u32,
    pub entry_lo: [u32; 2],
    pub context: u32,
    pub page_mask: u32,
    pub wired: u32,
    pub bad_vaddr: u32,
    pub count: u32,
    pub entry_hi: u32,
    pub compare: u32,
    pub status: u32,
    pub cause: u32,
    pub epc: u32,
    pub config: u32,
    pub bad_paddr: u32,
    /// BPC, then from index 2 IAB, IABM, DAB, DABM, DVB and DVBM.
    pub debug: [u32; 8],
    pub pccr: u32,
    /// As of `pcr_cycle`.
    pub pcr: [u32; 2],
    pub tag_lo: u32,
    pub tag_hi: u32,
    pub error_epc: u32,
    pub tlb: Vec<TlbEntry>,
    /// The cycle at which Count next reaches Compare. If it is past, IP7 has yet to show it.
    pub compare_cycle: u64,
    /// The cycle up to which PCR0 and PCR1 have counted.
    pub pcr_cycle: u64,
}

/// One of the TLB's 48 entries.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TlbEntry {
    pub page_mask: u32,
    pub entry_hi: u32,
    pub entry_lo: [u32; 2],
}

impl crate::Cop0 {
    pub(super) fn save(&self, cycle: u64) -> Cop0 {
        let Self {
            status,
            cause,
            epc,
            error_epc,
            bad_vaddr,
            bad_paddr,
            tlb: Tlb { ref entries, staged, index, wired },
            context,
            config,
            count_offset: _,
            compare,
            compare_cycle,
            counters: Counters { pccr, pcr, updated_at },
            debug,
            tags: [tag_lo, tag_hi],
        } = *self;
        let save_entry = |&crate::TlbEntry { page_mask, entry_hi, entry_lo }| TlbEntry {
            page_mask,
            entry_hi,
            entry_lo,
        };
        Cop0 {
            index,
            entry_lo: staged.entry_lo,
            context,
            page_mask: staged.page_mask,
            wired,
            bad_vaddr,
            count: self.count(cycle),
            entry_hi: staged.entry_hi,
            compare,
            status: status.into_bits(),
            cause: cause.into_bits(),
            epc,
            config: config | CONFIG_CACHE_SIZES,
            bad_paddr,
            debug,
            pccr: pccr.into_bits(),
            pcr,
            tag_lo,
            tag_hi,
            error_epc,
            tlb: entries.iter().map(save_entry).collect(),
            compare_cycle,
            pcr_cycle: updated_at,
        }
    }

    pub(super) fn restore(saved: Cop0, cycle: u64) -> Result<Self, Error> {
        check(saved.tlb.len() == TLB_ENTRIES, "number of TLB entries")?;
        let entries = std::array::from_fn(|index| {
            let TlbEntry { page_mask, entry_hi, entry_lo } = saved.tlb[index];
            crate::TlbEntry { page_mask, entry_hi, entry_lo }
        });
        let Cop0 { page_mask, entry_hi, entry_lo, index, wired, .. } = saved;
        let staged = crate::TlbEntry { page_mask, entry_hi, entry_lo };
        Ok(Self {
            status: Status::from_bits(saved.status),
            cause: Cause::from_bits(saved.cause),
            epc: saved.epc,
            error_epc: saved.error_epc,
            bad_vaddr: saved.bad_vaddr,
            bad_paddr: saved.bad_paddr,
            tlb: Tlb { entries, staged, index, wired },
            context: saved.context,
            config: saved.config & CONFIG_WRITABLE,
            count_offset: saved.count.wrapping_sub(cycle as u32),
            compare: saved.compare,
            compare_cycle: saved.compare_cycle,
            counters: Counters {
                pccr: Pccr::from_bits(saved.pccr),
                pcr: saved.pcr,
                updated_at: saved.pcr_cycle,
            },
            debug: saved.debug,
            tags: [saved.tag_lo, saved.tag_hi],
        })
    }
}
