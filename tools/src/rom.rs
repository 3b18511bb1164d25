//! Builds the code of a ROM, which both processors run.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::guest::{self, COMPILER};

/// The EE has every instruction of the IOP's.
const FLAGS: &str = "-march=r3000 -mabi=32 -msoft-float -mno-abicalls -fno-pic -G0 -O2 -Wall -Werror \
    -ffreestanding -nostdlib -static -Wl,--build-id=none";

/// Builds `source` with the script `rom.ld` beside it, and returns the bytes from the reset vector on.
pub fn build(source: &Path) -> Result<Vec<u8>> {
    let scratch = tempfile::tempdir_in(guest::cache()?)?;
    let output = scratch.path().join("rom");
    let mut command = Command::new(COMPILER);
    command
        .args(FLAGS.split_whitespace())
        .arg(source)
        .arg("-T")
        .arg(source.with_file_name("rom.ld"));
    guest::run(command.arg("-o").arg(&output))?;
    guest::run(
        Command::new(COMPILER.replace("gcc", "objcopy")).args(["-O", "binary"]).arg(&output),
    )?;
    Ok(fs::read(output)?)
}
