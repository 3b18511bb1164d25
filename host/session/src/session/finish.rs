//! The end of a run: the files that it leaves, and its report.

use std::time::Duration;

use anyhow::Result;
use machine::Summary;

use super::Session;
use crate::ended::Ended;
use crate::engine::Engine;
use crate::report::Report;
use crate::{screenshot, settings_json};

impl Session {
    /// Ends the run, with what [`Self::step`] last gave or with [`Ended::Closed`]. It writes the cards
    /// and all that the options ask for, even after an error, and returns the first error.
    pub fn finish(mut self, ended: Result<Ended>) -> Result<()> {
        // First, so that a state starts after the last sample that this run has played.
        let flushed = self.engine.flush();
        let saved = ended.as_ref().map_or(Ok(()), |&ended| self.save_at_end(ended));
        self.wait_for_saves();
        let summary = self.engine.summary(self.started.elapsed());
        let elapsed = self.started.elapsed();
        self.callbacks.flush_guest_text();
        let endings = [
            flushed,
            self.engine.gs().finish_recording().map_err(Into::into),
            self.check_plugins(),
            self.write_screenshot(),
            saved,
        ];
        let ended =
            ended.and_then(|ended| endings.into_iter().collect::<Result<()>>().map(|()| ended));
        let report = self.report_of(ended.as_ref().map(|&ended| Some(ended)), elapsed, summary);
        let reported = self.options.report.as_ref().map_or(Ok(()), |path| report.write(path));
        ended.and(reported)
    }

    fn write_screenshot(&mut self) -> Result<()> {
        let Some(path) = &self.options.screenshot else { return Ok(()) };
        match self.engine.gs().last_frame() {
            Some(frame) => screenshot::write(path, &frame),
            None => {
                tracing::warn!(
                    "{} is not written: the run ended before its first frame",
                    path.display()
                );
                Ok(())
            }
        }
    }

    /// The JSON report as it stands, of a run that goes on or has met this error.
    pub fn report(&mut self, error: Option<&anyhow::Error>) -> Result<String> {
        let summary = self.engine.summary(self.started.elapsed());
        self.report_of(error.map_or(Ok(None), Err), self.started.elapsed(), summary).text()
    }

    fn report_of(
        &mut self,
        ended: Result<Option<Ended>, &anyhow::Error>,
        elapsed: Duration,
        summary: Summary,
    ) -> Report {
        let summary = Summary { frames: self.frames, ..summary };
        let mut report = Report::new(ended, elapsed.as_secs_f64(), &self.plugins, summary);
        report.crash = self.dev_tools.crash_report.clone();
        report.id = self.game.identity.as_ref().map(|identity| identity.id.clone());
        report.settings = Some(settings_json::nest(&self.game.layers.rows()));
        if let Engine::Machine(machine) = &mut self.engine {
            report.crc = machine.program_crc().map(|crc| format!("{crc:08X}"));
            report.whereabouts = Some(machine.whereabouts());
        }
        report
    }
}
