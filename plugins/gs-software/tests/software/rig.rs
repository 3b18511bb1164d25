//! A renderer set up to draw on a 64 by 64 buffer, with short ways to feed and read it.

use gs_common::memory::Format;
use gs_common::registers::*;
use plugin_api::gs::{DisplayRegisters, Renderer};

use crate::packet::{Packet, Place};

pub const FRAME: Place = (0, 1, Format::Ct32);
pub const DEPTH: Place = (320, 1, Format::Z32);
pub const TEXTURE: Place = (640, 2, Format::Ct32);

pub const TRIANGLE: Prim = Prim::new().with_prim(3);
pub const SPRITE: Prim = Prim::new().with_prim(6);
pub const TEXTURED_SPRITE: Prim = SPRITE.with_tme(true).with_fst(true);
pub const ALWAYS: Test = Test::new().with_zte(true).with_ztst(1);

/// A decal of 16 by 16 texels with their own alpha.
pub fn tex0((base, width, format): Place) -> Tex0 {
    let place = Tex0::new().with_tbp0(base).with_tbw(width).with_psm(format as u32);
    place.with_tw(4).with_th(4).with_tcc(true).with_tfx(1)
}

/// Shows the frame buffer through circuit 1.
pub fn showing_frame() -> DisplayRegisters {
    DisplayRegisters {
        pmode: Pmode::new().with_en1(true).with_mmod(true).with_alp(255).into(),
        dispfb: [DispFb::new().with_fbw(1).into(); 2],
        display: [Display::new().with_magh(3).with_dw(255).with_dh(63).into(); 2],
        ..DisplayRegisters::default()
    }
}

pub struct Rig<R>(pub R);

impl<R: Renderer> Rig<R> {
    pub fn on(gs: R) -> Self {
        let mut rig = Self(gs);
        rig.set(address::FRAME, Frame::new().with_fbw(1))
            .set(address::ZBUF, Zbuf::new().with_zbp(DEPTH.0 / 32));
        rig.set(address::SCISSOR, Scissor::new().with_scax1(63).with_scay1(63))
            .set(address::TEST, ALWAYS);
        rig.set(address::COLCLAMP, 1_u64).set(address::TEX0, tex0(TEXTURE));
        rig
    }

    pub fn set(&mut self, register: usize, value: impl Into<u64>) -> &mut Self {
        Packet::default().set(register, value).send(&mut self.0);
        self
    }

    pub fn prim(&mut self, prim: Prim) -> &mut Self {
        self.set(address::PRIM, prim)
    }

    pub fn color(&mut self, color: u32) -> &mut Self {
        self.set(address::RGBAQ, Rgbaq::new().with_color(color).with_q(1.0_f32.to_bits()))
    }

    pub fn uv(&mut self, u: f32, v: f32) -> &mut Self {
        self.set(address::UV, Uv::new().with_u((u * 16.0) as u32).with_v((v * 16.0) as u32))
    }

    pub fn vertex_at_depth(&mut self, x: f32, y: f32, z: u32) -> &mut Self {
        self.set(
            address::XYZ2,
            Xyz::new().with_x((x * 16.0) as u16).with_y((y * 16.0) as u16).with_z(z),
        )
    }

    pub fn vertex(&mut self, x: f32, y: f32) -> &mut Self {
        self.vertex_at_depth(x, y, 0)
    }

    /// Draws a textured sprite at `x` and `y`, of the same size as its texels at `u` and `v`.
    pub fn blit(
        &mut self,
        [u, v]: [f32; 2],
        [x, y]: [f32; 2],
        [width, height]: [f32; 2],
    ) -> &mut Self {
        self.prim(TEXTURED_SPRITE)
            .uv(u, v)
            .vertex(x, y)
            .uv(u + width, v + height)
            .vertex(x + width, y + height)
    }

    pub fn upload<T: bytemuck::Pod>(
        &mut self,
        place: Place,
        width: u32,
        pixels: &[T],
    ) -> &mut Self {
        let bytes: &[u8] = bytemuck::cast_slice(pixels);
        let height = bytes.len() as u32 * 8 / place.2.bits() / width;
        Packet::default().upload((place, 0, 0), (width, height), bytes).send(&mut self.0);
        self
    }

    /// Reads a rectangle back, a quadword at a time.
    pub fn download<T: bytemuck::Pod>(
        &mut self,
        from: (Place, u32, u32),
        size: (u32, u32),
    ) -> Vec<T> {
        Packet::default().start_transfer(1, from, from, size).send(&mut self.0);
        let bytes = (size.0 * size.1 * from.0.2.bits() / 8) as usize;
        let mut quads = vec![[0; 4]; bytes.div_ceil(16)];
        quads.chunks_mut(1).for_each(|quad| self.0.read(quad));
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&quads)[..bytes]).to_vec()
    }

    /// The first pixels of a row of the frame buffer.
    pub fn row(&mut self, y: u32, count: u32) -> Vec<u32> {
        self.download((FRAME, 0, y), (count, 1))
    }
}
