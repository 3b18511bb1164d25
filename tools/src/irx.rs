//! Builds IRX modules for the IOP.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use xxhash_rust::xxh3::xxh3_64;

use crate::guest::{self, COMPILER};

/// The loader pairs each high half of an address with the low half that follows it, so the compiler
/// must leave addresses whole for the assembler.
const FLAGS: &str = "-march=r3000 -mabi=32 -msoft-float -mno-abicalls -fno-pic -G0 -O2 -Wall -Werror \
    -fno-strict-aliasing -mno-explicit-relocs -mno-split-addresses -mno-check-zero-division \
    -ffreestanding -nostdlib -static -Wl,--emit-relocs,--nmagic,--build-id=none";

/// Where an ELF header keeps the file's type, and the type of a module.
const TYPE_OFFSET: usize = 16;
const MODULE_TYPE: [u8; 2] = 0xFF80u16.to_le_bytes();

/// Builds `source` with the runtime in `tests/guests/irx`, and returns the module.
pub fn build(source: &Path) -> Result<PathBuf> {
    let name = source.file_stem().context("no source to build")?;
    let runtime = guest::sources().join("irx");
    let script = runtime.join("irx.ld");
    let compiler = || {
        let mut command = Command::new(COMPILER);
        command.args(FLAGS.split_whitespace()).arg("-I").arg(&runtime).arg(source);
        command
    };
    let inputs = [guest::run(compiler().args(["-E", "-P"]))?, fs::read(&script)?, FLAGS.into()];
    let folder = guest::cache()?.join(format!("{:016x}", xxh3_64(&inputs.concat())));
    fs::create_dir_all(&folder)?;
    guest::cached(folder.join(name).with_extension("irx"), |output| {
        let messages = guest::run(compiler().arg("-T").arg(&script).arg("-o").arg(output))?;
        let mut image = fs::read(output)?;
        image[TYPE_OFFSET..][..MODULE_TYPE.len()].copy_from_slice(&MODULE_TYPE);
        fs::write(output, image)?;
        Ok(messages)
    })
}
