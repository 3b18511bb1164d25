//! Messages for the user, on standard error.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use anyhow::{Context, Result};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

use crate::terminal::sanitised;

/// Shows warnings and errors, and a further level for each `-v`. They are added to `file` too.
/// If that cannot be opened, standard error still gets them.
pub fn start(verbosity: u8, file: Option<&Path>) -> Result<()> {
    let level = match verbosity {
        0 => LevelFilter::WARN,
        1 => LevelFilter::INFO,
        2 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    // The window system's libraries warn of things that no user can act on.
    let theirs = if verbosity < 2 { LevelFilter::OFF } else { level };
    let filter = Targets::new().with_default(level).with_targets(
        ["winit", "calloop", "sctk", "egui", "arboard", "gilrs"].map(|name| (name, theirs)),
    );
    let output = tracing_subscriber::fmt::layer()
        .log_internal_errors(false)
        .event_format(Plain)
        .with_writer(io::stderr);
    let open = |path: &Path| {
        let file = open_log(path);
        file.map(Arc::new).with_context(|| format!("cannot write {}", path.display()))
    };
    let file = file.map(open).transpose();
    let copy = file.as_ref().ok().cloned().flatten().map(|file| {
        tracing_subscriber::fmt::layer()
            .log_internal_errors(false)
            .event_format(Plain)
            .with_writer(file)
    });
    tracing_subscriber::registry().with(output).with(copy).with(filter).init();
    file.map(drop)
}

/// Refuses to add to what is not text, such as a game or a card that was named by mistake.
fn open_log(path: &Path) -> io::Result<File> {
    let mut start = Vec::new();
    if path.is_file() {
        File::open(path)?.take(4096).read_to_end(&mut start)?;
    }
    if start.contains(&0) {
        return Err(io::Error::other("it is not a text file"));
    }
    File::options().create(true).append(true).open(path)
}

/// `warning: message`, as compilers print it.
struct Plain;

impl<S, N> FormatEvent<S, N> for Plain
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut writer: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let label = match *event.metadata().level() {
            Level::ERROR => "error",
            Level::WARN => "warning",
            Level::INFO => "info",
            _ => "debug",
        };
        let mut message = String::new();
        context.format_fields(Writer::new(&mut message), event)?;
        writeln!(writer, "{label}: {}", sanitised(&message))
    }
}
