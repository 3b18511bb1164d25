//! The IOP's memory map outside RAM, and the events of the devices on it.

use firmware::iop::Hardware;
use iop::{Bus, Ram, Size};
use media::Peripherals;
use media::rom::Roms;
use serde::{Deserialize, Serialize};

use super::dma::{self, Dma};
use super::ilink::ILink;
use super::intc::{self, Intc, line};
use super::sound::SoundPort;
use super::timers::Timer;
use super::{expansion_bay, usb};
use crate::drive::Drive;
use crate::scheduler::Scheduler;
use crate::sif::{Side, Sif};
use crate::sio2::Sio2;

/// Words from 0x1F800000 on that keep what is written, where no device answers.
const PLAIN_WORDS: usize = 0x800;
/// One of them, whose second bit interrupts the EE.
const BUS_CONTROL: u32 = 0x1F80_1450;
const INTERRUPT_THE_EE: u32 = 2;

/// What answers at an address.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Device {
    Intc,
    Dma,
    Timer(usize),
    Sif,
    Sio2,
    Drive,
    Spu2,
    Usb,
    ILink,
    ExpansionBay,
    Rom,
    /// The scratchpad, and registers that only set the timing of the bus.
    Plain,
    /// An empty slot, such as that of the expansion bay's adaptor.
    Absent,
}

impl Device {
    fn at(address: u32) -> Option<Self> {
        Some(match address {
            0x1F80_1070..0x1F80_1080 => Self::Intc,
            0x1F80_1080..0x1F80_1100 | 0x1F80_1500..0x1F80_1580 => Self::Dma,
            0x1F80_1100..0x1F80_1130 | 0x1F80_1480..0x1F80_14B0 => {
                Self::Timer(Timer::index_at(address))
            }
            0x1F80_1600..0x1F80_1680 => Self::Usb,
            0x1F80_1460..0x1F80_1480 => Self::ExpansionBay,
            0x1F80_8400..0x1F80_8580 => Self::ILink,
            // Cache control, at the top of the address space, falls in here too. There are no caches.
            0x1E00_0000..0x1E80_0000 | 0x1FC0_0000..0x2000_0000 => Self::Rom,
            0x1F80_0000..0x1F80_2000 => Self::Plain,
            0x1F80_8200..0x1F80_8300 => Self::Sio2,
            0x1F40_2000..0x1F40_2040 => Self::Drive,
            0x1F90_0000..0x1F90_0800 => Self::Spu2,
            0x1D00_0000..0x1D00_0100 => Self::Sif,
            0x1000_0000..0x2000_0000 => Self::Absent,
            _ => return None,
        })
    }
}

/// A device that has something to do at a set time.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Event {
    Timer(usize),
    Sound,
    Sio2,
    Drive,
}

/// What a guest can see of the devices, but for the sound chip.
#[derive(Serialize, Deserialize)]
pub struct State {
    pub intc: Intc,
    pub dma: Dma,
    pub sif: Sif,
    pub sio2: Sio2,
    pub drive: Drive,
    ilink: ILink,
    timers: [Timer; 6],
    plain: Vec<u32>,
    events: Scheduler<Event>,
}

impl State {
    /// Whether a run could have led here, at one of these times.
    pub fn is_possible(&self, times: &std::ops::Range<u64>) -> bool {
        let is_of_no_timer =
            |event| matches!(event, Event::Timer(index) if index >= self.timers.len());
        self.plain.len() == PLAIN_WORDS
            && self.events.is_possible(times.start)
            && !self.events.pending().iter().any(|&(event, _)| is_of_no_timer(event))
    }
}

/// Every device on the IOP's bus.
pub struct Devices {
    pub state: State,
    pub sound: SoundPort,
    pub peripherals: Peripherals,
    pub roms: Roms,
    /// The CPU stops here, if no event comes first.
    pub limit: u64,
}

impl Devices {
    pub fn new(sound: SoundPort, peripherals: Peripherals) -> Self {
        let mut state = State {
            intc: Intc::default(),
            dma: Dma::default(),
            sif: Sif::default(),
            sio2: Sio2::default(),
            drive: Drive::default(),
            ilink: ILink::default(),
            timers: std::array::from_fn(Timer::new),
            plain: vec![0; PLAIN_WORDS],
            events: Scheduler::default(),
        };
        state.events.schedule(Event::Sound, sound.next_event());
        Self { state, sound, peripherals, roms: Roms::default(), limit: 0 }
    }

