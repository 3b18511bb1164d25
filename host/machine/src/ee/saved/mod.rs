//! The sections that the EE's bus has in a save state. `devices` has its own devices' saved forms.

mod devices;

use std::io;
use std::ops::Range;

use ee::{Memory, RAM_SIZE, ROM_BASE, SCRATCHPAD_BASE, SCRATCHPAD_SIZE};
use firmware::Changes;
use ipu::Ipu;
use state::{Image, QuickCopy, Room, Snapshot, check};
use transfer::Transfer;
use vu::Vu0;

use super::intc::Intc;
use super::timer::{TIMERS, Timer};
use super::video_timing::VideoTiming;
use super::{EeBus, Event, MemoryController};
use crate::scheduler::Scheduler;
use crate::{Error, iop};

const RAM: &str = "ee.ram";
const SCRATCHPAD: &str = "ee.scratchpad";
/// The EE's memories: each one's section, address and size.
const MEMORIES: [(&str, u32, usize); 2] =
    [(RAM, 0, RAM_SIZE), (SCRATCHPAD, SCRATCHPAD_BASE, SCRATCHPAD_SIZE)];

/// The bus's part of a snapshot, read, checked and ready to take over.
pub struct Restored {
    now: u64,
    fields: u64,
    scheduler: Scheduler<Event>,
    intc: Intc,
    timers: [Timer; TIMERS],
    video: VideoTiming,
    ipu: Ipu,
    memory_controller: MemoryController,
    vu0: Vu0,
    transfer: Transfer,
    memories: Vec<Image>,
    iop: iop::Restored,
    pipeline: threads::Saved,
}

impl Restored {
    /// Puts in the memories as they are at power-on.
    pub fn put_new_memories(snapshot: &mut Snapshot) {
        for (name, _, size) in MEMORIES {
            snapshot.put_image(name, Image::zeros(size));
        }
        iop::Restored::put_new_sound_chip(snapshot);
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

impl EeBus {
    /// Reads its part of a snapshot, and changes nothing. Every clock has to show one of `times`.
    pub fn read_saved(
        &self,
        snapshot: &Snapshot,
        times: &Range<u64>,
    ) -> Result<Restored, state::Error> {
        let (now, fields) = (snapshot.get("now")?, snapshot.get("fields")?);
        check(times.contains(&now) && fields <= now, "time")?;
        let video = VideoTiming::restore(snapshot.get("video")?, times)?;
        let timers: [devices::Timer; TIMERS] = snapshot.get("timers")?;
        let [t0, t1, t2, t3] = timers.map(|timer| Timer::restore(timer, times, &video));
        let scheduler = Scheduler::restore(snapshot.get("events")?, times.start, Event::restore)?;
        check(scheduler.time_of(Event::VblankStart) == Some(video.field_end()), "event")?;
        let memories = MEMORIES.iter().map(|&(name, _, size)| snapshot.memory(name, size));
        let saved = Restored {
            now,
            fields,
            scheduler,
            intc: Intc::restore(snapshot.get("intc")?),
            timers: [t0?, t1?, t2?, t3?],
            video,
            ipu: Ipu::restore(snapshot.get("ipu")?)?,
            memory_controller: MemoryController::restore(snapshot.get("memory controller")?),
            vu0: Vu0::restore(snapshot.get("vu0")?, times)?,
            transfer: self.vu0_bus.transfer.restored(snapshot)?,
            memories: memories.collect::<Result<_, _>>()?,
            iop: iop::Restored::read(snapshot, times)?,
            pipeline: threads::Saved::read(snapshot)?,
        };
        Ok(saved)
    }

    /// Saves all but what [`Restored::put_new_memories`] would put in.
    pub fn save_chips(&mut self, snapshot: &mut Snapshot) -> Result<(), state::Error> {
        let devices = &mut self.vu0_bus.devices;
        snapshot.put("now", &devices.now)?;
        snapshot.put("fields", &devices.fields)?;
        snapshot.put("events", &devices.scheduler.save(Event::save))?;
        snapshot.put("intc", &devices.intc.save())?;
        snapshot.put("timers", &devices.timers.each_ref().map(Timer::save))?;
        snapshot.put("video", &devices.video.save())?;
        snapshot.put("ipu", &devices.ipu.save())?;
        snapshot.put("memory controller", &devices.memory_controller.save())?;
        snapshot.put("vu0", &self.vu0.save())?;
        self.vu0_bus.transfer.save(snapshot)?;
        devices.iop.save(snapshot)?;
        devices.pipeline.save_vu1(snapshot)
    }

    /// Saves the rest, but for the renderer. RAM may be left to finish.
    pub fn save_memories(
        &self,
        snapshot: &mut Snapshot,
        room: Option<Room>,
    ) -> io::Result<PendingRam> {
        let devices = &self.vu0_bus.devices;
        snapshot.put_memory(SCRATCHPAD, devices.memory.scratchpad());
        devices.iop.save_sound_chip(snapshot);
        let (ram, touched) = (devices.memory.ram(), devices.memory.touched());
        let Some(earlier) = snapshot.image(RAM) else {
            return Ok(PendingRam(Some(QuickCopy::of(ram, &touched, room)?)));
        };
        snapshot.put_image(RAM, Image::capture_parts(ram, &touched, Some(earlier)));
        Ok(PendingRam(None))
    }

    /// Takes over from a saved bus. Only a failure of the renderer or of VU1 can stop it.
    pub fn restore(&mut self, saved: Restored) -> Result<Changes, Error> {
        let Restored { mut vu0, transfer, .. } = saved;
        vu0.unit.configure(self.vu0.unit.options());
        self.vu0 = vu0;
        self.vu0_bus.transfer = transfer;

        let devices = &mut self.vu0_bus.devices;
        (devices.now, devices.fields, devices.scheduler) =
            (saved.now, saved.fields, saved.scheduler);
        (devices.intc, devices.timers, devices.video) = (saved.intc, saved.timers, saved.video);
        (devices.ipu, devices.memory_controller) = (saved.ipu, saved.memory_controller);
        for ((_, address, _), image) in MEMORIES.into_iter().zip(&saved.memories) {
            for (offset, page) in image.pages() {
                overwrite(&mut devices.memory, address + offset as u32, page);
            }
        }
        let changes = devices.iop.restore(saved.iop);
        // The firmware of another release or region has other files.
        overwrite(&mut devices.memory, ROM_BASE, devices.iop.roms().main());
        devices.pipeline.restore(saved.pipeline, self.vu0_bus.transfer.display())?;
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
