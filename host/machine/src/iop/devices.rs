//! The devices on the IOP's bus, and the events that keep them in step with its clock.

use firmware::Peripherals;
use firmware::iop::Hardware;
use firmware::rom::Roms;
use iop::Ram;
use serde::{Deserialize, Serialize};

use super::dma::{self, Dma};
use super::drive::Drive;
use super::ilink::ILink;
use super::intc::{Intc, line};
use super::sif::Sif;
use super::sound::SoundPort;
use super::timers::Timer;
use crate::scheduler::Scheduler;
use sio2::Sio2;

/// Words from 0x1F800000 on that keep what is written, where no device answers.
const PLAIN_WORDS: usize = 0x800;

/// A device that has something to do at a set time.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Event {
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
    pub ilink: ILink,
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
            && self.timers.iter().enumerate().all(|(index, timer)| timer.is_possible(index))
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
                Event::Sio2 => state
                    .intc
                    .raise_if(state.sio2.update(now, &mut self.peripherals.ports), line::SIO2),
                Event::Drive => {
                    state.intc.raise_if(state.drive.update(now, &mut self.peripherals), line::DRIVE)
                }
            }
            self.follow_up(ram, event, now);
        }
    }

    /// After a device has done something: feeds its DMA channels, and notes when it next acts.
    pub(super) fn follow_up(&mut self, ram: &mut Ram, device: Event, now: u64) {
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

    pub(super) fn start_channel(&mut self, ram: &mut Ram, index: usize, now: u64) {
        match index {
            dma::DRIVE => self.follow_up(ram, Event::Drive, now),
            dma::TO_SIO2 | dma::FROM_SIO2 => self.follow_up(ram, Event::Sio2, now),
            _ if dma::SPU2.contains(&index) => self.follow_up(ram, Event::Sound, now),
            _ => self.move_data(ram, index, now),
        }
    }

    /// Brings a timer up to `now`, lets `action` have it, and notes when it next interrupts.
    pub(super) fn with_timer<T>(
        &mut self,
        index: usize,
        now: u64,
        action: impl FnOnce(&mut Timer) -> T,
    ) -> T {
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

    pub(super) fn plain(&mut self, address: u32) -> &mut u32 {
        &mut self.state.plain[address as usize / 4 % PLAIN_WORDS]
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