    pub fn next_event(&self) -> u64 {
        self.state.events.next_time()
    }

    /// Runs every event that is due by `now`.
    pub fn advance(&mut self, ram: &mut Ram, now: u64) {
        while let Some((event, _)) = self.state.events.pop_due(now) {
            let state = &mut self.state;
            match event {
                Event::Timer(index) => self.with_timer(index, now, |_| ()),
                Event::Sound => self.sound.advance(now),
                Event::Sio2 => {
                    state.intc.raise_if(state.sio2.update(now, &mut self.peripherals), line::SIO2)
                }
                Event::Drive => {
                    state.intc.raise_if(state.drive.update(now, &mut self.peripherals), line::DRIVE)
                }
            }
            self.follow_up(ram, event, now);
        }
    }

    /// After a device has done something: feeds its DMA channels, and notes when it next acts.
    fn follow_up(&mut self, ram: &mut Ram, device: Event, now: u64) {
        let next = match device {
            Event::Timer(_) => return,
            Event::Sound => {
                dma::SPU2.into_iter().for_each(|index| self.move_data(ram, index, now));
                self.state.intc.raise_if(self.sound.take_interrupt(), line::SPU2);
                Some(self.sound.next_event())
            }
            Event::Sio2 => {
                self.move_data(ram, dma::TO_SIO2, now);
                self.move_data(ram, dma::FROM_SIO2, now);
                self.state.sio2.next_event()
            }
            Event::Drive => {
                self.move_data(ram, dma::DRIVE, now);
                self.state.drive.next_event()
            }
        };
        self.state.events.schedule(device, next.unwrap_or(u64::MAX).max(now + 1));
    }

    fn start_channel(&mut self, ram: &mut Ram, index: usize, now: u64) {
        match index {
            dma::DRIVE => self.follow_up(ram, Event::Drive, now),
            dma::TO_SIO2 | dma::FROM_SIO2 => self.follow_up(ram, Event::Sio2, now),
            _ if dma::SPU2.contains(&index) => self.follow_up(ram, Event::Sound, now),
            _ => self.move_data(ram, index, now),
        }
    }

    /// Brings a timer up to `now`, lets `action` have it, and notes when it next interrupts.
    fn with_timer<T>(&mut self, index: usize, now: u64, action: impl FnOnce(&mut Timer) -> T) -> T {
        let State { timers, intc, events, .. } = &mut self.state;
        intc.raise_if(timers[index].advance(now), line::TIMERS[index]);
        let result = action(&mut timers[index]);
        match timers[index].next_event() {
            u64::MAX => events.cancel(Event::Timer(index)),
            time => events.schedule(Event::Timer(index), time),
        }
        result
    }

    /// Takes an edge of the vertical blank.
    pub fn vblank(&mut self, start: bool, now: u64) {
        self.state.intc.raise_if(true, if start { line::VBLANK_START } else { line::VBLANK_END });
        for index in 0..line::TIMERS.len() {
            self.with_timer(index, now, |timer| timer.vblank(start));
        }
    }

    pub fn set_scanline_period(&mut self, cycles: u64, now: u64) {
        for index in 0..line::TIMERS.len() {
            self.with_timer(index, now, |timer| timer.set_scanline_period(cycles));
        }
    }

    /// Flushes the sound, and gives its hash.
    pub fn finish_sound(&mut self, ram: &mut Ram, now: u64) -> u64 {
        let hash = self.sound.finish(now);
        self.follow_up(ram, Event::Sound, now);
        hash
    }

    fn plain(&mut self, address: u32) -> &mut u32 {
        &mut self.state.plain[address as usize / 4 % PLAIN_WORDS]
    }
}

