//! The drive, and cdvdman's share of its state.
//!
//! Version 1 had two sequencers of N commands, one for the registers and one in cdvdman. Whichever
//! was running becomes the drive's own. If both were, cdvdman's reads wait for the registers'.

use crate::upgrade::edit::{Edit, bytes, pack_bytes, record};
use crate::{Error, Snapshot, Value};

const ERRORS: &[(&str, u32)] =
    &[("None", 0), ("Aborted", 0x01), ("UnknownCommand", 0x10), ("NoDisc", 0x12), ("Read", 0x30)];
const SECTOR_SIZES: &[(&str, u32)] = &[
    ("Data", 2048),
    ("Dvd", 2064),
    ("AfterSubheader", 2328),
    ("AfterSync", 2340),
    ("Whole", 2352),
    ("WithQ", 2368),
    ("WithSubchannels", 2448),
];
/// What cdvdman's callback is told of each kind of command.
const FUNCTIONS: &[(&str, u32)] = &[
    ("Read", 1),
    ("ReadAudio", 2),
    ("Seek", 4),
    ("Standby", 5),
    ("Stop", 6),
    ("Pause", 7),
    ("Break", 8),
];
/// The N command that stands for each.
const N_COMMANDS: &[(&str, u32)] = &[
    ("Read", 6),
    ("ReadAudio", 7),
    ("Seek", 5),
    ("Standby", 2),
    ("Stop", 3),
    ("Pause", 4),
    ("Break", 0),
];

/// The drive's sequencer, as it is put together from the two.
struct Sequencer {
    n_command: u32,
    error: u32,
    running: Option<Value>,
}

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    let mut devices: Value = snapshot.get("iop.devices")?;
    let mut registers = devices.take("drive")?;
    let mut sequencer = registers_sequencer(&mut registers)?;
    let mut stream = record([("capacity", 0.into()), ("lsn", Value::Null), ("began", 0.into())]);
    snapshot.edit("iop.firmware", |firmware| {
        // With a user's ROM there is none.
        let Some(firmware) = firmware.some() else { return Ok(()) };
        let due = take_cdvdman_event(firmware)?;
        let cdvd = firmware.field("modules")?.field("disc")?;
        stream = cdvd.take("stream")?;
        stream.rename(&[("sector", "lsn")])?;
        let was_idle = sequencer.running.is_none();
        *cdvd = cdvdman(cdvd, due, &mut sequencer)?;
        if was_idle && sequencer.running.is_some() {
            schedule_drive(devices.field("events")?.field("pending")?, due)?;
        }
        Ok(())
    })?;
    snapshot.put("iop.devices", &devices)?;

    let mut peripherals: Value = snapshot.get("peripherals")?;
    let latched_at = peripherals.take("last_vblank")?;
    let old = peripherals.field("drive")?;
    let (head, disc_sectors) = (old.take("head")?, old.take("sectors")?);
    let closes_in = old.take("shuts_in")?;
    let controller = old.field("controller")?;
    let tray = record([
        ("is_open", controller.take("tray_open")?),
        ("has_moved", controller.take("tray_moved")?),
        ("closes_in", closes_in),
    ]);
    let registers = record([
        ("n_parameters", bytes(registers.field("n_parameters")?)?.into()),
        ("i_stat", registers.take("interrupts")?),
        ("s_command", registers.take("s_command")?),
        ("s_parameters", bytes(registers.field("s_parameters")?)?.into()),
        ("s_result", bytes(registers.field("s_result")?)?.into()),
    ]);
    let sequencer = record([
        ("n_command", sequencer.n_command.into()),
        ("error", sequencer.error.into()),
        ("running", sequencer.running.unwrap_or(Value::Null)),
    ]);
    let drive = record([
        ("registers", registers),
        ("sequencer", sequencer),
        ("mechacon", mechacon(controller, latched_at)?),
        ("stream", stream),
        ("tray", tray),
        ("head", head),
        ("disc_sectors", disc_sectors),
    ]);
    snapshot.put("drive", &drive)
}

fn mechacon(old: &mut Value, latched_at: Value) -> Result<Value, Error> {
    let start = old.field("clock")?.take("start")?;
    let has_later_layout = number_of(old.field("layout")?, &[("First", 0), ("Later", 1)])? == 1;
    let nvm = Value::Bytes(bytes(old.field("memory")?)?);
    Ok(record([
        ("rtc", record([("start", start), ("latched_at", latched_at)])),
        ("nvm", record([("has_later_layout", has_later_layout.into()), ("bytes", nvm)])),
        ("config_address", old.take("config_address")?),
        ("key", bytes(old.field("key")?.field("bytes")?)?.into()),
        ("dec_set", old.field("key")?.take("unscrambling")?),
        ("powered_off", old.take("powered_off")?),
    ]))
}

