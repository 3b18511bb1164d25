//! Makes the coverage page from the tables of calls, and checks the tables by making each call.

use std::fmt::Write;
use std::path::Path;

use crate::calls::{Row, Sio2man, Support, Syscall, TABLES, Table};
use crate::{ee, iop};

const PAGE: &str = "../../docs/coverage.md";

const HEAD: &str = "# Firmware coverage

Every system call of the EE and every export of the ROM's modules that ps2sdk names. `kernel` is the
EE's; the others are libraries on the IOP. Numbers are hexadecimal, as in the report's `unimplemented`.

| a call that is | does |
| --- | --- |
| implemented | its work. That does not show that it is right in every case |
| constant | nothing, and always gives the same answer. It is not reported |
| missing | nothing, and fails. It is logged, and listed in the report |

A test writes this page from the tables in `host/firmware/src/calls/`. It makes every call, to check
that only the missing ones are reported, and that the constant ones have one answer and no effect.

| library | implemented | constant | missing |
| --- | --- | --- | --- |
";

/// Nothing, a small number, and an address that both processors can reach.
const ARGUMENTS: [u32; 3] = [0, 1, 0x8010_0000];

fn is_present(library: &str, number: u8) -> bool {
    match library == Syscall::TABLE.library {
        true => ee::probe::has_system_call(number),
        false => iop::probe::has_export(library, number),
    }
}

fn is_constant(library: &str, number: u8) -> bool {
    let answers = ARGUMENTS.map(|argument| match library == Syscall::TABLE.library {
        true => ee::probe::answer_without_effect(number, argument),
        false => iop::probe::answer_without_effect(library, number, argument),
    });
    answers.iter().all(|answer| answer.is_some() && *answer == answers[0])
}

fn list(rows: &[&Row]) -> String {
    let named = rows.iter().map(|row| format!("{:02x} `{}`", row.number, row.name));
    named.collect::<Vec<_>>().join(", ")
}

/// Adds a line for the calls that share each reason.
fn add_by_reason(section: &mut String, library: &str, mut rows: Vec<&Row>) {
    while let Some(&&Row { support: Support::Constant(why) | Support::Missing(why), .. }) =
        rows.first()
    {
        let support = rows[0].support;
        let alike: Vec<_> = rows.extract_if(.., |row| row.support == support).collect();
        writeln!(section, "| `{library}` | {} | {why} |", list(&alike)).unwrap();
    }
}

fn page() -> String {
    let [mut counts, mut missing, mut constant, mut implemented] = [const { String::new() }; 4];
    let mut totals = [0; 3];
    for &Table { library, rows } in TABLES {
        let mut kinds = [const { Vec::new() }; 3];
        for row in rows {
            let column = match row.support {
                Support::Implemented => 0,
                Support::Constant(_) => 1,
                Support::Missing(_) => 2,
            };
            kinds[column].push(row);
            totals[column] += 1;
        }
        let columns = kinds.each_ref().map(|rows| rows.len().to_string()).join(" | ");
        writeln!(counts, "| `{library}` | {columns} |").unwrap();
        let [implemented_rows, constant_rows, missing_rows] = kinds;
        add_by_reason(&mut missing, library, missing_rows);
        add_by_reason(&mut constant, library, constant_rows);
        if !implemented_rows.is_empty() {
            writeln!(implemented, "| `{library}` | {} |", list(&implemented_rows)).unwrap();
        }
    }
    let totals = totals.map(|total| total.to_string()).join(" | ");
    format!(
        "{HEAD}{counts}| all | {totals} |\n\n\
         ## Missing\n\n| library | calls | why no game needs them |\n| --- | --- | --- |\n{missing}\n\
         ## Constant\n\n| library | calls | why one answer will do |\n| --- | --- | --- |\n{constant}\n\
         ## Implemented\n\n| library | calls |\n| --- | --- |\n{implemented}"
    )
}

#[test]
fn every_call_is_what_its_row_says() {
    let mut wrong = Vec::new();
    for &Table { library, rows } in TABLES {
        for &Row { number, name, support } in rows {
            let is_right = match support {
                Support::Implemented => is_present(library, number),
                Support::Constant(_) => is_present(library, number) && is_constant(library, number),
                Support::Missing(_) => !is_present(library, number),
            };
            if !is_right {
                wrong.push(format!("{library} {number} {name}: {support:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "the tables are wrong about {wrong:#?}");
}

#[test]
fn a_call_with_an_effect_or_with_several_answers_is_not_constant() {
    for call in [Syscall::SetVSyncFlag, Syscall::SetGsCrt, Syscall::RotateThreadReadyQueue] {
        assert!(!is_constant(Syscall::TABLE.library, call as u8), "{call:?}");
    }
    for call in [Sio2man::sio2_ctrl_set, Sio2man::sio2_mtap_change_slot_set] {
        assert!(!is_constant(Sio2man::TABLE.library, call as u8), "{call:?}");
    }
}

#[test]
fn the_page_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(PAGE);
    if std::env::var_os("UPDATE_COVERAGE").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page(),
        "run this test again with UPDATE_COVERAGE=1"
    );
}
