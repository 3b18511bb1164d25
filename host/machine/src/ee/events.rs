//! What happens as time passes: the beam, the timers, and the processors that run beside the EE.

use ipu::Ipu;
use transfer::Peripheral;

use super::intc::Cause;
use super::timer::{Blank, TIMERS, Timer};
use super::video_timing::VideoTiming;
use super::{EeBus, EeDevices};
use crate::iop::IopSide;

/// How far a busy IOP may fall behind the EE, unless the EE looks at it: 28 µs.
const IOP_SLICE: u64 = 8192;
/// The same for a microprogram on VU0.
const VU0_SLICE: u64 = 2048;

const TIMER_CAUSES: [Cause; TIMERS] = [Cause::Timer0, Cause::Timer1, Cause::Timer2, Cause::Timer3];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Event {
    VblankStart,
    Vsync,
    VblankEnd,
    /// Scheduled only while a guest could notice it.
    HblankStart,
    HblankEnd,
    Timer(usize),
    RunIop,
    RunVu0,
    Transfer(transfer::Event),
}

impl EeBus {
    /// Brings the devices up to cycle `now`.
    pub fn advance_to(&mut self, now: u64) {
        self.set_time(now);
        self.run_vu0();
        while let Some((event, _)) = self.vu0_bus.devices.scheduler.pop_due(now) {
            self.handle(event);
        }
    }

    /// Moves the clock on without handling events.
    pub fn set_time(&mut self, now: u64) {
        let devices = &mut self.vu0_bus.devices;
        devices.now = devices.now.max(now);
    }

    /// Delivers what waits for the guest to go idle. Returns whether that gave it something to do.
    pub fn deliver_to_idle_guest(&mut self, now: u64) -> bool {
        self.set_time(now);
        self.run_vu0();
        let before = (self.vu0_bus.devices.intc.clone(), self.vu0_bus.transfer.int1());
        self.with_transfer(|transfer, bus| transfer.idle(bus));
        before != (self.vu0_bus.devices.intc.clone(), self.vu0_bus.transfer.int1())
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::VblankStart => self.start_vblank(),
            Event::Vsync => self.with_transfer(|transfer, bus| transfer.vsync(bus)),
            Event::VblankEnd => {
                self.vu0_bus.devices.intc.raise(Cause::VblankEnd);
                self.vu0_bus.devices.blank_edge(Blank::Vertical, false);
                self.with_iop(|iop| iop.vblank(false));
            }
            Event::HblankStart => {
                self.with_transfer(|transfer, bus| transfer.hsync(bus));
                let devices = &mut self.vu0_bus.devices;
                devices.blank_edge(Blank::Horizontal, true);
                let end = devices.now + devices.video.hblank_cycles();
                devices.scheduler.schedule(Event::HblankEnd, end);
                self.schedule_hblank();
            }
            Event::HblankEnd => self.vu0_bus.devices.blank_edge(Blank::Horizontal, false),
            Event::Timer(index) => self.vu0_bus.devices.with_timer(index, |_, _| ()),
            Event::RunIop => self.run_iop(),
            Event::RunVu0 => self.run_vu0(),
            Event::Transfer(event) => {
                self.with_transfer(|transfer, bus| transfer.handle(bus, event))
            }
        }
    }

    fn start_vblank(&mut self) {
        let devices = &mut self.vu0_bus.devices;
        devices.fields += 1;
        devices.video.start_field(self.vu0_bus.transfer.video_mode());
        devices.intc.raise(Cause::VblankStart);
        devices.blank_edge(Blank::Vertical, true);
        devices.scheduler.schedule(Event::Vsync, devices.video.sync_start());
        let line_cycles = devices.video.line_cycles();
        self.schedule_field();
        self.with_transfer(|transfer, bus| transfer.vblank(bus));
        self.with_iop(|iop| {
            iop.set_scanline_period(line_cycles);
            iop.vblank(true);
        });
    }

    pub(super) fn schedule_field(&mut self) {
        let devices = &mut self.vu0_bus.devices;
        devices.scheduler.schedule(Event::VblankEnd, devices.video.blank_end());
        devices.scheduler.schedule(Event::VblankStart, devices.video.field_end());
        self.schedule_hblank();
    }

    /// Schedules the next horizontal blank if CSR's HSINT or a timer's gate would show it.
    pub(super) fn schedule_hblank(&mut self) {
        let devices = &mut self.vu0_bus.devices;
        let watched = self.vu0_bus.transfer.wants_hsync()
            || devices.timers.iter().any(|timer| timer.gate() == Some(Blank::Horizontal));
        if watched && devices.scheduler.time_of(Event::HblankStart).is_none() {
            devices.scheduler.schedule(
                Event::HblankStart,
                devices.video.time_of_line(devices.video.lines_at(devices.now) + 1),
            );
        }
    }

    /// Lets a running microprogram catch up with the EE.
    pub(super) fn run_vu0(&mut self) {
        if self.vu0.unit.is_running() {
            self.vu0.catch_up(self.vu0_bus.devices.now, &mut self.vu0_bus);
            self.vu0_bus.devices.schedule_vu0();
        }
        if self.vu0.take_interrupt() {
            self.vu0_bus.devices.intc.raise(Cause::Vu0);
        }
    }

    /// Acts on the IPU, then passes on what it asks for.
    pub(super) fn with_ipu<T>(&mut self, act: impl FnOnce(&mut Ipu) -> T) -> T {
        let ipu = &mut self.vu0_bus.devices.ipu;
        let result = act(ipu);
        let requests = [
            (ipu.take_input_request(), Peripheral::ToIpu),
            (ipu.take_output_request(), Peripheral::FromIpu),
        ];
        self.vu0_bus.devices.forward_ipu_interrupt();
        for (_, peripheral) in requests.into_iter().filter(|&(requested, _)| requested) {
            self.with_transfer(|transfer, bus| transfer.peripheral_ready(bus, peripheral));
        }
        result
    }

    pub(super) fn run_iop(&mut self) {
        self.with_iop(|_| ());
    }

    /// Lets the IOP catch up with the EE, acts on it, then passes on what it has produced.
    pub fn with_iop<T>(&mut self, act: impl FnOnce(&mut IopSide) -> T) -> T {
        let devices = &mut self.vu0_bus.devices;
        devices.iop.run_until(devices.now);
        let result = act(&mut devices.iop);
        let text = devices.iop.take_text();
        if !text.is_empty() {
            (devices.text)(&text);
        }
        if devices.iop.take_interrupt() {
            devices.intc.raise(Cause::Sbus);
            (0..2).for_each(|index| devices.with_timer(index, |timer, _| timer.hold()));
        }
        devices.schedule_iop();
        for peripheral in [Peripheral::Sif1, Peripheral::Sif0] {
            self.with_transfer(|transfer, bus| transfer.peripheral_ready(bus, peripheral));
        }
        result
    }
}

