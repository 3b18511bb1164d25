//! Deci2, the link to a development host. Text sent over it is shown, and nothing ever arrives.

use super::call::{Answer, KernelCall};
use super::dispatch::Callback;
use super::handlers::Handler;
use super::saved;
use crate::calls::Deci2Function::{self, *};

const MAX_SOCKETS: usize = 16;
/// The protocols that carry text.
const TTY_PROTOCOLS: std::ops::RangeInclusive<u16> = 0x210..=0x21F;
/// Deci2's header and the text protocol's.
const HEADER_SIZE: usize = 12;

/// What a socket's handler is told.
#[derive(Clone, Copy)]
enum Event {
    Write = 3,
    WriteDone = 4,
}

struct Socket {
    protocol: u16,
    handler: Handler,
    /// What the next poll tells the handler.
    event: Option<Event>,
    packet: Vec<u8>,
}

#[derive(Default)]
pub(super) struct Deci2 {
    sockets: [Option<Socket>; MAX_SOCKETS],
    /// The handler that a poll has found due. It runs once the call has its result.
    due: Option<Callback>,
}

impl Socket {
    fn save(&self) -> saved::Deci2Socket {
        let Self { protocol, handler, event, ref packet } = *self;
        let event = event.map(|event| match event {
            Event::Write => saved::Deci2Event::Write,
            Event::WriteDone => saved::Deci2Event::WriteDone,
        });
        saved::Deci2Socket { protocol, handler: handler.save(), event, packet: packet.clone() }
    }

    fn restore(saved: saved::Deci2Socket) -> Self {
        let saved::Deci2Socket { protocol, handler, event, packet } = saved;
        let event = event.map(|event| match event {
            saved::Deci2Event::Write => Event::Write,
            saved::Deci2Event::WriteDone => Event::WriteDone,
        });
        Self { protocol, handler: Handler::restore(handler), event, packet }
    }
}

impl Deci2 {
    /// No handler is left due between two system calls, so only the sockets are saved.
    pub fn save(&self) -> [Option<saved::Deci2Socket>; MAX_SOCKETS] {
        let Self { sockets, due: _ } = self;
        sockets.each_ref().map(|socket| socket.as_ref().map(Socket::save))
    }

    pub fn restore(saved: [Option<saved::Deci2Socket>; MAX_SOCKETS]) -> Self {
        Self { sockets: saved.map(|socket| socket.map(Socket::restore)), due: None }
    }
}

impl KernelCall<'_> {
    pub(super) fn deci2_call(&mut self, function: i32, arguments: u32) -> Answer {
        let [first, second, third]: [u32; 3] = self.load(arguments)?;
        let has_right_sign = |&named: &Deci2Function| {
            let for_handlers = matches!(
                named,
                sceDeci2ExRecv
                    | sceDeci2ExSend
                    | sceDeci2ExReqSend
                    | sceDeci2ExLock
                    | sceDeci2ExUnLock
            );
            for_handlers == (function < 0)
        };
        let Some(named) = Deci2Function::from_word(function.unsigned_abs()).filter(has_right_sign)
        else {
            return self.unimplemented(format_args!("Deci2Call {function}"));
        };
        match named {
            sceDeci2Open => self.deci2_open(first as u16, self.handler(third, second)),
            sceDeci2Close => self.socket_slot(first)?.take().map(|_| 1),
            sceDeci2ReqSend | sceDeci2ExReqSend => {
                self.socket(first).map(|socket| socket.event = Some(Event::Write)).map(|()| 1)
            }
            sceDeci2Poll => self.deci2_poll(first),
            sceDeci2ExRecv => Some(0),
            sceDeci2ExSend => self.deci2_ex_send(first, second, third as u16),
            sceDeci2ExLock | sceDeci2ExUnLock => Some(1),
            kputs => {
                let text = self.load_string(first);
                self.hardware.print(&text);
                Some(text.len() as u32)
            }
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

    fn deci2_open(&mut self, protocol: u16, handler: Handler) -> Answer {
        let (id, slot) =
            (1..).zip(&mut self.kernel.process.deci2.sockets).find(|(_, slot)| slot.is_none())?;
        *slot = Some(Socket { protocol, handler, event: None, packet: Vec::new() });
        Some(id)
    }

    fn deci2_poll(&mut self, id: u32) -> Answer {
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
    fn deci2_ex_send(&mut self, id: u32, address: u32, length: u16) -> Answer {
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
