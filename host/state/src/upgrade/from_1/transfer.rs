//! The DMAC, the VIFs, the GIF and the GS's privileged registers, which shared one section.

use crate::upgrade::edit::{Edit, record};
use crate::{Error, Snapshot, Value, check};

/// The DMA channels, in the order of their numbers.
const CHANNELS: [&str; 10] = [
    "Vif0",
    "Vif1",
    "Gif",
    "FromIpu",
    "ToIpu",
    "Sif0",
    "Sif1",
    "Sif2",
    "FromScratchpad",
    "ToScratchpad",
];

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    let mut transfer = snapshot.take("transfer")?;
    snapshot.put("dmac", &dmac(transfer.take("dmac")?)?)?;
    snapshot.put("vif0", &vif(transfer.take("vif0")?)?)?;
    snapshot.put("vif0.fill", &transfer.take("vif0_fill")?)?;
    snapshot.put("vif1", &vif(transfer.take("vif1")?)?)?;
    let mut output = transfer.take("output")?;
    snapshot.put("gif", &gif(output.take("gif")?)?)?;
    snapshot.put("gs.privileged", &gs(output.take("gs")?)?)?;
    snapshot.put("gs.deferred", &output.take("deferred")?)?;
    snapshot.put("vu1.tracker", &vu1_tracker(output.take("vu1")?)?)
}

/// Upgrades a `Vu1Command` in place. A `Fill` and a `GsEvent` need nothing.
pub(super) fn vu1_command(command: &mut Value) -> Result<(), Error> {
    if let Some(unpack) = command.variant("Unpack") {
        *unpack = record([
            ("format", unpack.take("format")?),
            ("usn", unpack.take("unsigned")?),
            ("mode", unpack.take("mode")?),
            ("mask", unpack.take("mask")?),
            ("cl", unpack.take("cycle_length")?),
            ("wl", unpack.take("write_length")?),
            ("address", unpack.take("address")?),
            ("alignment", unpack.take("alignment")?),
            ("first", unpack.take("first")?),
            ("end", unpack.take("end")?),
        ]);
    }
    command.rename_variant(&[
        ("SetRow", "Strow"),
        ("SetColumn", "Stcol"),
        ("Upload", "Mpg"),
        ("Control", "Fbrst"),
    ]);
    Ok(())
}

/// Upgrades a `Vu1Report` in place.
pub(super) fn vu1_report(report: &mut Value) -> Result<(), Error> {
    *report = record([
        ("events", report.take("events")?),
        ("interrupt", report.take("interrupt")?),
        ("vpu_stat", report.take("status")?),
        ("suspended", report.take("suspended")?),
        ("backlog", report.take("backlog")?),
    ]);
    Ok(())
}

/// Upgrades an `Event` in place.
pub(super) fn event(event: &mut Value) -> Result<(), Error> {
    if let Some(channel) = event.variant("SliceEnd") {
        let number = CHANNELS.iter().position(|&name| channel.as_text() == Some(name));
        check(number.is_some(), "DMA channel")?;
        *channel = (number.unwrap_or_default() as u8).into();
    }
    Ok(())
}

fn dmac(mut old: Value) -> Result<Value, Error> {
    let channels: Result<Vec<Value>, Error> =
        old.field("channels")?.items()?.into_iter().map(channel).collect();
    let pending: u16 = old.take("pending")?.number()?;
    let enabled: u16 = old.take("enabled")?.number()?;
    Ok(record([
        ("channels", channels?.into()),
        ("d_ctrl", old.take("control")?),
        ("d_stat", (u32::from(enabled) << 16 | u32::from(pending)).into()),
        ("d_pcr", old.take("priority")?),
        ("d_sqwc", old.take("interleave")?),
        ("d_rbsr", old.take("ring_mask")?),
        ("d_rbor", old.take("ring_base")?),
        ("d_stadr", old.take("stall_address")?),
        ("d_enable", old.take("suspension")?),
    ]))
}

fn channel(old: &mut Value) -> Result<Value, Error> {
    Ok(record([
        ("chcr", old.take("control")?),
        ("madr", old.take("address")?),
        ("qwc", old.take("remaining")?),
        ("tadr", old.take("tag_address")?),
        ("asr", old.take("stack")?),
        ("sadr", old.take("scratchpad_address")?),
        ("last_block", old.take("last_block")?),
        ("interleaved", old.take("interleaved")?),
        ("busy", old.take("busy")?),
        ("bus_time", old.take("bus_time")?),
        ("starved", old.take("starved")?),
    ]))
}

