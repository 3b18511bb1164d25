//! SIO2MAN, through which the pad and card drivers that a program brings reach the serial ports.

use super::{Mtapman, SIO2MAN, saved};
use crate::calls::Sio2man::{self as Export, *};
use crate::iop::module::*;
use bytemuck::{Pod, Zeroable};
use iop::Size;

const SIO2_CMD: u32 = 0x1F80_8200;
const SIO2_PORT_CTRL: u32 = 0x1F80_8240;
const SIO2_TX: u32 = 0x1F80_8260;
const SIO2_RX: u32 = 0x1F80_8264;
const SIO2_CTRL: u32 = 0x1F80_8268;
const SIO2_CMD_STAT: u32 = 0x1F80_826C;
const SIO2_PORT_STAT: u32 = 0x1F80_8270;
const SIO2_FIFO_STAT: u32 = 0x1F80_8274;
const SIO2_FIFO_TXPOS: u32 = 0x1F80_8278;
const SIO2_FIFO_RXPOS: u32 = 0x1F80_827C;
const SIO2_INTR: u32 = 0x1F80_8280;
const CTRL_RESET: u32 = 0x3BC;
const CTRL_START: u32 = 0x3B1;

const D11_MADR: u32 = 0x1F80_1540;
const D12_MADR: u32 = 0x1F80_1550;
const DPCR2: u32 = 0x1F80_1570;
/// Enables channels 11 and 12.
const DPCR2_ENABLE: u32 = 0x0088_0000;
const CHCR_FROM_MEMORY: u32 = 0x0100_0201;
const CHCR_TO_MEMORY: u32 = 0x4100_0200;

/// About 100 µs.
const POLL_TIME: u64 = 30_000;
/// Longer than any transfer, in case its thread is ended or another driver resets the SIO2.
const TRANSFER_TIME_LIMIT: u64 = 100_000_000;
const MAX_FIFO_BYTES: u32 = 8 << 10;

const EXPORTS: u8 = 59;

// The steps of `sio2_transfer`, and of the exports that call a hook.
const ENTERED: u32 = 0;
const STARTED: u32 = 1;
const HOOK_RETURNED: u32 = 1;

/// A function that a multitap driver registers.
#[derive(Clone, Copy)]
enum MtapHook {
    ChangeSlot = 0,
    GetSlotMax = 1,
    GetSlotMax2 = 2,
    UpdateSlots = 3,
}

/// `sio2_transfer_data_t`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct TransferData {
    cmd_stat: u32,
    port_ctrl: [[u32; 4]; 2],
    port_stat: u32,
    commands: [u32; 16],
    fifo_stat: u32,
    in_size: u32,
    out_size: u32,
    in_buffer: u32,
    out_buffer: u32,
    /// Address, words in a block, and blocks.
    in_dma: [u32; 3],
    out_dma: [u32; 3],
}

#[derive(Default)]
pub struct Sio2man {
    /// Other threads wait while a transfer runs, which is until this time at the latest.
    busy_until: u64,
    /// The functions of a multitap driver that the program has brought, by [`MtapHook`].
    mtap_hooks: [u32; 4],
}

pub fn load(os: &mut Os, extended: bool) -> bool {
    let version = if extended { 0x102 } else { 0x101 };
    if !os.export(SIO2MAN, "sio2man", version, EXPORTS) {
        return false;
    }
    os.announce("sio2man", if extended { 0x201 } else { 0x101 });
    os.write_io32(SIO2_CTRL, CTRL_RESET);
    let priorities = os.read_io32(DPCR2);
    os.write_io32(DPCR2, priorities | DPCR2_ENABLE);
    true
}

