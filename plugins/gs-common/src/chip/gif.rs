//! Turns GIF packets into register writes and image data.

use plugin_api::gs::PathState;

use super::environment::Environment;
use crate::Backend;
use crate::registers::{Rgbaq, St, Tag, Uv, Xyz, address};

const PACKED: u32 = 0;
const REGLIST: u32 = 1;

/// The descriptor whose quadword names its own register.
const ADDRESS_AND_DATA: usize = 0xE;
/// The descriptor that writes nothing.
const NOP: usize = 0xF;

type Quad = [u32; 4];

fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

/// Feeds `data` to the packet in progress on `path`.
pub fn parse(
    gs: &mut Environment,
    backend: &mut dyn Backend,
    path: &mut PathState,
    mut data: &[Quad],
) {
    while let Some((&[a, b, c, d], rest)) = data.split_first() {
        let tag = Tag::from(path.tag[0]);
        if tag.loops() == 0 {
            *path = PathState { tag: [join(a, b), join(c, d)], ..PathState::default() };
            start_tag(gs, backend, path.tag[0].into());
            data = rest;
            continue;
        }
        let count = (tag.descriptors() + 15) % 16 + 1;
        let mut cursor = Cursor {
            descriptors: path.tag[1],
            count,
            next: path.register % count,
            loops: tag.loops(),
        };
        let used = match tag.mode() {
            PACKED => parse_packed(gs, backend, &mut cursor, data),
            REGLIST => parse_list(gs, backend, &mut cursor, data),
            _ => {
                let used = data.len().min(cursor.loops as usize);
                gs.write_image(backend, bytemuck::cast_slice(&data[..used]));
                cursor.loops -= used as u32;
                used
            }
        };
        (path.tag[0], path.register) = (tag.with_loops(cursor.loops).into(), cursor.next);
        data = &data[used..];
    }
}

fn start_tag(gs: &mut Environment, backend: &mut dyn Backend, tag: Tag) {
    if tag.loops() == 0 {
        return;
    }
    gs.packed_q = 1.0_f32.to_bits();
    if tag.sets_prim() && tag.mode() == PACKED {
        gs.write(backend, address::PRIM, tag.prim());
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
fn parse_packed(
    gs: &mut Environment,
    backend: &mut dyn Backend,
    cursor: &mut Cursor,
    data: &[Quad],
) -> usize {
    const NO_DRAWING: u32 = 1 << 15;
    let used = data.len().min(cursor.remaining());
    for &[a, b, c, d] in &data[..used] {
        let position = Xyz::new().with_x(a as u16).with_y(b as u16);
        match cursor.advance() {
            address::RGBAQ => {
                let color = u32::from_le_bytes([a as u8, b as u8, c as u8, d as u8]);
                gs.vertex.rgbaq = Rgbaq::new().with_color(color).with_q(gs.packed_q).into();
            }
            address::ST => (gs.vertex.st, gs.packed_q) = (St::new().with_s(a).with_t(b).into(), c),
            address::UV => {
                gs.vertex.uv = Uv::new().with_u(a & 0x3FFF).with_v(b & 0x3FFF).into_bits() as u32
            }
            address::XYZF2 => {
                gs.vertex.fog = d >> 4 & 0xFF;
                gs.kick(backend, position.with_z(c >> 4 & 0xFF_FFFF), d & NO_DRAWING == 0);
            }
            address::XYZ2 => gs.kick(backend, position.with_z(c), d & NO_DRAWING == 0),
            address::FOG => gs.vertex.fog = d >> 4 & 0xFF,
            ADDRESS_AND_DATA => gs.write(backend, c as usize & 0x7F, join(a, b)),
            NOP => {}
            register => gs.write(backend, register, join(a, b)),
        }
    }
    used
}

/// REGLIST mode: a doubleword to each descriptor, and padding after an odd number.
fn parse_list(
    gs: &mut Environment,
    backend: &mut dyn Backend,
    cursor: &mut Cursor,
    data: &[Quad],
) -> usize {
    let values = (data.len() * 2).min(cursor.remaining());
    for &[low, high] in &data.as_flattened().as_chunks().0[..values] {
        match cursor.advance() {
            ADDRESS_AND_DATA | NOP => {}
            register => gs.write(backend, register, join(low, high)),
        }
    }
    values.div_ceil(2)
}