fn registers_sequencer(registers: &mut Value) -> Result<Sequencer, Error> {
    let n_command = registers.field("n_command")?.number()?;
    let error = number_of(registers.field("error")?, ERRORS)?;
    let Some(old) = registers.field("operation")?.some() else {
        return Ok(Sequencer { n_command, error, running: None });
    };
    let due = old.field("due")?.number()?;
    let is_seeking = old.field("status")?.as_text() == Some("Seeking");
    let sectors: u32 = old.field("sectors_left")?.number()?;
    let phase = match old.take("format")?.some() {
        Some(format) => {
            let left = read(old.take("sector")?, sectors.into(), format)?;
            read_phase(left, if is_seeking { due } else { 0 })
        }
        None if is_seeking => "Seek".into(),
        None if sectors > 0 => "GetToc".into(),
        None => "Finish".into(),
    };
    let running = Some(running(false, phase, due, bytes(old.field("buffer")?)?.into()));
    Ok(Sequencer { n_command, error: number_of(old.field("error")?, ERRORS)?, running })
}

/// What is left to cdvdman. Its command, whose next step is at `due`, goes to `sequencer`.
fn cdvdman(old: &mut Value, due: u64, sequencer: &mut Sequencer) -> Result<Value, Error> {
    let mut commands = old.take("commands")?;
    let error = number_of(&commands.take("error")?, ERRORS)?;
    let current = match commands.take("running")?.some() {
        Some(command) => cdvdman_command(command, error, due, sequencer)?,
        None => {
            if error != 0 && sequencer.running.is_none() {
                sequencer.error = error;
            }
            Value::Null
        }
    };
    commands.insert("current", current)?;
    let mut callback = commands.take("callback")?;
    for (name, word) in ["callback", "callback_gp"].into_iter().zip(callback.items()?) {
        commands.insert(name, word.clone())?;
    }

    let mut files = old.field("files")?.take("open")?;
    for file in files.items()?.into_iter().filter_map(Edit::some) {
        file.rename(&[("sector", "lsn"), ("bytes", "size")])?;
    }
    let cached_lsn = old.field("files")?.take("last_sector")?;
    Ok(record([
        ("n_commands", commands),
        ("config_blocks", old.field("queries")?.take("config_blocks")?),
        ("cdrom", record([("files", files), ("cached_lsn", cached_lsn)])),
        ("fsv_buffer", old.take("spare_memory")?),
        ("s_command_flag", old.take("controller_flag")?),
    ]))
}

fn cdvdman_command(
    old: &mut Value,
    error: u32,
    due: u64,
    sequencer: &mut Sequencer,
) -> Result<Value, Error> {
    let reason = old.take("reason")?;
    let spans = old.field("spans")?.items()?.into_iter();
    let mut chain = spans.map(transfer).collect::<Result<Vec<_>, _>>()?;
    let has_the_drive = sequencer.running.is_none();
    // A command that has failed reads no more, but still closes the transfer that it was making.
    let mut first = (!chain.is_empty() && (has_the_drive || error != 0)).then(|| chain.remove(0));
    if error != 0 {
        chain.clear();
    }
    if has_the_drive {
        let phase = match (&mut first, reason.as_text()) {
            _ if error != 0 => "Finish".into(),
            (Some(first), _) => read_phase(first.take("read")?, 0),
            (None, Some("Seek" | "Standby")) => "Seek".into(),
            (None, _) => "Finish".into(),
        };
        let running = Some(running(true, phase, due, Value::Bytes(Vec::new())));
        *sequencer = Sequencer { n_command: number_of(&reason, N_COMMANDS)?, error, running };
    }
    Ok(record([
        ("function", number_of(&reason, FUNCTIONS)?.into()),
        ("destination", first.map_or(Ok(Value::Null), |mut first| first.take("destination"))?),
        ("chain", chain.into()),
        ("progress_address", old.take("progress_address")?),
        ("for_ee", old.take("for_ee")?),
    ]))
}

fn transfer(span: &mut Value) -> Result<Value, Error> {
    let mut destination = span.take("destination")?;
    if let Some(ee) = destination.variant("Ee") {
        let mut fields = record([]);
        for (name, value) in ["writer", "record"].into_iter().zip(ee.items()?) {
            fields.insert(name, value.clone())?;
        }
        for name in ["head", "tail"] {
            let part = fields.field("writer")?.field(name)?;
            pack_bytes(part)?;
        }
        *ee = fields;
    }
    let read = read(span.take("sector")?, span.take("sectors")?, span.field("format")?)?;
    Ok(record([("read", read), ("destination", destination)]))
}

fn read(lsn: Value, sectors: Value, format: &Value) -> Result<Value, Error> {
    let sector_size = number_of(format, SECTOR_SIZES)?.into();
    Ok(record([("lsn", lsn), ("sectors", sectors), ("sector_size", sector_size)]))
}

fn read_phase(left: Value, seek_ends: u64) -> Value {
    record([("Read", record([("left", left), ("seek_ends", seek_ends.into())]))])
}

