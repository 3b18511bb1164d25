//! The IOP's built-in modules, but for the drive's.

use crate::upgrade::edit::{Edit, flatten, name_items, pack_bytes};
use crate::{Error, Snapshot, Value};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("iop.firmware", |firmware| {
        // There is none under a user's ROM.
        let Some(firmware) = firmware.some() else { return Ok(()) };
        let modules = firmware.field("modules")?;
        modules.take("load_file")?;
        modules.take("utilities")?;
        modules.rename(&[("file_io", "fileio"), ("sound", "libsd")])?;
        host(modules.field("host")?)?;
        rom(modules.field("rom")?)?;
        fileio(modules.field("fileio")?)?;
        pads(modules.field("pads")?)?;
        cards(modules.field("cards")?)?;
        libsd(modules.field("libsd")?)
    })
}

/// Turns a map of open files by handle into a list of files with handles.
fn list_by_handle(files: &mut Value) -> Result<(), Error> {
    let entries = files.as_map().cloned().unwrap_or_default().into_iter();
    let list = entries.map(|(handle, mut file)| file.insert("handle", handle).map(|()| file));
    *files = Value::Array(list.collect::<Result<_, _>>()?);
    Ok(())
}

fn host(host: &mut Value) -> Result<(), Error> {
    *host = host.take("open")?;
    for file in host.items()? {
        pack_bytes(file.field("path")?)?;
    }
    list_by_handle(host)
}

/// Version 1 held every file, and of those only ROMVER's region can differ.
fn rom(rom: &mut Value) -> Result<(), Error> {
    let romver = rom.take("files")?.take("ROMVER")?;
    let region = romver.as_bytes().and_then(|text| text.get(4));
    rom.insert("region", region.map_or(Value::Null, |&letter| letter.into()))?;
    for file in rom.field("open")?.items()? {
        name_items(file, ["name", "position"])?;
    }
    list_by_handle(rom.field("open")?)
}

fn fileio(fileio: &mut Value) -> Result<(), Error> {
    let transfer = fileio.field("transfer")?;
    transfer.field("edges")?.items()?.into_iter().try_for_each(pack_bytes)?;
    name_items(transfer.field("edges")?, ["head", "tail"])?;
    flatten(transfer, "edges")?;
    if let Some(worker) = fileio.field("protocol")?.variant("Deferred") {
        for call in worker.rename(&[("waiting", "queue")])?.field("queue")?.items()? {
            name_items(call, ["function", "request"])?;
        }
    }
    Ok(())
}

fn pads(pads: &mut Value) -> Result<(), Error> {
    pads.field("sio2man")?.rename(&[("hooks", "mtap_hooks")])?;
    for slots in pads.field("padman")?.field("ports")?.items()? {
        for port in slots.items()?.into_iter().filter_map(Edit::some) {
            port.rename(&[("area", "pad_area")])?;
        }
    }
    Ok(())
}

fn cards(cards: &mut Value) -> Result<(), Error> {
    let location = |location: &mut Value| location.rename(&[("folder", "cluster")]).map(drop);
    cards.rename(&[("manager", "mcman"), ("server", "mcserv")])?;
    cards.field("mcserv")?.rename(&[("transfer_buffer", "buffer")])?;
    let mcman = cards.field("mcman")?.rename(&[("current_folders", "current_dirs")])?;
    mcman.field("current_dirs")?.items()?.into_iter().try_for_each(location)?;
    pack_bytes(mcman.field("listing")?.field("path")?)?;
    for file in mcman.field("files")?.items()?.into_iter().filter_map(Edit::some) {
        flatten(file, "socket")?.rename(&[("access", "flags")])?;
        location(file.field("location")?)?;
    }
    Ok(())
}

fn libsd(libsd: &mut Value) -> Result<(), Error> {
    libsd.rename(&[("listener", "intr"), ("digital_mode", "spdif_mode")])?;
    for channel in libsd.field("channels")?.items()? {
        channel.rename(&[("listener", "intr"), ("activity", "transfer")])?;
        let Some(block) = channel.field("transfer")?.variant("Block") else { continue };
        block.rename(&[("to_chip", "to_spu2"), ("sequel", "continuation")])?;
        let continuation = block.field("continuation")?.rename_variant(&[("Supplied", "Handler")]);
        if let Some(handler) = continuation.variant("Handler") {
            handler.rename(&[("supplier", "handler")])?;
        }
    }
    Ok(())
}

/// The parts that no kept state holds.
#[cfg(test)]
mod tests {
    use ciborium::cbor;

    use super::*;

    #[track_caller]
    fn assert_upgrades<E: std::fmt::Debug>(
        upgrade: fn(&mut Value) -> Result<(), Error>,
        old: Result<Value, E>,
        new: Result<Value, E>,
    ) {
        let mut value = old.unwrap();
        upgrade(&mut value).unwrap();
        assert_eq!(value, new.unwrap());
    }

    #[test]
    fn the_rom_keeps_its_region_and_its_open_files() {
        let romver = Value::Bytes(b"0160EC20010704".into());
        assert_upgrades(
            rom,
            cbor!({ "files" => { "ROMVER" => romver }, "open" => { 3 => ["KROM", 40] } }),
            cbor!({ "open" => [{ "name" => "KROM", "position" => 40, "handle" => 3 }], "region" => b'E' }),
        );
    }

    #[test]
    fn fileio_keeps_its_queued_calls_and_the_ends_of_a_read() {
        let [head, tail, request] = [1, 2, 3].map(|byte| Value::Bytes(vec![byte]));
        assert_upgrades(
            fileio,
            cbor!({
                "transfer" => { "edges" => [[1], [2]] },
                "protocol" => { "Deferred" => { "waiting" => [[4, request]] } },
            }),
            cbor!({
                "transfer" => { "head" => head, "tail" => tail },
                "protocol" => { "Deferred" => { "queue" => [{ "function" => 4, "request" => request }] } },
            }),
        );
    }

    #[test]
    fn libsd_keeps_a_block_transfer_with_a_handler() {
        let old = cbor!({ "to_chip" => true, "sequel" => { "Supplied" => { "supplier" => 9 } } })
            .unwrap();
        let new =
            cbor!({ "to_spu2" => true, "continuation" => { "Handler" => { "handler" => 9 } } })
                .unwrap();
        assert_upgrades(
            libsd,
            cbor!({
                "channels" => [{ "listener" => 1, "activity" => { "Block" => old } }],
                "listener" => 2,
                "digital_mode" => 3,
            }),
            cbor!({
                "channels" => [{ "intr" => 1, "transfer" => { "Block" => new } }],
                "intr" => 2,
                "spdif_mode" => 3,
            }),
        );
    }
}
