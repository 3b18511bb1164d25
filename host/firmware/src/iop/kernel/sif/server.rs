//! RPC servers on the IOP. Queues and servers are structures in the memory of their modules.

use super::command::{self, Attachment, EXECUTE_REQUEST, RPC_LOOP};
use super::{BIND, CALL, END, PACKET_SIZE, Packet, READ};
use crate::iop::abi::{Call, Entry, Reply, Request};
use crate::iop::kernel::library::{Answer, DONE, give};
use crate::iop::kernel::threads::thbase;
use crate::iop::module::Module;
use crate::iop::os::Os;
use crate::iop::os::threads::Blueprint;

/// The words of a queue.
mod queue {
    pub const THREAD: u32 = 0;
    pub const ACTIVE: u32 = 1;
    pub const SERVERS: u32 = 2;
    pub const FIRST_REQUEST: u32 = 3;
    pub const LAST_REQUEST: u32 = 4;
}

/// The words of a server, which holds its pending request too.
mod record {
    pub const NUMBER: u32 = 0;
    pub const FUNCTION: u32 = 1;
    pub const BUFFER: u32 = 2;
    pub const SIZE: u32 = 3;
    pub const CANCEL_FUNCTION: u32 = 4;
    pub const CANCEL_BUFFER: u32 = 5;
    /// The client, its packet, the function's number, where the answer goes, its size, whether
    /// the client wants an interrupt, and its record.
    pub const REQUEST: u32 = 7;
    pub const NEXT_SERVER: u32 = 14;
    pub const NEXT_REQUEST: u32 = 15;
    pub const QUEUE: u32 = 16;
}

const MOST_QUEUES: usize = 256;
const USUAL_PRIORITY: u32 = 80;

impl Os<'_> {
    /// Starts a thread that answers requests to the server `number` with this module's `rpc`.
    pub fn serve_rpc(&mut self, number: u32, buffer_size: u32) {
        self.serve_rpc_at_priority(number, buffer_size, USUAL_PRIORITY);
    }

    /// The same, for a server whose priority decides what else gets to run before it answers.
    pub fn serve_rpc_at_priority(&mut self, number: u32, buffer_size: u32, priority: u32) {
        let buffer_size = buffer_size.max(PACKET_SIZE);
        let entry = command::LIBRARY.entry(RPC_LOOP);
        // A request may run a guest's file system on this stack.
        let plan = Blueprint { entry, stack_size: 0x1800, priority, ..Blueprint::default() };
        let (Some(queue), Ok(thread)) =
            (self.allocate(0x100 + buffer_size), self.create_thread(plan))
        else {
            return tracing::warn!("the IOP has no memory for the RPC server {number:#x}");
        };
        let (servers, server) = (&mut self.kernel.rpc.built_in, (number, buffer_size));
        let ordinal = servers.iter().position(|&known| known == server).unwrap_or_else(|| {
            servers.push(server);
            servers.len() - 1
        });
        let function = self.entry(Entry::SERVERS, ordinal as u8);
        open_queue(self, queue, thread);
        add_server(self, queue + 0x20, [number, function, queue + 0x100], queue);
        self.start_thread(thread, [queue, 0, 0, 0], 0);
    }
}

/// The function of every built-in server: it turns the call into a request to `module`.
pub fn serve_built_in(os: &mut Os, module: &mut dyn Module, call: &mut Call) -> Reply {
    let Some(&(server, buffer_size)) = os.kernel.rpc.built_in.get(usize::from(call.ordinal)) else {
        return Reply::Unimplemented;
    };
    let [function, buffer, size, ..] = call.args;
    // The guest can change the address, and modules add offsets to it.
    let buffer = iop::physical(buffer);
    let data = os.read_bytes(buffer, size.min(buffer_size));
    let Call { step, result, locals, .. } = *call;
    let mut request = Request { server, function, data, buffer, step, result, locals };
    let reply = module.rpc(os, &mut request);
    call.locals = request.locals;
    match reply {
        Reply::Return(word) => os.write_u32(buffer, word),
        Reply::Data(bytes) => {
            os.write_bytes(buffer, &bytes[..bytes.len().min(buffer_size as usize)])
        }
        Reply::Unimplemented => {
            os.kernel.journal.unimplemented.note(format!("rpc {server:#010x} {function:#04x}"));
            os.write_u32(buffer, u32::MAX);
        }
        unfinished => return unfinished,
    }
    Reply::Return(buffer)
}

fn open_queue(os: &mut Os, queue: u32, thread: u32) {
    os.write_words(queue, &[thread, 0, 0, 0, 0, 0]);
    let queues = &mut os.kernel.rpc.queues;
    if !queues.contains(&queue) && queues.len() < MOST_QUEUES {
        queues.push(queue);
    }
}

fn servers(os: &Os, queue: u32) -> Vec<u32> {
    os.list(os.field(queue, queue::SERVERS), record::NEXT_SERVER)
}

/// Makes `next` follow `before` in a queue's list of servers, or lead it.
fn link_server(os: &mut Os, queue: u32, before: Option<u32>, next: u32) {
    match before {
        Some(before) => os.set_field(before, record::NEXT_SERVER, next),
        None => os.set_field(queue, queue::SERVERS, next),
    }
}

fn add_server(os: &mut Os, address: u32, number_function_buffer: [u32; 3], queue: u32) {
    os.write_words(address, &number_function_buffer);
    link_server(os, queue, servers(os, queue).pop(), address);
    os.set_field(address, record::NEXT_SERVER, 0);
    os.set_field(address, record::QUEUE, queue);
}

/// `sceSifSetRpcQueue`.
pub fn add_queue(os: &mut Os, call: &mut Call) -> Answer {
    open_queue(os, call.args[0], call.args[1]);
    DONE
}

