//! The JSON report of a run. Scripts are written against these names, so none is ever renamed.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use loader::Entry;
use machine::{Cores, Summary, Whereabouts};
use plugin_api::Kind;
use serde::Serialize;

use crate::ended::Ended;
use crate::error::describe_error;
use crate::options::Options;
use crate::store;

/// Counts that every report has, even if nothing counted them.
const REQUIRED_COUNTS: [&str; 4] = ["vu1_programs", "vu1_waits", "gs_waits", "primitives"];

#[derive(Default, Serialize)]
pub(crate) struct Report {
    ended: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exit_code: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crash: Option<String>,
    frames: u64,
    seconds: f64,
    plugins: BTreeMap<&'static str, PluginRow>,
    /// A GS dump has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    cores: Option<BTreeMap<&'static str, &'static str>>,
    hashes: BTreeMap<&'static str, String>,
    load: BTreeMap<&'static str, f64>,
    counts: BTreeMap<String, u64>,
    unimplemented: Vec<String>,
    unimplemented_names: Vec<String>,
    version: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// Of the program that runs at the end, which need not be the one that was started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crc: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<serde_json::Value>,
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub whereabouts: Option<Whereabouts>,
}

#[derive(Serialize)]
struct PluginRow {
    name: String,
    path: Option<String>,
}

impl Report {
    pub fn new(
        ended: Result<Option<Ended>, &anyhow::Error>,
        seconds: f64,
        plugins: &BTreeMap<Kind, Entry>,
        summary: Summary,
    ) -> Self {
        let Summary {
            frames,
            hashes,
            cores,
            executors: _,
            load,
            mut counts,
            unimplemented,
            unimplemented_names,
        } = summary;
        for name in REQUIRED_COUNTS {
            counts.entry(name.to_owned()).or_default();
        }
        let row = |entry: &Entry| PluginRow {
            name: entry.info.name.clone(),
            path: entry.path.as_ref().map(|path| path.to_string_lossy().into_owned()),
        };
        let cores = cores.map(|Cores { ee, vu, iop }| {
            [("ee", ee.word()), ("vu", vu.word()), ("iop", iop.word())].into()
        });
        let hashes = [
            ("last_frame", hashes.last_frame),
            ("all_frames", hashes.all_frames),
            ("audio", hashes.audio),
            ("ee_ram", hashes.ee_ram),
        ];
        Self {
            frames,
            seconds,
            plugins: plugins.iter().map(|(kind, entry)| (kind.name(), row(entry))).collect(),
            cores,
            hashes: hashes.map(|(name, hash)| (name, format!("{hash:016x}"))).into(),
            load: [("ee", load.ee), ("vu1", load.vu1), ("gs", load.gs)].into(),
            counts,
            unimplemented,
            unimplemented_names,
            ..Self::of_ending(ended)
        }
    }

    /// `None` is a run that goes on.
    fn of_ending(ended: Result<Option<Ended>, &anyhow::Error>) -> Self {
        let (ended, exit_code, error) = match ended {
            Ok(Some(Ended::Frames)) => ("frames", None, None),
            Ok(Some(Ended::Exit(code))) => ("exit", Some(code), None),
            Ok(Some(Ended::Closed)) => ("closed", None, None),
            Ok(None) => ("running", None, None),
            Err(error) => ("error", None, Some(describe_error(error))),
        };
        Self { ended, exit_code, error, version: env!("CARGO_PKG_VERSION"), ..Self::default() }
    }

    pub fn text(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        store::write(path, self.text()?.as_bytes())
    }
}

/// Writes the report of a run that could not start, if `options` ask for one, so that a script does
/// not read an earlier run's. [`Session::start`](crate::Session::start) does this for its own errors.
pub fn report_failure(options: &Options, error: &anyhow::Error) {
    if let Some(path) = &options.report
        && let Err(error) = Report::of_ending(Err(error)).write(path)
    {
        tracing::warn!("{}", describe_error(&error));
    }
}
