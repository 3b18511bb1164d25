//! The registers and the vertex queue, and what writing to them sets off.

use plugin_api::gs::{State, Vertex};

use super::transfer::Transfer;
use crate::Backend;
use crate::draw::{Batcher, DrawState, Shape};
use crate::memory::{Format, PageSet};
use crate::palette::{Palette, PaletteLoad};
use crate::registers::{MipLevel, Prim, Registers, Rgbaq, Tex0, Tex1, Xyz, Xyzf, address};

const POINT: u32 = 0;
const LINE: u32 = 1;
const LINE_STRIP: u32 = 2;
const TRIANGLE: u32 = 3;
const TRIANGLE_STRIP: u32 = 4;
const TRIANGLE_FAN: u32 = 5;
const SPRITE: u32 = 6;

/// FOG holds its coefficient in its top byte.
const FOG_SHIFT: u32 = 56;

/// The fields of TEX0 that TEX2 sets.
const TEX2_FIELDS: u64 = Tex0::new()
    .with_format(0x3F)
    .with_palette_base(0x3FFF)
    .with_palette_format(0xF)
    .with_palette_in_row(true)
    .with_palette_offset(0x1F)
    .with_palette_load(7)
    .into_bits();

/// Everything of the GS but its paths and its memory.
pub struct Environment {
    registers: Registers,
    /// The attributes of the next vertex.
    pub vertex: Vertex,
    /// The Q that a PACKED ST left for the next PACKED RGBAQ.
    pub packed_q: u32,
    queue: [Vertex; 2],
    queued: usize,
    palette_bases: [u32; 2],
    transfer: Transfer,
    pub batcher: Batcher,
    /// Whether anything but vertices has come since the batcher was given its state.
    changed: bool,
    /// The number of drawing kicks.
    pub primitives: u64,
}

impl Environment {
    pub fn new() -> Self {
        let mut registers = Registers([0; 128]);
        registers.0[address::PRMODECONT] = 1;
        let one = 1.0_f32.to_bits();
        Self {
            registers,
            vertex: Vertex { rgbaq: Rgbaq::new().with_q(one).into(), ..Vertex::default() },
            packed_q: one,
            queue: Default::default(),
            queued: 0,
            palette_bases: [0; 2],
            transfer: Transfer::default(),
            batcher: Batcher::new(),
            changed: true,
            primitives: 0,
        }
    }

    /// Writes the register at `address`, which is below 128.
    pub fn write(&mut self, backend: &mut dyn Backend, address: usize, value: u64) {
        match address {
            address::PRIM => {
                self.queued = 0;
                self.store(address, value & 0x7FF);
            }
            address::RGBAQ => self.vertex.rgbaq = value,
            address::ST => self.vertex.st = value,
            address::UV => self.vertex.uv = value as u32,
            address::FOG => self.vertex.fog = (value >> FOG_SHIFT) as u32,
            address::XYZ2 | address::XYZ3 => {
                self.kick(backend, value.into(), address == address::XYZ2)
            }
            address::XYZF2 | address::XYZF3 => {
                let xyzf = Xyzf::from(value);
                self.vertex.fog = xyzf.fog().into();
                self.kick(backend, Xyz::from(value).with_z(xyzf.z()), address == address::XYZF2);
            }
            address::TEX0 | address::TEX0_2 => {
                self.place_mip_levels(address - address::TEX0, value.into());
                self.set_texture(backend, address, value.into());
            }
            address::TEX2 | address::TEX2_2 => {
                let address = address - address::TEX2 + address::TEX0;
                let merged = self.registers.0[address] & !TEX2_FIELDS | value & TEX2_FIELDS;
                self.set_texture(backend, address, merged.into());
            }
            address::TEXFLUSH => self.changed = true,
            address::TRXDIR => {
                (self.registers.0[address], self.changed) = (value, true);
                self.transfer.start(backend, &mut self.batcher, &self.registers);
            }
            address::HWREG => self.write_image(backend, &value.to_le_bytes()),
            address::SIGNAL.. => {}
            _ => self.store(address, value),
        }
    }

    fn store(&mut self, address: usize, value: u64) {
        self.changed |= std::mem::replace(&mut self.registers.0[address], value) != value;
    }

    /// MTBA: levels 1 to 3 follow the texture in memory, each laid out as a square.
    fn place_mip_levels(&mut self, context: usize, tex0: Tex0) {
        if !self.registers.get::<Tex1>(address::TEX1 + context).automatic_levels() {
            return;
        }
        let bits = Format::from_code(tex0.format()).packing().block_log2().iter().sum::<u32>();
        let mut blocks: u32 = 1 << (2 * tex0.width_log2().min(10)).saturating_sub(bits);
        let (mut base, mut width, mut levels) = (tex0.base(), tex0.width(), 0);
        for index in 0..3 {
            (base, width, blocks) =
                ((base + blocks) & 0x3FFF, (width / 2).max(1), (blocks / 4).max(1));
            let level = MipLevel::new().with_base(base).with_width(width);
            levels |= level.into_bits() << (index * Registers::MIP_LEVEL_BITS);
        }
        self.store(address::MIPTBP1 + context, levels);
    }

