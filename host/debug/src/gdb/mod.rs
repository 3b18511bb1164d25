//! A server of gdb's remote protocol, for the EE.

mod connection;
mod registers;
mod target;

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};

use crossbeam_channel::{Receiver, Sender, unbounded};
use ee::Halt;
use gdbstub::common::Signal;
use gdbstub::stub::SingleThreadStopReason;
use machine::Machine;

use crate::listener::Listener;
use target::Remote;

type Stop = SingleThreadStopReason<u64>;
type Request = Box<dyn FnOnce(&mut Machine, &mut Status) + Send>;

/// What the debugger wants of the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Nothing runs until a debugger has come.
    WaitingForClient,
    Stopped,
    Running,
    /// It has left, and another may come.
    Detached,
    /// The run is to end.
    Killed,
}

/// The end of the server that stays with the machine. It listens for as long as it lives.
pub struct Server {
    address: SocketAddr,
    status: Status,
    requests: Receiver<Request>,
    stops: Sender<Stop>,
    _listener: Listener,
}

impl Server {
    /// Listens on loopback, at any free port for 0. `doorbell` rings for each request.
    pub fn listen(port: u16, doorbell: Sender<()>) -> io::Result<Self> {
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        socket.set_nonblocking(true)?;
        let address = socket.local_addr()?;
        let ((queue, requests), (stops, stopped)) = (unbounded(), unbounded());
        let listener = Listener::spawn("gdb", move |shutdown| {
            let mut remote = Remote { queue, doorbell, stopped, shutdown: shutdown.clone() };
            while let Some((stream, _)) = shutdown.next_client(|| socket.accept()) {
                connection::serve(stream, &mut remote);
            }
        })?;
        Ok(Self { address, status: Status::WaitingForClient, requests, stops, _listener: listener })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn status(&self) -> Status {
        self.status
    }

    /// Answers the debugger's request, if one is waiting.
    pub fn serve(&mut self, machine: &mut Machine) {
        if let Ok(request) = self.requests.try_recv() {
            request(machine, &mut self.status);
        }
    }

    /// The EE has halted where the debugger asked.
    pub fn report_halt(&mut self, halt: Halt) {
        self.report(target::stop_reason(halt), Status::Stopped);
    }

    /// The instruction at `pc` has failed. A debugger that is there is shown it.
    pub fn report_crash(&mut self, machine: &mut Machine, pc: u32) {
        if self.status == Status::Running {
            machine.ee().regs.pc = pc;
        }
        self.report(Stop::Signal(Signal::SIGSEGV), Status::Stopped);
    }

    /// The program has ended with this code, or with none, has failed.
    pub fn report_end(&mut self, code: Option<i32>) {
        let stop = code.map_or(Stop::Terminated(Signal::SIGSEGV), |code| Stop::Exited(code as u8));
        self.report(stop, Status::Detached);
    }

    fn report(&mut self, stop: Stop, status: Status) {
        if self.status == Status::Running {
            self.status = status;
            self.stops.send(stop).ok();
        }
    }
}
