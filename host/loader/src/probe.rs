//! Opens unknown libraries in child processes, and remembers the answers so that starting is quick.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use plugin_api::Log;
use serde::{Deserialize, Serialize};

use crate::child::{Child, ChildCommand, Lost, PathBytes, Probed, Reply, Request};

const TIMEOUT: Duration = Duration::from_secs(5);
const CHILDREN_AT_ONCE: usize = 8;
const MAX_CACHE_BYTES: u64 = 16 << 20;

/// Changes whenever a file's content may have.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The inode and the time of its last change, which copying cannot preserve.
    inode: Option<(u64, i64, i64)>,
}

impl Stamp {
    fn of(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a file"));
        }
        #[cfg(unix)]
        let inode = {
            use std::os::unix::fs::MetadataExt;
            Some((metadata.ino(), metadata.ctime(), metadata.ctime_nsec()))
        };
        #[cfg(not(unix))]
        let inode = None;
        Ok(Self { bytes: metadata.len(), modified: metadata.modified().ok(), inode })
    }
}

/// The cache file. It holds for one build of the host, and is rebuilt if it cannot be read.
#[derive(Default, PartialEq, Serialize, Deserialize)]
struct Cache {
    host: Option<Stamp>,
    libraries: BTreeMap<PathBytes, (Stamp, Probed)>,
}

impl Cache {
    fn read(path: &Path) -> Option<Self> {
        Stamp::of(path).ok().filter(|stamp| stamp.bytes <= MAX_CACHE_BYTES)?;
        postcard::from_bytes(&fs::read(path).ok()?).ok()
    }

    fn write(&self, path: &Path) -> io::Result<()> {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&postcard::to_stdvec(self).map_err(io::Error::other)?)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    }
}

struct Finding {
    plugins: Probed,
    /// Present if the finding is worth remembering. A refusal may be mended elsewhere, as by
    /// installing a dependency, so it is tried again each time unless that is slow.
    stamp: Option<Stamp>,
}

/// What one library holds, whatever the cache says.
pub(crate) fn one(library: &Path, command: Option<&ChildCommand>) -> Probed {
    find_out(library, command, &Cache::default()).plugins
}

/// What each library holds. With `afresh` the cache is rewritten without being trusted.
pub(crate) fn all(
    libraries: &[PathBuf],
    command: Option<&ChildCommand>,
    cache_file: &Path,
    afresh: bool,
) -> Vec<Probed> {
    let host = command.and_then(|command| Stamp::of(&command.program).ok());
    let old = Cache::read(cache_file).filter(|cache| cache.host == host && !afresh);
    let old = old.unwrap_or_else(|| Cache { host: host.clone(), ..Cache::default() });

    let mut findings = Vec::new();
    for batch in libraries.chunks(CHILDREN_AT_ONCE) {
        thread::scope(|scope| {
            let probes =
                batch.iter().map(|library| scope.spawn(|| find_out(library, command, &old)));
            let joined = probes.collect::<Vec<_>>().into_iter().map(|probe| probe.join());
            findings.extend(
                joined.map(|finding| {
                    finding.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }),
            );
        });
    }

    let remembered = libraries.iter().zip(&findings).filter_map(|(library, finding)| {
        Some((library.as_path().into(), (finding.stamp.clone()?, finding.plugins.clone())))
    });
    let new = Cache { host, libraries: remembered.collect() };
    if new != old
        && let Err(error) = new.write(cache_file)
    {
        tracing::info!("cannot write {}: {error}", cache_file.display());
    }
    findings.into_iter().map(|finding| finding.plugins).collect()
}

fn find_out(library: &Path, command: Option<&ChildCommand>, cache: &Cache) -> Finding {
    let refused =
        |cause: String, stamp: Option<Stamp>| Finding { plugins: vec![Err(cause)], stamp };
    let stamp = match Stamp::of(library) {
        Ok(stamp) => stamp,
        Err(error) => return refused(error.to_string(), None),
    };
    if let Some((_, plugins)) =
        cache.libraries.get(&library.into()).filter(|(known, _)| *known == stamp)
    {
        return Finding { plugins: plugins.clone(), stamp: Some(stamp) };
    }
    let request = Request::Probe(library.into());
    match Child::spawn(command, Log::default()).and_then(|mut child| child.ask(&request, TIMEOUT)) {
        Ok(Reply::Probed(plugins)) => {
            Finding { stamp: plugins.iter().all(Result::is_ok).then_some(stamp), plugins }
        }
        Ok(_) => refused("it made no sense when it was opened".to_owned(), None),
        Err(lost @ Lost::Hung(_)) => refused(format!("when it was opened, {lost}"), Some(stamp)),
        Err(lost @ Lost::Crashed(_)) => {
            refused(format!("when it was opened, {lost}; it may be truncated or damaged"), None)
        }
        Err(lost) => refused(lost.to_string(), None),
    }
}
