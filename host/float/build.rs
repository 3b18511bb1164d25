//! Tabulates where the console's reciprocals and square roots exceed the truncated ones.

#[path = "src/srt.rs"]
mod srt;

use std::io;
use std::path::PathBuf;

use srt::{DIGITS, UNIT, Units};

/// How many operands are worked on together.
const GROUP: usize = u32::BITS as usize;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src/srt.rs");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    let reciprocals = tabulate(UNIT, |fractions| {
        let divisors = fractions.map(|fraction| UNIT + fraction);
        (
            srt::quotients(UNIT, divisors),
            divisors.map(|divisor| srt::truncated_quotient(UNIT, divisor)),
        )
    });
    std::fs::write(folder.join("reciprocals"), reciprocals)?;
    let roots = tabulate(2 * UNIT, |floats| {
        let radicands = floats.map(srt::radicand);
        (roots(radicands), radicands.map(srt::truncated_root))
    });
    std::fs::write(folder.join("roots"), roots)
}

/// A bit for each number below `count`: its first result less its second.
fn tabulate(count: u32, results: impl Fn([u32; GROUP]) -> ([u32; GROUP], [u32; GROUP])) -> Vec<u8> {
    let groups = (0..count).step_by(GROUP).map(|first| {
        let (console, truncated) = results(std::array::from_fn(|offset| first + offset as u32));
        console.iter().zip(truncated).rfold(0, |bits: u32, (console, truncated)| {
            let excess = console.wrapping_sub(truncated);
            assert!(excess <= 1, "the recurrence strays by one place at most");
            bits << 1 | excess
        })
    });
    groups.flat_map(u32::to_le_bytes).collect()
}

/// The roots of numbers from 1 to 4, all with 23 bits of fraction.
fn roots<const N: usize>(radicands: [u32; N]) -> [u32; N] {
    let mut units = Units::new(radicands.map(|radicand| radicand << 1));
    let mut roots = [0u32; N];
    for column in (0..DIGITS).rev() {
        for (unit, root) in roots.iter_mut().enumerate() {
            // (root + 2d)² - root² = 4d(root + d)
            let half_digit = units.digit(unit, 1 << column);
            let step = root.wrapping_add(half_digit);
            units.advance(unit, step);
            *root = step.wrapping_add(half_digit);
        }
    }
    roots.map(|root| root >> 2)
}