fn running(for_cdvdman: bool, phase: Value, due: u64, buffer: Value) -> Value {
    let (for_cdvdman, due) = (for_cdvdman.into(), due.into());
    record([("for_cdvdman", for_cdvdman), ("phase", phase), ("due", due), ("buffer", buffer)])
}

/// Takes cdvdman's event off the kernel's list, and gives its time. No other module had one.
fn take_cdvdman_event(firmware: &mut Value) -> Result<u64, Error> {
    let event = record([("Module", vec![Value::from("Disc"), 0.into()].into())]);
    let events = firmware.field("kernel")?.field("agenda")?.field("events")?;
    Ok(take_event(events, &event)?.unwrap_or(u64::MAX))
}

fn schedule_drive(pending: &mut Value, due: u64) -> Result<(), Error> {
    take_event(pending, &"Drive".into())?;
    let mut events = read_events(pending)?;
    events.insert(events.partition_point(|&(_, time)| time > due), ("Drive".into(), due));
    write_events(pending, events);
    Ok(())
}

fn take_event(list: &mut Value, event: &Value) -> Result<Option<u64>, Error> {
    let mut events = read_events(list)?;
    let due = events.iter().position(|(each, _)| each == event).map(|at| events.remove(at).1);
    write_events(list, events);
    Ok(due)
}

/// A list of events with their times, latest first.
fn read_events(list: &mut Value) -> Result<Vec<(Value, u64)>, Error> {
    let entry = |entry: &mut Value| match &entry.items()?[..] {
        [event, time] => Ok(((**event).clone(), time.number()?)),
        _ => Err(Error::Damaged("it holds an impossible event".into())),
    };
    list.items()?.into_iter().map(entry).collect()
}

fn write_events(list: &mut Value, events: Vec<(Value, u64)>) {
    let entry = |(event, time): (Value, u64)| Value::Array(vec![event, time.into()]);
    *list = Value::Array(events.into_iter().map(entry).collect());
}

/// The number that stands for a variant of an enum.
fn number_of(variant: &Value, numbers: &[(&str, u32)]) -> Result<u32, Error> {
    let found = numbers.iter().find(|&&(name, _)| variant.as_text() == Some(name));
    let impossible = || Error::Damaged("it holds an impossible value in the drive".into());
    found.map(|&(_, number)| number).ok_or_else(impossible)
}

#[cfg(test)]
mod tests {
    use ciborium::cbor;

    use super::*;

    /// A chain of two reads, to the IOP and to the EE, that is next due at cycle 70.
    fn upgrade_chain(error: u32, sequencer: &mut Sequencer) -> Value {
        let writer = cbor!({"start" => 3, "head" => [1], "tail" => [], "tail_address" => 16});
        let old = cbor!({
            "reason" => "Read",
            "spans" => [
                {"sector" => 5, "sectors" => 2, "format" => "Data", "destination" => {"Iop" => 64}},
                {
                    "sector" => 9, "sectors" => 1, "format" => "Dvd",
                    "destination" => {"Ee" => [writer.unwrap(), 32]},
                },
            ],
            "progress_address" => 0,
            "for_ee" => true,
        });
        cdvdman_command(&mut old.unwrap(), error, 70, sequencer).unwrap()
    }

    fn idle() -> Sequencer {
        Sequencer { n_command: 0, error: 0, running: None }
    }

    fn links(command: &mut Value) -> usize {
        command.field("chain").unwrap().items().unwrap().len()
    }

    #[test]
    fn the_drive_takes_over_the_first_read_of_a_chain() {
        let mut sequencer = idle();
        let mut command = upgrade_chain(0, &mut sequencer);
        let left = cbor!({"lsn" => 5, "sectors" => 2, "sector_size" => 2048}).unwrap();
        let expected = running(true, read_phase(left, 0), 70, Value::Bytes(Vec::new()));
        assert_eq!((sequencer.n_command, sequencer.running), (6, Some(expected)));
        assert_eq!(*command.field("destination").unwrap(), cbor!({"Iop" => 64}).unwrap());
        assert_eq!(links(&mut command), 1);
    }

    #[test]
    fn a_chain_that_was_broken_off_only_ends() {
        let mut sequencer = idle();
        assert_eq!(links(&mut upgrade_chain(1, &mut sequencer)), 0);
        let expected = running(true, "Finish".into(), 70, Value::Bytes(Vec::new()));
        assert_eq!((sequencer.error, sequencer.running), (1, Some(expected)));
    }

    #[test]
    fn a_chain_waits_whole_for_a_command_of_the_registers() {
        let seek = running(false, "Seek".into(), 90, Value::Bytes(Vec::new()));
        let mut sequencer = Sequencer { running: Some(seek.clone()), ..idle() };
        let mut command = upgrade_chain(0, &mut sequencer);
        assert_eq!((links(&mut command), sequencer.running), (2, Some(seek)));
        assert!(command.field("destination").unwrap().is_null());
    }
}
