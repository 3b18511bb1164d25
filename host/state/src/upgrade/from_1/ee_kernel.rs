//! The EE's kernel.

use crate::upgrade::edit::{Edit, flatten, pack_bytes, record};
use crate::{Error, Snapshot, Value};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("ee.kernel", |kernel| {
        flatten(kernel, "process")?;
        kernel.rename(&[("signal_handlers", "sbus_handlers")])?;
        threads(kernel.field("threads")?)?;
        semaphores(kernel.field("semaphores")?)?;
        kernel.field("handlers")?.items()?.into_iter().try_for_each(cause)?;
        for alarm in kernel.field("alarms")?.items()? {
            alarm.rename(&[("lines", "hblanks")])?;
        }
        kernel
            .field("interrupts")?
            .field("dispatches")?
            .items()?
            .into_iter()
            .try_for_each(dispatch)?;

        let mut sockets = kernel.take("deci2")?.take("sockets")?;
        for socket in sockets.items()?.into_iter().filter_map(Edit::some) {
            pack_bytes(socket.field("packet")?)?;
        }
        kernel.insert("deci2_sockets", sockets)?;

        kernel.field("arguments")?.items()?.into_iter().try_for_each(pack_bytes)?;
        kernel.field("sif")?.rename(&[("moving_until", "busy_until")])?;
        kernel.field("system")?.rename(&[
            ("settings", "osd_config"),
            ("more_settings", "osd_config2"),
            ("gs_mask", "gs_imr"),
        ])?;
        Ok(())
    })
}

fn threads(threads: &mut Value) -> Result<(), Error> {
    threads.rename(&[("free", "free_ids"), ("ready", "ready_queue")])?;
    for ready in threads.field("ready_queue")?.items()? {
        // Each was a priority and an id.
        *ready = ready.items()?.pop().map_or(Value::Null, |id| id.clone());
    }
    for thread in threads.field("table")?.items()?.into_iter().filter_map(Edit::some) {
        thread.rename(&[("priority", "current_priority"), ("wakeups", "wakeup_count")])?;
        flatten(thread, "setup")?.rename(&[("priority", "initial_priority")])?;
        context(thread.field("context")?)?;
    }
    Ok(())
}

fn context(context: &mut Value) -> Result<(), Error> {
    context.rename(&[("privilege", "status")])?;
    super::ee::fpu(context.field("fpu")?)
}

fn semaphores(semaphores: &mut Value) -> Result<(), Error> {
    semaphores.rename(&[("free", "free_ids")])?;
    for semaphore in semaphores.field("table")?.items()?.into_iter().filter_map(Edit::some) {
        flatten(semaphore, "parameters")?.rename(&[
            ("most", "max_count"),
            ("initial", "init_count"),
            ("attributes", "attr"),
            ("queue", "wait_queue"),
        ])?;
        semaphore.take("waiters")?;
    }
    Ok(())
}

/// The `cause` of a handler, which was a controller and a number.
fn cause(handler: &mut Value) -> Result<(), Error> {
    let mut cause = handler.take("cause")?;
    let (controller, number) = (cause.take("controller")?, cause.take("number")?);
    handler.insert("cause", record([(controller.as_text().unwrap_or_default(), number)]))
}

fn dispatch(dispatch: &mut Value) -> Result<(), Error> {
    let callback = |callback: &mut Value| {
        callback.rename_variant(&[("Listed", "Handler")]).variant("Handler").map_or(Ok(()), cause)
    };
    dispatch.rename(&[("waiting", "pending")])?;
    context(dispatch.field("interrupted")?)?;
    callback(dispatch.field("running")?)?;
    dispatch.field("pending")?.items()?.into_iter().try_for_each(callback)
}

/// The parts that no kept state holds.
#[cfg(test)]
mod tests {
    use ciborium::cbor;

    use super::*;

    #[test]
    fn an_interrupt_in_progress_keeps_its_callbacks() {
        let listed = cbor!({ "Listed" => { "id" => 7, "cause" => { "controller" => "Dmac", "number" => 5 } } });
        let routine = cbor!({ "Routine" => { "function" => 1, "cause" => 12 } }).unwrap();
        let fpu = cbor!({
            "condition" => true, "range" => 0, "division" => 0, "sticky_range" => 0, "sticky_division" => 0,
        });
        let mut value = record([
            ("interrupted", record([("privilege", 0x11.into()), ("fpu", fpu.unwrap())])),
            ("running", routine.clone()),
            ("waiting", vec![listed.unwrap()].into()),
        ]);
        dispatch(&mut value).unwrap();
        let expected = cbor!({
            "interrupted" => { "fpu" => { "fcr31" => 0x0180_0001 }, "status" => 0x11 },
            "running" => routine,
            "pending" => [{ "Handler" => { "id" => 7, "cause" => { "Dmac" => 5 } } }],
        });
        assert_eq!(value, expected.unwrap());
    }
}
