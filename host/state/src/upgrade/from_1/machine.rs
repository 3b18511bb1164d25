//! The EE's events, INTC, timers and memory controller, and video timing.

use super::transfer;
use crate::upgrade::edit::{Edit, record};
use crate::{Error, Snapshot, Value, check};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("events", events)?;
    snapshot
        .edit("intc", |intc| intc.rename(&[("status", "i_stat"), ("mask", "i_mask")]).map(drop))?;
    snapshot.edit("timers", |timers| timers.items()?.into_iter().try_for_each(timer))?;
    snapshot.edit("video", video)?;
    snapshot.edit("memory controller", |controller| {
        let names = [("command", "mch_ricm"), ("data", "mch_drd"), ("counted", "chips_counted")];
        controller.rename(&names).map(drop)
    })
}

/// Version 1 listed the latest event first.
fn events(scheduler: &mut Value) -> Result<(), Error> {
    let mut pending = scheduler.take("pending")?;
    let mut soonest_first = Vec::new();
    for entry in pending.items()?.into_iter().rev() {
        if let Some(event) = entry.items()?.first_mut().and_then(|event| event.variant("Transfer"))
        {
            transfer::event(event)?;
        }
        soonest_first.push(entry.clone());
    }
    *scheduler = soonest_first.into();
    Ok(())
}

fn timer(timer: &mut Value) -> Result<(), Error> {
    let mut in_blank = timer.take("in_blank")?;
    let in_blank = in_blank.items()?;
    check(in_blank.len() == 2, "timer")?;
    *timer = record([
        ("count", timer.take("count")?),
        ("mode", timer.take("mode")?),
        ("comp", timer.take("compare")?),
        ("hold", timer.take("hold")?),
        ("clock_ticks", timer.take("ticks_seen")?),
        ("in_hblank", in_blank[0].clone()),
        ("in_vblank", in_blank[1].clone()),
    ]);
    Ok(())
}

fn video(video: &mut Value) -> Result<(), Error> {
    *video = record([
        ("field_half_lines", video.field("timing")?.take("field_half_lines")?),
        ("field_start", video.take("field_time")?),
        ("half_lines_before", video.take("field_half_line")?),
    ]);
    Ok(())
}
