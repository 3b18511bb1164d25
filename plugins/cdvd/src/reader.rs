//! Serves sectors from a small cache, which a thread fills ahead of the guest.

use crate::layout::Layout;
use crate::probe;
use parking_lot::Mutex;
use plugin_api::cdvd::{Disc, Medium, RAW_SECTOR_BYTES, SECTOR_BYTES};
use plugin_api::{Error, Result};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};

const CHUNK_SECTORS: u32 = 32;
const CHUNKS_AHEAD: u32 = 4;
/// 4 MiB: enough for several files that are read in turns.
const CACHED_CHUNKS: usize = 64;

/// A drive, empty or holding a disc. Its errors name the disc's path.
#[derive(Default)]
pub struct Reader(Option<OpenDisc>);

struct OpenDisc {
    path: PathBuf,
    disc: Disc,
    shared: Arc<Shared>,
    /// The chunk of the last read.
    current: Option<u32>,
    worker: Option<(SyncSender<u32>, JoinHandle<()>)>,
}

struct Shared {
    layout: Mutex<Layout>,
    /// Chunks by number, the most recently used last.
    cache: Mutex<VecDeque<(u32, Arc<[u8]>)>>,
}

impl Reader {
    /// Replaces the disc with the one at `path`, whose layout this is.
    pub fn open(
        &mut self,
        path: &Path,
        layout: Result<Layout>,
        medium: Option<Medium>,
    ) -> Result<Disc> {
        self.0 = None;
        let mut layout = layout.map_err(|error| about(path, error))?;
        let disc = probe::describe(&mut layout, medium).map_err(|error| about(path, error))?;
        let shared = Arc::new(Shared { layout: Mutex::new(layout), cache: Mutex::default() });
        let (sender, requests) = mpsc::sync_channel::<u32>(1);
        let theirs = Arc::clone(&shared);
        let worker = thread::Builder::new().name("disc".into()).spawn(move || {
            for chunk in requests {
                // A failure is reported if the guest ever reads that chunk.
                (chunk + 1..=chunk + CHUNKS_AHEAD)
                    .try_for_each(|ahead| theirs.chunk(ahead).map(drop))
                    .ok();
            }
        })?;
        let worker = Some((sender, worker));
        self.0 =
            Some(OpenDisc { path: path.into(), disc: disc.clone(), shared, current: None, worker });
        Ok(disc)
    }

    pub fn disc(&self) -> Option<Disc> {
        self.0.as_ref().map(|open| open.disc.clone())
    }

    pub fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()> {
        let open = self.open_disc()?;
        for (index, target) in out.chunks_mut(SECTOR_BYTES).enumerate() {
            let sector = first.saturating_add(index as u32);
            let number = sector / CHUNK_SECTORS;
            let chunk = open.shared.chunk(number).map_err(|error| about(&open.path, error))?;
            target.copy_from_slice(
                &chunk[(sector % CHUNK_SECTORS) as usize * SECTOR_BYTES..][..target.len()],
            );
            if let Some((sender, _)) = &open.worker
                && open.current.replace(number) != Some(number)
            {
                // A busy worker will hear of the next chunk instead.
                sender.try_send(number).ok();
            }
        }
        Ok(())
    }

    pub fn read_raw(&mut self, sector: u32, out: &mut [u8; RAW_SECTOR_BYTES]) -> Result<bool> {
        let open = self.open_disc()?;
        open.shared.layout.lock().read_raw(sector, out).map_err(|error| about(&open.path, error))
    }

    fn open_disc(&mut self) -> Result<&mut OpenDisc> {
        self.0.as_mut().ok_or_else(|| Error::new("there is no disc in the drive"))
    }
}

impl Drop for OpenDisc {
    /// The thread must be gone before the host unloads this library.
    fn drop(&mut self) {
        if let Some((sender, worker)) = self.worker.take() {
            drop(sender);
            worker.join().ok();
        }
    }
}

impl Shared {
    fn chunk(&self, number: u32) -> Result<Arc<[u8]>> {
        if let Some(chunk) = self.cached(number) {
            return Ok(chunk);
        }
        let mut layout = self.layout.lock();
        // The other thread may have been reading this very chunk.
        if let Some(chunk) = self.cached(number) {
            return Ok(chunk);
        }
        let mut data = vec![0; CHUNK_SECTORS as usize * SECTOR_BYTES];
        layout.read(number.saturating_mul(CHUNK_SECTORS), &mut data)?;
        let chunk: Arc<[u8]> = data.into();
        let mut cache = self.cache.lock();
        if cache.len() == CACHED_CHUNKS {
            cache.pop_front();
        }
        cache.push_back((number, Arc::clone(&chunk)));
        Ok(chunk)
    }

    fn cached(&self, number: u32) -> Option<Arc<[u8]>> {
        let mut cache = self.cache.lock();
        let index = cache.iter().rposition(|(cached, _)| *cached == number)?;
        let (_, chunk) = cache.remove(index)?;
        cache.push_back((number, Arc::clone(&chunk)));
        Some(chunk)
    }
}

fn about(path: &Path, error: Error) -> Error {
    Error::new(format!("{}: {error}", path.display()))
}
