//! `sifcmd`: short packets between the processors, each handled in an interrupt.

use super::rpc_packet::{SIF_CMD_RPC_BIND, SIF_CMD_RPC_CALL, SIF_CMD_RPC_END, SIF_CMD_RPC_RDATA};
use super::sifman::{self, NOT_QUEUED};
use super::{rpc_client, rpc_server};
use crate::calls::Sifcmd;
use crate::iop::abi::{Call, LibraryId, Reply, irq};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::kernel::loader::reboot;
use crate::iop::kernel::step;
use crate::iop::os::{Handler, Os};

/// The bit that marks the system's own commands.
pub const SIF_CMD_ID_SYSTEM: u32 = 1 << 31;
const SIF_CMD_CHANGE_SADDR: u32 = SIF_CMD_ID_SYSTEM;
const SIF_CMD_SET_SREG: u32 = SIF_CMD_ID_SYSTEM | 1;
const SIF_CMD_INIT_CMD: u32 = SIF_CMD_ID_SYSTEM | 2;
const SIF_CMD_RESET_CMD: u32 = SIF_CMD_ID_SYSTEM | 3;

pub const HEADER_SIZE: u32 = 16;
const MAX_PACKET_SIZE: u32 = 112;
const BUFFER_SIZE: u32 = 0x100;
const RESET_ARG_MAX: u32 = 80;
const MAX_HANDLERS: usize = 1024;

// The private ordinal.
const RECEIVE: u8 = 200;

pub static LIBRARY: Library = Library {
    module: Some(("IOP_SIF_rpc_interface", 0x101)),
    start,
    exports,
    private: &[(RECEIVE, "receive", Interrupt(receive))],
    ..Library::new(LibraryId::Sifcmd, "sifcmd")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Sifcmd::*;
    Some(match Sifcmd::try_from(ordinal).ok()? {
        // Commands and RPC are set up at boot, so these only have sceSifExitCmd to undo.
        sceSifInitCmd | sceSifInitRpc => Anywhere(|os, _| set_receiving(os, true)),
        sceSifExitCmd => Anywhere(|os, _| set_receiving(os, false)),
        sceSifGetSreg => {
            Anywhere(|os, call| returns(os.kernel.sif_cmd.sregs[call.args[0] as usize % 32]))
        }
        sceSifSetSreg => Anywhere(sif_set_sreg),
        sceSifSetCmdBuffer => Anywhere(sif_set_cmd_buffer),
        sceSifSetSysCmdBuffer => Constant(0),
        sceSifAddCmdHandler => Anywhere(sif_add_cmd_handler),
        sceSifRemoveCmdHandler => Anywhere(sif_remove_cmd_handler),
        sceSifSendCmd | isceSifSendCmd => Anywhere(sif_send_cmd),
        sceSifBindRpc => Thread(rpc_client::sif_bind_rpc),
        sceSifCallRpc => Anywhere(rpc_client::sif_call_rpc),
        sceSifRegisterRpc => Anywhere(rpc_server::sif_register_rpc),
        sceSifCheckStatRpc => Anywhere(rpc_client::sif_check_stat_rpc),
        sceSifSetRpcQueue => Anywhere(rpc_server::sif_set_rpc_queue),
        sceSifGetNextRequest => {
            Anywhere(|os, call| returns(rpc_server::sif_get_next_request(os, call.args[0])))
        }
        sceSifExecRequest => Anywhere(rpc_server::sif_exec_request),
        sceSifRpcLoop => Thread(rpc_server::sif_rpc_loop),
        sceSifGetOtherData => Anywhere(rpc_client::sif_get_other_data),
        sceSifRemoveRpc => Anywhere(rpc_server::sif_remove_rpc),
        sceSifRemoveRpcQueue => Anywhere(rpc_server::sif_remove_rpc_queue),
        sceSifSetSif1CB => Anywhere(|os, call| sif_set_sif1_cb(os, call.args[0], call.args[1])),
        sceSifClearSif1CB => Anywhere(|os, _| sif_set_sif1_cb(os, 0, 0)),
        sceSifSendCmdIntr | isceSifSendCmdIntr => Anywhere(sif_send_cmd_intr),
    })
}

fn start(os: &mut Os) {
    let buffer = os.allocate_at_boot(2 * BUFFER_SIZE);
    os.kernel.sif_cmd.buffer = buffer;
    os.write_io32(sifman::SMCOM, buffer);
    os.set_interrupt_handler(irq::DMA_SIF1, LIBRARY.entry(RECEIVE), 0);
    os.enable_interrupt(irq::DMA_SIF1);
    rpc_client::start(os);
}

/// A block that travels ahead of a command: `src_extra`, `dest_extra` and `size_extra`.
#[derive(Clone, Copy, Default)]
pub struct Extra {
    pub from: u32,
    pub to: u32,
    pub size: u32,
}

impl Os<'_> {
    /// Sends the EE a command. `payload` follows the header.
    pub fn send_command(&mut self, command: u32, payload: &[u8]) {
        self.send_packet(command, 0, payload, Extra::default());
    }

    pub(super) fn send_packet(&mut self, command: u32, opt: u32, payload: &[u8], extra: Extra) {
        let Extra { from, to, size } = if extra.size as i32 > 0 { extra } else { Extra::default() };
        // Until the EE has said where it wants packets, there is nobody to hear them.
        if self.kernel.sif_cmd.ee_buffer == 0 {
            return;
        }
        self.send_memory(from, to, size, false);
        let header = [size << 8 | (HEADER_SIZE + payload.len() as u32), to, command, opt];
        let packet = [bytemuck::bytes_of(&header), payload].concat();
        self.send_tagged(self.kernel.sif_cmd.ee_buffer, &packet, true);
    }
}

