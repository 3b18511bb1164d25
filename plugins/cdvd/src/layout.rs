//! Where each sector of a disc lies in its containers.

use crate::container::Container;
use plugin_api::cdvd::{MAX_TRACKS, RAW_SECTOR_BYTES, SECTOR_BYTES, Track, TrackKind};
use plugin_api::{Error, Result};

/// What an image keeps of each sector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The data alone.
    Data,
    /// All of a mode 2 sector after its header.
    Mode2Body,
    /// All of a mode 1 sector.
    Mode1,
    /// All of a mode 2 sector.
    Mode2,
    /// Little-endian samples.
    Audio,
    /// Big-endian samples.
    SwappedAudio,
}

impl Form {
    /// Where the 2,048 bytes of data begin.
    pub fn data_offset(self) -> usize {
        match self {
            Self::Data | Self::Audio | Self::SwappedAudio => 0,
            Self::Mode2Body => 8,
            Self::Mode1 => 16,
            Self::Mode2 => 24,
        }
    }

    fn kind(self) -> TrackKind {
        match self {
            Self::Data | Self::Mode1 => TrackKind::Mode1,
            Self::Mode2Body | Self::Mode2 => TrackKind::Mode2,
            Self::Audio | Self::SwappedAudio => TrackKind::Audio,
        }
    }
}

/// A run of sectors in one container.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub container: usize,
    pub offset: u64,
    pub sectors: u32,
    pub form: Form,
    /// The distance between sectors, which may have subchannels or padding between them.
    pub stride: u32,
}

/// The sectors around a track that are not its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gaps {
    /// Before it, and not stored.
    pub before: u32,
    /// Before it, and stored at the start of its run.
    pub stored: u32,
    /// After it, and not stored.
    pub after: u32,
}

/// A disc's tracks, and the means to read them.
#[derive(Default)]
pub struct Layout {
    containers: Vec<Box<dyn Container>>,
    /// Each run with its first sector, in order.
    runs: Vec<(u32, Run)>,
    pub tracks: Vec<Track>,
    pub sectors: u32,
}

impl Layout {
    /// Adds a container, and returns its number.
    pub fn add_container(&mut self, container: Box<dyn Container>) -> usize {
        self.containers.push(container);
        self.containers.len() - 1
    }

    /// Adds the next track.
    pub fn add_track(&mut self, mut run: Run, mut gaps: Gaps) -> Result<()> {
        let number = self.tracks.len() + 1;
        let end = run.offset + u64::from(run.sectors) * u64::from(run.stride);
        if end > self.containers[run.container].length() || run.sectors <= gaps.stored {
            return Err(Error::new(format!(
                "the image is truncated: track {number} lies past its end"
            )));
        }
        if self.tracks.is_empty() {
            // Sector 0 is the first after track 1's pregap.
            run.offset += u64::from(gaps.stored) * u64::from(run.stride);
            run.sectors -= gaps.stored;
            (gaps.before, gaps.stored) = (0, 0);
        }
        let total = [gaps.before, run.sectors, gaps.after]
            .into_iter()
            .try_fold(self.sectors, u32::checked_add);
        let total = total
            .filter(|_| number <= MAX_TRACKS)
            .ok_or(Error::new("the image describes more than a disc can hold"))?;
        let first = self.sectors + gaps.before;
        self.tracks.push(Track {
            kind: run.form.kind(),
            start: first + gaps.stored,
            sectors: run.sectors - gaps.stored,
        });
        self.runs.push((first, run));
        self.sectors = total;
        Ok(())
    }

    /// Whether the image keeps more than a DVD's sectors have.
    pub fn has_cd_sectors(&self) -> bool {
        self.runs.iter().any(|(_, run)| run.form != Form::Data)
    }

    /// Fills `out` with the data of the sectors from `first` on. Gaps and the beyond are zeros.
    pub fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()> {
        out.fill(0);
        let end = first.saturating_add((out.len() / SECTOR_BYTES) as u32);
        for &(start, run) in &self.runs {
            let wanted = first.max(start)..end.min(start + run.sectors);
            if wanted.is_empty() {
                continue;
            }
            let mut stored = vec![0; wanted.len() * run.stride as usize];
            let offset = run.offset + u64::from(wanted.start - start) * u64::from(run.stride);
            self.containers[run.container].read_at(offset, &mut stored)?;
            let targets = out.chunks_exact_mut(SECTOR_BYTES).skip((wanted.start - first) as usize);
            for (target, sector) in targets.zip(stored.chunks_exact_mut(run.stride as usize)) {
                swap_samples(run.form, sector);
                target.copy_from_slice(&sector[run.form.data_offset()..][..SECTOR_BYTES]);
            }
        }
        Ok(())
    }

    /// Fills `out` with a whole sector, if the image keeps it whole.
    pub fn read_raw(&mut self, sector: u32, out: &mut [u8; RAW_SECTOR_BYTES]) -> Result<bool> {
        let found =
            self.runs.iter().find(|(start, run)| (*start..start + run.sectors).contains(&sector));
        let Some(&(start, run)) =
            found.filter(|(_, run)| !matches!(run.form, Form::Data | Form::Mode2Body))
        else {
            return Ok(false);
        };
        let offset = run.offset + u64::from(sector - start) * u64::from(run.stride);
        self.containers[run.container].read_at(offset, out)?;
        swap_samples(run.form, out);
        Ok(true)
    }
}

fn swap_samples(form: Form, sector: &mut [u8]) {
    if form == Form::SwappedAudio {
        sector.chunks_exact_mut(2).for_each(<[u8]>::reverse);
    }
}
