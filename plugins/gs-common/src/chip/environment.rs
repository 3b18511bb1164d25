//! The registers and the vertex queue, and what writing to them sets off.

use plugin_api::gs::{State, Vertex};

use super::transfer::Transfer;
use super::vertices::FOG_SHIFT;
use crate::Backend;
use crate::clut::{Clut, ClutLoad};
use crate::draw::{Batcher, DrawState, Shape};
use crate::memory::{Format, PageSet};
use crate::registers::{MipLevel, Prim, Registers, Rgbaq, Tex0, Tex1, address};

const POINT: u32 = 0;
const LINE: u32 = 1;
const LINE_STRIP: u32 = 2;
const TRIANGLE: u32 = 3;
const TRIANGLE_STRIP: u32 = 4;
const TRIANGLE_FAN: u32 = 5;
const SPRITE: u32 = 6;

/// The fields of TEX0 that TEX2 sets.
const TEX2_FIELDS: u64 = Tex0::new()
    .with_psm(0x3F)
    .with_cbp(0x3FFF)
    .with_cpsm(0xF)
    .with_csm(true)
    .with_csa(0x1F)
    .with_cld(7)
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
    clut_bases: [u32; 2],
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
            clut_bases: [0; 2],
            transfer: Transfer::default(),
            batcher: Batcher::new(),
            changed: true,
            primitives: 0,
        }
    }

    /// Writes the register at `address`, which is below 128 and no part of a vertex.
    pub fn write(&mut self, backend: &mut dyn Backend, address: usize, value: u64) {
        match address {
            address::PRIM => {
                self.queued = 0;
                self.store(address, value & 0x7FF);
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
        if !self.registers.get::<Tex1>(address::TEX1 + context).mtba() {
            return;
        }
        let bits = Format::from_code(tex0.psm()).packing().block_log2().iter().sum::<u32>();
        let mut blocks: u32 = 1 << (2 * tex0.tw().min(10)).saturating_sub(bits);
        let (mut base, mut width, mut levels) = (tex0.tbp0(), tex0.tbw(), 0);
        for index in 0..3 {
            (base, width, blocks) =
                ((base + blocks) & 0x3FFF, (width / 2).max(1), (blocks / 4).max(1));
            let level = MipLevel::new().with_tbp(base).with_tbw(width);
            levels |= level.into_bits() << (index * Registers::MIP_LEVEL_BITS);
        }
        self.store(address::MIPTBP1 + context, levels);
    }

    fn set_texture(&mut self, backend: &mut dyn Backend, address: usize, tex0: Tex0) {
        self.store(address, tex0.into());
        if !Format::from_code(tex0.psm()).is_indexed() {
            return;
        }
        let loads = match tex0.cld() as usize {
            1 => true,
            control @ 2..=5 => {
                let before = std::mem::replace(&mut self.clut_bases[control % 2], tex0.cbp());
                control < 4 || before != tex0.cbp()
            }
            _ => false,
        };
        if loads {
            self.load_clut(backend, tex0);
        }
    }

    fn load_clut(&mut self, backend: &mut dyn Backend, tex0: Tex0) {
        self.transfer.flush(backend, &mut self.batcher);
        self.batcher.load_clut(backend, ClutLoad::new(tex0, self.registers.get(address::TEXCLUT)));
    }

    /// Queues vertices, and draws each primitive whose last vertex says so.
    pub fn kick(&mut self, backend: &mut dyn Backend, kicks: &[(Vertex, bool)]) {
        match self.registers.get::<Prim>(address::PRIM).prim() {
            POINT => self.kick_as::<POINT>(backend, kicks),
            LINE => self.kick_as::<LINE>(backend, kicks),
            LINE_STRIP => self.kick_as::<LINE_STRIP>(backend, kicks),
            TRIANGLE => self.kick_as::<TRIANGLE>(backend, kicks),
            TRIANGLE_STRIP => self.kick_as::<TRIANGLE_STRIP>(backend, kicks),
            TRIANGLE_FAN => self.kick_as::<TRIANGLE_FAN>(backend, kicks),
            SPRITE => self.kick_as::<SPRITE>(backend, kicks),
            _ => {}
        }
    }

    fn kick_as<const KIND: u32>(&mut self, backend: &mut dyn Backend, kicks: &[(Vertex, bool)]) {
        let before = match KIND {
            POINT => 0,
            LINE | LINE_STRIP | SPRITE => 1,
            _ => 2,
        };
        let earlier = self.queue;
        let (mut queue, mut queued) = (earlier.each_ref(), self.queued);
        for (vertex, draws) in kicks {
            if queued < before {
                queue = if queued == 0 { [vertex, queue[1]] } else { [queue[0], vertex] };
                queued += 1;
                continue;
            }
            if *draws {
                self.draw(backend, KIND, queue, vertex);
            }
            match KIND {
                LINE_STRIP => queue[0] = vertex,
                TRIANGLE_STRIP => queue = [queue[1], vertex],
                TRIANGLE_FAN => queue[1] = vertex,
                _ => queued = 0,
            }
        }
        (self.queue, self.queued) = (queue.map(|vertex| *vertex), queued);
    }

    #[inline(always)]
    fn draw(
        &mut self,
        backend: &mut dyn Backend,
        kind: u32,
        [first, second]: [&Vertex; 2],
        last: &Vertex,
    ) {
        if self.changed {
            self.renew_state(backend, kind);
        }
        self.primitives += 1;
        match kind {
            POINT => self.batcher.add(backend, Shape::Point, [last; 3]),
            LINE | LINE_STRIP => self.batcher.add(backend, Shape::Line, [first, last, last]),
            SPRITE => self.batcher.add(backend, Shape::Sprite, [first, last, last]),
            _ => self.batcher.add_triangle(backend, [first, second, last]),
        }
    }

    fn renew_state(&mut self, backend: &mut dyn Backend, kind: u32) {
        self.changed = false;
        self.transfer.flush(backend, &mut self.batcher);
        self.batcher.set_state(DrawState::new(&self.registers, !matches!(kind, POINT | SPRITE)));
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
        (state.palette_bases, state.palette_stale, state.reserved) = (self.clut_bases, 0, 0);
        state.palette = backend.clut().0;
        state.memory.copy_from_slice(backend.memory(&PageSet::ALL).words());
    }

    /// Takes over all of `state` but its paths.
    pub fn load(&mut self, backend: &mut dyn Backend, state: &State) {
        self.reset(backend);
        self.registers = Registers(state.registers);
        self.vertex = Vertex {
            rgbaq: state.registers[address::RGBAQ],
            st: state.registers[address::ST],
            xyz: 0,
            uv: state.registers[address::UV] as u32,
            fog: (state.registers[address::FOG] >> FOG_SHIFT) as u32,
        };
        (self.queue, self.queued) = (state.vertices, state.vertex_count.min(2) as usize);
        (self.packed_q, self.clut_bases) = (state.packed_q, state.palette_bases);
        self.transfer = Transfer::load(&state.transfer);
        backend.restore(&state.memory, &Clut(state.palette));
        if state.palette_stale != 0 {
            let current = self.registers.prim().ctxt();
            for context in [1 - current, current] {
                let tex0: Tex0 = self.registers.get(address::TEX0 + context);
                if Format::from_code(tex0.psm()).is_indexed() {
                    self.load_clut(backend, tex0);
                }
            }
        }
    }
}
