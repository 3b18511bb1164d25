//! The vector units.

use super::transfer;
use crate::upgrade::edit::{Edit, record};
use crate::{Error, Snapshot, Value};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("vu0", vu0)?;
    snapshot.edit("vu1.mark", |mark| mark.some().map_or(Ok(()), transfer::vu1_report))?;
    snapshot.edit("vu1", |vu1| {
        for entry in vu1.field("backlog")?.items()? {
            entry.items()?.into_iter().take(1).try_for_each(transfer::vu1_command)?;
        }
        transfer::vu1_report(vu1.field("report")?)?;
        unit(vu1.field("vu")?)
    })
}

fn vu0(old: &mut Value) -> Result<(), Error> {
    unit(old.field("unit")?)?;
    let [cmsar0, cmsar1] = pair(old.take("start_addresses")?)?;
    *old = record([
        ("unit", old.take("unit")?),
        ("started_at", old.take("started_at")?),
        ("interrupt", old.take("interrupt")?),
        ("cmsar0", cmsar0),
        ("cmsar1", cmsar1),
        ("vu1_fbrst", old.take("vu1_enables")?),
        ("reserved", old.take("reserved")?),
    ]);
    Ok(())
}

/// The registers and the pipelines are regrouped by the part of the unit that holds them.
fn unit(old: &mut Value) -> Result<(), Error> {
    let (mut registers, mut pipeline) = (old.take("registers")?, old.take("pipeline")?);
    let mut flow = old.take("flow")?;
    let [_which_unit, micro_memory] = pair(old.take("code")?)?;

    let (mut vf_writes, mut vi_loads) = (Vec::new(), Vec::new());
    for pair in pipeline.field("pending")?.items()? {
        for write in pair.field("vectors")?.items()? {
            write.rename(&[("register", "vf"), ("lanes", "dest")])?;
        }
        vf_writes.push(pair.take("vectors")?);
        vi_loads.push(pair.take("loaded_integer")?);
    }
    if let Some(packet) = flow.field("sending")?.some() {
        packet.rename(&[("since", "started_at")])?;
    }

    let fmac = record([
        ("writes", vf_writes.into()),
        ("mac", registers.take("mac")?),
        ("sticky_mac", registers.take("sticky")?),
        ("clip", registers.take("clip")?),
        ("acc_overflow", registers.take("acc_overflow")?),
    ]);
    let fdiv = record([
        ("flags", registers.take("divider")?),
        ("cycles_left", pipeline.take("until_q")?),
        ("result", registers.take("next_q")?),
        ("result_flags", registers.take("next_divider")?),
    ]);
    let efu =
        record([("cycles_left", pipeline.take("until_p")?), ("result", registers.take("next_p")?)]);
    let ialu = record([
        ("loads", vi_loads.into()),
        ("writes", pipeline.take("integer_writes")?),
        ("old_values", registers.take("replaced")?),
        ("after_flag_read", pipeline.take("after_flag_read")?),
    ]);
    let path1 = record([
        ("xgkick", flow.take("kick")?),
        ("packet", flow.take("sending")?),
        ("free_at", old.take("path_free_at")?),
    ]);
    registers.insert("vpu_stat", old.take("status")?)?;
    registers.insert("fbrst", old.take("enables")?)?;
    flow.rename(&[("next", "next_pc")])?;

    *old = record([
        ("micro_memory", micro_memory),
        ("data_memory", old.take("data")?),
        ("registers", registers),
        ("flow", flow),
        ("fmac", fmac),
        ("fdiv", fdiv),
        ("efu", efu),
        ("ialu", ialu),
        ("path1", path1),
        ("clock", old.take("clock")?),
    ]);
    Ok(())
}

/// The two items of a tuple or an array.
fn pair(list: Value) -> Result<[Value; 2], Error> {
    let items = list.into_array().ok().and_then(|items| items.try_into().ok());
    items.ok_or_else(|| Error::Damaged("it lacks a list of two".into()))
}
