//! Deci2, the link to a development host. Text sent over it is shown, and nothing ever arrives.

use serde::{Deserialize, Serialize};

use super::call::{Answer, Call};
use super::handlers::Handler;
use super::interrupts::Callback;

const MOST_SOCKETS: usize = 16;
/// The protocols that carry text.
const TTY_PROTOCOLS: std::ops::RangeInclusive<u16> = 0x210..=0x21F;
/// Deci2's header and the text protocol's.
const HEADER_SIZE: usize = 12;

// The functions of `Deci2Call`. The negative ones are for handlers.
const OPEN: i32 = 1;
const CLOSE: i32 = 2;
const REQUEST_SEND: i32 = 3;
const POLL: i32 = 4;
const RECEIVE: i32 = -5;
const SEND: i32 = -6;
const REQUEST_SEND_IN_HANDLER: i32 = -7;
const LOCK: i32 = -8;
const UNLOCK: i32 = -9;
const PRINT: i32 = 0x10;

/// What a socket's handler is told.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Event {
    Write = 3,
    WriteDone = 4,
}

#[derive(Serialize, Deserialize)]
struct Socket {
    protocol: u16,
    handler: Handler,
    /// What the next poll tells the handler.
    event: Option<Event>,
    packet: Vec<u8>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Deci2 {
    sockets: [Option<Socket>; MOST_SOCKETS],
    /// The handler that a poll has found due. It runs once the call has its result.
    due: Option<Callback>,
}

impl Call<'_> {
    pub(super) fn deci2_call(&mut self, function: i32, arguments: u32) -> Answer {
        let [first, second, third]: [u32; 3] = self.load(arguments)?;
        match function {
            OPEN => self.open_socket(first as u16, self.handler(third, second)),
            CLOSE => self.socket_slot(first)?.take().map(|_| 1),
            REQUEST_SEND | REQUEST_SEND_IN_HANDLER => {
                self.socket(first).map(|socket| socket.event = Some(Event::Write)).map(|()| 1)
            }
            POLL => self.poll_socket(first),
            RECEIVE => Some(0),
            SEND => self.send(first, second, third as u16),
            LOCK | UNLOCK => Some(1),
            PRINT => {
                let text = self.load_string(first);
                self.hardware.print(&text);
                Some(text.len() as u32)
            }
            _ => self.unimplemented(format_args!("Deci2Call {function}")),
        }
    }

    /// Calls the handler that a poll found due, if there is one.
    pub(super) fn run_deci2_handler(&mut self) {
        if let Some(callback) = self.kernel.process.deci2.due.take() {
            self.dispatch([callback].into());
        }
    }

    /// Sockets are numbered from 1.
    fn socket_slot(&mut self, id: u32) -> Option<&mut Option<Socket>> {
        self.kernel.process.deci2.sockets.get_mut(id.checked_sub(1)? as usize)
    }

    fn socket(&mut self, id: u32) -> Option<&mut Socket> {
        self.socket_slot(id)?.as_mut()
    }

    fn open_socket(&mut self, protocol: u16, handler: Handler) -> Answer {
        let (id, slot) =
            (1..).zip(&mut self.kernel.process.deci2.sockets).find(|(_, slot)| slot.is_none())?;
        *slot = Some(Socket { protocol, handler, event: None, packet: Vec::new() });
        Some(id)
    }

    fn poll_socket(&mut self, id: u32) -> Answer {
        let socket = self.socket(id)?;
        let Handler { function, argument, gp } = socket.handler;
        self.kernel.process.deci2.due = socket.event.take().map(|event| Callback::Function {
            function,
            gp,
            arguments: [event as u32, 0, argument],
        });
        Some(0)
    }

    /// Takes part of a packet, whose first two bytes give its whole length.
    fn send(&mut self, id: u32, address: u32, length: u16) -> Answer {
        let mut bytes = vec![0; length.into()];
        self.cpu.read_virtual(self.hardware.memory(), address, &mut bytes)?;
        let socket = self.socket(id)?;
        socket.packet.append(&mut bytes);
        let whole = socket
            .packet
            .first_chunk()
            .is_some_and(|&size| socket.packet.len() >= u16::from_le_bytes(size).into());
        socket.event = Some(if whole { Event::WriteDone } else { Event::Write });
        if whole {
            let packet = std::mem::take(&mut socket.packet);
            if TTY_PROTOCOLS.contains(&socket.protocol) {
                self.hardware.print(packet.get(HEADER_SIZE..).unwrap_or_default());
            }
        }
        Some(length.into())
    }
}
