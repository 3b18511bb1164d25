//! The IOP's kernel.

use crate::upgrade::edit::{Edit, name_items, pack_bytes, record};
use crate::{Error, Snapshot, Value};

/// Version 1 stored an owner by its name. Version 2 has its number, which is its place here.
const OWNERS: [&str; 10] =
    ["Kernel", "Host", "Rom", "FileIo", "LoadFile", "Utilities", "Disc", "Pads", "Cards", "Sound"];

/// Version 1 stored a built-in function as its offset from here.
const TRAP_WINDOW: u64 = 0x0100_0000;

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("iop.firmware", |firmware| {
        // There is none under a user's ROM.
        let Some(firmware) = firmware.some() else { return Ok(()) };
        if firmware.field("accesses_this_frame").is_err() {
            firmware.insert("accesses_this_frame", 0)?;
        }
        kernel(firmware.field("kernel")?)
    })
}

fn kernel(kernel: &mut Value) -> Result<(), Error> {
    kernel.rename(&[
        ("modules", "module_list"),
        ("exceptions", "exception_handlers"),
        ("timers", "hard_timers"),
        ("agenda", "timer_queue"),
        ("io", "ioman"),
        ("libc", "sysclib"),
        ("commands", "sif_cmd"),
        ("rpc", "sif_rpc"),
    ])?;
    kernel
        .field("sysclib")?
        .rename(&[("character_classes", "ctype_table"), ("token_rest", "strtok_next")])?;
    pack_bytes(kernel.field("journal")?.field("text")?)?;
    modules(kernel)?;
    reboot(kernel.field("reboot")?)?;
    interrupts(kernel)?;
    timer_queue(kernel.field("timer_queue")?)?;
    threads(kernel.field("threads")?)?;
    objects(kernel.field("objects")?)?;
    io(kernel)?;
    sif(kernel)
}

fn modules(kernel: &mut Value) -> Result<(), Error> {
    for module in kernel.field("module_list")?.field("by_id")?.items()? {
        name_items(module, ["info", "state"])?;
    }
    for library in kernel.field("libraries")?.field("built_in")?.items()? {
        let entry = name_items(library, ["table", "entry", "name"])?.field("entry")?;
        *entry = (TRAP_WINDOW + u64::from(entry.number::<u32>()?)).into();
    }
    Ok(())
}

fn reboot(reboot: &mut Value) -> Result<(), Error> {
    fn files(files: &mut Value) -> Result<(), Error> {
        files.items()?.into_iter().try_for_each(|file| pack_bytes(file.field("name")?))
    }
    fn plan(plan: &mut Value) -> Result<(), Error> {
        plan.field("paths")?.items()?.into_iter().try_for_each(pack_bytes)?;
        files(plan.field("modules")?)
    }
    reboot.field("requested")?.some().map_or(Ok(()), plan)?;
    plan(reboot.field("plan")?)?;
    files(reboot.field("images")?)
}

fn interrupts(kernel: &mut Value) -> Result<(), Error> {
    for handler in kernel.field("exception_handlers")?.items()? {
        handler.rename(&[("kind", "excode")])?;
    }
    kernel.field("interrupts")?.rename(&[
        ("global_pointers", "handler_gp"),
        ("active", "in_handler"),
        ("serving", "irq"),
    ])?;
    for timer in kernel.field("hard_timers")?.items()? {
        timer.rename(&[
            ("target", "compare"),
            ("at_target", "compare_handler"),
            ("at_overflow", "overflow_handler"),
        ])?;
    }
    let vblank = kernel.field("vblank")?;
    let mut edges = vblank.take("handlers")?;
    for edge in edges.items()? {
        for handler in edge.items()? {
            name_items(handler, ["priority", "handler"])?;
        }
    }
    name_items(&mut edges, ["start_handlers", "end_handlers"])?
        .insert("event_flag", vblank.take("flag")?)?;
    *vblank = edges;
    Ok(())
}

fn timer_queue(queue: &mut Value) -> Result<(), Error> {
    for timed in queue.field("events")?.items()? {
        let event = name_items(timed, ["event", "time"])?.field("event")?;
        if let Some(wake) = event.variant("Wake") {
            *wake = record([("thread", wake.clone())]);
        }
    }
    Ok(())
}

fn threads(threads: &mut Value) -> Result<(), Error> {
    threads.rename(&[
        ("table", "tcbs"),
        ("is_loaded", "context_loaded"),
        ("changed", "needs_reschedule"),
        ("switches", "switch_count"),
    ])?;
    for tcb in threads.field("tcbs")?.items()? {
        tcb.rename(&[
            ("blueprint", "param"),
            ("wakeups", "wakeup_count"),
            ("interrupt_control", "i_ctrl"),
        ])?;
        tcb.field("param")?.rename(&[("attributes", "attr")])?;
        registers(tcb.field("registers")?)?;
        tcb.field("state")?.variant("Waiting").map_or(Ok(()), wait)?;
    }
    Ok(())
}

/// `branch` and `load` are dropped: a thread is never switched with either in flight.
fn registers(old: &mut Value) -> Result<(), Error> {
    let mut cop0 = old.take("cop0")?;
    *old = record([
        ("gpr", old.take("gpr")?),
        ("hi", old.take("hi")?),
        ("lo", old.take("lo")?),
        ("pc", old.take("pc")?),
        ("status", cop0.take("status")?),
        ("cause", cop0.take("cause")?),
        ("epc", cop0.take("epc")?),
        ("bad_vaddr", cop0.take("bad_address")?),
    ]);
    Ok(())
}

