//! Writes GIF packets for tests.

use gs_common::memory::Format;
use gs_common::registers::{BitBltBuf, Tag, TrxPos, TrxReg, address};
use plugin_api::gs::{Path, Renderer, State};

pub fn quad(low: u64, high: u64) -> [u32; 4] {
    bytemuck::cast([low, high])
}

/// A buffer's first block, its width in units of 64 pixels, and its format.
pub type Place = (u32, u32, Format);

#[derive(Default)]
pub struct Packet(pub Vec<[u32; 4]>);

impl Packet {
    pub fn set(&mut self, register: usize, value: impl Into<u64>) -> &mut Self {
        self.0.push(quad(Tag::new().with_nloop(1).with_nreg(1).into(), 0xE));
        self.0.push(quad(value.into(), register as u64));
        self
    }

    pub fn start_transfer(
        &mut self,
        direction: u64,
        from: (Place, u32, u32),
        to: (Place, u32, u32),
        size: (u32, u32),
    ) -> &mut Self {
        let buffers = BitBltBuf::new()
            .with_sbp(from.0.0)
            .with_sbw(from.0.1)
            .with_spsm(from.0.2 as u32)
            .with_dbp(to.0.0)
            .with_dbw(to.0.1)
            .with_dpsm(to.0.2 as u32);
        let places =
            TrxPos::new().with_ssax(from.1).with_ssay(from.2).with_dsax(to.1).with_dsay(to.2);
        self.set(address::BITBLTBUF, buffers)
            .set(address::TRXPOS, places)
            .set(address::TRXREG, TrxReg::new().with_rrw(size.0).with_rrh(size.1))
            .set(address::TRXDIR, direction)
    }

    pub fn upload(&mut self, to: (Place, u32, u32), size: (u32, u32), data: &[u8]) -> &mut Self {
        let mut quads = vec![[0; 4]; data.len().div_ceil(16)];
        bytemuck::cast_slice_mut(&mut quads)[..data.len()].copy_from_slice(data);
        self.start_transfer(0, to, to, size);
        self.0.push(quad(Tag::new().with_nloop(quads.len() as u32).with_flg(2).into(), 0));
        self.0.extend(quads);
        self
    }

    pub fn send(&self, gs: &mut dyn Renderer) {
        gs.transfer(Path::Three, &self.0);
    }
}

pub fn saved(gs: &mut dyn Renderer) -> Box<State> {
    let mut state = State::boxed();
    gs.save(&mut state);
    state
}
