//! The console in save states.

use std::io;
use std::ops::Range;

use ee::{Memory, RAM_SIZE, ROM_BASE, SCRATCHPAD_BASE, SCRATCHPAD_SIZE};
use firmware::Changes;
use ipu::Ipu;
use state::{Image, QuickCopy, Room, Snapshot, check};
use transfer::Transfer;
use vu::Vu0;

use super::{Console, Event, MemoryController};
use crate::intc::Intc;
use crate::scheduler::Scheduler;
use crate::timer::Timer;
use crate::video::Video;
use crate::{Error, iop};

const RAM: &str = "ee.ram";
const SCRATCHPAD: &str = "ee.scratchpad";
/// The EE's memories: each one's section, address and size.
const MEMORIES: [(&str, u32, usize); 2] =
    [(RAM, 0, RAM_SIZE), (SCRATCHPAD, SCRATCHPAD_BASE, SCRATCHPAD_SIZE)];

/// The console's part of a snapshot, read and checked.
pub struct Saved {
    now: u64,
    fields: u64,
    scheduler: Scheduler<Event>,
    intc: Intc,
    timers: [Timer; 4],
    video: Video,
    ipu: Ipu,
    memory_controller: MemoryController,
    vu0: Vu0,
    transfer: Transfer,
    memories: Vec<Image>,
    iop: iop::Saved,
    pipeline: threads::Saved,
}

impl Saved {
    /// Reads it. Every clock has to show one of `times`.
    pub fn read(snapshot: &Snapshot, times: &Range<u64>) -> Result<Self, state::Error> {
        let memories = MEMORIES.iter().map(|&(name, _, size)| snapshot.memory(name, size));
        let saved = Self {
            now: snapshot.get("now")?,
            fields: snapshot.get("fields")?,
            scheduler: snapshot.get("events")?,
            intc: snapshot.get("intc")?,
            timers: snapshot.get("timers")?,
            video: snapshot.get("video")?,
            ipu: snapshot.get("ipu")?,
            memory_controller: snapshot.get("memory controller")?,
            vu0: snapshot.get("vu0")?,
            transfer: snapshot.get("transfer")?,
            memories: memories.collect::<Result<_, _>>()?,
            iop: iop::Saved::read(snapshot, times)?,
            pipeline: threads::Saved::read(snapshot)?,
        };
        check(times.contains(&saved.now) && saved.fields <= saved.now, "time")?;
        check(saved.video.is_possible(times), "video timing")?;
        check(saved.has_possible_events(times), "event")?;
        check(saved.vu0.is_possible(times), "VU0")?;
        check(saved.ipu.is_possible(), "IPU")?;
        check(saved.transfer.is_possible(), "transfer")?;
        Ok(saved)
    }

    fn has_possible_events(&self, times: &Range<u64>) -> bool {
        let is_of_no_timer =
            |event| matches!(event, Event::Timer(index) if index >= self.timers.len());
        self.scheduler.is_possible(times.start)
            && self.scheduler.time_of(Event::VblankStart) == Some(self.video.field_end())
            && !self.scheduler.pending().iter().any(|&(event, _)| is_of_no_timer(event))
    }

    /// Puts in the memories as they are at power-on.
    pub fn put_new_memories(snapshot: &mut Snapshot) {
        for (name, _, size) in MEMORIES {
            snapshot.put_image(name, Image::zeros(size));
        }
        iop::Saved::put_new_sound_chip(snapshot);
        threads::Saved::put_new_gs(snapshot);
    }
}

/// RAM on its way into a snapshot that had no earlier one to share with.
pub struct PendingRam(Option<QuickCopy>);

impl PendingRam {
    pub fn add_to(self, snapshot: &mut Snapshot) {
        if let Some(copy) = self.0 {
            snapshot.put_image(RAM, copy.into_image());
        }
    }
}

impl Console {
    /// Saves all but what [`Saved::put_new_memories`] would put in.
    pub fn save_chips(&mut self, snapshot: &mut Snapshot) -> Result<(), state::Error> {
        let board = &mut self.hub.board;
        snapshot.put("now", &board.now)?;
        snapshot.put("fields", &board.fields)?;
        snapshot.put("events", &board.scheduler)?;
        snapshot.put("intc", &board.intc)?;
        snapshot.put("timers", &board.timers)?;
        snapshot.put("video", &board.video)?;
        snapshot.put("ipu", &board.ipu)?;
        snapshot.put("memory controller", &board.memory_controller)?;
        snapshot.put("vu0", &self.vu0)?;
        snapshot.put("transfer", &self.hub.transfer)?;
        board.iop.save(snapshot)?;
        board.pipeline.save_vu1(snapshot)
    }

    /// Saves the rest, but for the renderer. RAM may be left to finish.
    pub fn save_memories(
        &self,
        snapshot: &mut Snapshot,
        room: Option<Room>,
    ) -> io::Result<PendingRam> {
        let board = &self.hub.board;
        snapshot.put_memory(SCRATCHPAD, board.memory.scratchpad());
        board.iop.save_sound_chip(snapshot);
        let (ram, touched) = (board.memory.ram(), board.memory.touched());
        let Some(earlier) = snapshot.image(RAM) else {
            return Ok(PendingRam(Some(QuickCopy::of(ram, &touched, room)?)));
        };
        snapshot.put_image(RAM, Image::capture_parts(ram, &touched, Some(earlier)));
        Ok(PendingRam(None))
    }

    /// Takes over from a saved console. Only a failure of the renderer or of VU1 can stop it.
    pub fn restore(&mut self, saved: Saved) -> Result<Changes, Error> {
        let Saved { mut vu0, transfer, .. } = saved;
        vu0.unit.configure(self.vu0.unit.options());
        self.vu0 = vu0;
        self.hub.transfer.restore(transfer);

        let board = &mut self.hub.board;
        (board.now, board.fields, board.scheduler) = (saved.now, saved.fields, saved.scheduler);
        (board.intc, board.timers, board.video) = (saved.intc, saved.timers, saved.video);
        (board.ipu, board.memory_controller) = (saved.ipu, saved.memory_controller);
        for ((_, address, _), image) in MEMORIES.into_iter().zip(&saved.memories) {
            for (offset, page) in image.pages() {
                overwrite(&mut board.memory, address + offset as u32, page);
            }
        }
        let changes = board.iop.restore(saved.iop);
        // The firmware of another release or region has other files.
        overwrite(&mut board.memory, ROM_BASE, board.iop.roms().main());
        board.pipeline.restore(saved.pipeline, self.hub.transfer.display())?;
        Ok(changes)
    }
}

/// Writing what is already there would throw away the code compiled from it.
fn overwrite(memory: &mut Memory, address: u32, bytes: &[u8]) {
    if memory.bytes(address, bytes.len()) != Some(bytes)
        && let Some(place) = memory.bytes_mut(address, bytes.len())
    {
        place.copy_from_slice(bytes);
    }
}
