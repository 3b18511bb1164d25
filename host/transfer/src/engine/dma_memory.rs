//! The memory end of a DMA channel.

use super::Transfer;
use super::dma::BusError;
use crate::bus::TransferBus;
use crate::graphics::{Vu1Command, Vu1Place};
use crate::quad::Quad;

/// The bit of MADR and TADR that selects the scratchpad.
const SPR: u32 = 1 << 31;
const PHYSICAL_MASK: u32 = 0x1FFF_FFFF;

const SCRATCHPAD_QUADS: usize = 1024;
/// The size of each of a VU's two memories.
const VU0_QUADS: usize = 256;
const VU1_QUADS: usize = 1024;

#[derive(Clone, Copy)]
enum Region {
    Ram,
    Scratchpad,
    Vu0Code,
    Vu0Data,
    Vu1Code,
    Vu1Data,
}

/// The memory that an address lies in, its quadword there, and the quadwords from it to the end.
fn locate(bus: &mut dyn TransferBus, address: u32) -> Result<(Region, usize, usize), BusError> {
    let physical = address & PHYSICAL_MASK;
    let ram_length = bus.memory().ram.len();
    let (region, length) = match physical {
        _ if address & SPR != 0 => (Region::Scratchpad, SCRATCHPAD_QUADS),
        _ if physical as usize / 16 < ram_length => (Region::Ram, ram_length),
        // Guests also pass the scratchpad's virtual address, 0x70000000, and reach it.
        0x1000_0000..0x1000_4000 => (Region::Scratchpad, SCRATCHPAD_QUADS),
        0x1100_0000..0x1100_4000 => (Region::Vu0Code, VU0_QUADS),
        0x1100_4000..0x1100_8000 => (Region::Vu0Data, VU0_QUADS),
        0x1100_8000..0x1100_C000 => (Region::Vu1Code, VU1_QUADS),
        0x1100_C000..0x1101_0000 => (Region::Vu1Data, VU1_QUADS),
        _ => return Err(BusError(address)),
    };
    let index = physical as usize / 16;
    let index = if index < length { index } else { index & (length - 1) };
    Ok((region, index, length - index))
}

/// How many quadwords lie in one piece from an address.
pub(super) fn extent(bus: &mut dyn TransferBus, address: u32) -> Result<usize, BusError> {
    Ok(locate(bus, address)?.2)
}

fn vu1_place(region: Region, index: usize) -> Vu1Place {
    if matches!(region, Region::Vu1Code) {
        Vu1Place::Code(index as u16)
    } else {
        Vu1Place::Data(index as u16)
    }
}

/// Writes data that fits the address's [`extent`].
pub(super) fn write(
    bus: &mut dyn TransferBus,
    address: u32,
    data: &[Quad],
) -> Result<(), BusError> {
    let (region, index, _) = locate(bus, address)?;
    let range = index..index + data.len();
    match region {
        _ if data.is_empty() => {}
        Region::Ram => {
            bus.memory().ram[range].copy_from_slice(data);
            bus.wrote_ram(index as u32 * 16, data.len() as u32 * 16);
        }
        Region::Scratchpad => bus.memory().scratchpad[range].copy_from_slice(data),
        Region::Vu0Code => bus.vu0_upload(index as u32 * 16, data.as_flattened()),
        Region::Vu0Data => bus.vu0_data()[range].copy_from_slice(data),
        Region::Vu1Code | Region::Vu1Data => {
            for (index, quad) in range.zip(data) {
                bus.graphics().vu1(
                    Vu1Command::Write { place: vu1_place(region, index), offset: 0, bytes: 16 },
                    quad,
                );
            }
        }
    }
    Ok(())
}

impl Transfer {
    /// Reads data that fits the address's [`extent`].
    pub(super) fn read_memory(
        &mut self,
        bus: &mut dyn TransferBus,
        address: u32,
        data: &mut [Quad],
    ) -> Result<(), BusError> {
        let (region, index, _) = locate(bus, address)?;
        let range = index..index + data.len();
        match region {
            Region::Ram => data.copy_from_slice(&bus.memory().ram[range]),
            Region::Scratchpad => data.copy_from_slice(&bus.memory().scratchpad[range]),
            Region::Vu0Code => data.copy_from_slice(&bytemuck::cast_slice(bus.vu0_code())[range]),
            Region::Vu0Data => data.copy_from_slice(&bus.vu0_data()[range]),
            Region::Vu1Code | Region::Vu1Data => {
                self.paths.sync_vu1(bus);
                for (index, quad) in range.zip(data) {
                    *quad = bus.graphics().read_vu1(vu1_place(region, index));
                }
            }
        }
        Ok(())
    }
}