impl Bus for Devices {
    fn read(&mut self, ram: &mut Ram, address: u32, size: Size, now: u64) -> Option<u32> {
        let (aligned, state) = (address & !3, &mut self.state);
        let word = match Device::at(address)? {
            Device::Intc => state.intc.read(aligned),
            Device::Dma => state.dma.read(aligned),
            Device::Timer(index) => self.with_timer(index, now, |timer| timer.read(aligned)),
            Device::Sif => state.sif.read(Side::Iop, aligned),
            Device::Sio2 => state.sio2.read(aligned),
            Device::Usb => usb::read(aligned, now).unwrap_or(*self.plain(address)),
            Device::ExpansionBay => expansion_bay::read(aligned).unwrap_or(*self.plain(address)),
            Device::ILink => state.ilink.read(aligned),
            Device::Rom => u32::from_le_bytes(self.roms.read(aligned)),
            Device::Plain => *self.plain(address),
            Device::Absent => 0,
            Device::Drive => return Some(state.drive.read(address, &mut self.peripherals).into()),
            Device::Spu2 => {
                let low = self.sound.read(now, address & !1);
                let high = if size == Size::Word { self.sound.read(now, address + 2) } else { 0 };
                self.follow_up(ram, Event::Sound, now);
                return Some((u32::from(high) << 16 | u32::from(low)) >> (address % 2 * 8));
            }
        };
        Some(word >> (address % 4 * 8))
    }

    fn write(
        &mut self,
        ram: &mut Ram,
        address: u32,
        size: Size,
        value: u32,
        now: u64,
    ) -> Option<()> {
        let (aligned, shift, state) = (address & !3, address % 4 * 8, &mut self.state);
        let (word, lanes) = (value << shift, size.mask() << shift);
        match Device::at(address)? {
            Device::Intc => state.intc.write(aligned, word, lanes),
            Device::Dma => {
                let was_interrupting = state.dma.is_interrupting();
                let started = state.dma.write(aligned, word, lanes);
                state.intc.raise_if(state.dma.is_interrupting() && !was_interrupting, line::DMA);
                if let Some(index) = started {
                    self.start_channel(ram, index, now);
                }
            }
            Device::Timer(index) => {
                self.with_timer(index, now, |timer| timer.write(address, value))
            }
            Device::Sif => state.sif.write(Side::Iop, aligned, word),
            Device::Sio2 => {
                state.sio2.write(address, value, now);
                self.follow_up(ram, Event::Sio2, now);
            }
            Device::Drive => {
                state.drive.write(address, value as u8, now, &mut self.peripherals);
                self.follow_up(ram, Event::Drive, now);
            }
            Device::Spu2 => {
                self.sound.write(now, address & !1, value as u16);
                if size == Size::Word {
                    self.sound.write(now, address + 2, (value >> 16) as u16);
                }
                self.follow_up(ram, Event::Sound, now);
            }
            Device::ILink => state.intc.raise_if(state.ilink.write(aligned, word), line::ILINK),
            Device::Usb | Device::ExpansionBay | Device::Plain => {
                state.sif.interrupts_ee |= aligned == BUS_CONTROL && word & INTERRUPT_THE_EE != 0;
                *self.plain(address) = *self.plain(address) & !lanes | word
            }
            Device::Rom | Device::Absent => {}
        }
        Some(())
    }

    fn is_steady(&self, address: u32) -> bool {
        use Device::*;
        address != intc::CONTROL
            && matches!(Device::at(address), Some(Intc | Dma | Sif | Plain | Rom | Absent))
    }

    fn deadline(&self) -> u64 {
        self.limit.min(self.next_event())
    }

    fn interrupt(&self) -> bool {
        self.state.intc.output()
    }
}

impl Hardware for Devices {
    fn raise_interrupt(&mut self, line: u32) {
        self.state.intc.raise_if(true, line);
    }

    fn send_to_ee(&mut self, quadwords: &[[u32; 4]]) {
        self.state.sif.to_ee.extend(quadwords);
    }

    fn sif0_backlog(&self) -> usize {
        self.state.sif.to_ee.len()
    }

    fn reset(&mut self) {
        let state = &mut self.state;
        (state.intc, state.dma) = (Intc::default(), Dma::default());
        state.timers.iter_mut().for_each(Timer::stop);
        state.sif.reset_iop_side();
    }

    fn peripherals(&mut self) -> &mut Peripherals {
        &mut self.peripherals
    }
}
