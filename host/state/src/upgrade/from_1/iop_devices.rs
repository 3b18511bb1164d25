//! The IOP's devices, and what is plugged into SIO2.

use crate::upgrade::edit::{Edit, pack_bytes};
use crate::{Error, Snapshot, Value};

/// The drive has already taken its share of `iop.devices` and `peripherals`.
pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    let mut devices = snapshot.take("iop.devices")?;
    snapshot.put("sio2", &sio2(devices.take("sio2")?)?)?;
    let intc = [("status", "i_stat"), ("mask", "i_mask"), ("enabled", "i_ctrl")];
    devices.field("intc")?.rename(&intc)?;
    dma(devices.field("dma")?)?;
    devices.field("sif")?.rename(&[
        ("main_address", "mscom"),
        ("sub_address", "smcom"),
        ("main_flags", "msflg"),
        ("sub_flags", "smflg"),
        ("control", "ctrl"),
        ("to_ee", "sif0_fifo"),
        ("to_iop", "sif1_fifo"),
    ])?;
    ilink(devices.field("ilink")?)?;
    for timer in devices.field("timers")?.items()? {
        timer.rename(&[("since", "counted_at"), ("scanline", "scanline_period")])?.take("index")?;
    }
    let events = events(devices.field("events")?.field("pending")?)?;
    devices.insert("events", events)?;
    snapshot.put("iop.devices", &devices)?;

    let ports = ports(snapshot.take("peripherals")?.take("ports")?)?;
    snapshot.put("sio2.ports", &ports)?;

    let mut timing = snapshot.take("sound")?;
    timing.rename(&[("busy_until", "dma_ends")])?.take("samples_run")?;
    snapshot.put("spu2.timing", &timing)
}

fn dma(dma: &mut Value) -> Result<(), Error> {
    dma.rename(&[("priorities", "dpcr"), ("interrupts", "dicr")])?;
    let mut switches = dma.take("switches")?;
    for (name, value) in ["dmacen", "dmacinten"].into_iter().zip(switches.items()?) {
        dma.insert(name, value.clone())?;
    }
    for channel in dma.field("channels")?.items()? {
        channel.rename(&[
            ("address", "madr"),
            ("control", "chcr"),
            ("tag_address", "tadr"),
            ("remaining", "bytes_left"),
        ])?;
        let words: u16 = channel.take("block_words")?.number()?;
        let blocks: u16 = channel.take("blocks")?.number()?;
        channel.insert("bcr", u32::from(blocks) << 16 | u32::from(words))?;
    }
    Ok(())
}

/// Its registers lay in three rows.
fn ilink(ilink: &mut Value) -> Result<(), Error> {
    let mut registers: Vec<Value> = Vec::new();
    for row in ilink.field("registers")?.items()? {
        registers.extend(row.items()?.into_iter().map(|word| word.clone()));
    }
    ilink.insert("registers", registers)?;
    compact(ilink, &["phy"])
}

/// They were listed from the latest.
fn events(pending: &mut Value) -> Result<Vec<Value>, Error> {
    let mut events = Vec::new();
    for entry in pending.items()?.into_iter().rev() {
        if let Some(event) = entry.items()?.first_mut() {
            event.rename_variant(&[("Sound", "Spu2"), ("Drive", "Cdvd")]);
        }
        events.push(entry.clone());
    }
    Ok(events)
}

fn sio2(mut sio2: Value) -> Result<Value, Error> {
    sio2.rename(&[
        ("commands", "send3"),
        ("port_controls", "send1_2"),
        ("control", "ctrl"),
        ("command_status", "recv1"),
        ("interrupt_status", "istat"),
        ("written", "fifo_in"),
        ("to_read", "fifo_out"),
        ("dma_written", "dma_in"),
        ("dma_replies", "dma_out"),
        ("finish_time", "ends_at"),
    ])?;
    compact(&mut sio2, &["fifo_in", "fifo_out", "dma_in"])?;
    for reply in sio2.field("dma_out")?.items()? {
        pack_bytes(reply)?;
    }
    Ok(sio2)
}

fn ports(mut ports: Value) -> Result<Value, Error> {
    ports.rename(&[("links", "card_controllers"), ("cards", "card_hashes")])?;
    for pad in ports.field("pads")?.items()? {
        compact(pad.rename(&[("configuring", "in_config_mode")])?, &["report", "motor_map"])?;
    }
    Ok(ports)
}

/// Turns the fields that are lists of bytes into strings of them.
fn compact(record: &mut Value, names: &[&str]) -> Result<(), Error> {
    names.iter().try_for_each(|name| pack_bytes(record.field(name)?))
}
