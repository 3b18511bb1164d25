//! The machine as gdbstub sees it, from the server's thread.

use std::fmt;

use crossbeam_channel::{Receiver, Sender, bounded};
use ee::{Debugger, Halt, Watch, Watchpoint};
use gdbstub::common::Signal;
use gdbstub::target::ext::base::BaseOps;
use gdbstub::target::ext::base::singlethread::{
    SingleThreadBase, SingleThreadResume, SingleThreadResumeOps, SingleThreadSingleStep,
    SingleThreadSingleStepOps,
};
use gdbstub::target::ext::breakpoints::{
    Breakpoints, BreakpointsOps, HwBreakpoint, HwBreakpointOps, HwWatchpoint, HwWatchpointOps,
    SwBreakpoint, SwBreakpointOps, WatchKind,
};
use gdbstub::target::{Target, TargetError, TargetResult};
use machine::Machine;

use super::registers::{R5900, RegisterValues};
use super::{Request, Status, Stop};
use crate::listener::{ShutdownFlag, wait_for};

const PAGE_BYTES: u32 = 4096;

/// The run has ended.
#[derive(Debug)]
pub(super) struct RunEnded;

impl fmt::Display for RunEnded {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("the run has ended")
    }
}

pub(super) struct Remote {
    pub queue: Sender<Request>,
    pub doorbell: Sender<()>,
    pub stopped: Receiver<Stop>,
    pub shutdown: ShutdownFlag,
}

impl Remote {
    /// Stops the machine. It may just have stopped by itself, and then this says why.
    pub fn interrupt(&self) -> Result<Option<Stop>, RunEnded> {
        self.call(|_, status| *status = Status::Stopped)?;
        Ok(self.stopped.try_iter().last())
    }

    /// Takes away every breakpoint and watchpoint.
    pub fn leave(&self, last: Status) {
        let left = self
            .call(move |machine, status| (machine.debugger, *status) = (Debugger::default(), last));
        left.ok();
    }

    /// Runs a function on the machine's thread, and waits for its result.
    fn call<R: Send + 'static>(
        &self,
        act: impl FnOnce(&mut Machine, &mut Status) -> R + Send + 'static,
    ) -> Result<R, RunEnded> {
        let (answer, answered) = bounded(1);
        let request: Request =
            Box::new(move |machine, status| drop(answer.send(act(machine, status))));
        self.queue.send(request).or(Err(RunEnded))?;
        self.doorbell.try_send(()).ok();
        wait_for(&answered, &self.shutdown).ok_or(RunEnded)
    }

    fn ask<R: Send + 'static>(
        &self,
        act: impl FnOnce(&mut Machine) -> R + Send + 'static,
    ) -> TargetResult<R, Self> {
        self.call(|machine, _| act(machine)).map_err(TargetError::Fatal)
    }

    fn go(&self, stepping: bool) -> Result<(), RunEnded> {
        self.call(move |machine, status| {
            (machine.debugger.stepping, *status) = (stepping, Status::Running)
        })
    }
}

pub(super) fn stop_reason(halt: Halt) -> Stop {
    match halt {
        Halt::Stepped => Stop::DoneStep,
        Halt::Breakpoint => Stop::SwBreak(()),
        Halt::Watchpoint(Watchpoint { address, watch, .. }) => {
            let kind = match watch {
                Watch::Loads => WatchKind::Read,
                Watch::Stores => WatchKind::Write,
                Watch::Both => WatchKind::ReadWrite,
            };
            Stop::Watch { tid: (), kind, addr: address as i32 as u64 }
        }
    }
}

fn watchpoint(address: u64, length: u64, kind: WatchKind) -> Watchpoint {
    let watch = match kind {
        WatchKind::Read => Watch::Loads,
        WatchKind::Write => Watch::Stores,
        WatchKind::ReadWrite => Watch::Both,
    };
    Watchpoint { address: address as u32, length: length as u32, watch }
}

fn add<T>(list: &mut Vec<T>, item: T) -> bool {
    list.push(item);
    true
}

