//! `dmacman`: the DMA controller's registers, behind functions.

use super::library::{Answer, Context::*, DONE, Library, give};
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
const SLICED: u32 = 1 << 9;
pub const START: u32 = 1 << 24;

// A channel's four bits in DPCR.
const PRIORITY: u32 = 0b0111;
const ENABLED: u32 = 0b1000;

const CHANNELS: u32 = 13;

pub static LIBRARY: Library = Library {
    id: LibraryId::Dmacman,
    name: "dmacman",
    version: 0x102,
    module: Some(("dmacman", 0x101)),
    start: |os| os.write_io32(DMACEN, 1),
    functions: &[
        (4, Anywhere, set_channel::<MADR>),
        (5, Anywhere, get_channel::<MADR>),
        (6, Anywhere, set_channel::<BCR>),
        (7, Anywhere, get_channel::<BCR>),
        (8, Anywhere, set_channel::<CHCR>),
        (9, Anywhere, get_channel::<CHCR>),
        (10, Anywhere, set_channel::<TADR>),
        (11, Anywhere, get_channel::<TADR>),
        (14, Anywhere, set::<DPCR>),
        (15, Anywhere, get::<DPCR>),
        (16, Anywhere, set::<DPCR2>),
        (17, Anywhere, get::<DPCR2>),
        (18, Anywhere, set::<DPCR3>),
        (19, Anywhere, get::<DPCR3>),
        (20, Anywhere, set::<DICR>),
        (21, Anywhere, get::<DICR>),
        (22, Anywhere, set::<DICR2>),
        (23, Anywhere, get::<DICR2>),
        (24, Anywhere, set::<DMACINTEN>),
        (25, Anywhere, get::<DMACINTEN>),
        (26, Anywhere, set::<DMACEN>),
        (27, Anywhere, get::<DMACEN>),
        (28, Anywhere, set_slice),
        (29, Anywhere, |os, call| set_chain(os, call, &[4, 9], 0x601)),
        (30, Anywhere, |os, call| set_chain(os, call, &[9], 0x701)),
        (31, Anywhere, |os, call| set_chain(os, call, &[10], 0x4000_0300)),
        (32, Anywhere, start),
        (33, Anywhere, |os, call| set_control(os, call.args[0], PRIORITY, call.args[1])),
        (34, Anywhere, |os, call| set_control(os, call.args[0], ENABLED, ENABLED)),
        (35, Anywhere, |os, call| set_control(os, call.args[0], ENABLED, 0)),
    ],
};

/// The address of a channel's first register.
pub const fn channel_base(channel: u32) -> u32 {
    match channel % CHANNELS {
        old @ 0..7 => 0x1F80_1080 + old * 16,
        new => 0x1F80_1500 + (new - 7) * 16,
    }
}

fn set<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> Answer {
    os.write_io32(REGISTER, call.args[0]);
    DONE
}

fn get<const REGISTER: u32>(os: &mut Os, _: &mut Call) -> Answer {
    give(os.read_io32(REGISTER))
}

fn set_channel<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> Answer {
    os.write_io32(channel_base(call.args[0]) + REGISTER, call.args[1]);
    DONE
}

fn get_channel<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> Answer {
    give(os.read_io32(channel_base(call.args[0]) + REGISTER))
}

fn set_slice(os: &mut Os, call: &mut Call) -> Answer {
    let [channel, address, block_words, blocks, direction, ..] = call.args;
    if channel >= CHANNELS {
        return give(false);
    }
    let base = channel_base(channel);
    os.write_io32(base + MADR, address);
    os.write_io32(base + BCR, blocks << 16 | block_words & 0xFFFF);
    os.write_io32(base + CHCR, SLICED | direction & FROM_RAM);
    give(true)
}

/// Prepares one of `channels` to follow tags.
fn set_chain(os: &mut Os, call: &Call, channels: &[u32], control: u32) -> Answer {
    let [channel, block_words, tags, ..] = call.args;
    if !channels.contains(&channel) {
        return give(false);
    }
    let base = channel_base(channel);
    os.write_io32(base + BCR, block_words & 0xFFFF);
    os.write_io32(base + CHCR, control);
    if control & FROM_RAM != 0 {
        os.write_io32(base + TADR, tags);
    }
    give(true)
}

fn start(os: &mut Os, call: &mut Call) -> Answer {
    let register = channel_base(call.args[0]) + CHCR;
    let control = os.read_io32(register);
    os.write_io32(register, control | START);
    DONE
}

fn set_control(os: &mut Os, channel: u32, mask: u32, value: u32) -> Answer {
    let (register, shift) = match channel {
        0..7 => (DPCR, channel * 4),
        7..=CHANNELS => (DPCR2, (channel - 7) * 4),
        _ => return DONE,
    };
    let kept = os.read_io32(register) & !(mask << shift);
    os.write_io32(register, kept | (value & mask) << shift);
    DONE
}
