//! Names generated code for `perf report`, when `PLUGSTATION_PERF_MAP` is set.

use std::fs::File;
use std::io::Write;
use std::sync::LazyLock;

/// `perf` looks for one file per process, at this fixed path.
static MAP: LazyLock<Option<File>> = LazyLock::new(|| {
    std::env::var_os("PLUGSTATION_PERF_MAP")?;
    File::options()
        .create(true)
        .append(true)
        .open(format!("/tmp/perf-{}.map", std::process::id()))
        .ok()
});

/// Records that `len` bytes at `code` are called `name`.
pub fn record(code: *const u8, len: usize, name: impl FnOnce() -> String) {
    if let Some(mut file) = MAP.as_ref() {
        // One write per line keeps threads from interleaving. A lost line only loses a name.
        let _ = file.write_all(format!("{:x} {len:x} {}\n", code as usize, name()).as_bytes());
    }
}
