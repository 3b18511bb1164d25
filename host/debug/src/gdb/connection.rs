//! One debugger's visit.

use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Write};
use std::net::TcpStream;
use std::time::Duration;

use gdbstub::common::Signal;
use gdbstub::conn::{Connection, ConnectionExt};
use gdbstub::stub::run_blocking::{BlockingEventLoop, Event, WaitForStopReasonError};
use gdbstub::stub::{DisconnectReason, GdbStub};

use super::target::{Gone, Remote};
use super::{Status, Stop};
use crate::listener::{Closing, NAP};

/// A debugger that takes nothing for this long is given up on.
const WRITE_TIMEOUT: Duration = Duration::from_secs(5);

/// Stops the machine, serves the debugger, and lets the machine go on as if it had never come.
pub(super) fn serve(stream: TcpStream, remote: &mut Remote) {
    let Ok(mut farewell) = stream.try_clone() else { return };
    let Ok(mut link) = Link::new(stream, remote.closing.clone()) else { return };
    // A script that only tries whether the port is open is no debugger.
    if link.wait_for_byte().is_err() || remote.interrupt().is_err() {
        return;
    }
    let status = match GdbStub::new(link).run_blocking::<Visit>(remote) {
        Ok(DisconnectReason::Kill) => {
            // gdb waits for this, and gdbstub sends it only in extended mode.
            Write::write_all(&mut farewell, b"$OK#9a").ok();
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
struct Link {
    from: BufReader<TcpStream>,
    to: BufWriter<TcpStream>,
    closing: Closing,
}

impl Link {
    fn new(stream: TcpStream, closing: Closing) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(NAP))?;
        stream.set_write_timeout(Some(WRITE_TIMEOUT))?;
        Ok(Self { from: BufReader::new(stream.try_clone()?), to: BufWriter::new(stream), closing })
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
            _ if self.closing.has_begun() => Err(UnexpectedEof.into()),
            Ok(bytes) => bytes.first().copied().map(Some).ok_or(UnexpectedEof.into()),
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

impl Connection for Link {
    type Error = io::Error;

    fn write(&mut self, byte: u8) -> io::Result<()> {
        self.to.write_all(&[byte])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.to.flush()
    }
}

impl ConnectionExt for Link {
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

enum Visit {}

impl BlockingEventLoop for Visit {
    type Target = Remote;
    type Connection = Link;
    type StopReason = Stop;

    fn wait_for_stop_reason(
        remote: &mut Remote,
        link: &mut Link,
    ) -> Result<Event<Stop>, WaitForStopReasonError<Gone, io::Error>> {
        let mut next_event = || loop {
            link.to.flush()?;
            if let Ok(stop) = remote.stopped.recv_timeout(NAP) {
                return Ok(Event::TargetStopped(stop));
            }
            if link.peek()?.is_some() {
                return link.read().map(Event::IncomingData);
            }
        };
        // The run's end is reported just before the server closes.
        let last_word = |error| remote.stopped.try_recv().map(Event::TargetStopped).or(Err(error));
        next_event().or_else(last_word).map_err(WaitForStopReasonError::Connection)
    }

    fn on_interrupt(remote: &mut Remote) -> Result<Option<Stop>, Gone> {
        Ok(remote.interrupt()?.or(Some(Stop::Signal(Signal::SIGINT))))
    }
}
