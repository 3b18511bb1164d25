//! The EE's registers.

use crate::upgrade::edit::{Edit, record};
use crate::{Error, Snapshot, Value};

const TICKS_PER_CYCLE: u64 = 256;
/// The bits that always read as set, which version 1 left out.
const CONFIG_CONSTANT_BITS: u32 = 0x440;
const FCR31_CONSTANT_BITS: u32 = 0x0100_0001;

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("ee", |ee| {
        let ticks: u64 = ee.take("clock")?.field("now")?.number()?;
        ee.insert("ticks", ticks)?;
        cop0(ee.field("cop0")?, ticks / TICKS_PER_CYCLE)?;
        fpu(ee.field("fpu")?)?;
        ee.field("idle")?.rename(&[("next_probe", "next_check"), ("known_lap", "loop_length")])?;
        ee.rename(&[("branch", "pending_branch"), ("idle", "idle_detector")]).map(drop)
    })
}

/// Rewrites an `ee::Fpu`, whose flags were fields of their own, as an `ee::saved::Fpu`.
pub fn fpu(fpu: &mut Value) -> Result<(), Error> {
    let mut fcr31 = FCR31_CONSTANT_BITS | u32::from(fpu.take("condition")?.flag()?) << 23;
    for (pair, bit) in
        [("sticky_range", 3), ("sticky_division", 5), ("range", 14), ("division", 16)]
    {
        fcr31 |= (fpu.take(pair)?.number::<u32>()? & 3) << bit;
    }
    fpu.insert("fcr31", fcr31)
}

fn cop0(cop0: &mut Value, cycle: u64) -> Result<(), Error> {
    let (mut tlb, mut counters) = (cop0.take("tlb")?, cop0.take("counters")?);
    let mut staged = tlb.take("staged")?;
    let mut entries = Vec::new();
    for row in tlb.field("entries")?.items()? {
        entries.extend(row.items()?.into_iter().map(|entry| entry.clone()));
    }
    let count = cop0.take("count_offset")?.number::<u32>()?.wrapping_add(cycle as u32);
    let config = cop0.take("config")?.number::<u32>()? | CONFIG_CONSTANT_BITS;
    let mut tags = cop0.take("tags")?.into_array().unwrap_or_default().into_iter();
    let mut next_tag = || tags.next().unwrap_or(Value::Null);
    *cop0 = record([
        ("index", tlb.take("index")?),
        ("entry_lo", staged.take("entry_lo")?),
        ("context", cop0.take("context")?),
        ("page_mask", staged.take("page_mask")?),
        ("wired", tlb.take("wired")?),
        ("bad_vaddr", cop0.take("bad_vaddr")?),
        ("count", count.into()),
        ("entry_hi", staged.take("entry_hi")?),
        ("compare", cop0.take("compare")?),
        ("status", cop0.take("status")?),
        ("cause", cop0.take("cause")?),
        ("epc", cop0.take("epc")?),
        ("config", config.into()),
        ("bad_paddr", cop0.take("bad_paddr")?),
        ("debug", cop0.take("debug")?),
        ("pccr", counters.take("control")?),
        ("pcr", counters.take("counts")?),
        ("tag_lo", next_tag()),
        ("tag_hi", next_tag()),
        ("error_epc", cop0.take("error_epc")?),
        ("tlb", Value::Array(entries)),
        ("compare_cycle", cop0.take("compare_cycle")?),
        ("pcr_cycle", counters.take("settled")?),
    ]);
    Ok(())
}