impl Sio2man {
    pub fn call(&mut self, os: &mut Os, call: &Call, mtapman: &Mtapman) -> Reply {
        let Ok(export) = Export::try_from(call.ordinal) else { return Reply::Unimplemented };
        let [a0, a1, ..] = call.args;
        let (cmd, port_ctrl1) = (SIO2_CMD + a0 % 16 * 4, SIO2_PORT_CTRL + a0 % 4 * 8);
        let port_ctrl2 = port_ctrl1 + 4;
        // XSIO2MAN repeats most exports, under the names that end in 2.
        match export {
            sio2_transfer | sio2_transfer2 => self.transfer(os, call),
            // These take and release the SIO2, which `transfer` does by itself.
            sio2_pad_transfer_init
            | sio2_pad_transfer_init2
            | sio2_mc_transfer_init
            | sio2_mc_transfer_init2
            | sio2_mtap_transfer_init
            | sio2_transfer_reset
            | sio2_transfer_reset2 => Reply::Return(0),

            sio2_ctrl_set | sio2_ctrl_set2 => write_register(os, SIO2_CTRL, a0),
            sio2_ctrl_get | sio2_ctrl_get2 => os.read_io32(SIO2_CTRL).into(),
            sio2_portN_ctrl1_set | sio2_portN_ctrl1_set2 => write_register(os, port_ctrl1, a1),
            sio2_portN_ctrl1_get | sio2_portN_ctrl1_get2 => os.read_io32(port_ctrl1).into(),
            sio2_portN_ctrl2_set | sio2_portN_ctrl2_set2 => write_register(os, port_ctrl2, a1),
            sio2_portN_ctrl2_get | sio2_portN_ctrl2_get2 => os.read_io32(port_ctrl2).into(),
            sio2_regN_set | sio2_regN_set2 => write_register(os, cmd, a1),
            sio2_regN_get | sio2_regN_get2 => os.read_io32(cmd).into(),
            sio2_stat6c_get | sio2_stat6c_get2 => os.read_io32(SIO2_CMD_STAT).into(),
            sio2_stat70_get | sio2_stat70_get2 => os.read_io32(SIO2_PORT_STAT).into(),
            sio2_stat74_get | sio2_stat74_get2 => os.read_io32(SIO2_FIFO_STAT).into(),
            sio2_unkn78_set | sio2_unkn78_set2 => write_register(os, SIO2_FIFO_TXPOS, a0),
            sio2_unkn78_get | sio2_unkn78_get2 => os.read_io32(SIO2_FIFO_TXPOS).into(),
            sio2_unkn7c_set | sio2_unkn7c_set2 => write_register(os, SIO2_FIFO_RXPOS, a0),
            sio2_unkn7c_get | sio2_unkn7c_get2 => os.read_io32(SIO2_FIFO_RXPOS).into(),
            sio2_data_out | sio2_data_out2 => write_register(os, SIO2_TX, a0),
            sio2_data_in | sio2_data_in2 => os.read_io32(SIO2_RX).into(),
            sio2_stat_set | sio2_stat_set2 => write_register(os, SIO2_INTR, a0),
            sio2_stat_get | sio2_stat_get2 => os.read_io32(SIO2_INTR).into(),

            sio2_mtap_change_slot_set => self.set_hook(MtapHook::ChangeSlot, a0),
            sio2_mtap_get_slot_max_set => self.set_hook(MtapHook::GetSlotMax, a0),
            sio2_mtap_get_slot_max2_set => self.set_hook(MtapHook::GetSlotMax2, a0),
            sio2_mtap_update_slots_set => self.set_hook(MtapHook::UpdateSlots, a0),
            sio2_mtap_change_slot => self.call_hook(os, call, MtapHook::ChangeSlot, mtapman),
            sio2_mtap_get_slot_max => self.call_hook(os, call, MtapHook::GetSlotMax, mtapman),
            sio2_mtap_get_slot_max2 => self.call_hook(os, call, MtapHook::GetSlotMax2, mtapman),
            sio2_mtap_update_slots => self.call_hook(os, call, MtapHook::UpdateSlots, mtapman),
        }
    }

    fn set_hook(&mut self, hook: MtapHook, function: u32) -> Reply {
        self.mtap_hooks[hook as usize] = function;
        Reply::Return(0)
    }

    /// Where the program has brought no multitap driver, the built-in one answers.
    fn call_hook(&self, os: &mut Os, call: &Call, hook: MtapHook, mtapman: &Mtapman) -> Reply {
        let argument = call.args[0];
        match (self.mtap_hooks[hook as usize], hook) {
            _ if call.step != ENTERED => call.result.into(),
            (0, MtapHook::ChangeSlot) => change_slots(os, argument, mtapman),
            (0, _) => mtapman.slot_count(os, argument).into(),
            (function, _) => Reply::call(function, &[argument], HOOK_RETURNED),
        }
    }

