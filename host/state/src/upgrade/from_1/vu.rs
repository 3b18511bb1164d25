//! The vector units.

use super::transfer;
use crate::upgrade::edit::Edit;
use crate::{Error, Snapshot};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    snapshot.edit("vu1.mark", |mark| mark.some().map_or(Ok(()), transfer::vu1_report))?;
    snapshot.edit("vu1", |vu1| {
        for entry in vu1.field("backlog")?.items()? {
            entry.items()?.into_iter().take(1).try_for_each(transfer::vu1_command)?;
        }
        transfer::vu1_report(vu1.field("report")?)
    })
}
