//! `sifcmd`: short packets between the processors, each handled in an interrupt.

use super::{BIND, CALL, END, READ, client, dma, server};
use crate::iop::abi::{Call, LibraryId, PRIVATE, Reply};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::kernel::loader::reboot;
use crate::iop::os::{Handler, Os};

/// The bit that marks the system's own commands.
pub const SYSTEM: u32 = 1 << 31;
const CHANGE_ADDRESS: u32 = SYSTEM;
const SET_REGISTER: u32 = SYSTEM | 1;
const INITIALISE: u32 = SYSTEM | 2;
const RESET: u32 = SYSTEM | 3;

pub const HEADER_SIZE: u32 = 16;
const LARGEST_PACKET: u32 = 112;
const BUFFER_SIZE: u32 = 0x100;
const LONGEST_RESET_COMMAND: u32 = 80;
const MOST_HANDLERS: usize = 1024;

/// The interrupt of the DMA channel from the EE.
const INTERRUPT: u32 = 0x2B;

pub const EXECUTE_REQUEST: u8 = 21;
pub const RPC_LOOP: u8 = 22;
pub const GET_OTHER_DATA: u8 = 23;

pub static LIBRARY: Library = Library {
    id: LibraryId::Sifcmd,
    name: "sifcmd",
    module: Some(("IOP_SIF_rpc_interface", 0x101)),
    start,
    functions: &[
        // Commands and RPC are set up at boot, so sceSifInitCmd only has sceSifExitCmd to undo.
        (4, Anywhere, |os, _| listen(os, true)),
        (5, Anywhere, |os, _| listen(os, false)),
        (6, Anywhere, |os, call| give(os.kernel.commands.registers[call.args[0] as usize % 32])),
        (7, Anywhere, set_register),
        (8, Anywhere, set_user_table),
        // sceSifSetSysCmdBuffer makes room for more handlers, of which there is no lack.
        (9, Anywhere, |_, _| DONE),
        (10, Anywhere, add_handler),
        (11, Anywhere, remove_handler),
        (12, Anywhere, send),
        (13, Anywhere, send),
        (14, Anywhere, |os, _| listen(os, true)),
        (15, Thread, client::bind),
        (16, Anywhere, client::call),
        (17, Anywhere, server::register),
        (18, Anywhere, client::is_busy),
        (19, Anywhere, server::add_queue),
        (20, Anywhere, |os, call| give(server::next_request(os, call.args[0]))),
        (EXECUTE_REQUEST, Anywhere, server::execute),
        (RPC_LOOP, Thread, server::serve_for_ever),
        (GET_OTHER_DATA, Anywhere, client::get_other_data),
        (24, Anywhere, server::remove),
        (25, Anywhere, server::remove_queue),
        (26, Anywhere, |os, call| set_listener(os, call.args[0], call.args[1])),
        (27, Anywhere, |os, _| set_listener(os, 0, 0)),
        (28, Anywhere, send_then_call),
        (29, Anywhere, send_then_call),
        (PRIVATE, Interrupt, receive),
    ],
    ..Library::PLAIN
};

fn start(os: &mut Os) {
    let buffer = os.allocate_at_boot(2 * BUFFER_SIZE);
    os.kernel.commands.buffer = buffer;
    os.write_io32(dma::SUB_ADDRESS, buffer);
    os.set_interrupt_handler(INTERRUPT, LIBRARY.entry(PRIVATE), 0);
    os.enable_interrupt(INTERRUPT);
    client::start(os);
}

/// A block that travels ahead of a command.
#[derive(Clone, Copy, Default)]
pub struct Attachment {
    pub from: u32,
    pub to: u32,
    pub size: u32,
}

impl Os<'_> {
    /// Sends the EE a command. `payload` follows the header.
    pub fn send_command(&mut self, command: u32, payload: &[u8]) {
        self.send_packet(command, 0, payload, Attachment::default());
    }

    pub(super) fn send_packet(
        &mut self,
        command: u32,
        option: u32,
        payload: &[u8],
        with: Attachment,
    ) {
        let Attachment { from, to, size } =
            if with.size as i32 > 0 { with } else { Attachment::default() };
        // Until the EE has said where it wants packets, there is nobody to hear them.
        if self.kernel.commands.ee_buffer == 0 {
            return;
        }
        self.send_memory(from, to, size, false);
        let header = [size << 8 | (HEADER_SIZE + payload.len() as u32), to, command, option];
        let packet = [bytemuck::bytes_of(&header), payload].concat();
        self.send_tagged(self.kernel.commands.ee_buffer, &packet, true);
    }
}