    fn transfer(&mut self, os: &mut Os, call: &Call) -> Reply {
        let address = call.args[0];
        let words: [u32; size_of::<TransferData>() / 4] = os.read_words(address);
        let mut transfer: TransferData = bytemuck::cast(words);
        let busy = os.now() < self.busy_until;
        if call.step != STARTED {
            if !busy {
                self.busy_until = os.now() + TRANSFER_TIME_LIMIT;
                start(os, &transfer);
            }
            return Reply::Delay { cycles: POLL_TIME, then: if busy { ENTERED } else { STARTED } };
        }
        let interrupts = os.read_io32(SIO2_INTR);
        if interrupts == 0 && busy {
            return Reply::Delay { cycles: POLL_TIME, then: STARTED };
        }
        os.write_io32(SIO2_INTR, interrupts);
        self.busy_until = 0;

        transfer.cmd_stat = os.read_io32(SIO2_CMD_STAT);
        transfer.port_stat = os.read_io32(SIO2_PORT_STAT);
        transfer.fifo_stat = os.read_io32(SIO2_FIFO_STAT);
        os.write_bytes(address, bytemuck::bytes_of(&transfer));
        let count = transfer.out_size.min(MAX_FIFO_BYTES);
        let received: Vec<u8> = (0..count).map(|_| os.read_io(SIO2_RX, Size::Byte) as u8).collect();
        os.write_bytes(transfer.out_buffer, &received);
        Reply::Return(1)
    }

    pub fn save(&self) -> saved::Sio2man {
        let Self { busy_until, mtap_hooks } = *self;
        saved::Sio2man { busy_until, mtap_hooks }
    }

    pub fn restore(saved::Sio2man { busy_until, mtap_hooks }: saved::Sio2man) -> Self {
        Self { busy_until, mtap_hooks }
    }
}

fn start(os: &mut Os, transfer: &TransferData) {
    os.write_io32(SIO2_CTRL, CTRL_RESET);
    os.write_io32(SIO2_INTR, u32::MAX);
    let [first, second] = transfer.port_ctrl;
    let port_ctrl = first.into_iter().zip(second).flat_map(<[u32; 2]>::from);
    for (register, value) in
        (SIO2_CMD..).step_by(4).zip(transfer.commands.into_iter().chain(port_ctrl))
    {
        os.write_io32(register, value);
    }
    for byte in os.read_bytes(transfer.in_buffer, transfer.in_size.min(MAX_FIFO_BYTES)) {
        os.write_io(SIO2_TX, Size::Byte, byte.into());
    }
    let channels = [
        (D11_MADR, transfer.in_dma, CHCR_FROM_MEMORY),
        (D12_MADR, transfer.out_dma, CHCR_TO_MEMORY),
    ];
    for (madr, [address, block_words, blocks], control) in channels {
        if address != 0 {
            let (bcr, chcr) = (madr + 4, madr + 8);
            os.write_io32(madr, address & 0xFF_FFFF);
            os.write_io32(bcr, (blocks << 16) | (block_words & 0xFFFF));
            os.write_io32(chcr, control);
        }
    }
    os.write_io32(SIO2_CTRL, CTRL_START);
}

fn write_register(os: &mut Os, register: u32, value: u32) -> Reply {
    os.write_io32(register, value);
    Reply::Return(0)
}

/// Takes the slot wanted on each port, or -1, and writes after them whether each can be had.
fn change_slots(os: &mut Os, address: u32, mtapman: &Mtapman) -> Reply {
    let wanted: [u32; 4] = os.read_words(address);
    let selected = [0, 1, 2, 3].map(|port| {
        let slot = wanted[port as usize];
        u32::from(slot == u32::MAX || mtapman.change_slot(os, port, slot))
    });
    os.write_words(address.wrapping_add(16), &selected);
    Reply::from(!selected.contains(&0))
}

#[cfg(test)]
mod tests {
    use super::MtapHook::*;
    use super::{ENTERED, HOOK_RETURNED, STARTED};

    #[test]
    fn steps_and_hooks_keep_the_numbers_that_save_states_hold() {
        assert_eq!([ENTERED, STARTED, HOOK_RETURNED], [0, 1, 1]);
        assert_eq!(
            [ChangeSlot, GetSlotMax, GetSlotMax2, UpdateSlots].map(|hook| hook as u8),
            [0, 1, 2, 3]
        );
    }
}
