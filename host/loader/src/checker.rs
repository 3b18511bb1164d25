//! Runs a check of a plugin, in a child process of its own.

use std::path::Path;
use std::time::Duration;

use plugin_api::{Context, Log};

use crate::check::{Check, Outcome};
use crate::child::{Child, Reply, Request, Target};
use crate::{Entry, Loader};

/// Long enough for a renderer to compile its shaders on a slow machine.
const TIMEOUT: Duration = Duration::from_secs(60);

impl Loader {
    /// Runs one check. A disc plugin is given `disc`, or else a small image and a folder to try.
    pub fn check(
        &self,
        entry: &Entry,
        context: &Context,
        check: Check,
        disc: Option<&Path>,
    ) -> Outcome {
        let scratch = match tempfile::tempdir() {
            Ok(scratch) => scratch,
            Err(error) => return Outcome::Failed(format!("no scratch folder: {error}")),
        };
        let target = Target::new(entry, context);
        let request = Request::Check {
            target,
            check,
            disc: disc.map(Into::into),
            scratch: scratch.path().into(),
        };
        let log = Log::new(|_, message| tracing::info!("{message}"));
        match Child::spawn(self.child.as_ref(), log)
            .and_then(|mut child| child.ask(&request, TIMEOUT))
        {
            Ok(Reply::Checked(outcome)) => outcome,
            Ok(Reply::Failed(cause)) => Outcome::Failed(cause),
            Ok(_) => Outcome::Failed("its process made no sense".to_owned()),
            Err(lost) => Outcome::Failed(lost.to_string()),
        }
    }
}
