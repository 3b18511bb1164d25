//! PCSX2's layout of GS state, to and from ours.

use plugin_api::gs::{PathState, State, TransferState};

use crate::Fault;

/// The version written.
pub const VERSION: u32 = 8;
pub const MEMORY_BYTES: usize = 4 << 20;

/// Registers, by their A+D addresses.
const PRIM: usize = 0x00;
const RGBAQ: usize = 0x01;
const ST: usize = 0x02;
const UV: usize = 0x03;
const XYZ2: usize = 0x05;
const TEX0: usize = 0x06;
const CLAMP: usize = 0x08;
const FOG: usize = 0x0A;
const TEX1: usize = 0x14;
const TEX2: usize = 0x16;
const XYOFFSET: usize = 0x18;
const PRMODECONT: usize = 0x1A;
const PRMODE: usize = 0x1B;
const TEXCLUT: usize = 0x1C;
const SCANMSK: usize = 0x22;
const MIPTBP1: usize = 0x34;
const MIPTBP2: usize = 0x36;
const TEXA: usize = 0x3B;
const FOGCOL: usize = 0x3D;
const SCISSOR: usize = 0x40;
const ALPHA: usize = 0x42;
const DIMX: usize = 0x44;
const DTHE: usize = 0x45;
const COLCLAMP: usize = 0x46;
const TEST: usize = 0x47;
const PABE: usize = 0x49;
const FBA: usize = 0x4A;
const FRAME: usize = 0x4C;
const ZBUF: usize = 0x4E;
const BITBLTBUF: usize = 0x50;
const TRXPOS: usize = 0x51;
const TRXREG: usize = 0x52;
const TRXDIR: usize = 0x53;

const SHARED: [usize; 9] = [PRMODECONT, TEXCLUT, SCANMSK, TEXA, FOGCOL, DIMX, DTHE, COLCLAMP, PABE];
/// The first context's registers. Each of the second's is at the next address.
const CONTEXT: [usize; 13] =
    [XYOFFSET, TEX0, TEX1, TEX2, CLAMP, MIPTBP1, MIPTBP2, SCISSOR, ALPHA, TEST, FBA, FRAME, ZBUF];
const FOG_SHIFT: u32 = 56;
/// Our path for each of PCSX2's four. Its first is an obsolete PATH1.
const PATHS: [Option<usize>; 4] = [None, Some(1), Some(2), Some(0)];

/// One item of the layout.
#[derive(Clone, Copy)]
enum Item {
    Register(usize),
    Uv,
    Fog,
    /// The next pixel of the image transfer.
    TransferPosition,
    Memory,
    Path(usize),
    Q,
    Unused(usize),
}

impl Item {
    fn size(self) -> usize {
        match self {
            Self::Uv | Self::Fog | Self::Q => 4,
            Self::Register(_) | Self::TransferPosition => 8,
            Self::Path(_) => 20,
            Self::Memory => MEMORY_BYTES,
            Self::Unused(size) => size,
        }
    }
}

/// The items that follow the version number.
fn layout(version: u32) -> Vec<Item> {
    let mut items = vec![Item::Register(PRIM)];
    items.extend((version <= 6).then_some(Item::Register(PRMODE)));
    items.extend(SHARED.into_iter().chain([BITBLTBUF, TRXDIR, TRXPOS, TRXREG]).map(Item::Register));
    items.push(Item::Unused(8));
    for context in 0..2 {
        let present = CONTEXT.into_iter().filter(|&address| address != TEX2 || version <= 6);
        items.extend(present.map(|address| Item::Register(address + context)));
        items.extend((version <= 4).then_some(Item::Unused(28)));
    }
    items.extend([
        Item::Register(RGBAQ),
        Item::Register(ST),
        Item::Uv,
        Item::Fog,
        Item::Register(XYZ2),
    ]);
    items.extend([Item::Unused(8), Item::TransferPosition]);
    items.extend((version >= 9).then_some(Item::Unused(61)));
    items.push(Item::Memory);
    items.extend(PATHS.map(|path| path.map_or(Item::Unused(20), Item::Path)));
    items.push(Item::Q);
    items
}

/// A little-endian number of up to eight bytes.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().take(8).rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The corner and the size of the rectangle that a transfer writes.
fn destination(transfer: &TransferState) -> ([u32; 2], [u32; 2]) {
    let corner = [32, 48].map(|shift| (transfer.trxpos >> shift) as u32 & 0x7FF);
    let size = [0, 32].map(|shift| (transfer.trxreg >> shift) as u32 & 0xFFF);
    (corner, size)
}

