//! Makes `docs/coverage.md`, by trying each call in the tables on a firmware that has just booted.

use std::fmt::Write;
use std::path::Path;

use crate::calls::{Row, Support, TABLES, Table};
use crate::{ee, iop};

const HEAD: &str = "# Firmware coverage

Every system call of the EE and every export of the ROM's modules that ps2sdk names. A test makes this
page by calling each one. It shows that a call is there, not that it is right in every case. `kernel`
is the EE's; the others are libraries on the IOP.

| library | has | of |
| --- | --- | --- |
";

#[test]
fn the_table_is_current_and_every_gap_has_its_reason() {
    let (mut totals, mut gaps, mut present) = (String::new(), String::new(), String::new());
    let mut wrong = Vec::new();
    for &Table { library, rows: calls } in TABLES {
        for &Row { number, name, support } in calls {
            let is_there = match library {
                "kernel" => ee::probe::has_system_call(number),
                _ => iop::probe::has_export(library, number),
            };
            if is_there == matches!(support, Support::Missing(_)) {
                wrong.push(format!("{library} {number} {name}"));
            }
        }
        let names = |calls: &[&Row]| {
            let named = calls.iter().map(|call| format!("{:02x} `{}`", call.number, call.name));
            named.collect::<Vec<_>>().join(", ")
        };
        let (there, missing): (Vec<_>, Vec<_>) =
            calls.iter().partition(|call| !matches!(call.support, Support::Missing(_)));
        writeln!(totals, "| `{library}` | {} | {} |", there.len(), calls.len()).unwrap();
        for alike in missing.chunk_by(|one, next| one.support == next.support) {
            let Support::Missing(reason) = alike[0].support else { continue };
            writeln!(gaps, "| `{library}` | {} | {} |", names(alike), reason).unwrap();
        }
        if !there.is_empty() {
            writeln!(present, "| `{library}` | {} |", names(&there)).unwrap();
        }
    }
    assert!(wrong.is_empty(), "the tables are wrong about {wrong:#?}");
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
