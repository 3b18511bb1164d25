//! RPC servers on the IOP. Queues and servers are structures in the memory of their modules.

use super::rpc_packet::{
    RPC_PACKET_SIZE, RpcPacket, SIF_CMD_RPC_BIND, SIF_CMD_RPC_CALL, SIF_CMD_RPC_END,
    SIF_CMD_RPC_RDATA,
};
use super::sifcmd::Extra;
use crate::calls::{Sifcmd, Thbase};
use crate::iop::abi::{Call, Entry, Reply, Request};
use crate::iop::kernel::library::{CallResult, KE_OK, returns};
use crate::iop::kernel::step;
use crate::iop::kernel::threadman::thbase;
use crate::iop::module::Module;
use crate::iop::os::Os;
use crate::iop::os::threads::ThreadParam;

/// The words of a `SifRpcDataQueue_t`.
mod queue {
    pub const THREAD: u32 = 0;
    pub const ACTIVE: u32 = 1;
    pub const SERVERS: u32 = 2;
    pub const FIRST_REQUEST: u32 = 3;
    pub const LAST_REQUEST: u32 = 4;
}

/// The words of a `SifRpcServerData_t`, which holds its pending request too.
mod server {
    pub const SID: u32 = 0;
    pub const FUNC: u32 = 1;
    pub const BUF: u32 = 2;
    pub const SIZE: u32 = 3;
    pub const CFUNC: u32 = 4;
    pub const CBUF: u32 = 5;
    /// The first of `client`, `pkt_addr`, `rpc_number`, `recvbuf`, `rsize`, `rmode` and `rid`.
    pub const REQUEST: u32 = 7;
    pub const NEXT_SERVER: u32 = 14;
    pub const NEXT_REQUEST: u32 = 15;
    pub const QUEUE: u32 = 16;
}

const MAX_QUEUES: usize = 256;
const DEFAULT_PRIORITY: u32 = 80;

impl Os<'_> {
    /// Starts a thread that answers requests to the server `sid` with this module's `rpc`.
    pub fn serve_rpc(&mut self, sid: u32, buffer_size: u32) {
        self.serve_rpc_at_priority(sid, buffer_size, DEFAULT_PRIORITY);
    }

    /// The same, for a server whose priority decides what else gets to run before it answers.
    pub fn serve_rpc_at_priority(&mut self, sid: u32, buffer_size: u32, priority: u32) {
        let buffer_size = buffer_size.max(RPC_PACKET_SIZE);
        let entry = Sifcmd::sceSifRpcLoop.trap_address();
        // A request may run a guest's file system on this stack.
        let param = ThreadParam { entry, stack_size: 0x1800, priority, ..ThreadParam::default() };
        let (Some(queue), Ok(thread)) =
            (self.allocate(0x100 + buffer_size), self.create_thread(param))
        else {
            return tracing::warn!("the IOP has no memory for the RPC server {sid:#x}");
        };
        let (servers, server) = (&mut self.kernel.sif_rpc.built_in, (sid, buffer_size));
        let ordinal = servers.iter().position(|&known| known == server).unwrap_or_else(|| {
            servers.push(server);
            servers.len() - 1
        });
        let function = self.entry(Entry::SERVERS, ordinal as u8);
        open_queue(self, queue, thread);
        add_server(self, queue + 0x20, [sid, function, queue + 0x100], queue);
        self.start_thread(thread, [queue, 0, 0, 0], 0);
    }
}

