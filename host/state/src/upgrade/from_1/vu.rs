//! The vector units.

use super::transfer;
use crate::upgrade::edit::{Edit, record};
use crate::{Error, Snapshot, Value};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("vu0", vu0)?;
    let sync_report = snapshot.take("vu1.mark")?;
    snapshot.edit("vu1", |old| vu1(old, sync_report))
}

fn vu0(old: &mut Value) -> Result<(), Error> {
    unit(old.field("unit")?)?;
    let [cmsar0, cmsar1] = pair(old.take("start_addresses")?)?;
    old.insert("cmsar0", cmsar0)?;
    old.insert("cmsar1", cmsar1)?;
    old.rename(&[("vu1_enables", "vu1_fbrst")])?;
    Ok(())
}

/// The report of a sync point had a section of its own.
fn vu1(old: &mut Value, mut sync_report: Value) -> Result<(), Error> {
    unit(old.field("vu")?)?;
    for queued in old.field("backlog")?.items()? {
        let [mut command, words] = pair(queued.clone())?;
        transfer::vu1_command(&mut command)?;
        *queued = record([("command", command), ("words", words)]);
    }
    transfer::vu1_report(old.field("report")?)?;
    if let Some(report) = sync_report.some() {
        transfer::vu1_report(report)?;
    }
    old.rename(&[
        ("vu", "unit"),
        ("credit", "throttle_cycles"),
        ("credited_at", "throttle_time"),
        ("run", "runs"),
    ])?;
    old.insert("sync_report", sync_report)
}

/// The registers and the pipelines are regrouped by the part of the unit that holds them.
fn unit(old: &mut Value) -> Result<(), Error> {
    let (mut registers, mut pipeline) = (old.take("registers")?, old.take("pipeline")?);
    let mut flow = old.take("flow")?;
    let [_which_unit, micro_memory] = pair(old.take("code")?)?;

    let (mut vf_writes, mut vi_loads) = (Vec::new(), Vec::new());
    for in_flight in pipeline.field("pending")?.items()? {
        for write in in_flight.field("vectors")?.items()? {
            write.rename(&[("register", "vf"), ("lanes", "dest")])?;
        }
        vf_writes.push(in_flight.take("vectors")?);
        vi_loads.push(in_flight.take("loaded_integer")?);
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