/// `sceSifRemoveRpcQueue`.
pub fn remove_queue(os: &mut Os, call: &mut Call) -> Answer {
    let queues = &mut os.kernel.rpc.queues;
    give(queues.iter().position(|&queue| queue == call.args[0]).map_or(0, |at| queues.remove(at)))
}

/// `sceSifRegisterRpc`.
pub fn register(os: &mut Os, call: &mut Call) -> Answer {
    let [address, number, function, buffer, cancel_function, cancel_buffer, queue, _] = call.args;
    add_server(os, address, [number, function, buffer], queue);
    os.set_field(address, record::CANCEL_FUNCTION, cancel_function);
    os.set_field(address, record::CANCEL_BUFFER, cancel_buffer);
    DONE
}

/// `sceSifRemoveRpc`.
pub fn remove(os: &mut Os, call: &mut Call) -> Answer {
    let [address, queue, ..] = call.args;
    let servers = servers(os, queue);
    let Some(place) = servers.iter().position(|&each| each == address) else { return give(0) };
    link_server(
        os,
        queue,
        servers[..place].last().copied(),
        os.field(address, record::NEXT_SERVER),
    );
    give(address)
}

/// `sceSifGetNextRequest`: the server with the oldest request, or null.
pub fn next_request(os: &mut Os, queue: u32) -> u32 {
    let first = os.field(queue, queue::FIRST_REQUEST);
    os.set_field(queue, queue::ACTIVE, (first != 0).into());
    if first != 0 {
        os.set_field(queue, queue::FIRST_REQUEST, os.field(first, record::NEXT_REQUEST));
    }
    first
}

/// `sceSifRpcLoop`.
pub fn serve_for_ever(os: &mut Os, call: &mut Call) -> Answer {
    Ok(match next_request(os, call.args[0]) {
        0 => Reply::call(thbase::LIBRARY.entry(thbase::SLEEP), &[], 1),
        server => Reply::call(command::LIBRARY.entry(EXECUTE_REQUEST), &[server], 1),
    })
}

/// `sceSifExecRequest`.
pub fn execute(os: &mut Os, call: &mut Call) -> Answer {
    let address = call.args[0];
    let [client, packet, function, to, size, wants_interrupt, record] =
        os.read_words(address.wrapping_add(record::REQUEST * 4));
    if call.step == 0 {
        let args = [function, os.field(address, record::BUFFER), os.field(address, record::SIZE)];
        return Ok(Reply::call(os.field(address, record::FUNCTION), &args, 1));
    }
    let answer =
        Attachment { from: call.result, to, size: if call.result == 0 { 0 } else { size } };
    let request = Packet { record, address: packet, client, ..Packet::default() };
    if wants_interrupt != 0 {
        finish(os, request, [CALL, 0, 0], answer);
    } else {
        // The client polls its packet, and takes a cleared record for the end of the call.
        os.send_memory(answer.from, answer.to, answer.size, false);
        let cleared: [u32; 16] = [0, 0, END, 0, 0, packet, 0, client, CALL, 0, 0, 0, 0, 0, 0, 0];
        os.send_to_ee(packet, bytemuck::bytes_of(&cleared));
    }
    DONE
}

/// Tells the EE that its request is done: which command it was, a server and that one's buffer.
fn finish(os: &mut Os, request: Packet, [command, server, buffer]: [u32; 3], with: Attachment) {
    let packet = Packet { body: [command, server, buffer, 0, 0, 0, 0, 0], ..request };
    os.send_packet(END, 0, bytemuck::bytes_of(&packet), with);
}

pub(super) fn on_bind(os: &mut Os, packet: Packet) {
    let mut all = os.kernel.rpc.queues.iter().flat_map(|&queue| servers(os, queue));
    let found = all.find(|&each| os.field(each, record::NUMBER) == packet.body[0]);
    let [server, buffer] = found.map_or([0; 2], |found| [found, os.field(found, record::BUFFER)]);
    tracing::debug!("the EE binds RPC server {:#x}: found at {server:#x}", packet.body[0]);
    os.kernel.rpc.missing_server = found.is_none().then_some(packet.body[0]);
    finish(os, packet, [BIND, server, buffer], Attachment::default());
}

pub(super) fn on_read(os: &mut Os, packet: Packet) {
    let [from, to, size, ..] = packet.body;
    finish(os, packet, [READ, 0, 0], Attachment { from, to, size });
}

pub(super) fn on_call(os: &mut Os, packet: Packet) {
    let [function, sent, answer_to, answer_size, wants_interrupt, address, ..] = packet.body;
    let queue = os.field(address, record::QUEUE);
    // A client that was bound before a reset names a server that is gone.
    if !os.kernel.rpc.queues.contains(&queue) {
        return;
    }
    let number = os.field(address, record::NUMBER);
    tracing::debug!("the EE calls RPC server {number:#x}: {function:#x}");
    os.kernel.rpc.last_call = Some([number, function]);
    let Packet { client, record, .. } = packet;
    let request =
        [client, packet.address, function, answer_to, answer_size, wants_interrupt, record];
    os.write_words(address.wrapping_add(record::REQUEST * 4), &request);
    os.set_field(address, record::SIZE, sent);
    match os.field(queue, queue::FIRST_REQUEST) {
        0 => os.set_field(queue, queue::FIRST_REQUEST, address),
        _ => os.set_field(os.field(queue, queue::LAST_REQUEST), record::NEXT_REQUEST, address),
    }
    os.set_field(address, record::NEXT_REQUEST, 0);
    os.set_field(queue, queue::LAST_REQUEST, address);
    if os.field(queue, queue::ACTIVE) == 0 {
        thbase::wake_up(os, os.field(queue, queue::THREAD)).ok();
    }
}
