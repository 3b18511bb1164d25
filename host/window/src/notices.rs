//! Short messages that show in a corner for a while.

use std::time::{Duration, Instant};

use session::describe_error;

const MAX_SHOWN: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Plain,
    Warning,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
}

impl Notice {
    pub fn new(severity: Severity, text: impl Into<String>) -> Self {
        Self { severity, text: text.into() }
    }

    /// It goes to the log as well, as a warning does.
    pub fn plain(text: impl Into<String>) -> Self {
        let notice = Self::new(Severity::Plain, text);
        tracing::info!("{}", notice.text);
        notice
    }

    pub fn warning(text: String) -> Self {
        tracing::warn!("{text}");
        Self::new(Severity::Warning, text)
    }

    pub fn failure(error: &anyhow::Error) -> Self {
        Self::warning(describe_error(error))
    }

    fn lifetime(&self) -> Duration {
        Duration::from_secs(if self.severity == Severity::Plain { 4 } else { 9 })
    }

    /// A notice such as `volume: 50%` replaces an earlier one about the same thing.
    fn subject(&self) -> &str {
        let subject = self.text.split_once(": ").filter(|_| self.severity == Severity::Plain);
        subject.map_or(&self.text, |(subject, _)| subject)
    }
}

/// The notices on show, oldest first, each with its end.
#[derive(Default)]
pub struct Notices(Vec<(Notice, Instant)>);

impl Notices {
    pub fn add(&mut self, notice: Notice) {
        self.0.retain(|(earlier, _)| earlier.subject() != notice.subject());
        if self.0.len() == MAX_SHOWN {
            self.0.remove(0);
        }
        let end = Instant::now() + notice.lifetime();
        self.0.push((notice, end));
    }

    /// Drops those that have had their time, and says whether there were any.
    pub fn expire(&mut self, now: Instant) -> bool {
        self.0.extract_if(.., |(_, end)| *end <= now).count() > 0
    }

    /// Leaves only the warnings.
    pub fn clear_plain(&mut self) {
        self.0.retain(|(notice, _)| notice.severity == Severity::Warning);
    }

    pub fn next_end(&self) -> Option<Instant> {
        self.0.iter().map(|&(_, end)| end).min()
    }

    pub fn shown(&self) -> impl DoubleEndedIterator<Item = &Notice> {
        self.0.iter().map(|(notice, _)| notice)
    }
}