    fn set_texture(&mut self, backend: &mut dyn Backend, address: usize, tex0: Tex0) {
        self.store(address, tex0.into());
        if !Format::from_code(tex0.format()).is_indexed() {
            return;
        }
        let loads = match tex0.palette_load() as usize {
            1 => true,
            control @ 2..=5 => {
                let before =
                    std::mem::replace(&mut self.palette_bases[control % 2], tex0.palette_base());
                control < 4 || before != tex0.palette_base()
            }
            _ => false,
        };
        if loads {
            self.load_palette(backend, tex0);
        }
    }

    fn load_palette(&mut self, backend: &mut dyn Backend, tex0: Tex0) {
        self.transfer.flush(backend, &mut self.batcher);
        self.batcher
            .load_palette(backend, PaletteLoad::new(tex0, self.registers.get(address::TEXCLUT)));
    }

    /// Queues a vertex, and if it completes a primitive and `draws`, draws that.
    #[inline]
    pub fn kick(&mut self, backend: &mut dyn Backend, position: Xyz, draws: bool) {
        let vertex = Vertex { xyz: position.into(), ..self.vertex };
        let kind = self.registers.get::<Prim>(address::PRIM).kind();
        let before = match kind {
            POINT => 0,
            LINE | LINE_STRIP | SPRITE => 1,
            TRIANGLE | TRIANGLE_STRIP | TRIANGLE_FAN => 2,
            _ => return,
        };
        if self.queued < before {
            self.queue[self.queued] = vertex;
            self.queued += 1;
            return;
        }
        if draws {
            self.draw(backend, kind, &vertex);
        }
        match kind {
            LINE_STRIP => self.queue[0] = vertex,
            TRIANGLE_STRIP => self.queue = [self.queue[1], vertex],
            TRIANGLE_FAN => self.queue[1] = vertex,
            _ => self.queued = 0,
        }
    }

    #[inline]
    fn draw(&mut self, backend: &mut dyn Backend, kind: u32, last: &Vertex) {
        if std::mem::take(&mut self.changed) {
            self.transfer.flush(backend, &mut self.batcher);
            self.batcher
                .set_state(DrawState::new(&self.registers, !matches!(kind, POINT | SPRITE)));
        }
        self.primitives += 1;
        let [first, second] = &self.queue;
        match kind {
            POINT => self.batcher.add_any(backend, Shape::Point, [last; 3]),
            LINE | LINE_STRIP => self.batcher.add_any(backend, Shape::Line, [first, last, last]),
            SPRITE => self.batcher.add_any(backend, Shape::Sprite, [first, last, last]),
            _ => self.batcher.add_triangle(backend, [first, second, last]),
        }
    }

    /// Takes data for the host-to-local transfer.
    pub fn write_image(&mut self, backend: &mut dyn Backend, data: &[u8]) {
        self.changed = true;
        self.transfer.write(backend, &mut self.batcher, data);
    }

    /// Gives data of the local-to-host transfer.
    pub fn read(&mut self, backend: &mut dyn Backend, out: &mut [u8]) {
        self.finish(backend);
        self.transfer.read(backend, out);
    }

    /// Hands everything that is waiting to the backend.
    pub fn finish(&mut self, backend: &mut dyn Backend) {
        self.transfer.flush(backend, &mut self.batcher);
        self.batcher.flush(backend);
    }

    /// Returns to the power-on state, keeping the memory and the totals.
    pub fn reset(&mut self, backend: &mut dyn Backend) {
        self.finish(backend);
        let old = std::mem::replace(self, Self::new());
        (self.batcher, self.primitives) = (old.batcher, old.primitives);
    }

    /// Fills in all of `state` but its paths.
    pub fn save(&mut self, backend: &mut dyn Backend, state: &mut State) {
        self.finish(backend);
        state.registers = self.registers.0;
        state.registers[address::RGBAQ] = self.vertex.rgbaq;
        state.registers[address::ST] = self.vertex.st;
        state.registers[address::UV] = self.vertex.uv.into();
        state.registers[address::FOG] = u64::from(self.vertex.fog) << FOG_SHIFT;
        (state.vertices, state.vertex_count) = (self.queue, self.queued as u32);
        state.packed_q = self.packed_q;
        state.transfer = self.transfer.save();
        (state.palette_bases, state.palette_stale, state.reserved) = (self.palette_bases, 0, 0);
        state.palette = backend.palette().0;
        state.memory.copy_from_slice(backend.memory(&PageSet::ALL).words());
    }

    /// Takes over all of `state` but its paths.
    pub fn load(&mut self, backend: &mut dyn Backend, state: &State) {
        self.reset(backend);
        self.registers = Registers(state.registers);
        for address in [address::RGBAQ, address::ST, address::UV, address::FOG] {
            self.write(backend, address, state.registers[address]);
        }
        (self.queue, self.queued) = (state.vertices, state.vertex_count.min(2) as usize);
        (self.packed_q, self.palette_bases) = (state.packed_q, state.palette_bases);
        self.transfer = Transfer::load(&state.transfer);
        backend.restore(&state.memory, &Palette(state.palette));
        if state.palette_stale != 0 {
            let current = self.registers.prim().context();
            for context in [1 - current, current] {
                let tex0: Tex0 = self.registers.get(address::TEX0 + context);
                if Format::from_code(tex0.format()).is_indexed() {
                    self.load_palette(backend, tex0);
                }
            }
        }
    }
}