/// The function of every built-in server: it turns the call into a request to `module`.
pub fn serve_built_in(os: &mut Os, module: &mut dyn Module, call: &mut Call) -> Reply {
    let Some(&(server, buffer_size)) = os.kernel.sif_rpc.built_in.get(usize::from(call.ordinal))
    else {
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
    let queues = &mut os.kernel.sif_rpc.queues;
    if !queues.contains(&queue) && queues.len() < MAX_QUEUES {
        queues.push(queue);
    }
}

fn servers(os: &Os, queue: u32) -> Vec<u32> {
    os.list(os.field(queue, queue::SERVERS), server::NEXT_SERVER)
}

/// Makes `next` follow `before` in a queue's list of servers, or lead it.
fn link_server(os: &mut Os, queue: u32, before: Option<u32>, next: u32) {
    match before {
        Some(before) => os.set_field(before, server::NEXT_SERVER, next),
        None => os.set_field(queue, queue::SERVERS, next),
    }
}

fn add_server(os: &mut Os, address: u32, sid_func_buf: [u32; 3], queue: u32) {
    os.write_words(address, &sid_func_buf);
    link_server(os, queue, servers(os, queue).pop(), address);
    os.set_field(address, server::NEXT_SERVER, 0);
    os.set_field(address, server::QUEUE, queue);
}

pub fn sif_set_rpc_queue(os: &mut Os, call: &mut Call) -> CallResult {
    open_queue(os, call.args[0], call.args[1]);
    KE_OK
}

pub fn sif_remove_rpc_queue(os: &mut Os, call: &mut Call) -> CallResult {
    let queues = &mut os.kernel.sif_rpc.queues;
    returns(
        queues.iter().position(|&queue| queue == call.args[0]).map_or(0, |at| queues.remove(at)),
    )
}

pub fn sif_register_rpc(os: &mut Os, call: &mut Call) -> CallResult {
    let [address, sid, function, buffer, cfunc, cbuf, queue, _] = call.args;
    add_server(os, address, [sid, function, buffer], queue);
    os.set_field(address, server::CFUNC, cfunc);
    os.set_field(address, server::CBUF, cbuf);
    KE_OK
}

pub fn sif_remove_rpc(os: &mut Os, call: &mut Call) -> CallResult {
    let [address, queue, ..] = call.args;
    let servers = servers(os, queue);
    let Some(place) = servers.iter().position(|&each| each == address) else { return returns(0) };
    link_server(
        os,
        queue,
        servers[..place].last().copied(),
        os.field(address, server::NEXT_SERVER),
    );
    returns(address)
}

/// The server with the oldest request, or null.
pub fn sif_get_next_request(os: &mut Os, queue: u32) -> u32 {
    let first = os.field(queue, queue::FIRST_REQUEST);
    os.set_field(queue, queue::ACTIVE, (first != 0).into());
    if first != 0 {
        os.set_field(queue, queue::FIRST_REQUEST, os.field(first, server::NEXT_REQUEST));
    }
    first
}

pub fn sif_rpc_loop(os: &mut Os, call: &mut Call) -> CallResult {
    Ok(match sif_get_next_request(os, call.args[0]) {
        0 => Reply::call(Thbase::SleepThread.trap_address(), &[], step::RESUMED),
        server => Reply::call(Sifcmd::sceSifExecRequest.trap_address(), &[server], step::RESUMED),
    })
}

pub fn sif_exec_request(os: &mut Os, call: &mut Call) -> CallResult {
    let address = call.args[0];
    let [client, packet, function, to, size, rmode, rec_id] =
        os.read_words(address.wrapping_add(server::REQUEST * 4));
    if call.step == step::START {
        let args = [function, os.field(address, server::BUF), os.field(address, server::SIZE)];
        return Ok(Reply::call(os.field(address, server::FUNC), &args, step::RESUMED));
    }
    let answer = Extra { from: call.result, to, size: if call.result == 0 { 0 } else { size } };
    let request = RpcPacket { rec_id, pkt_addr: packet, client, ..RpcPacket::default() };
    if rmode != 0 {
        finish(os, request, [SIF_CMD_RPC_CALL, 0, 0], answer);
    } else {
        // The client polls its packet, and takes a cleared `rec_id` for the end of the call.
        os.send_memory(answer.from, answer.to, answer.size, false);
        let cleared: [u32; 16] =
            [0, 0, SIF_CMD_RPC_END, 0, 0, packet, 0, client, SIF_CMD_RPC_CALL, 0, 0, 0, 0, 0, 0, 0];
        os.send_to_ee(packet, bytemuck::bytes_of(&cleared));
    }
    KE_OK
}

/// Tells the EE that its request is done: which command it was, a server and that one's buffer.
fn finish(os: &mut Os, request: RpcPacket, [command, server, buffer]: [u32; 3], extra: Extra) {
    let packet = RpcPacket { body: [command, server, buffer, 0, 0, 0, 0, 0], ..request };
    os.send_packet(SIF_CMD_RPC_END, 0, bytemuck::bytes_of(&packet), extra);
}

pub(super) fn on_bind(os: &mut Os, packet: RpcPacket) {
    let mut all = os.kernel.sif_rpc.queues.iter().flat_map(|&queue| servers(os, queue));
    let found = all.find(|&each| os.field(each, server::SID) == packet.body[0]);
    let [server, buffer] = found.map_or([0; 2], |found| [found, os.field(found, server::BUF)]);
    tracing::debug!("the EE binds RPC server {:#x}: found at {server:#x}", packet.body[0]);
    os.kernel.sif_rpc.missing_server = found.is_none().then_some(packet.body[0]);
    finish(os, packet, [SIF_CMD_RPC_BIND, server, buffer], Extra::default());
}

pub(super) fn on_rdata(os: &mut Os, packet: RpcPacket) {
    let [from, to, size, ..] = packet.body;
    finish(os, packet, [SIF_CMD_RPC_RDATA, 0, 0], Extra { from, to, size });
}

pub(super) fn on_call(os: &mut Os, packet: RpcPacket) {
    let [function, sent, answer_to, answer_size, rmode, address, ..] = packet.body;
    let queue = os.field(address, server::QUEUE);
    // A client that was bound before a reset names a server that is gone.
    if !os.kernel.sif_rpc.queues.contains(&queue) {
        return;
    }
    let sid = os.field(address, server::SID);
    tracing::debug!("the EE calls RPC server {sid:#x}: {function:#x}");
    os.kernel.sif_rpc.last_call = Some([sid, function]);
    let RpcPacket { client, rec_id, .. } = packet;
    let request = [client, packet.pkt_addr, function, answer_to, answer_size, rmode, rec_id];
    os.write_words(address.wrapping_add(server::REQUEST * 4), &request);
    os.set_field(address, server::SIZE, sent);
    match os.field(queue, queue::FIRST_REQUEST) {
        0 => os.set_field(queue, queue::FIRST_REQUEST, address),
        _ => os.set_field(os.field(queue, queue::LAST_REQUEST), server::NEXT_REQUEST, address),
    }
    os.set_field(address, server::NEXT_REQUEST, 0);
    os.set_field(queue, queue::LAST_REQUEST, address);
    if os.field(queue, queue::ACTIVE) == 0 {
        thbase::wake_up(os, os.field(queue, queue::THREAD)).ok();
    }
}
