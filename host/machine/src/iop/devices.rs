//! The devices on the IOP's bus, and the events that keep them in step with its clock.

use std::ops::Range;

use firmware::Peripherals;
use firmware::iop::Hardware;
use firmware::rom::Roms;
use iop::Ram;
use sio2::Sio2;
use state::check;

use super::dma::{self, Dma};
use super::ilink::ILink;
use super::intc::{Intc, irq};
use super::saved;
use super::sif::Sif;
use super::spu2::Spu2Port;
use super::timers::Timer;
use crate::scheduler::Scheduler;

/// Words from 0x1F800000 on that keep what is written, where no device answers.
const PLAIN_WORDS: usize = 0x800;

/// A device that has something to do at a set time.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Event {
    Timer(usize),
    Spu2,
    Sio2,
    Cdvd,
}

impl Event {
    fn save(self) -> saved::Event {
        match self {
            Self::Timer(index) => saved::Event::Timer(index as u8),
            Self::Spu2 => saved::Event::Spu2,
            Self::Sio2 => saved::Event::Sio2,
            Self::Cdvd => saved::Event::Cdvd,
        }
    }

    fn restore(saved: saved::Event) -> Result<Self, state::Error> {
        Ok(match saved {
            saved::Event::Timer(index) => {
                check(usize::from(index) < irq::TIMERS.len(), "timer of the IOP")?;
                Self::Timer(index.into())
            }
            saved::Event::Spu2 => Self::Spu2,
            saved::Event::Sio2 => Self::Sio2,
            saved::Event::Cdvd => Self::Cdvd,
        })
    }
}

/// What a guest can see of the devices, but for the SPU2 and the peripherals.
pub struct State {
    pub intc: Intc,
    pub dma: Dma,
    pub sif: Sif,
    pub sio2: Sio2,
    pub ilink: ILink,
    timers: [Timer; 6],
    plain: Vec<u32>,
    events: Scheduler<Event>,
}

impl State {
    pub fn save(&self) -> (saved::Devices, sio2::saved::Sio2) {
        let Self { intc, dma, sif, sio2, ilink, timers, plain, events } = self;
        let devices = saved::Devices {
            intc: intc.save(),
            dma: dma.save(),
            sif: sif.save(),
            ilink: ilink.save(),
            timers: timers.each_ref().map(Timer::save),
            plain: plain.clone(),
            events: events.save(Event::save),
        };
        (devices, sio2.save())
    }

    /// The state was saved at one of `times`.
    pub fn restore(
        saved: saved::Devices,
        sio2: sio2::saved::Sio2,
        times: &Range<u64>,
    ) -> Result<Self, state::Error> {
        let saved::Devices { intc, dma, sif, ilink, timers, plain, events } = saved;
        check(plain.len() == PLAIN_WORDS, "size of the IOP's scratchpad")?;
        let mut state = Self {
            intc: Intc::restore(intc),
            dma: Dma::restore(dma)?,
            sif: Sif::restore(sif),
            sio2: Sio2::restore(sio2)?,
            ilink: ILink::restore(ilink)?,
            timers: std::array::from_fn(Timer::new),
            plain,
            events: Scheduler::restore(events, times.start, Event::restore)?,
        };
        for (timer, saved) in state.timers.iter_mut().zip(timers) {
            timer.restore(saved)?;
        }
        Ok(state)
    }
}

/// Every device on the IOP's bus.
pub struct Devices {
    pub state: State,
    pub spu2: Spu2Port,
    pub peripherals: Peripherals,
    pub roms: Roms,
    /// The CPU stops here, if no event comes first.
    pub limit: u64,
}

impl Devices {
    pub fn new(spu2: Spu2Port, peripherals: Peripherals) -> Self {
        let mut state = State {
            intc: Intc::default(),
            dma: Dma::default(),
            sif: Sif::default(),
            sio2: Sio2::default(),
            ilink: ILink::default(),
            timers: std::array::from_fn(Timer::new),
            plain: vec![0; PLAIN_WORDS],
            events: Scheduler::default(),
        };
        state.events.schedule(Event::Spu2, spu2.next_event());
        Self { state, spu2, peripherals, roms: Roms::default(), limit: 0 }
    }

