//! One debugger's connection, from attach to detach.

use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Write};
use std::net::TcpStream;
use std::time::Duration;

use gdbstub::common::Signal;
use gdbstub::conn::{Connection, ConnectionExt};
use gdbstub::stub::run_blocking::{BlockingEventLoop, Event, WaitForStopReasonError};
use gdbstub::stub::{DisconnectReason, GdbStub};

use super::target::{Remote, RunEnded};
use super::{Status, Stop};
use crate::listener::{POLL_INTERVAL, ShutdownFlag};

/// A debugger that takes nothing for this long is given up on.
const WRITE_TIMEOUT: Duration = Duration::from_secs(5);

/// Stops the machine, serves the debugger, and lets the machine go on as if it had never come.
pub(super) fn serve(stream: TcpStream, remote: &mut Remote) {
    let Ok(mut kill_reply) = stream.try_clone() else { return };
    let Ok(mut socket) = BufferedSocket::new(stream, remote.shutdown.clone()) else { return };
    // A script that only tries whether the port is open is no debugger.
    if socket.wait_for_byte().is_err() || remote.interrupt().is_err() {
        return;
    }
    let status = match GdbStub::new(socket).run_blocking::<EventLoop>(remote) {
        Ok(DisconnectReason::Kill) => {
            // gdb waits for this, and gdbstub sends it only in extended mode.
            Write::write_all(&mut kill_reply, b"$OK#9a").ok();
            Status::Killed
        }
        Ok(_) => Status::Detached,
        Err(error) => {
            tracing::info!("the debugger has gone: {error}");
            Status::Detached
        }
    };
    remote.leave(status);
}

/// The socket, buffered both ways.
struct BufferedSocket {
    from: BufReader<TcpStream>,
    to: BufWriter<TcpStream>,
    shutdown: ShutdownFlag,
}

impl BufferedSocket {
    fn new(stream: TcpStream, shutdown: ShutdownFlag) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(POLL_INTERVAL))?;
        stream.set_write_timeout(Some(WRITE_TIMEOUT))?;
        Ok(Self { from: BufReader::new(stream.try_clone()?), to: BufWriter::new(stream), shutdown })
    }

    fn wait_for_byte(&mut self) -> io::Result<u8> {
        loop {
            if let Some(byte) = self.next_byte()? {
                return Ok(byte);
            }
        }
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        use ErrorKind::{Interrupted, TimedOut, UnexpectedEof, WouldBlock};
        match self.from.fill_buf() {
            _ if self.shutdown.is_set() => Err(UnexpectedEof.into()),
            Ok(bytes) => bytes.first().copied().map(Some).ok_or(UnexpectedEof.into()),
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

impl Connection for BufferedSocket {
    type Error = io::Error;

    fn write(&mut self, byte: u8) -> io::Result<()> {
        self.to.write_all(&[byte])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.to.flush()
    }
}

impl ConnectionExt for BufferedSocket {
    fn read(&mut self) -> io::Result<u8> {
        self.to.flush()?;
        self.wait_for_byte().inspect(|_| self.from.consume(1))
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        self.from.get_ref().set_nonblocking(true)?;
        let byte = self.next_byte();
        self.from.get_ref().set_nonblocking(false).and(byte)
    }
}

enum EventLoop {}

impl BlockingEventLoop for EventLoop {
    type Target = Remote;
    type Connection = BufferedSocket;
    type StopReason = Stop;

    fn wait_for_stop_reason(
        remote: &mut Remote,
        socket: &mut BufferedSocket,
    ) -> Result<Event<Stop>, WaitForStopReasonError<RunEnded, io::Error>> {
        let mut next_event = || loop {
            socket.to.flush()?;
            if let Ok(stop) = remote.stopped.recv_timeout(POLL_INTERVAL) {
                return Ok(Event::TargetStopped(stop));
            }
            if socket.peek()?.is_some() {
                return socket.read().map(Event::IncomingData);
            }
        };
        // The run's end is reported just before the server closes.
        let final_stop = |error| remote.stopped.try_recv().map(Event::TargetStopped).or(Err(error));
        next_event().or_else(final_stop).map_err(WaitForStopReasonError::Connection)
    }

    fn on_interrupt(remote: &mut Remote) -> Result<Option<Stop>, RunEnded> {
        Ok(remote.interrupt()?.or(Some(Stop::Signal(Signal::SIGINT))))
    }
}
