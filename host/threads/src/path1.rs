//! PATH1: XGKICK's packets, on their way from VU1 to the renderer.
//!
//! A *run* is one start or resumption of a microprogram. The renderer's ring has a placeholder for
//! each, which keeps its packets in order with PATH2 and PATH3.

use std::time::{Duration, Instant};

use transfer::{GifTag, GsEvent, PacketReader, Quad};

use crate::append::append;
use crate::sync::{Receiver, Sender, bounded, unbounded};

/// A packet is cut off here, at twice VU1's memory: by then it is going round without an end.
const MAX_PACKET_QUADS: usize = 2048;
/// How many emptied buffers are kept.
const MAX_SPARE_BUFFERS: usize = 8;

/// What a series of runs sent.
#[derive(Default)]
struct Packets {
    quads: Vec<Quad>,
    /// Where each run's packets end.
    ends: Vec<usize>,
}

/// Makes the two ends. The queue between them needs no bound of its own: each run in it has a
/// placeholder in the renderer's bounded ring, and a run's output counts against its budget.
pub fn channel() -> (Writer, Reader) {
    let (full_sender, full) = unbounded();
    let (spare_sender, spare) = bounded(MAX_SPARE_BUFFERS);
    (
        Writer { packets: Packets::default(), full: full_sender, spare },
        Reader {
            packets: Packets::default(),
            next_run: 0,
            full,
            spare: spare_sender,
            waited: Duration::ZERO,
        },
    )
}

/// VU1's end.
pub struct Writer {
    packets: Packets,
    full: Sender<Packets>,
    spare: Receiver<Packets>,
}

impl Writer {
    /// Copies the packet at `start`, wrapping, and returns its length. Only whole tags' worth go,
    /// so the renderer expects a tag afterwards even if the packet was cut off.
    pub fn xgkick(
        &mut self,
        memory: &[Quad],
        start: usize,
        mut on_event: impl FnMut(GsEvent),
    ) -> usize {
        let mut length = 0;
        loop {
            let tag = GifTag::of(memory[(start + length) % memory.len()]);
            let extended = length + 1 + tag.data_length() as usize;
            if extended > MAX_PACKET_QUADS {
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
            append(&mut self.packets.quads, &piece[..scan.length]);
            scan.write.and_then(|write| write.event()).map(&mut on_event);
            sent += scan.length;
        }
        length
    }

    /// What was sent since the last call fills one placeholder.
    pub fn end_run(&mut self) {
        self.packets.ends.push(self.packets.quads.len());
    }

    /// Hands the runs that have ended to the reader.
    pub fn flush(&mut self) {
        if !self.packets.ends.is_empty() {
            let spare = self.spare.try_recv().unwrap_or_default();
            // With the renderer gone there is nobody to draw them, which is reported elsewhere.
            self.full.send(std::mem::replace(&mut self.packets, spare)).ok();
        }
    }
}

/// The renderer's end.
pub struct Reader {
    packets: Packets,
    next_run: usize,
    full: Receiver<Packets>,
    spare: Sender<Packets>,
    waited: Duration,
}

impl Reader {
    /// Passes on what the next runs sent, waiting for VU1 as need be.
    pub fn replay(&mut self, mut runs: usize, mut transfer: impl FnMut(&[Quad])) {
        while runs > 0 && (self.next_run < self.packets.ends.len() || self.receive()) {
            let taken = runs.min(self.packets.ends.len() - self.next_run);
            let start =
                self.next_run.checked_sub(1).map_or(0, |previous| self.packets.ends[previous]);
            self.next_run += taken;
            runs -= taken;
            let quads = &self.packets.quads[start..self.packets.ends[self.next_run - 1]];
            if !quads.is_empty() {
                transfer(quads);
            }
        }
    }

    /// Takes the next series of runs, unless VU1 is gone.
    fn receive(&mut self) -> bool {
        let start = Instant::now();
        let Ok(packets) = self.full.recv() else { return false };
        self.waited += start.elapsed();
        let mut used = std::mem::replace(&mut self.packets, packets);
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