    pub fn next_event(&self) -> u64 {
        self.state.events.next_time()
    }

    /// Runs every event that is due by `now`, and says whether the drive had one.
    #[must_use]
    pub fn advance(&mut self, ram: &mut Ram, now: u64) -> bool {
        let mut drive_acted = false;
        while let Some((event, _)) = self.state.events.pop_due(now) {
            let state = &mut self.state;
            match event {
                Event::Timer(index) => self.with_timer(index, now, |_| ()),
                Event::Spu2 => self.spu2.advance(now),
                Event::Sio2 => state
                    .intc
                    .raise_if(state.sio2.update(now, &mut self.peripherals.ports), irq::SIO2),
                Event::Cdvd => {
                    state.intc.raise_if(self.peripherals.drive.update(now), irq::CDVD);
                    drive_acted = true;
                }
            }
            self.follow_up(ram, event, now);
        }
        drive_acted
    }

    /// Notes when the drive next acts, after the built-in cdvdman may have gone round its registers.
    pub fn follow_drive(&mut self) {
        match self.peripherals.drive.next_event() {
            Some(due) => self.state.events.schedule(Event::Cdvd, due),
            None => self.state.events.cancel(Event::Cdvd),
        }
    }

    /// After a device has done something: feeds its DMA channels, and notes when it next acts.
    pub(super) fn follow_up(&mut self, ram: &mut Ram, device: Event, now: u64) {
        let next = match device {
            Event::Timer(_) => return,
            Event::Spu2 => {
                dma::SPU2.into_iter().for_each(|index| self.move_data(ram, index, now));
                self.state.intc.raise_if(self.spu2.take_interrupt(), irq::SPU2);
                Some(self.spu2.next_event())
            }
            Event::Sio2 => {
                self.move_data(ram, dma::SIO2_IN, now);
                self.move_data(ram, dma::SIO2_OUT, now);
                self.state.sio2.next_event()
            }
            Event::Cdvd => {
                self.move_data(ram, dma::CDVD, now);
                self.peripherals.drive.next_event()
            }
        };
        self.state.events.schedule(device, next.unwrap_or(u64::MAX).max(now + 1));
    }

    pub(super) fn start_channel(&mut self, ram: &mut Ram, index: usize, now: u64) {
        match index {
            dma::CDVD => self.follow_up(ram, Event::Cdvd, now),
            dma::SIO2_IN | dma::SIO2_OUT => self.follow_up(ram, Event::Sio2, now),
            _ if dma::SPU2.contains(&index) => self.follow_up(ram, Event::Spu2, now),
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
        intc.raise_if(timers[index].advance(now), irq::TIMERS[index]);
        let result = action(&mut timers[index]);
        match timers[index].next_event() {
            u64::MAX => events.cancel(Event::Timer(index)),
            time => events.schedule(Event::Timer(index), time),
        }
        result
    }

    /// Takes an edge of the vertical blank.
    pub fn vblank(&mut self, start: bool, now: u64) {
        self.state.intc.raise_if(true, if start { irq::VBLANK } else { irq::EVBLANK });
        for index in 0..irq::TIMERS.len() {
            self.with_timer(index, now, |timer| timer.vblank(start));
        }
    }

    pub fn set_scanline_period(&mut self, cycles: u64, now: u64) {
        for index in 0..irq::TIMERS.len() {
            self.with_timer(index, now, |timer| timer.set_scanline_period(cycles));
        }
    }

    /// Flushes the sound, and gives its hash.
    pub fn finish_sound(&mut self, ram: &mut Ram, now: u64) -> u64 {
        let hash = self.spu2.finish(now);
        self.follow_up(ram, Event::Spu2, now);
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
        self.state.sif.sif0_fifo.extend(quadwords);
    }

    fn sif0_backlog(&self) -> usize {
        self.state.sif.sif0_fifo.len()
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
