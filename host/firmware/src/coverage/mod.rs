//! Makes `docs/coverage.md`, by trying each call in `calls.txt` on a firmware that has just booted.

use std::fmt::Write;
use std::path::Path;

use crate::{ee, iop};

const HEAD: &str = "# Firmware coverage

Every system call of the EE and every export of the ROM's modules that ps2sdk names. A test makes this
page by calling each one. It shows that a call is there, not that it is right in every case. `kernel`
is the EE's; the others are libraries on the IOP.

| library | has | of |
| --- | --- | --- |
";

struct Call {
    number: u8,
    name: &'static str,
    /// Why it is missing.
    reason: Option<&'static str>,
}

fn libraries() -> impl Iterator<Item = (&'static str, Vec<Call>)> {
    include_str!("calls.txt").split("\n[").skip(1).map(|section| {
        let (library, lines) = section.split_once("]\n").unwrap();
        let calls = lines.lines().map(|line| {
            let (number, rest) = line.split_once(' ').unwrap();
            let (name, reason) =
                rest.split_once(": ").map_or((rest, None), |(name, why)| (name, Some(why)));
            Call { number: number.parse().unwrap(), name, reason }
        });
        (library, calls.collect())
    })
}

#[test]
fn the_table_is_current_and_every_gap_has_its_reason() {
    let (mut totals, mut gaps, mut present) = (String::new(), String::new(), String::new());
    let mut wrong = Vec::new();
    for (library, calls) in libraries() {
        for &Call { number, name, reason } in &calls {
            let is_there = match library {
                "kernel" => ee::probe::has_system_call(number),
                _ => iop::probe::has_export(library, number),
            };
            if is_there != reason.is_none() {
                wrong.push(format!("{library} {number} {name}"));
            }
        }
        let names = |calls: &[&Call]| {
            let named = calls.iter().map(|call| format!("{:02x} `{}`", call.number, call.name));
            named.collect::<Vec<_>>().join(", ")
        };
        let (there, missing): (Vec<_>, Vec<_>) =
            calls.iter().partition(|call| call.reason.is_none());
        writeln!(totals, "| `{library}` | {} | {} |", there.len(), calls.len()).unwrap();
        for alike in missing.chunk_by(|one, next| one.reason == next.reason) {
            writeln!(gaps, "| `{library}` | {} | {} |", names(alike), alike[0].reason.unwrap())
                .unwrap();
        }
        if !there.is_empty() {
            writeln!(present, "| `{library}` | {} |", names(&there)).unwrap();
        }
    }
    assert!(wrong.is_empty(), "calls.txt is wrong about {wrong:#?}");
    let fresh = format!(
        "{HEAD}{totals}\n## Missing\n\nNumbers are hexadecimal, as in the report's `unimplemented`.\n\n\
         | library | calls | why no game needs them |\n| --- | --- | --- |\n{gaps}\n\
         ## Implemented\n\n| library | calls |\n| --- | --- |\n{present}"
    );
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/coverage.md");
    if std::env::var_os("UPDATE_COVERAGE").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == fresh,
        "run this test again with UPDATE_COVERAGE=1"
    );
}
