//! `dmacman`: the DMA controller's registers, behind functions.

use super::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::calls::Dmacman;
use crate::iop::abi::{Call, LibraryId};
use crate::iop::os::Os;

const DPCR: u32 = 0x1F80_10F0;
pub const DICR: u32 = 0x1F80_10F4;
const DPCR2: u32 = 0x1F80_1570;
pub const DICR2: u32 = 0x1F80_1574;
const DMACEN: u32 = 0x1F80_1578;
const DMACINTEN: u32 = 0x1F80_157C;
const DPCR3: u32 = 0x1F80_15F0;

// A channel's registers.
const MADR: u32 = 0;
const BCR: u32 = 4;
pub const CHCR: u32 = 8;
const TADR: u32 = 12;

// The bits of CHCR.
const FROM_RAM: u32 = 1;
pub const TAGGED: u32 = 1 << 8;
pub const SLICED: u32 = 1 << 9;
const LINKED: u32 = 3 << 9;
pub const START: u32 = 1 << 24;
/// Of unknown purpose. The console sets it for SIF1.
const BIT_30: u32 = 1 << 30;

// A channel's four bits in DPCR.
const PRIORITY: u32 = 0b0111;
const ENABLED: u32 = 0b1000;

// The channels that can follow tags.
const SPU: u32 = 4;
const SIF0: u32 = 9;
pub const SIF1: u32 = 10;
const CHANNELS: u32 = 13;

pub static LIBRARY: Library = Library {
    version: 0x102,
    module: Some(("dmacman", 0x101)),
    start: |os| os.write_io32(DMACEN, 1),
    exports,
    ..Library::new(LibraryId::Dmacman, "dmacman")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Dmacman::*;
    Some(match Dmacman::try_from(ordinal).ok()? {
        dmac_ch_set_madr => Anywhere(set_channel::<MADR>),
        dmac_ch_get_madr => Anywhere(get_channel::<MADR>),
        dmac_ch_set_bcr => Anywhere(set_channel::<BCR>),
        dmac_ch_get_bcr => Anywhere(get_channel::<BCR>),
        dmac_ch_set_chcr => Anywhere(set_channel::<CHCR>),
        dmac_ch_get_chcr => Anywhere(get_channel::<CHCR>),
        dmac_ch_set_tadr => Anywhere(set_channel::<TADR>),
        dmac_ch_get_tadr => Anywhere(get_channel::<TADR>),
        dmac_set_dpcr => Anywhere(set::<DPCR>),
        dmac_get_dpcr => Anywhere(get::<DPCR>),
        dmac_set_dpcr2 => Anywhere(set::<DPCR2>),
        dmac_get_dpcr2 => Anywhere(get::<DPCR2>),
        dmac_set_dpcr3 => Anywhere(set::<DPCR3>),
        dmac_get_dpcr3 => Anywhere(get::<DPCR3>),
        dmac_set_dicr => Anywhere(set::<DICR>),
        dmac_get_dicr => Anywhere(get::<DICR>),
        dmac_set_dicr2 => Anywhere(set::<DICR2>),
        dmac_get_dicr2 => Anywhere(get::<DICR2>),
        dmac_set_BF80157C => Anywhere(set::<DMACINTEN>),
        dmac_get_BF80157C => Anywhere(get::<DMACINTEN>),
        dmac_set_BF801578 => Anywhere(set::<DMACEN>),
        dmac_get_BF801578 => Anywhere(get::<DMACEN>),
        sceSetSliceDMA => Anywhere(set_slice_dma),
        dmac_set_dma_chained_spu_sif0 => {
            Anywhere(|os, call| set_chain(os, call, &[SPU, SIF0], LINKED | FROM_RAM))
        }
        dmac_set_dma_sif0 => {
            Anywhere(|os, call| set_chain(os, call, &[SIF0], LINKED | TAGGED | FROM_RAM))
        }
        dmac_set_dma_sif1 => {
            Anywhere(|os, call| set_chain(os, call, &[SIF1], BIT_30 | SLICED | TAGGED))
        }
        sceStartDMA => Anywhere(start_dma),
        sceSetDMAPriority => {
            Anywhere(|os, call| set_control(os, call.args[0], PRIORITY, call.args[1]))
        }
        sceEnableDMAChannel => Anywhere(|os, call| set_control(os, call.args[0], ENABLED, ENABLED)),
        sceDisableDMAChannel => Anywhere(|os, call| set_control(os, call.args[0], ENABLED, 0)),
        dmac_set_4_9_a | dmac_get_4_9_a => return None,
    })
}

/// The address of a channel's first register.
pub const fn channel_base(channel: u32) -> u32 {
    match channel % CHANNELS {
        old @ 0..7 => 0x1F80_1080 + old * 16,
        new => 0x1F80_1500 + (new - 7) * 16,
    }
}

fn set<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> CallResult {
    os.write_io32(REGISTER, call.args[0]);
    KE_OK
}

fn get<const REGISTER: u32>(os: &mut Os, _: &mut Call) -> CallResult {
    returns(os.read_io32(REGISTER))
}

fn set_channel<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> CallResult {
    os.write_io32(channel_base(call.args[0]) + REGISTER, call.args[1]);
    KE_OK
}

fn get_channel<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> CallResult {
    returns(os.read_io32(channel_base(call.args[0]) + REGISTER))
}

fn set_slice_dma(os: &mut Os, call: &mut Call) -> CallResult {
    let [channel, address, block_words, blocks, direction, ..] = call.args;
    if channel >= CHANNELS {
        return returns(false);
    }
    let base = channel_base(channel);
    os.write_io32(base + MADR, address);
    os.write_io32(base + BCR, blocks << 16 | block_words & 0xFFFF);
    os.write_io32(base + CHCR, SLICED | direction & FROM_RAM);
    returns(true)
}

/// Prepares one of `channels` to follow tags.
fn set_chain(os: &mut Os, call: &Call, channels: &[u32], control: u32) -> CallResult {
    let [channel, block_words, tags, ..] = call.args;
    if !channels.contains(&channel) {
        return returns(false);
    }
    let base = channel_base(channel);
    os.write_io32(base + BCR, block_words & 0xFFFF);
    os.write_io32(base + CHCR, control);
    if control & FROM_RAM != 0 {
        os.write_io32(base + TADR, tags);
    }
    returns(true)
}

fn start_dma(os: &mut Os, call: &mut Call) -> CallResult {
    let register = channel_base(call.args[0]) + CHCR;
    let control = os.read_io32(register);
    os.write_io32(register, control | START);
    KE_OK
}

fn set_control(os: &mut Os, channel: u32, mask: u32, value: u32) -> CallResult {
    let (register, shift) = match channel {
        0..7 => (DPCR, channel * 4),
        7..=CHANNELS => (DPCR2, (channel - 7) * 4),
        _ => return KE_OK,
    };
    let kept = os.read_io32(register) & !(mask << shift);
    os.write_io32(register, kept | (value & mask) << shift);
    KE_OK
}
