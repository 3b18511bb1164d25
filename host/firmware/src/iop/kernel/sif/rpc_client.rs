//! RPC clients on the IOP, of servers on the EE.

use super::rpc_packet::{
    RPC_PACKET_SIZE, RpcPacket, SIF_CMD_RPC_BIND, SIF_CMD_RPC_CALL, SIF_CMD_RPC_RDATA,
};
use super::sifcmd::{Extra, HEADER_SIZE};
use crate::calls::Sifcmd;
use crate::iop::abi::{Call, Reply};
use crate::iop::kernel::library::{CallResult, KE_OK, returns};
use crate::iop::kernel::step;
use crate::iop::os::{Handler, Os};

// The words of a `SifRpcClientData_t`.
const PKT_ADDR: u32 = 0;
const RPC_ID: u32 = 1;
const BUF: u32 = 5;
const GP: u32 = 6;
const END_FUNCTION: u32 = 7;
const END_PARAM: u32 = 8;
const SERVER: u32 = 9;

/// The mode in which a request returns without waiting for its answer.
const SIF_RPC_M_NOWAIT: u32 = 1;

/// A packet's `rec_id` while its request is under way.
const IN_USE: u32 = 2;

const PACKETS: u32 = 32;

pub(super) fn start(os: &mut Os) {
    os.kernel.sif_rpc.packets = os.allocate_at_boot(PACKETS * RPC_PACKET_SIZE);
}

/// Copies from the EE's memory and waits. `client` is 32 bytes for the request's own use.
pub fn fetch_from_ee(client: u32, from: u32, to: u32, size: u32, then: u32) -> Reply {
    Reply::call(Sifcmd::sceSifGetOtherData.trap_address(), &[client, from, to, size], then)
}

fn request(os: &mut Os, client: u32, command: u32, body: [u32; 8], extra: Extra) {
    let rpc = &mut os.kernel.sif_rpc;
    rpc.rpc_id = rpc.rpc_id.wrapping_add(1).max(1);
    let (rpc_id, address) = (rpc.rpc_id, rpc.packets + rpc.rpc_id % PACKETS * RPC_PACKET_SIZE);
    let packet = RpcPacket { rec_id: IN_USE, pkt_addr: address, rpc_id, client, body };
    os.write_bytes(address + HEADER_SIZE, bytemuck::bytes_of(&packet));
    os.set_field(client, PKT_ADDR, address);
    os.set_field(client, RPC_ID, rpc_id);
    os.send_packet(command, 0, bytemuck::bytes_of(&packet), extra);
}

/// Waits for the answer if `mode` asks for that.
fn await_answer(os: &Os, client: u32, mode: u32) -> CallResult {
    if mode & SIF_RPC_M_NOWAIT != 0 || os.in_interrupt() {
        return KE_OK;
    }
    Ok(Reply::Wait { signal: signal_of(client), then: step::RESUMED })
}

/// The top bit sets these apart from the kernel's other signals, which are ids of modules.
pub(in crate::iop::kernel) fn signal_of(client: u32) -> u32 {
    client | 1 << 31
}

pub fn sif_bind_rpc(os: &mut Os, call: &mut Call) -> CallResult {
    let [client, sid, mode, ..] = call.args;
    if call.step != step::START {
        return KE_OK;
    }
    os.set_field(client, SERVER, 0);
    request(os, client, SIF_CMD_RPC_BIND, [sid, 0, 0, 0, 0, 0, 0, 0], Extra::default());
    await_answer(os, client, mode)
}

pub fn sif_call_rpc(os: &mut Os, call: &mut Call) -> CallResult {
    let [client, function, mode, from, size, answer_to, answer_size, end_function] = call.args;
    if call.step != step::START {
        return KE_OK;
    }
    os.set_field(client, GP, os.gp());
    os.set_field(client, END_FUNCTION, end_function);
    os.set_field(client, END_PARAM, os.field(os.cpu.regs.gpr[iop::reg::SP], 8));
    let rmode = u32::from(mode & SIF_RPC_M_NOWAIT == 0 || end_function != 0);
    let server = os.field(client, SERVER);
    let body = [function, size, answer_to, answer_size, rmode, server, 0, 0];
    request(os, client, SIF_CMD_RPC_CALL, body, Extra { from, to: os.field(client, BUF), size });
    await_answer(os, client, mode)
}

pub fn sif_get_other_data(os: &mut Os, call: &mut Call) -> CallResult {
    let [client, from, to, size, mode, ..] = call.args;
    if call.step != step::START {
        return KE_OK;
    }
    request(os, client, SIF_CMD_RPC_RDATA, [from, to, size, 0, 0, 0, 0, 0], Extra::default());
    await_answer(os, client, mode)
}

pub fn sif_check_stat_rpc(os: &mut Os, call: &mut Call) -> CallResult {
    let [packet, rpc_id] = os.read_words(call.args[0]);
    let [rec_id, _, packet_rpc_id] = os.read_words(packet.wrapping_add(HEADER_SIZE));
    returns(packet != 0 && rpc_id == packet_rpc_id && rec_id & IN_USE != 0)
}

/// Ends a request, and gives the client's end function if it has one to call.
pub(super) fn on_end(os: &mut Os, packet: RpcPacket) -> Option<Handler> {
    let (client, [command, server, buffer, ..]) = (packet.client, packet.body);
    if command == SIF_CMD_RPC_BIND {
        os.set_field(client, SERVER, server);
        os.set_field(client, BUF, buffer);
    }
    os.set_field(client, PKT_ADDR, 0);
    os.signal(signal_of(client));
    let [function, argument, gp] = [END_FUNCTION, END_PARAM, GP].map(|at| os.field(client, at));
    (command == SIF_CMD_RPC_CALL && function != 0).then_some(Handler { function, argument, gp })
}