fn remove<T: PartialEq>(list: &mut Vec<T>, item: &T) -> bool {
    list.iter().position(|each| each == item).map(|index| list.remove(index)).is_some()
}

impl Target for Remote {
    type Arch = R5900;
    type Error = RunEnded;

    fn base_ops(&mut self) -> BaseOps<'_, R5900, RunEnded> {
        BaseOps::SingleThread(self)
    }

    fn support_breakpoints(&mut self) -> Option<BreakpointsOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadBase for Remote {
    fn read_registers(&mut self, values: &mut RegisterValues) -> TargetResult<(), Self> {
        self.ask(|machine| RegisterValues::of(machine.ee())).map(|read| *values = read)
    }

    fn write_registers(&mut self, values: &RegisterValues) -> TargetResult<(), Self> {
        let values = values.clone();
        self.ask(move |machine| values.write_to(machine.ee()))
    }

    fn read_addrs(&mut self, address: u64, into: &mut [u8]) -> TargetResult<usize, Self> {
        let (address, mut bytes) = (address as u32, into.to_vec());
        let read = self.ask(move |machine| {
            // What lies before an unmapped page is still an answer.
            machine.read_ee(address, &mut bytes).or_else(|| {
                bytes.truncate((PAGE_BYTES - address % PAGE_BYTES) as usize);
                machine.read_ee(address, &mut bytes)
            })?;
            Some(bytes)
        });
        let bytes = read?.ok_or(TargetError::NonFatal)?;
        into[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }

    fn write_addrs(&mut self, address: u64, from: &[u8]) -> TargetResult<(), Self> {
        let bytes = from.to_vec();
        self.ask(move |machine| machine.write_ee(address as u32, &bytes))?
            .ok_or(TargetError::NonFatal)
    }

    fn support_resume(&mut self) -> Option<SingleThreadResumeOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadResume for Remote {
    fn resume(&mut self, _: Option<Signal>) -> Result<(), RunEnded> {
        self.go(false)
    }

    fn support_single_step(&mut self) -> Option<SingleThreadSingleStepOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadSingleStep for Remote {
    fn step(&mut self, _: Option<Signal>) -> Result<(), RunEnded> {
        self.go(true)
    }
}

impl Breakpoints for Remote {
    fn support_sw_breakpoint(&mut self) -> Option<SwBreakpointOps<'_, Self>> {
        Some(self)
    }

    fn support_hw_breakpoint(&mut self) -> Option<HwBreakpointOps<'_, Self>> {
        Some(self)
    }

    fn support_hw_watchpoint(&mut self) -> Option<HwWatchpointOps<'_, Self>> {
        Some(self)
    }
}

impl SwBreakpoint for Remote {
    fn add_sw_breakpoint(&mut self, address: u64, _: usize) -> TargetResult<bool, Self> {
        self.ask(move |machine| add(&mut machine.debugger.breakpoints, address as u32))
    }

    fn remove_sw_breakpoint(&mut self, address: u64, _: usize) -> TargetResult<bool, Self> {
        self.ask(move |machine| remove(&mut machine.debugger.breakpoints, &(address as u32)))
    }
}

/// No breakpoint touches memory, so the two kinds are one.
impl HwBreakpoint for Remote {
    fn add_hw_breakpoint(&mut self, address: u64, kind: usize) -> TargetResult<bool, Self> {
        self.add_sw_breakpoint(address, kind)
    }

    fn remove_hw_breakpoint(&mut self, address: u64, kind: usize) -> TargetResult<bool, Self> {
        self.remove_sw_breakpoint(address, kind)
    }
}

impl HwWatchpoint for Remote {
    fn add_hw_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        let watchpoint = watchpoint(address, length, kind);
        self.ask(move |machine| add(&mut machine.debugger.watchpoints, watchpoint))
    }

    fn remove_hw_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        let watchpoint = watchpoint(address, length, kind);
        self.ask(move |machine| remove(&mut machine.debugger.watchpoints, &watchpoint))
    }
}
