//! The record of calls that a guest made and the firmware lacks.

use std::collections::BTreeSet;

use crate::calls::{self, FileioFunction, Row, SERVERS};

/// More distinct names than this come only from a guest that has run wild.
const MAX_NAMES: usize = 256;

/// The missing calls, each logged the first time it is made.
///
/// A call is recorded as `LIBRARY NUMBER` or `rpc SERVER FUNCTION`. Scripts read these strings in
/// the report, so their form never changes.
#[derive(Debug, Default)]
pub struct Unimplemented(BTreeSet<String>);

impl Unimplemented {
    /// Records that the guest called `name`.
    pub fn note(&mut self, name: impl Into<String>) {
        let name = name.into();
        if self.0.len() < MAX_NAMES && !self.0.contains(&name) {
            match row_of(&name) {
                Some(row) => {
                    tracing::warn!("the firmware does not implement {} ({name})", row.name)
                }
                None => tracing::warn!("the firmware does not implement {name}"),
            }
            self.0.insert(name);
        }
    }

    /// Every name recorded, in alphabetical order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

/// The record as a save state has it. These calls are not logged again.
impl FromIterator<String> for Unimplemented {
    fn from_iter<T: IntoIterator<Item = String>>(names: T) -> Self {
        Self(names.into_iter().take(MAX_NAMES).collect())
    }
}

/// The SDK's name for a recorded call, such as `PSMode` for `kernel 0x7d`. Where the SDK has none,
/// it is the string itself.
pub fn sdk_name(unimplemented: &str) -> &str {
    row_of(unimplemented).map_or(unimplemented, |row| row.name)
}

fn row_of(unimplemented: &str) -> Option<&'static Row> {
    let (library, number) = unimplemented.rsplit_once(" 0x")?;
    let number = u8::from_str_radix(number, 16).ok()?;
    match library.strip_prefix("rpc 0x") {
        Some(server) => {
            let server = u32::from_str_radix(server, 16).ok()?;
            SERVERS.iter().find(|(each, _)| *each == server)?.1.row(number)
        }
        None if library == FileioFunction::TABLE.library => FileioFunction::TABLE.row(number),
        None => calls::find(library, number),
    }
}

#[cfg(test)]
mod tests {
    use super::sdk_name;

    #[test]
    fn system_calls_exports_and_rpc_functions_get_their_names() {
        assert_eq!(sdk_name("kernel 0x08"), "ResumeT3IntrDispatch");
        assert_eq!(sdk_name("mcman 0x1d"), "McReadPS1PDACard");
        assert_eq!(sdk_name("rpc 0x80000400 0x33"), "sceMcCheckBlock");
        assert_eq!(sdk_name("fileio 0x10"), "FIO_F_DELDRV");
    }

    #[test]
    fn a_call_that_the_sdk_does_not_name_keeps_its_string() {
        let nameless = [
            "kernel 0x3f",
            "kernel 0x108",
            "kernel Deci2Call 5",
            "mcserv 0x04",
            "rpc 0x80000100 0x01",
            "",
        ];
        assert_eq!(nameless.map(sdk_name), nameless);
    }
}
