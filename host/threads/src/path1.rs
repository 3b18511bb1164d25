//! PATH1: the packets that microprograms kick, on their way from VU1 to the renderer.

use std::time::{Duration, Instant};

use transfer::{GifTag, GsEvent, PacketReader, Quad};

use crate::append::append;
use crate::sync::{Receiver, Sender, bounded, unbounded};

/// A packet is cut off here, at twice VU1's memory: by then it is going round without an end.
const PACKET_LIMIT: usize = 2048;
/// How many emptied buffers are kept.
const SPARE_LIMIT: usize = 8;

/// What a series of runs kicked.
#[derive(Default)]
struct Kicks {
    quads: Vec<Quad>,
    /// Where each run's packets end.
    ends: Vec<usize>,
}

/// Makes the two ends. The queue between them needs no bound of its own: each run in it has a
/// placeholder in the renderer's bounded ring, and a run's output is charged to its budget.
pub fn channel() -> (Writer, Reader) {
    let (full_sender, full) = unbounded();
    let (spare_sender, spare) = bounded(SPARE_LIMIT);
    (
        Writer { kicks: Kicks::default(), full: full_sender, spare },
        Reader {
            kicks: Kicks::default(),
            next_run: 0,
            full,
            spare: spare_sender,
            waited: Duration::ZERO,
        },
    )
}

/// VU1's end.
pub struct Writer {
    kicks: Kicks,
    full: Sender<Kicks>,
    spare: Receiver<Kicks>,
}

impl Writer {
    /// Copies the packet at `start`, wrapping, and returns its length. Only whole tags' worth go, so
    /// the renderer expects a tag afterwards even if the packet was cut off.
    pub fn kick(
        &mut self,
        memory: &[Quad],
        start: usize,
        mut on_event: impl FnMut(GsEvent),
    ) -> usize {
        let mut length = 0;
        loop {
            let tag = GifTag::of(memory[(start + length) % memory.len()]);
            let extended = length + 1 + tag.data_length() as usize;
            if extended > PACKET_LIMIT {
                break;
            }
            length = extended;
            if tag.eop() {
                break;
            }
        }
        let mut reader = PacketReader::default();
        let mut sent = 0;
        while sent < length {
            let piece = &memory[(start + sent) % memory.len()..];
            let scan = reader.scan(&piece[..piece.len().min(length - sent)]);
            append(&mut self.kicks.quads, &piece[..scan.length]);
            scan.write.and_then(|write| write.event()).map(&mut on_event);
            sent += scan.length;
        }
        length
    }

    /// What was kicked since the last call answers one placeholder.
    pub fn end_run(&mut self) {
        self.kicks.ends.push(self.kicks.quads.len());
    }

    /// Hands the runs that have ended to the reader.
    pub fn flush(&mut self) {
        if !self.kicks.ends.is_empty() {
            let spare = self.spare.try_recv().unwrap_or_default();
            // With the renderer gone there is nobody to draw them, which is reported elsewhere.
            self.full.send(std::mem::replace(&mut self.kicks, spare)).ok();
        }
    }
}

/// The renderer's end.
pub struct Reader {
    kicks: Kicks,
    next_run: usize,
    full: Receiver<Kicks>,
    spare: Sender<Kicks>,
    waited: Duration,
}

impl Reader {
    /// Passes on what the next runs kicked, waiting for VU1 as need be.
    pub fn replay(&mut self, mut runs: usize, mut transfer: impl FnMut(&[Quad])) {
        while runs > 0 && (self.next_run < self.kicks.ends.len() || self.receive()) {
            let taken = runs.min(self.kicks.ends.len() - self.next_run);
            let start =
                self.next_run.checked_sub(1).map_or(0, |previous| self.kicks.ends[previous]);
            self.next_run += taken;
            runs -= taken;
            let quads = &self.kicks.quads[start..self.kicks.ends[self.next_run - 1]];
            if !quads.is_empty() {
                transfer(quads);
            }
        }
    }

    /// Takes the next series of runs, unless VU1 is gone.
    fn receive(&mut self) -> bool {
        let start = Instant::now();
        let Ok(kicks) = self.full.recv() else { return false };
        self.waited += start.elapsed();
        let mut used = std::mem::replace(&mut self.kicks, kicks);
        used.quads.clear();
        used.ends.clear();
        self.spare.try_send(used).ok();
        self.next_run = 0;
        true
    }

    /// The time spent waiting for VU1 since the last call.
    pub fn take_waited(&mut self) -> Duration {
        std::mem::take(&mut self.waited)
    }
}