fn sif_send_cmd(os: &mut Os, call: &mut Call) -> CallResult {
    let [command, packet, packet_size, from, to, size, ..] = call.args;
    if !(HEADER_SIZE..=MAX_PACKET_SIZE).contains(&packet_size) || os.ee_is_behind() {
        return returns(NOT_QUEUED);
    }
    let payload = os.read_bytes(packet.wrapping_add(HEADER_SIZE), packet_size - HEADER_SIZE);
    os.send_packet(command, os.field(packet, 3), &payload, Extra { from, to, size });
    os.notify(os.kernel.sif_cmd.dma_intr_handler);
    returns(1)
}

fn sif_send_cmd_intr(os: &mut Os, call: &mut Call) -> CallResult {
    let [.., callback, argument] = call.args;
    let answer = sif_send_cmd(os, call);
    if callback != 0 && answer != returns(NOT_QUEUED) {
        os.post_callback(callback, [argument, 0, 0, 0], os.gp());
    }
    answer
}

fn set_receiving(os: &mut Os, receives: bool) -> CallResult {
    if receives {
        os.enable_interrupt(irq::DMA_SIF1)
    } else {
        os.disable_interrupt(irq::DMA_SIF1)
    }
    KE_OK
}

fn sif_set_sif1_cb(os: &mut Os, function: u32, argument: u32) -> CallResult {
    os.kernel.sif_cmd.sif1_callback = Handler::unless_null(os, function, argument);
    KE_OK
}

fn sif_set_sreg(os: &mut Os, call: &mut Call) -> CallResult {
    os.kernel.sif_cmd.sregs[call.args[0] as usize % 32] = call.args[1];
    KE_OK
}

fn sif_set_cmd_buffer(os: &mut Os, call: &mut Call) -> CallResult {
    os.kernel.sif_cmd.cmd_buffer = [call.args[0], call.args[1]];
    KE_OK
}

fn sif_add_cmd_handler(os: &mut Os, call: &mut Call) -> CallResult {
    let handler = Handler::of_caller(os, call.args[1], call.args[2]);
    if os.kernel.sif_cmd.handlers.len() < MAX_HANDLERS {
        os.kernel.sif_cmd.handlers.insert(call.args[0], handler);
    }
    KE_OK
}

fn sif_remove_cmd_handler(os: &mut Os, call: &mut Call) -> CallResult {
    os.kernel.sif_cmd.handlers.remove(&call.args[0]);
    KE_OK
}

fn find_handler(os: &Os, command: u32) -> Option<Handler> {
    let [table, length] = os.kernel.sif_cmd.cmd_buffer;
    let from_table = || {
        let [function, argument] = os.read_words(table.wrapping_add(command.wrapping_mul(8)));
        (command < length).then_some(Handler { function, argument, gp: 0 })
    };
    let handler = os.kernel.sif_cmd.handlers.get(&command).copied().or_else(from_table);
    handler.filter(|handler| handler.function != 0)
}

/// Takes a packet from the buffer, lets the next one in, and handles it.
fn receive(os: &mut Os, call: &mut Call) -> CallResult {
    if call.step != step::START {
        return returns(true);
    }
    let buffer = os.kernel.sif_cmd.buffer;
    let (packet, size) = (buffer.wrapping_add(BUFFER_SIZE), os.read_u8(buffer));
    os.write_bytes(packet, &os.read_bytes(buffer, BUFFER_SIZE));
    os.write_u8(buffer, 0);
    let [_, _, command, opt, first, second] = os.read_words(packet);
    if size != 0 && command == SIF_CMD_RESET_CMD {
        // The packet has the command's length, a mode, and the command.
        let command = os.read_bytes(packet + HEADER_SIZE + 8, first.min(RESET_ARG_MAX));
        reboot::request(os, &command);
        return returns(true);
    }
    sifman::receive(os);
    os.notify(os.kernel.sif_cmd.sif1_callback);
    if size == 0 {
        return returns(true);
    }
    if let Some(Handler { function, argument, gp }) = find_handler(os, command) {
        return Ok(Reply::call_with_gp(function, gp, &[packet, argument], step::RESUMED));
    }
    let rpc = bytemuck::cast(os.read_words::<12>(packet + HEADER_SIZE));
    match command {
        // `opt` says that the EE has set up RPC, and waits to hear that the IOP has.
        SIF_CMD_INIT_CMD if opt != 0 => {
            os.send_command(SIF_CMD_SET_SREG, bytemuck::bytes_of(&[0u32, 1]))
        }
        SIF_CMD_INIT_CMD | SIF_CMD_CHANGE_SADDR => os.kernel.sif_cmd.ee_buffer = first,
        SIF_CMD_SET_SREG => os.kernel.sif_cmd.sregs[first as usize % 32] = second,
        SIF_CMD_RPC_BIND => rpc_server::on_bind(os, rpc),
        SIF_CMD_RPC_CALL => rpc_server::on_call(os, rpc),
        SIF_CMD_RPC_RDATA => rpc_server::on_rdata(os, rpc),
        SIF_CMD_RPC_END => {
            if let Some(end_function) = rpc_client::on_end(os, rpc) {
                return Ok(end_function.call(step::RESUMED));
            }
        }
        _ => {}
    }
    returns(true)
}
