//! The IOP's registers.

use crate::upgrade::edit::Edit;
use crate::{Error, Snapshot, Value};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("iop", |cpu| {
        registers(cpu.field("regs")?)?;
        cpu.rename(&[("regs", "registers"), ("now", "cycle"), ("next_probe", "next_idle_check")])
            .map(drop)
    })
}

/// Rewrites an `iop::Registers` as an `iop::saved::Registers`.
fn registers(registers: &mut Value) -> Result<(), Error> {
    registers.field("cop0")?.rename(&[("bad_address", "bad_vaddr")])?;
    registers.rename(&[("branch", "pending_branch"), ("load", "pending_load")]).map(drop)
}
