//! What happens as time passes: the beam, the timers, and the processors that run beside the EE.

use ipu::Ipu;
use serde::{Deserialize, Serialize};
use transfer::Peripheral;

use super::{Board, Console};
use crate::intc::Cause;
use crate::iop::IopSide;
use crate::timer::{Blank, Timer};
use crate::video::Video;

/// How far a busy IOP may fall behind the EE, unless the EE looks at it: 28 µs.
const IOP_SLICE: u64 = 8192;
/// The same for a microprogram on VU0.
const VU0_SLICE: u64 = 2048;

const TIMER_CAUSES: [Cause; 4] = [Cause::Timer0, Cause::Timer1, Cause::Timer2, Cause::Timer3];

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Event {
    VblankStart,
    Vsync,
    VblankEnd,
    /// Scheduled only while something watches the horizontal blank.
    HblankStart,
    HblankEnd,
    Timer(usize),
    RunIop,
    RunVu0,
    Transfer(transfer::Event),
}

impl Console {
    /// Brings the devices up to cycle `now`.
    pub fn advance_to(&mut self, now: u64) {
        self.set_time(now);
        self.run_vu0();
        while let Some((event, _)) = self.hub.board.scheduler.pop_due(now) {
            self.handle(event);
        }
    }

    /// Moves the clock on without handling events.
    pub fn set_time(&mut self, now: u64) {
        let board = &mut self.hub.board;
        board.now = board.now.max(now);
    }

    /// Delivers what waits for the guest to go idle. Returns whether that gave it something to do.
    pub fn deliver_to_idle_guest(&mut self, now: u64) -> bool {
        self.set_time(now);
        self.run_vu0();
        let before = (self.hub.board.intc.clone(), self.hub.transfer.int1());
        self.with_transfer(|transfer, ports| transfer.idle(ports));
        before != (self.hub.board.intc.clone(), self.hub.transfer.int1())
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::VblankStart => self.start_vblank(),
            Event::Vsync => self.with_transfer(|transfer, ports| transfer.vsync(ports)),
            Event::VblankEnd => {
                self.hub.board.intc.raise(Cause::VblankEnd);
                self.hub.board.blank_edge(Blank::Vertical, false);
                self.with_iop(|iop| iop.vblank(false));
            }
            Event::HblankStart => {
                self.with_transfer(|transfer, ports| transfer.hsync(ports));
                let board = &mut self.hub.board;
                board.blank_edge(Blank::Horizontal, true);
                board.scheduler.schedule(Event::HblankEnd, board.now + board.video.hblank_cycles());
                self.watch_hblank();
            }
            Event::HblankEnd => self.hub.board.blank_edge(Blank::Horizontal, false),
            Event::Timer(index) => self.hub.board.with_timer(index, |_, _| ()),
            Event::RunIop => self.run_iop(),
            Event::RunVu0 => self.run_vu0(),
            Event::Transfer(event) => {
                self.with_transfer(|transfer, ports| transfer.handle(ports, event))
            }
        }
    }

    fn start_vblank(&mut self) {
        let board = &mut self.hub.board;
        board.fields += 1;
        board.video.start_field(self.hub.transfer.video_mode());
        board.intc.raise(Cause::VblankStart);
        board.blank_edge(Blank::Vertical, true);
        board.scheduler.schedule(Event::Vsync, board.video.sync_start());
        let line_cycles = board.video.line_cycles();
        self.schedule_field();
        self.with_transfer(|transfer, ports| transfer.vblank(ports));
        self.with_iop(|iop| {
            iop.set_scanline_period(line_cycles);
            iop.vblank(true);
        });
    }

    pub(super) fn schedule_field(&mut self) {
        let board = &mut self.hub.board;
        board.scheduler.schedule(Event::VblankEnd, board.video.blank_end());
        board.scheduler.schedule(Event::VblankStart, board.video.field_end());
        self.watch_hblank();
    }

    /// Schedules the next horizontal blank if the GS's flag or a timer's gate would show it.
    pub(super) fn watch_hblank(&mut self) {
        let board = &mut self.hub.board;
        let watched = self.hub.transfer.wants_hsync()
            || board.timers.iter().any(|timer| timer.gate() == Some(Blank::Horizontal));
        if watched && board.scheduler.time_of(Event::HblankStart).is_none() {
            board.scheduler.schedule(
                Event::HblankStart,
                board.video.time_of_line(board.video.lines_at(board.now) + 1),
            );
        }
    }

    /// Lets a running microprogram catch up with the EE.
    pub(super) fn run_vu0(&mut self) {
        if self.vu0.unit.is_running() {
            self.vu0.catch_up(self.hub.board.now, &mut self.hub);
            self.hub.board.watch_vu0();
        }
        if self.vu0.take_interrupt() {
            self.hub.board.intc.raise(Cause::Vu0);
        }
    }

    /// Acts on the IPU, then passes on what it asks for.
    pub(super) fn with_ipu<T>(&mut self, act: impl FnOnce(&mut Ipu) -> T) -> T {
        let ipu = &mut self.hub.board.ipu;
        let result = act(ipu);
        let requests = [
            (ipu.take_input_request(), Peripheral::ToIpu),
            (ipu.take_output_request(), Peripheral::FromIpu),
        ];
        self.hub.board.hear_ipu();
        for (_, peripheral) in requests.into_iter().filter(|&(requested, _)| requested) {
            self.with_transfer(|transfer, ports| transfer.peripheral_ready(ports, peripheral));
        }
        result
    }

    pub(super) fn run_iop(&mut self) {
        self.with_iop(|_| ());
    }

    /// Lets the IOP catch up with the EE, acts on it, then passes on what it has produced.
    pub fn with_iop<T>(&mut self, act: impl FnOnce(&mut IopSide) -> T) -> T {
        let board = &mut self.hub.board;
        board.iop.run_until(board.now);
        let result = act(&mut board.iop);
        let text = board.iop.take_text();
        if !text.is_empty() {
            (board.text)(&text);
        }
        if board.iop.take_interrupt() {
            board.intc.raise(Cause::Iop);
            (0..2).for_each(|index| board.with_timer(index, |timer, _| timer.hold()));
        }
        board.watch_iop();
        for peripheral in [Peripheral::Sif1, Peripheral::Sif0] {
            self.with_transfer(|transfer, ports| transfer.peripheral_ready(ports, peripheral));
        }
        result
    }
}

impl Board {
    /// Schedules the IOP's next turn, unless one comes sooner.
    pub(super) fn watch_iop(&mut self) {
        self.schedule_by(
            Event::RunIop,
            self.iop.next_activity().max(self.now).saturating_add(IOP_SLICE),
        );
    }

    /// Passes on the IPU's interrupt, if a command has ended.
    pub(super) fn hear_ipu(&mut self) {
        if self.ipu.take_interrupt() {
            self.intc.raise(Cause::Ipu);
        }
    }

    pub(super) fn watch_vu0(&mut self) {
        self.schedule_by(Event::RunVu0, self.now + VU0_SLICE);
    }

    fn schedule_by(&mut self, event: Event, at: u64) {
        if self.scheduler.time_of(event).is_none_or(|pending| at < pending) {
            self.scheduler.schedule(event, at);
        }
    }

    /// Brings a timer up to date, acts on it, then schedules its next interrupt.
    pub(super) fn with_timer<T>(
        &mut self,
        index: usize,
        act: impl FnOnce(&mut Timer, &Video) -> T,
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
