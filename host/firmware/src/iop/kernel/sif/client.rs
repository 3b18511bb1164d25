//! RPC clients on the IOP, of servers on the EE.

use super::command::{self, Attachment, GET_OTHER_DATA, HEADER_SIZE};
use super::{BIND, CALL, PACKET_SIZE, Packet, READ};
use crate::iop::abi::{Call, Reply};
use crate::iop::kernel::library::{Answer, DONE, give};
use crate::iop::os::{Handler, Os};

// The words of a client.
const PACKET: u32 = 0;
const SERIAL: u32 = 1;
const BUFFER: u32 = 5;
const GP: u32 = 6;
const END_FUNCTION: u32 = 7;
const END_ARGUMENT: u32 = 8;
const SERVER: u32 = 9;

/// The mode in which a request returns without waiting for its answer.
const NO_WAIT: u32 = 1;

/// A packet's record while its request is under way.
const IN_USE: u32 = 2;

const PACKETS: u32 = 32;

pub(super) fn start(os: &mut Os) {
    os.kernel.rpc.packets = os.allocate_at_boot(PACKETS * PACKET_SIZE);
}

/// Copies from the EE's memory and waits. `client` is 32 bytes for the request's own use.
pub fn fetch_from_ee(client: u32, from: u32, to: u32, size: u32, then: u32) -> Reply {
    Reply::call(command::LIBRARY.entry(GET_OTHER_DATA), &[client, from, to, size], then)
}

fn request(os: &mut Os, client: u32, command: u32, body: [u32; 8], with: Attachment) {
    let rpc = &mut os.kernel.rpc;
    rpc.serial = rpc.serial.wrapping_add(1).max(1);
    let (serial, address) = (rpc.serial, rpc.packets + rpc.serial % PACKETS * PACKET_SIZE);
    let packet = Packet { record: IN_USE, address, serial, client, body };
    os.write_bytes(address + HEADER_SIZE, bytemuck::bytes_of(&packet));
    os.set_field(client, PACKET, address);
    os.set_field(client, SERIAL, serial);
    os.send_packet(command, 0, bytemuck::bytes_of(&packet), with);
}

/// Waits for the answer if `mode` asks for that.
fn await_answer(os: &Os, client: u32, mode: u32) -> Answer {
    if mode & NO_WAIT != 0 || os.in_interrupt() {
        return DONE;
    }
    Ok(Reply::Wait { signal: signal_of(client), then: 1 })
}

/// The top bit sets these apart from the kernel's other signals, which are ids of modules.
fn signal_of(client: u32) -> u32 {
    client | 1 << 31
}

/// `sceSifBindRpc`.
pub fn bind(os: &mut Os, call: &mut Call) -> Answer {
    let [client, number, mode, ..] = call.args;
    if call.step != 0 {
        return DONE;
    }
    os.set_field(client, SERVER, 0);
    request(os, client, BIND, [number, 0, 0, 0, 0, 0, 0, 0], Attachment::default());
    await_answer(os, client, mode)
}

/// `sceSifCallRpc`.
pub fn call(os: &mut Os, call: &mut Call) -> Answer {
    let [client, function, mode, from, size, answer_to, answer_size, end_function] = call.args;
    if call.step != 0 {
        return DONE;
    }
    os.set_field(client, GP, os.gp());
    os.set_field(client, END_FUNCTION, end_function);
    os.set_field(client, END_ARGUMENT, os.field(os.cpu.regs.gpr[iop::reg::SP], 8));
    let wants_interrupt = u32::from(mode & NO_WAIT == 0 || end_function != 0);
    let server = os.field(client, SERVER);
    let body = [function, size, answer_to, answer_size, wants_interrupt, server, 0, 0];
    request(os, client, CALL, body, Attachment { from, to: os.field(client, BUFFER), size });
    await_answer(os, client, mode)
}

/// `sceSifGetOtherData`.
pub fn get_other_data(os: &mut Os, call: &mut Call) -> Answer {
    let [client, from, to, size, mode, ..] = call.args;
    if call.step != 0 {
        return DONE;
    }
    request(os, client, READ, [from, to, size, 0, 0, 0, 0, 0], Attachment::default());
    await_answer(os, client, mode)
}

/// `sceSifCheckStatRpc`.
pub fn is_busy(os: &mut Os, call: &mut Call) -> Answer {
    let [packet, serial] = os.read_words(call.args[0]);
    let [record, _, packet_serial] = os.read_words(packet.wrapping_add(HEADER_SIZE));
    give(packet != 0 && serial == packet_serial && record & IN_USE != 0)
}

/// Ends a request, and gives the client's end function if it has one to call.
pub(super) fn on_end(os: &mut Os, packet: Packet) -> Option<Handler> {
    let (client, [command, server, buffer, ..]) = (packet.client, packet.body);
    if command == BIND {
        os.set_field(client, SERVER, server);
        os.set_field(client, BUFFER, buffer);
    }
    os.set_field(client, PACKET, 0);
    os.signal(signal_of(client));
    let [function, argument, gp] = [END_FUNCTION, END_ARGUMENT, GP].map(|at| os.field(client, at));
    (command == CALL && function != 0).then_some(Handler { function, argument, gp })
}
