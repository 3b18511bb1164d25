//! `sifman`: SIF's registers, and DMA to and from the EE.

use crate::calls::Sifman;
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::dmacman::{CHCR, SIF1, SLICED, START, TAGGED, channel_base};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::{Handler, Os};

const MSCOM: u32 = 0x1D00_0000;
pub const SMCOM: u32 = 0x1D00_0010;
const MSFLAG: u32 = 0x1D00_0020;
const SMFLAG: u32 = 0x1D00_0030;

// The bits of SMFLAG that say that SIF and its commands are up, and that the IOP has booted.
const SIF_STAT_SIFINIT: u32 = 0x1_0000;
const SIF_STAT_CMDINIT: u32 = 0x2_0000;
const SIF_STAT_BOOTEND: u32 = 0x4_0000;

/// The attribute of a transfer that interrupts the EE when it has arrived.
const SIF_DMA_INT_O: u32 = 4;

/// With more quadwords than this waiting for the EE, a guest is told that the queue is full.
const FULL_BACKLOG: usize = 1 << 16;

/// An EE that leaves this much unread has stopped listening, and more is thrown away.
const MAX_BACKLOG: usize = 3 << 20;

/// What a call gives in place of a transfer's id when the queue is full.
pub const NOT_QUEUED: u32 = 0;
/// The most transfers in one call.
const QUEUE_LENGTH: u32 = 32;

pub static LIBRARY: Library = Library {
    module: Some(("IOP_SIF_manager", 0x101)),
    exports,
    ..Library::new(LibraryId::Sifman, "sifman")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Sifman::*;
    Some(match Sifman::try_from(ordinal).ok()? {
        sceSifDma2Init | sceSifInit => Constant(0),
        sceSifSetDChain => Anywhere(sif_set_dchain),
        sceSifSetDma => Anywhere(sif_set_dma),
        sceSifDmaStat => Constant(-1),
        sceSifSetOneDma => Anywhere(|os, call| {
            sif_set_one_dma(os, std::array::from_fn(|index| call.args[index]));
            KE_OK
        }),
        sceSifSendSync | sceSifIsSending => Constant(0),
        sceSifGetMSFlag => Anywhere(|os, _| returns(os.read_io32(MSFLAG))),
        sceSifSetMSFlag => Anywhere(set::<MSFLAG>),
        sceSifGetSMFlag => Anywhere(|os, _| returns(os.read_io32(SMFLAG))),
        sceSifSetSMFlag => Anywhere(set::<SMFLAG>),
        sceSifGetMainAddr => Anywhere(|os, _| returns(os.read_io32(MSCOM))),
        sceSifGetSubAddr => Anywhere(|os, _| returns(os.read_io32(SMCOM))),
        sceSifSetSubAddr => Anywhere(set::<SMCOM>),
        sceSifIntrMain => Anywhere(sif_intr_main),
        sceSifCheckInit => Constant(1),
        sceSifSetDmaIntrHandler => {
            Anywhere(|os, call| sif_set_dma_intr_handler(os, call.args[0], call.args[1]))
        }
        sceSifResetDmaIntrHandler => Anywhere(|os, _| sif_set_dma_intr_handler(os, 0, 0)),
        sceSifSetDmaIntr => Anywhere(sif_set_dma_intr),
        _ => return None,
    })
}

/// Starts listening to the EE, and tells it so.
pub fn announce_boot(os: &mut Os) {
    receive(os);
    os.write_io32(SMFLAG, SIF_STAT_SIFINIT | SIF_STAT_CMDINIT | SIF_STAT_BOOTEND);
}

/// Starts the channel from the EE, which stops after each command.
pub fn receive(os: &mut Os) {
    os.write_io32(channel_base(SIF1) + CHCR, START | SLICED | TAGGED);
}

fn sif_set_dchain(os: &mut Os, _: &mut Call) -> CallResult {
    receive(os);
    KE_OK
}

fn set<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> CallResult {
    os.write_io32(REGISTER, call.args[0]);
    returns(os.read_io32(REGISTER))
}

impl Os<'_> {
    /// Writes to the EE's memory in whole quadwords, ahead of any later command or answer.
    pub fn send_to_ee(&mut self, address: u32, bytes: &[u8]) {
        self.send_tagged(address, bytes, false);
    }

    /// Whether so much waits for the EE that a sender should let it catch up.
    pub fn ee_is_behind(&self) -> bool {
        self.hardware.sif0_backlog() > FULL_BACKLOG
    }

    /// Sends each part behind the tag that the EE's DMA controller needs to store it.
    pub(super) fn send_tagged(&mut self, mut address: u32, bytes: &[u8], interrupt: bool) {
        const COUNT_TAG: u32 = 1 << 28;
        const MAX_TAG_BYTES: usize = 0xFFFF * 16;
        let mut parts = bytes.chunks(MAX_TAG_BYTES).peekable();
        while let Some(part) = parts.next().filter(|_| self.hardware.sif0_backlog() < MAX_BACKLOG) {
            let count = part.len().div_ceil(16);
            let mut quadwords = vec![[0; 4]; 1 + count];
            let interrupt = u32::from(interrupt && parts.peek().is_none()) << 31;
            quadwords[0] = [interrupt | COUNT_TAG | count as u32, address & 0x1FFF_FFFF, 0, 0];
            bytemuck::cast_slice_mut(&mut quadwords[1..])[..part.len()].copy_from_slice(part);
            self.hardware.send_to_ee(&quadwords);
            self.spend(count as u64);
            address = address.wrapping_add(part.len() as u32);
        }
    }

    /// Sends a block of the IOP's memory, with whatever follows it in its last quadword.
    pub(in crate::iop) fn send_memory(&mut self, from: u32, to: u32, size: u32, interrupt: bool) {
        let size = (size as i32).max(0) as u32;
        self.send_tagged(to, &self.read_bytes(from, size.next_multiple_of(16)), interrupt);
    }
}

fn sif_intr_main(os: &mut Os, _: &mut Call) -> CallResult {
    const BUS_CONTROL: u32 = 0x1F80_1450;
    const INTERRUPT: u32 = 2;
    let resting = os.read_io32(BUS_CONTROL) & !INTERRUPT;
    os.write_io32(BUS_CONTROL, resting | INTERRUPT);
    os.write_io32(BUS_CONTROL, resting);
    KE_OK
}

fn sif_set_dma_intr_handler(os: &mut Os, function: u32, argument: u32) -> CallResult {
    os.kernel.sif_cmd.dma_intr_handler = Handler::unless_null(os, function, argument);
    KE_OK
}

fn sif_set_one_dma(os: &mut Os, [from, to, size, attr]: [u32; 4]) {
    os.send_memory(from, to, size, attr & SIF_DMA_INT_O != 0);
}

/// Its result is an id, or zero if there is no room.
fn sif_set_dma(os: &mut Os, call: &mut Call) -> CallResult {
    let [list, count, ..] = call.args;
    if count > QUEUE_LENGTH || os.ee_is_behind() {
        return returns(NOT_QUEUED);
    }
    for index in 0..count {
        sif_set_one_dma(os, os.read_words(list.wrapping_add(index * 16)));
    }
    os.notify(os.kernel.sif_cmd.dma_intr_handler);
    returns(1 << 16 | count)
}

fn sif_set_dma_intr(os: &mut Os, call: &mut Call) -> CallResult {
    let [_, _, callback, argument, ..] = call.args;
    let answer = sif_set_dma(os, call);
    if callback != 0 && answer != returns(NOT_QUEUED) {
        os.post_callback(callback, [argument, 0, 0, 0], os.gp());
    }
    answer
}
