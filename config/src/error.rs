//! What can be wrong with settings, and the search for what was meant.

use std::io;
use std::path::PathBuf;

use crate::Origin;

/// A setting or a settings file that cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file is there, and cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
    /// Something written at `origin` is wrong.
    #[error("{origin}: {problem}")]
    Invalid {
        /// The file and line, or the command line.
        origin: Origin,
        /// What is wrong, and what may have been meant.
        problem: String,
    },
    /// The file has a value where the key needs a table, or the reverse.
    #[error("{} has no place for `{key}`: its name is taken", path.display())]
    Uneditable {
        /// The file.
        path: PathBuf,
        /// The setting that was to be written.
        key: String,
    },
    /// With the new value, the file could not be read again.
    #[error("{} has no room for `{key}`: a settings file is at most 1 MiB", path.display())]
    Full {
        /// The file.
        path: PathBuf,
        /// The setting that was to be written.
        key: String,
    },
    /// The platform has no folders for this user.
    #[error("this user has no home folder; choose a folder with --data-dir")]
    NoHome,
}

impl Origin {
    pub(crate) fn error(&self, problem: impl Into<String>) -> Error {
        Error::Invalid { origin: self.clone(), problem: problem.into() }
    }

    pub(crate) fn unknown_key<'a>(
        &self,
        key: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Error {
        let known: Vec<&str> = known.into_iter().collect();
        let last_part = |key: &str| key.rsplit('.').next().unwrap_or_default().to_lowercase();
        let mut in_another_table = known.iter().filter(|each| last_part(each) == last_part(key));
        let meant = match (in_another_table.next(), in_another_table.next()) {
            (Some(&only), None) => Some(only),
            _ => nearest(key, known.iter().copied()),
        };
        self.error(format!("unknown setting `{key}`{}", suggestion(meant)))
    }
}

/// The end of a message that offers what was meant, if anything was.
pub fn suggestion(meant: Option<&str>) -> String {
    meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default()
}

/// The candidate that is spelt most like `word`, if any is alike at all.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MIN_SIMILARITY: f64 = 0.45;
    let word = word.to_lowercase();
    let similarity =
        |candidate: &str| strsim::normalized_damerau_levenshtein(&word, &candidate.to_lowercase());
    candidates
        .into_iter()
        // A word this much longer cannot be alike, and comparing it takes time and memory.
        .filter(|candidate| word.chars().count() as f64 * MIN_SIMILARITY <= candidate.len() as f64)
        .map(|candidate| (similarity(candidate), candidate))
        .filter(|&(similarity, _)| similarity >= MIN_SIMILARITY)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, candidate)| candidate)
}
