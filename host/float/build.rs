//! Tabulates where the console's reciprocals and square roots exceed the truncated ones.

#[path = "src/srt.rs"]
mod srt;

use std::io;
use std::path::PathBuf;

use srt::{DIGITS, Recurrence, UNIT};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src/srt.rs");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    std::fs::write(folder.join("reciprocals"), tabulate(UNIT, reciprocal_excess))?;
    std::fs::write(folder.join("roots"), tabulate(2 * UNIT, root_excess))
}

/// A bit for each number below `count`.
fn tabulate(count: u32, excess: impl Fn(u32) -> u32) -> Vec<u8> {
    let byte = |first: u32| (0..u8::BITS).map(|bit| excess(first + bit) << bit).sum::<u32>() as u8;
    (0..count).step_by(u8::BITS as usize).map(byte).collect()
}

fn reciprocal_excess(fraction: u32) -> u32 {
    let divisor = UNIT + fraction;
    srt::quotient_excess(UNIT, divisor, srt::truncated_quotient(UNIT, divisor))
}

fn root_excess(float: u32) -> u32 {
    let radicand = srt::radicand(float);
    let mut unit = Recurrence::new(radicand << 1);
    let mut root = 0;
    for column in (0..DIGITS).rev() {
        // (root + 2d)² - root² = 4d(root + d)
        let half_digit = (i32::from(unit.plus) - i32::from(unit.minus)) << column;
        unit.advance((root + half_digit) as u32);
        root += 2 * half_digit;
    }
    let excess = (root as u32 >> 2).wrapping_sub(srt::truncated_root(radicand));
    assert!(excess <= 1, "the recurrence strays by one place at most");
    excess
}