impl EeDevices {
    /// Schedules the IOP's next turn, unless one comes sooner.
    pub(super) fn schedule_iop(&mut self) {
        self.schedule_no_later(
            Event::RunIop,
            self.iop.next_activity().max(self.now).saturating_add(IOP_SLICE),
        );
    }

    /// Passes on the IPU's interrupt, if a command has ended.
    pub(super) fn forward_ipu_interrupt(&mut self) {
        if self.ipu.take_interrupt() {
            self.intc.raise(Cause::Ipu);
        }
    }

    pub(super) fn schedule_vu0(&mut self) {
        self.schedule_no_later(Event::RunVu0, self.now + VU0_SLICE);
    }

    fn schedule_no_later(&mut self, event: Event, at: u64) {
        if self.scheduler.time_of(event).is_none_or(|pending| at < pending) {
            self.scheduler.schedule(event, at);
        }
    }

    /// Brings a timer up to date, acts on it, then schedules its next interrupt.
    pub(super) fn with_timer<T>(
        &mut self,
        index: usize,
        act: impl FnOnce(&mut Timer, &VideoTiming) -> T,
    ) -> T {
        let timer = &mut self.timers[index];
        if timer.catch_up(self.now, &self.video) {
            self.intc.raise(TIMER_CAUSES[index]);
        }
        let result = act(timer, &self.video);
        match timer.next_interrupt(&self.video) {
            Some(at) => self.scheduler.schedule(Event::Timer(index), at),
            None => self.scheduler.cancel(Event::Timer(index)),
        }
        result
    }

    fn blank_edge(&mut self, blank: Blank, started: bool) {
        for index in 0..self.timers.len() {
            self.with_timer(index, |timer, _| timer.blank_edge(blank, started));
        }
    }
}
