//! A card's slot, and MCMAN's calls that need nothing but the card in it.

use memcard::{Flash, PAGE_BYTES, Volume};

use super::error::{McError, Result};
use crate::iop::module::Peripherals;

/// `sceMcTypeNoCard` and `sceMcTypePS2`.
const TYPE_NO_CARD: u32 = 0;
const TYPE_PS2: u32 = 2;

/// Where a card may be. With no multitap, only a port's first slot holds one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    pub port: usize,
    pub slot: u32,
}

impl Slot {
    pub fn new(port: u32, slot: u32) -> Self {
        Self { port: port as usize % 2, slot }
    }

    pub fn flash(self, peripherals: &mut Peripherals) -> Result<&Flash> {
        peripherals.ports.card(self.port).filter(|_| self.slot == 0).ok_or(McError::FailDetect)
    }

    pub fn flash_mut(self, peripherals: &mut Peripherals) -> Result<&mut Flash> {
        self.flash(peripherals)?;
        peripherals.ports.card_mut(self.port).ok_or(McError::FailReplace)
    }

    pub fn volume(self, peripherals: &mut Peripherals) -> Result<Volume<&Flash>> {
        Ok(Volume::mount(self.flash(peripherals)?)?)
    }

    pub fn volume_mut(self, peripherals: &mut Peripherals) -> Result<Volume<&mut Flash>> {
        Ok(Volume::mount(self.flash_mut(peripherals)?)?)
    }

    pub fn card_type(self, peripherals: &mut Peripherals) -> u32 {
        self.flash(peripherals).map_or(TYPE_NO_CARD, |_| TYPE_PS2)
    }

    pub fn free_clusters(self, peripherals: &mut Peripherals) -> u32 {
        self.volume(peripherals).map_or(0, |volume| volume.free_clusters())
    }

    pub fn write_page(self, peripherals: &mut Peripherals, page: u32, data: &[u8]) -> Result<u32> {
        let data: &[u8; PAGE_BYTES] = data.first_chunk().ok_or(McError::DeniedPermit)?;
        self.flash_mut(peripherals)?.set_page(page, data);
        Ok(0)
    }

    pub fn erase_block(self, peripherals: &mut Peripherals, block: u32) -> Result<u32> {
        self.flash_mut(peripherals)?.erase_block(block.wrapping_mul(memcard::BLOCK_PAGES));
        Ok(0)
    }
}
