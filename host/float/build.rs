//! Makes the divider's tables, which say where a result is the next above the truncated one.

use std::path::PathBuf;
use std::{env, fs, io};

#[allow(dead_code, reason = "the tables need only the plain circuit")]
#[path = "src/srt.rs"]
mod srt;

use srt::UNIT;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src/srt.rs");
    write_table("reciprocals.bin", UNIT, |fraction| {
        let divisor = UNIT | fraction;
        srt::quotient(UNIT, divisor) > srt::truncated_quotient(UNIT, divisor)
    })?;
    write_table("roots.bin", 2 * UNIT, |float| {
        let radicand = srt::radicand(float);
        srt::root(radicand) > srt::truncated_root(radicand)
    })
}

/// Writes one bit for each entry, the first in bit 0 of the first byte.
fn write_table(name: &str, entries: u32, is_above: impl Fn(u32) -> bool) -> io::Result<()> {
    let byte = |first| (0..8).fold(0, |byte, bit| byte | u8::from(is_above(first + bit)) << bit);
    let directory = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    let bytes: Vec<u8> = (0..entries).step_by(8).map(byte).collect();
    fs::write(PathBuf::from(directory).join(name), bytes)
}
