//! Turns GIF packets into register writes and image data.

use plugin_api::gs::PathState;

use super::environment::Environment;
use super::vertices::{ADDRESS_AND_DATA, Kicks, NOP, Writer, join};
use crate::Backend;
use crate::registers::{Tag, address};

const PACKED: u32 = 0;
const REGLIST: u32 = 1;

type Quad = [u32; 4];

/// Feeds `data` to the packet in progress on `path`. Not being generic, it is compiled in this
/// crate, where the registers' accessors can be inlined.
pub fn transfer(
    environment: &mut Environment,
    backend: &mut dyn Backend,
    kicks: &mut Kicks,
    path: &mut PathState,
    data: &[Quad],
) {
    let mut writer = Writer::new(environment, backend, kicks);
    parse(&mut writer, path, data);
    writer.finish();
}

#[inline(always)]
fn parse(gs: &mut Writer, path: &mut PathState, mut data: &[Quad]) {
    while let Some((&[a, b, c, d], rest)) = data.split_first() {
        let tag = Tag::from(path.tag[0]);
        if tag.nloop() == 0 {
            *path = PathState { tag: [join(a, b), join(c, d)], ..PathState::default() };
            start_tag(gs, path.tag[0].into());
            data = rest;
            continue;
        }
        let count = (tag.nreg() + 15) % 16 + 1;
        let mut cursor = Cursor {
            descriptors: path.tag[1],
            count,
            next: path.register % count,
            loops: tag.nloop(),
        };
        let used = match tag.flg() {
            PACKED => parse_packed(gs, &mut cursor, data),
            REGLIST => parse_list(gs, &mut cursor, data),
            _ => {
                let used = data.len().min(cursor.loops as usize);
                gs.write_image(bytemuck::cast_slice(&data[..used]));
                cursor.loops -= used as u32;
                used
            }
        };
        (path.tag[0], path.register) = (tag.with_nloop(cursor.loops).into(), cursor.next);
        data = &data[used..];
    }
}

#[inline(always)]
fn start_tag(gs: &mut Writer, tag: Tag) {
    if tag.nloop() == 0 {
        return;
    }
    gs.packed_q = 1.0_f32.to_bits();
    if tag.pre() && tag.flg() == PACKED {
        gs.write(address::PRIM, tag.prim());
    }
}

/// A place in a tag's loops over its register descriptors.
struct Cursor {
    descriptors: u64,
    count: u32,
    next: u32,
    loops: u32,
}

impl Cursor {
    /// How many descriptors are still to come.
    fn remaining(&self) -> usize {
        (self.loops * self.count - self.next) as usize
    }

    #[inline(always)]
    fn advance(&mut self) -> usize {
        let descriptor = (self.descriptors >> (4 * self.next)) as usize & 0xF;
        self.next += 1;
        if self.next == self.count {
            self.next = 0;
            self.loops -= 1;
        }
        descriptor
    }
}

/// PACKED mode: a quadword to each descriptor. Returns the number used.
#[inline(always)]
fn parse_packed(gs: &mut Writer, cursor: &mut Cursor, data: &[Quad]) -> usize {
    use address::{RGBAQ, ST, UV, XYZ2, XYZF2};
    let used = data.len().min(cursor.remaining());
    let mut data = &data[..used];
    // The usual layouts of a vertex have loops of their own, with nothing to decide.
    let _ = whole_loops(gs, cursor, &mut data, [ST, RGBAQ, XYZ2])
        || whole_loops(gs, cursor, &mut data, [ST, RGBAQ, XYZF2])
        || whole_loops(gs, cursor, &mut data, [UV, RGBAQ, XYZ2])
        || whole_loops(gs, cursor, &mut data, [RGBAQ, XYZ2])
        || whole_loops(gs, cursor, &mut data, [RGBAQ, XYZF2]);
    for quad in data {
        gs.write_packed(cursor.advance(), quad);
    }
    used
}

/// If a loop over just the descriptors in `layout` is next, takes all the whole ones from `data`.
#[inline(always)]
fn whole_loops<const N: usize>(
    gs: &mut Writer,
    cursor: &mut Cursor,
    data: &mut &[Quad],
    layout: [usize; N],
) -> bool {
    let descriptors = layout.iter().rfold(0, |all, &descriptor| all << 4 | descriptor as u64);
    if (cursor.count as usize, cursor.next, cursor.descriptors % (1 << (4 * N)))
        != (N, 0, descriptors)
    {
        return false;
    }
    let (loops, rest) = data.as_chunks::<N>();
    for quads in loops {
        // A loop over the layout would be too large to be unrolled.
        gs.write_packed(layout[0], &quads[0]);
        gs.write_packed(layout[1], &quads[1]);
        if let (Some(&descriptor), Some(quad)) = (layout.get(2), quads.get(2)) {
            gs.write_packed(descriptor, quad);
        }
    }
    (cursor.loops, *data) = (cursor.loops - loops.len() as u32, rest);
    true
}

/// REGLIST mode: a doubleword to each descriptor, and padding after an odd number.
#[inline(always)]
fn parse_list(gs: &mut Writer, cursor: &mut Cursor, data: &[Quad]) -> usize {
    let values = (data.len() * 2).min(cursor.remaining());
    for &[low, high] in &data.as_flattened().as_chunks().0[..values] {
        match cursor.advance() {
            ADDRESS_AND_DATA | NOP => {}
            register => gs.write(register, join(low, high)),
        }
    }
    values.div_ceil(2)
}