fn send(os: &mut Os, call: &mut Call) -> Answer {
    let [command, packet, packet_size, from, to, size, ..] = call.args;
    if !(HEADER_SIZE..=LARGEST_PACKET).contains(&packet_size) || os.ee_is_behind() {
        return give(0);
    }
    let payload = os.read_bytes(packet.wrapping_add(HEADER_SIZE), packet_size - HEADER_SIZE);
    os.send_packet(command, os.field(packet, 3), &payload, Attachment { from, to, size });
    os.notify(os.kernel.commands.transfer_listener);
    give(1)
}

fn send_then_call(os: &mut Os, call: &mut Call) -> Answer {
    let [.., callback, argument] = call.args;
    let answer = send(os, call);
    if callback != 0 && answer != DONE {
        os.post_callback(callback, [argument, 0, 0, 0], os.gp());
    }
    answer
}

fn listen(os: &mut Os, listens: bool) -> Answer {
    if listens {
        os.enable_interrupt(INTERRUPT)
    } else {
        os.disable_interrupt(INTERRUPT)
    }
    DONE
}

fn set_listener(os: &mut Os, function: u32, argument: u32) -> Answer {
    os.kernel.commands.listener = Handler::unless_null(os, function, argument);
    DONE
}

fn set_register(os: &mut Os, call: &mut Call) -> Answer {
    os.kernel.commands.registers[call.args[0] as usize % 32] = call.args[1];
    DONE
}

fn set_user_table(os: &mut Os, call: &mut Call) -> Answer {
    os.kernel.commands.user_table = [call.args[0], call.args[1]];
    DONE
}

fn add_handler(os: &mut Os, call: &mut Call) -> Answer {
    let handler = Handler::of_caller(os, call.args[1], call.args[2]);
    if os.kernel.commands.handlers.len() < MOST_HANDLERS {
        os.kernel.commands.handlers.insert(call.args[0], handler);
    }
    DONE
}

fn remove_handler(os: &mut Os, call: &mut Call) -> Answer {
    os.kernel.commands.handlers.remove(&call.args[0]);
    DONE
}

fn find_handler(os: &Os, command: u32) -> Option<Handler> {
    let [table, length] = os.kernel.commands.user_table;
    let from_table = || {
        let [function, argument] = os.read_words(table.wrapping_add(command.wrapping_mul(8)));
        (command < length).then_some(Handler { function, argument, gp: 0 })
    };
    let handler = os.kernel.commands.handlers.get(&command).copied().or_else(from_table);
    handler.filter(|handler| handler.function != 0)
}

/// Takes a packet from the buffer, lets the next one in, and handles it.
fn receive(os: &mut Os, call: &mut Call) -> Answer {
    if call.step != 0 {
        return give(true);
    }
    let buffer = os.kernel.commands.buffer;
    let (packet, size) = (buffer.wrapping_add(BUFFER_SIZE), os.read_u8(buffer));
    os.write_bytes(packet, &os.read_bytes(buffer, BUFFER_SIZE));
    os.write_u8(buffer, 0);
    let [_, _, command, option, first, second] = os.read_words(packet);
    if size != 0 && command == RESET {
        // The packet has the command's length, a mode, and the command.
        let command = os.read_bytes(packet + HEADER_SIZE + 8, first.min(LONGEST_RESET_COMMAND));
        reboot::request(os, &command);
        return give(true);
    }
    dma::receive(os);
    os.notify(os.kernel.commands.listener);
    if size == 0 {
        return give(true);
    }
    if let Some(Handler { function, argument, gp }) = find_handler(os, command) {
        return Ok(Reply::call_with_gp(function, gp, &[packet, argument], 1));
    }
    let rpc = bytemuck::cast(os.read_words::<12>(packet + HEADER_SIZE));
    match command {
        // The option says that the EE has set up RPC, and waits to hear that the IOP has.
        INITIALISE if option != 0 => os.send_command(SET_REGISTER, bytemuck::bytes_of(&[0u32, 1])),
        INITIALISE | CHANGE_ADDRESS => os.kernel.commands.ee_buffer = first,
        SET_REGISTER => os.kernel.commands.registers[first as usize % 32] = second,
        BIND => server::on_bind(os, rpc),
        CALL => server::on_call(os, rpc),
        READ => server::on_read(os, rpc),
        END => return Ok(client::on_end(os, rpc).map_or(true.into(), |ending| ending.call(1))),
        _ => {}
    }
    give(true)
}
