//! The sections of a snapshot that hold the IOP's half of the console.

use std::ops::Range;

use firmware::Changes;
use firmware::iop::Firmware;
use firmware::rom::Roms;
use iop::{Cpu, RAM_SIZE};
use plugin_api::spu2::Spu2State;
use state::{Image, Snapshot, check};

use super::{IopSide, devices, spu2};

const SOUND_CHIP: &str = "spu2";

/// Its part of a snapshot, read and validated.
pub struct Restored {
    cpu: Cpu,
    ram: Image,
    devices: devices::State,
    firmware: Option<Firmware>,
    idle: bool,
    frames: u64,
    ports: sio2::RestoredPorts,
    drive: drive::Restored,
    spu2_timing: spu2::Timing,
    sound_chip: Box<Spu2State>,
}

impl Restored {
    /// Reads it. Every clock has to show one of `times`.
    pub fn read(snapshot: &Snapshot, times: &Range<u64>) -> Result<Self, state::Error> {
        let mut sound_chip = Spu2State::boxed();
        snapshot.memory(SOUND_CHIP, Spu2State::BYTES)?.copy_to(sound_chip.as_bytes_mut());
        let saved = Self {
            cpu: Cpu::restore(snapshot.get("iop")?)?,
            ram: snapshot.memory("iop.ram", RAM_SIZE)?,
            devices: devices::State::restore(
                snapshot.get("iop.devices")?,
                snapshot.get("sio2")?,
                times,
            )?,
            firmware: snapshot
                .get::<Option<_>>("iop.firmware")?
                .map(Firmware::from_saved)
                .transpose()?,
            idle: snapshot.get("iop.idle")?,
            frames: snapshot.get("iop.frames")?,
            ports: sio2::RestoredPorts::new(snapshot.get("sio2.ports")?)?,
            drive: drive::Restored::new(snapshot.get("drive")?, times)?,
            spu2_timing: spu2::Timing::restore(snapshot.get("spu2.timing")?, times)?,
            sound_chip,
        };
        check(times.contains(&saved.cpu.now()) && saved.frames < times.end, "time on the IOP")?;
        let firmware_event = saved.firmware.as_ref().map_or(u64::MAX, Firmware::next_event);
        check(firmware_event >= times.start, "event of the IOP's firmware")?;
        Ok(saved)
    }

    /// Puts in a sound chip at power-on.
    pub fn put_new_sound_chip(snapshot: &mut Snapshot) {
        snapshot.put_memory(SOUND_CHIP, Spu2State::boxed().as_bytes());
    }
}

impl IopSide {
    /// Saves all but the sound chip.
    pub(crate) fn save(&self, snapshot: &mut Snapshot) -> Result<(), state::Error> {
        snapshot.put_memory("iop.ram", self.peek_ram());
        snapshot.put("iop", &self.cpu.save())?;
        let (devices, sio2) = self.devices.state.save();
        snapshot.put("iop.devices", &devices)?;
        snapshot.put("sio2", &sio2)?;
        snapshot.put("iop.firmware", &self.firmware.as_ref().map(Firmware::save))?;
        snapshot.put("rom", &self.rom_hash)?;
        snapshot.put("iop.idle", &self.idle)?;
        snapshot.put("iop.frames", &self.frames)?;
        snapshot.put("sio2.ports", &self.devices.peripherals.ports.save())?;
        snapshot.put("drive", &self.devices.peripherals.drive.save())?;
        snapshot.put("spu2.timing", &self.devices.spu2.timing().save())
    }

    /// Refuses a state that was saved with another ROM, or with none, since it would run wild.
    pub(crate) fn check_rom(&self, snapshot: &Snapshot) -> Result<(), state::Error> {
        let cause = match snapshot.get::<Option<u64>>("rom")? {
            saved if saved == self.rom_hash => return Ok(()),
            Some(_) => "it needs --bios with the ROM that it was saved with",
            None => "it was saved with the built-in firmware, so it does not go with --bios",
        };
        Err(std::io::Error::other(cause).into())
    }

    pub(crate) fn save_sound_chip(&self, snapshot: &mut Snapshot) {
        snapshot.put_memory(SOUND_CHIP, self.devices.spu2.save_chip().as_bytes());
    }

    pub(crate) fn restore(&mut self, saved: Restored) -> Changes {
        self.cpu.resume_from(saved.cpu);
        saved.ram.copy_to(self.ram.slice_mut(0, RAM_SIZE));
        self.devices.state = saved.devices;
        self.devices.spu2.restore(saved.spu2_timing, &saved.sound_chip);
        let cards = self.devices.peripherals.ports.restore(saved.ports);
        let changes = Changes { cards, disc: self.devices.peripherals.drive.restore(saved.drive) };
        if let Some((firmware, saved)) = self.firmware.as_mut().zip(saved.firmware) {
            firmware.restore(saved, changes.cards);
            self.devices.roms = Roms::new(firmware.rom_image());
        }
        (self.idle, self.frames) = (saved.idle, saved.frames);
        changes
    }
}
