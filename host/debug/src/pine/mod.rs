//! PINE, the protocol by which trainers, trackers and randomisers talk to PCSX2.

mod protocol;
mod socket;

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::thread::{self, ScopedJoinHandle};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
pub use protocol::{Emulator, Info, commands_length, reply_to};
use socket::{Socket, Stream};

use crate::listener::{Listener, ShutdownFlag, wait_for};

const MAX_CLIENTS: usize = 16;

/// One message of a client, who waits for the answer.
pub struct Request {
    commands: Vec<u8>,
    reply: Sender<Vec<u8>>,
}

impl Request {
    /// Carries out its commands.
    pub fn answer(self, emulator: &mut dyn Emulator) {
        self.reply.send(reply_to(&self.commands, emulator)).ok();
    }
}

/// Listens for as long as it lives.
pub struct Server {
    requests: Receiver<Request>,
    _listener: Listener,
}

impl Server {
    /// Listens where clients look for this slot. `doorbell` rings for each request.
    pub fn listen(slot: u16, doorbell: Sender<()>) -> io::Result<Self> {
        let socket = Socket::bind(slot)?;
        let (queue, requests) = unbounded();
        let listener = Listener::spawn("PINE", move |shutdown| {
            accept_clients(&socket, &RequestQueue { queue, doorbell, shutdown });
        })?;
        Ok(Self { requests, _listener: listener })
    }

    /// The requests that are waiting.
    pub fn take_requests(&self) -> Vec<Request> {
        self.requests.try_iter().collect()
    }
}

/// Where the clients' threads hand in their requests.
struct RequestQueue {
    queue: Sender<Request>,
    doorbell: Sender<()>,
    shutdown: ShutdownFlag,
}

fn accept_clients(socket: &Socket, requests: &RequestQueue) {
    thread::scope(|scope| {
        let mut clients: Vec<(Stream, ScopedJoinHandle<()>)> = Vec::new();
        while let Some(mut stream) = requests.shutdown.next_client(|| socket.accept()) {
            clients.retain(|(_, thread)| !thread.is_finished());
            let (Ok(ours), true) = (stream.try_clone(), clients.len() < MAX_CLIENTS) else {
                continue;
            };
            let thread = thread::Builder::new().spawn_scoped(scope, move || {
                while exchange(&mut stream, requests).is_some() {}
                stream.shutdown(Shutdown::Both).ok();
            });
            clients.extend(thread.map(|thread| (ours, thread)));
        }
        for (stream, _) in clients {
            stream.shutdown(Shutdown::Both).ok();
        }
    });
}

/// Takes one message and replies. `None` once the client has gone, or has sent an impossible length.
fn exchange(stream: &mut Stream, requests: &RequestQueue) -> Option<()> {
    let mut length = [0; 4];
    stream.read_exact(&mut length).ok()?;
    let Some(length) = commands_length(length) else {
        stream.write_all(&protocol::FAILURE).ok();
        return None;
    };
    let mut commands = vec![0; length];
    stream.read_exact(&mut commands).ok()?;
    let (reply, replied) = bounded(1);
    requests.queue.send(Request { commands, reply }).ok()?;
    requests.doorbell.try_send(()).ok();
    stream.write_all(&wait_for(&replied, &requests.shutdown)?).ok()
}