fn wait(wait: &mut Value) -> Result<(), Error> {
    wait.rename_variant(&[
        ("Semaphore", "Sema"),
        ("Mailbox", "Mbx"),
        ("VariablePool", "Vpl"),
        ("FixedPool", "Fpl"),
    ]);
    for kind in ["Sema", "Fpl"] {
        if let Some(id) = wait.variant(kind) {
            *id = record([("id", id.clone())]);
        }
    }
    for (kind, names) in [("Mbx", ["id", "result"]), ("Vpl", ["id", "size"])] {
        if let Some(pair) = wait.variant(kind) {
            name_items(pair, names)?;
        }
    }
    if let Some(flag) = wait.variant("EventFlag") {
        let mut condition = name_items(flag, ["id", "condition"])?.take("condition")?;
        for name in ["bits", "mode", "result"] {
            flag.insert(name, condition.take(name)?)?;
        }
    }
    if let Some(signal) = wait.variant("Signal") {
        number_owner(name_items(signal, ["owner", "signal"])?)?;
    }
    Ok(())
}

fn objects(objects: &mut Value) -> Result<(), Error> {
    objects.rename(&[("ids", "id_counter"), ("system_status", "system_status_flag")])?;
    for kind in ["semaphores", "event_flags", "mailboxes", "fixed_pools", "variable_pools"] {
        for object in objects.field(kind)?.items()? {
            object.rename(&[("attributes", "attr")])?;
        }
    }
    for semaphore in objects.field("semaphores")?.items()? {
        semaphore.rename(&[("most", "max")])?;
    }
    Ok(())
}

fn io(kernel: &mut Value) -> Result<(), Error> {
    kernel.field("ioman")?.rename(&[
        ("devices", "device_table"),
        ("files", "file_table"),
        ("most_files", "max_files"),
    ])?;
    let devices = kernel.field("devices")?.rename(&[("listings", "directories")])?;
    for device in devices.field("owners")?.items()? {
        number_owner(name_items(device, ["name", "owner"])?)?;
    }
    for directory in devices.field("directories")?.items()? {
        directory.items()?.into_iter().try_for_each(|entry| pack_bytes(entry.field("name")?))?;
    }
    Ok(())
}

fn sif(kernel: &mut Value) -> Result<(), Error> {
    kernel.field("sif_cmd")?.rename(&[
        ("listener", "sif1_callback"),
        ("transfer_listener", "dma_intr_handler"),
        ("registers", "sregs"),
        ("user_table", "cmd_buffer"),
    ])?;
    let rpc = kernel.field("sif_rpc")?.rename(&[("serial", "rpc_id")])?;
    for server in rpc.field("built_in")?.items()? {
        name_items(server, ["sid", "buffer_size"])?;
    }
    Ok(())
}

fn number_owner(fields: &mut Value) -> Result<(), Error> {
    let owner = fields.field("owner")?;
    let number = OWNERS.iter().position(|&name| owner.as_text() == Some(name));
    crate::check(number.is_some(), "built-in module")?;
    *owner = (number.unwrap_or_default() as u8).into();
    Ok(())
}

#[cfg(test)]
mod tests {
    use ciborium::cbor;

    use super::*;

    fn assert_upgrades(
        upgrade: fn(&mut Value) -> Result<(), Error>,
        old: Result<Value, ciborium::value::Error>,
        new: Result<Value, ciborium::value::Error>,
    ) {
        let mut value = old.unwrap();
        upgrade(&mut value).unwrap();
        assert_eq!(value, new.unwrap());
    }

    #[test]
    fn every_kind_of_wait_gets_named_fields() {
        for (old, new) in [
            (cbor!("Sleep"), cbor!("Sleep")),
            (cbor!({"Delay" => {"cycles" => 1}}), cbor!({"Delay" => {"cycles" => 1}})),
            (cbor!({"Semaphore" => 1}), cbor!({"Sema" => {"id" => 1}})),
            (
                cbor!({"EventFlag" => [1, {"bits" => 2, "mode" => 3, "result" => 4}]}),
                cbor!({"EventFlag" => {"id" => 1, "bits" => 2, "mode" => 3, "result" => 4}}),
            ),
            (cbor!({"Mailbox" => [1, 2]}), cbor!({"Mbx" => {"id" => 1, "result" => 2}})),
            (cbor!({"VariablePool" => [1, 2]}), cbor!({"Vpl" => {"id" => 1, "size" => 2}})),
            (cbor!({"FixedPool" => 1}), cbor!({"Fpl" => {"id" => 1}})),
            (cbor!({"Signal" => ["Disc", 2]}), cbor!({"Signal" => {"owner" => 6, "signal" => 2}})),
        ] {
            assert_upgrades(wait, old, new);
        }
    }

    #[test]
    fn every_kind_of_event_gets_named_fields() {
        let old = cbor!({"events" => [
            [{"Wake" => 1}, 9], ["BootEnd", 7],
        ]});
        let new = cbor!({"events" => [
            {"event" => {"Wake" => {"thread" => 1}}, "time" => 9},
            {"event" => "BootEnd", "time" => 7},
        ]});
        assert_upgrades(timer_queue, old, new);
    }

    #[test]
    fn the_names_in_a_reboot_become_bytes() {
        let with_name = |name: Value| {
            let plan = cbor!({"paths" => [name], "modules" => [{"name" => name}]})?;
            cbor!({"requested" => plan, "plan" => plan, "images" => [{"name" => name}]})
        };
        let numbers = cbor!([65, 255]).unwrap();
        assert_upgrades(reboot, with_name(numbers), with_name(Value::Bytes(vec![65, 255])));
    }
}