/// Lays a state out as [`VERSION`].
pub fn freeze(state: &State) -> Vec<u8> {
    let mut bytes = VERSION.to_le_bytes().to_vec();
    for item in layout(VERSION) {
        match item {
            Item::Register(address) => bytes.extend(state.registers[address].to_le_bytes()),
            Item::Uv => bytes.extend((state.registers[UV] as u32).to_le_bytes()),
            Item::Fog => bytes.extend(((state.registers[FOG] >> FOG_SHIFT) as u32).to_le_bytes()),
            Item::TransferPosition => {
                let ([left, top], [width, _]) = destination(&state.transfer);
                let done = state.transfer.pixels_done;
                bytes.extend((left + done % width.max(1)).to_le_bytes());
                bytes.extend(top.wrapping_add(done / width.max(1)).to_le_bytes());
            }
            Item::Memory => bytes.extend_from_slice(bytemuck::cast_slice(&state.memory)),
            Item::Path(path) => {
                bytes.extend(state.paths[path].tag.into_iter().flat_map(u64::to_le_bytes));
                bytes.extend(state.paths[path].register.to_le_bytes());
            }
            Item::Q => bytes.extend(state.packed_q.to_le_bytes()),
            Item::Unused(size) => bytes.resize(bytes.len() + size, 0),
        }
    }
    bytes
}

pub fn check_version(version: u32) -> Result<(), Fault> {
    if (4..=9).contains(&version) { Ok(()) } else { Err(Fault::Version(version)) }
}

/// Reads a state of any known version.
pub fn thaw(mut bytes: &[u8]) -> Result<Box<State>, Fault> {
    let mut take = |size: usize| bytes.split_off(..size).ok_or(Fault::Truncated("the GS's state"));
    let version = number(take(4)?) as u32;
    check_version(version)?;
    let mut state = State::boxed();
    for item in layout(version) {
        let field = take(item.size())?;
        match item {
            Item::Register(address) => state.registers[address] = number(field),
            Item::Uv => state.registers[UV] = number(field),
            Item::Fog => state.registers[FOG] = number(field) << FOG_SHIFT,
            Item::TransferPosition => state.transfer = transfer_at(&state.registers, number(field)),
            Item::Memory => bytemuck::cast_slice_mut(&mut state.memory).copy_from_slice(field),
            Item::Path(path) => {
                let tag = [number(field), number(&field[8..])];
                state.paths[path] =
                    PathState { tag, register: number(&field[16..]) as u32, reserved: 0 };
            }
            Item::Q => state.packed_q = number(field) as u32,
            Item::Unused(_) => {}
        }
    }
    // Later versions keep the attributes in PRIM, whichever register they came from.
    if version > 6 {
        state.registers[PRMODE] = state.registers[PRIM];
    }
    state.palette_stale = 1;
    Ok(state)
}

/// The upload that has come to a position, if that is within its rectangle.
fn transfer_at(registers: &[u64; 128], position: u64) -> TransferState {
    const HOST_TO_LOCAL: u32 = 1;
    let (bitbltbuf, trxpos, trxreg) = (registers[BITBLTBUF], registers[TRXPOS], registers[TRXREG]);
    let idle = TransferState { bitbltbuf, trxpos, trxreg, ..TransferState::default() };
    let ([left, top], [width, height]) = destination(&idle);
    let (x, y) =
        ((position as u32).wrapping_sub(left), ((position >> 32) as u32).wrapping_sub(top));
    if registers[TRXDIR] & 3 == 0 && x < width && y < height {
        return TransferState { direction: HOST_TO_LOCAL, pixels_done: y * width + x, ..idle };
    }
    idle
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_lies_where_each_version_has_it() {
        for (version, offset) in [(6, 388), (7, 364), (8, 364), (9, 425)] {
            let before =
                layout(version).into_iter().take_while(|item| !matches!(item, Item::Memory));
            assert_eq!(4 + before.map(Item::size).sum::<usize>(), offset, "version {version}");
        }
    }

    #[test]
    fn registers_paths_and_an_upload_survive_freezing() {
        let mut state = State::boxed();
        for address in SHARED.into_iter().chain(CONTEXT).filter(|&address| address != TEX2) {
            state.registers[address] = 0x0101_0101_0101 * address as u64;
        }
        state.registers[FOG] = 0x80 << FOG_SHIFT;
        (state.registers[TRXPOS], state.registers[TRXREG]) = (5 << 48 | 3 << 32, 8 << 32 | 16);
        state.transfer = transfer_at(&state.registers, 7 << 32 | 4);
        assert_eq!(state.transfer.pixels_done, 33);
        state.paths[0] = PathState { tag: [1, 2], register: 3, reserved: 0 };
        state.memory[77] = 99;
        state.palette_stale = 1;
        assert!(thaw(&freeze(&state)).unwrap().as_bytes() == state.as_bytes());
    }
}
