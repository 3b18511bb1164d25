//! Register writes on their way to the [`Environment`], with the vertices gathered into series.
//!
//! The next vertex stays in the host's registers meanwhile. One that was copied as soon as its
//! fields were stored would wait for each of those stores.

use plugin_api::gs::Vertex;

use super::environment::Environment;
use crate::Backend;
use crate::registers::{Rgbaq, St, Uv, Xyz, Xyzf, address};

/// FOG holds its coefficient in its top byte.
pub const FOG_SHIFT: u32 = 56;
/// The descriptor whose quadword names its own register.
pub const ADDRESS_AND_DATA: usize = 0xE;
/// The descriptor that writes nothing.
pub const NOP: usize = 0xF;

/// Room for a series: each vertex, and whether it draws.
pub type Kicks = [(Vertex, bool); 32];

/// Takes writes until [`Writer::finish`].
pub struct Writer<'a> {
    gs: &'a mut Environment,
    backend: &'a mut dyn Backend,
    vertex: Vertex,
    /// The Q that a PACKED ST left for the next PACKED RGBAQ.
    pub packed_q: u32,
    kicks: &'a mut Kicks,
    count: usize,
}

pub fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

impl<'a> Writer<'a> {
    #[inline(always)]
    pub fn new(
        gs: &'a mut Environment,
        backend: &'a mut dyn Backend,
        kicks: &'a mut Kicks,
    ) -> Self {
        Self { vertex: gs.vertex, packed_q: gs.packed_q, gs, backend, kicks, count: 0 }
    }

    /// Writes the register at `address`, which is below 128.
    #[inline(always)]
    pub fn write(&mut self, address: usize, value: u64) {
        match address {
            address::RGBAQ => self.vertex.rgbaq = value,
            address::ST => self.vertex.st = value,
            address::UV => self.vertex.uv = value as u32,
            address::FOG => self.vertex.fog = (value >> FOG_SHIFT) as u32,
            address::XYZ2 | address::XYZ3 => self.kick(value.into(), address == address::XYZ2),
            address::XYZF2 | address::XYZF3 => {
                let xyzf = Xyzf::from(value);
                self.vertex.fog = xyzf.f().into();
                self.kick(Xyz::from(value).with_z(xyzf.z()), address == address::XYZF2);
            }
            _ => {
                self.flush();
                self.gs.write(self.backend, address, value);
            }
        }
    }

    /// Takes a quadword of PACKED mode.
    #[inline(always)]
    pub fn write_packed(&mut self, descriptor: usize, &[a, b, c, d]: &[u32; 4]) {
        const NO_DRAWING: u32 = 1 << 15;
        let position = Xyz::new().with_x(a as u16).with_y(b as u16);
        match descriptor {
            address::RGBAQ => {
                let color = u32::from_le_bytes([a as u8, b as u8, c as u8, d as u8]);
                self.vertex.rgbaq = Rgbaq::new().with_color(color).with_q(self.packed_q).into();
            }
            address::ST => {
                (self.vertex.st, self.packed_q) = (St::new().with_s(a).with_t(b).into(), c)
            }
            address::UV => {
                self.vertex.uv = Uv::new().with_u(a & 0x3FFF).with_v(b & 0x3FFF).into_bits() as u32
            }
            address::XYZF2 => {
                self.vertex.fog = d >> 4 & 0xFF;
                self.kick(position.with_z(c >> 4 & 0xFF_FFFF), d & NO_DRAWING == 0);
            }
            address::XYZ2 => self.kick(position.with_z(c), d & NO_DRAWING == 0),
            address::FOG => self.vertex.fog = d >> 4 & 0xFF,
            NOP => {}
            _ => {
                let is_addressed = descriptor == ADDRESS_AND_DATA;
                self.write(if is_addressed { c as usize & 0x7F } else { descriptor }, join(a, b))
            }
        }
    }

    /// Takes data for the host-to-local transfer.
    #[inline(always)]
    pub fn write_image(&mut self, data: &[u8]) {
        self.flush();
        self.gs.write_image(self.backend, data);
    }

    /// Brings the environment up to date.
    #[inline(always)]
    pub fn finish(mut self) {
        self.flush();
        (self.gs.vertex, self.gs.packed_q) = (self.vertex, self.packed_q);
    }

    #[inline(always)]
    fn kick(&mut self, position: Xyz, draws: bool) {
        self.kicks[self.count] = (Vertex { xyz: position.into(), ..self.vertex }, draws);
        self.count += 1;
        if self.count == self.kicks.len() {
            self.flush();
        }
    }

    #[inline(always)]
    fn flush(&mut self) {
        if self.count > 0 {
            self.gs.kick(self.backend, &self.kicks[..std::mem::take(&mut self.count)]);
        }
    }
}