fn vif(mut old: Value) -> Result<Value, Error> {
    let unfinished = record([
        ("done", old.take("progress")?),
        ("alignment", old.take("alignment")?),
        ("data", old.take("gathered")?),
    ]);
    Ok(record([
        ("stat", old.take("flags")?),
        ("err", old.take("ignored")?),
        ("mark", old.take("mark")?),
        ("cycle", old.take("cycle")?),
        ("mode", old.take("mode")?),
        ("mask", old.take("mask")?),
        ("code", old.take("code")?),
        ("itops", old.take("itops")?),
        ("base", old.take("base")?),
        ("ofst", old.take("offset")?),
        ("tops", old.take("tops")?),
        ("itop", old.take("itop")?),
        ("top", old.take("top")?),
        ("fifo", old.take("fifo")?),
        ("unfinished", if old.take("active")?.flag()? { unfinished } else { Value::Null }),
        ("stop_requested", old.take("stop_requested")?),
    ]))
}

fn gif(mut old: Value) -> Result<Value, Error> {
    let mut bit = |name, place: u32| Ok::<_, Error>(u32::from(old.take(name)?.flag()?) << place);
    let (pse, m3r, imt) = (bit("paused", 3)?, bit("masked_by_mode", 0)?, bit("intermittent", 2)?);
    let queued = old.take("queued")?;
    let queued_path = match queued.as_text() {
        Some("Path1") => 1.into(),
        Some("Path2") => 2.into(),
        _ => queued,
    };
    Ok(record([
        ("ctrl", pse.into()),
        ("mode", (m3r | imt).into()),
        ("m3p", old.take("masked_by_vif")?),
        ("fifo", old.take("fifo")?),
        ("path2", gif_path(old.take("path2")?)?),
        ("path3", gif_path(old.take("path3")?)?),
        ("last_was_path2", old.take("last_was_path2")?),
        ("queued_path", queued_path),
        ("dma_feeding", old.take("channel_feeding")?),
        ("path3_released", old.take("released")?),
        ("path3_grace_until", old.take("grace_until")?),
    ]))
}

fn gif_path(mut old: Value) -> Result<Value, Error> {
    Ok(record([
        ("giftag", old.take("tag")?),
        ("qwc", old.take("remaining")?),
        ("descriptor", old.take("descriptor")?),
        ("in_packet", old.take("in_packet")?),
    ]))
}

fn gs(mut old: Value) -> Result<Value, Error> {
    const CSR_CONSTANT: u64 = 0x551B_4000;
    const IMR_CONSTANT: u64 = 0x6000;
    const CAUSES: u64 = 0x1F;
    let odd_field = old.take("odd_field")?.flag()?;
    // The earliest states of version 1 lack this.
    let shows_last_field = old.take("shows_last_field").map_or(Ok(false), |value| value.flag())?;
    let field = u64::from(odd_field != shows_last_field) << 13;
    let mut number = |name| old.take(name)?.number::<u32>().map(u64::from);
    let csr = CSR_CONSTANT | field | number("pending")? & CAUSES;
    let imr = IMR_CONSTANT | (!number("enabled")? & CAUSES) << 8;
    let siglblid = number("label_id")? << 32 | number("signal_id")?;
    let mut readback = old.take("readback")?;
    Ok(record([
        ("pmode_to_bgcolor", old.take("video")?),
        ("csr", csr.into()),
        ("imr", imr.into()),
        ("busdir", old.take("to_host")?),
        ("siglblid", siglblid.into()),
        ("odd_field", odd_field.into()),
        ("held", old.take("held")?),
        ("bitbltbuf", readback.take("buffers")?),
        ("trxreg", readback.take("size")?),
        ("readback_qwc", readback.take("remaining")?),
    ]))
}

fn vu1_tracker(mut old: Value) -> Result<Value, Error> {
    Ok(record([
        ("vpu_stat", old.take("status")?),
        ("suspended", old.take("suspended")?),
        ("backlog", old.take("backlog")?),
        ("fbrst", old.take("break_enables")?),
        ("runs_started", old.take("started")?),
        ("runs_collected", old.take("collected")?),
        ("runs_at_sync_point", old.take("marked")?),
        ("runs_fenced", old.take("fenced")?),
        ("words_queued", old.take("queued")?),
        ("lockstep_until", old.take("lockstep_until")?),
    ]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_becomes_its_number() {
        let slice_end = |channel: Value| record([("SliceEnd", channel)]);
        for (name, number) in [("Vif0", 0), ("FromIpu", 3), ("Sif2", 7), ("ToScratchpad", 9)] {
            let mut value = slice_end(name.into());
            event(&mut value).unwrap();
            assert_eq!(value, slice_end(number.into()));
        }
        assert!(event(&mut slice_end("Sif3".into())).is_err());
    }

    #[test]
    fn commands_for_vu1_take_the_vifcodes_names() {
        let upload = record([("instruction", 5.into())]);
        for (mut old, new) in [
            ("SetRow".into(), "Strow".into()),
            ("SetColumn".into(), "Stcol".into()),
            ("Barrier".into(), "Barrier".into()),
            (record([("Upload", upload.clone())]), record([("Mpg", upload)])),
            (record([("Control", 2.into())]), record([("Fbrst", 2.into())])),
        ] {
            vu1_command(&mut old).unwrap();
            assert_eq!(old, new);
        }
    }
}
