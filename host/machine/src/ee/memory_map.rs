//! The EE's physical memory map, apart from the memories that the CPU reaches by itself.

use ee::{BusError, Interrupts, Memory, Size};
use ipu::Ipu;
use transfer::Transfer;
use vu::{Vu0, Vu1Link};

use super::EeBus;
use super::memory_controller::{MCH_DRD, MCH_RICM};
use super::timer::Timer;

/// The serial port's output, on which programs print.
const SIO_TXFIFO: u32 = 0x1000_F180;
/// The status of the DVE, the video encoder, for which a ROM waits.
const DVE_STATUS: u32 = 0x1A00_0006;
/// Those of the VIFs, the GIF and the IPU.
const FIFOS: std::ops::Range<u32> = 0x1000_4000..0x1000_8000;
const VU0_MEMORY_SIZE: usize = 0x1000;

/// What answers at a physical address.
#[derive(Clone, Copy)]
enum Device {
    Timer {
        index: usize,
        offset: u32,
    },
    Ipu,
    /// The DMAC, VIFs, GIF, VU1's memories and the GS's privileged registers.
    Transfer,
    Intc,
    Sif,
    SioTxFifo,
    Vu0Code {
        offset: usize,
    },
    Vu0Data {
        offset: usize,
    },
    IopMemory {
        offset: usize,
    },
    IopRegisters,
    MemoryController,
    /// The ROMs besides the main one.
    Rom,
    DveStatus,
    /// Decoded by the console, with nothing behind it that matters: reads 0.
    Open,
}

impl Device {
    fn at(address: u32) -> Result<Self, BusError> {
        let offset = address as usize;
        Ok(match address {
            0x1000_0000..0x1000_2000 => {
                Self::Timer { index: offset >> 11 & 3, offset: address & 0x7FF }
            }
            _ if Ipu::claims(address) => Self::Ipu,
            _ if Transfer::claims(address) => Self::Transfer,
            0x1000_F000..0x1000_F020 => Self::Intc,
            SIO_TXFIFO => Self::SioTxFifo,
            0x1000_F200..0x1000_F270 => Self::Sif,
            0x1100_0000..0x1100_4000 => Self::Vu0Code { offset: offset % VU0_MEMORY_SIZE },
            0x1100_4000..0x1100_8000 => Self::Vu0Data { offset: offset % VU0_MEMORY_SIZE },
            0x1C00_0000..0x1C80_0000 => Self::IopMemory { offset: offset % iop::RAM_SIZE },
            0x1F40_0000..0x1FA0_0000 => Self::IopRegisters,
            MCH_RICM | MCH_DRD => Self::MemoryController,
            DVE_STATUS => Self::DveStatus,
            0x1E00_0000..0x1E80_0000 => Self::Rom,
            _ if (0x1000_0000..0x2000_0000).contains(&address) => Self::Open,
            _ => return Err(BusError),
        })
    }
}

fn load(memory: &[u8], offset: usize, size: usize) -> u128 {
    let mut bytes = [0; 16];
    bytes[..size].copy_from_slice(&memory[offset..][..size]);
    u128::from_le_bytes(bytes)
}

fn store(memory: &mut [u8], offset: usize, size: usize, value: u128) {
    memory[offset..][..size].copy_from_slice(&value.to_le_bytes()[..size]);
}

impl EeBus {
    pub(super) fn read_device(&mut self, address: u32, size: usize) -> Result<u128, BusError> {
        // The simple devices have 32-bit registers, of which a narrower read gives a part.
        let register = address & !3;
        let part = |word: u32| load(&u128::from(word).to_le_bytes(), (address & 3) as usize, size);
        self.run_vu0();
        Ok(match Device::at(address)? {
            Device::Timer { index, offset } => {
                part(self.vu0_bus.devices.with_timer(index, |timer, _| timer.read(offset & !3)))
            }
            Device::Intc => part(self.vu0_bus.devices.intc.read(register)),
            Device::Sif => part(self.with_iop(|iop| iop.read_sif(register))),
            Device::Transfer => {
                self.with_transfer(|transfer, bus| transfer.read(bus, address, size as u32))
            }
            Device::Vu0Code { offset } => {
                load(bytemuck::cast_slice(self.vu0.unit.code()), offset, size)
            }
            Device::Vu0Data { offset } => {
                load(bytemuck::cast_slice(self.vu0.unit.data()), offset, size)
            }
            Device::IopMemory { offset } => self.with_iop(|iop| load(iop.ram(), offset, size)),
            Device::IopRegisters => {
                self.with_iop(|iop| iop.read_register(address, size.min(4) as u32)).into()
            }
            Device::Ipu => self.with_ipu(|ipu| ipu.read(address)) & u128::MAX >> (128 - 8 * size),
            Device::MemoryController => part(self.vu0_bus.devices.memory_controller.read(address)),
            Device::Rom => load(&self.vu0_bus.devices.iop.roms().read::<16>(address), 0, size),
            Device::DveStatus => 1,
            Device::SioTxFifo | Device::Open => 0,
        })
    }

    pub(super) fn write_device(
        &mut self,
        address: u32,
        size: usize,
        value: u128,
    ) -> Result<(), BusError> {
        let (now, word) = (self.vu0_bus.devices.now, value as u32);
        self.run_vu0();
        match Device::at(address)? {
            Device::Timer { index, offset } => {
                self.vu0_bus
                    .devices
                    .with_timer(index, |timer, video| timer.write(offset, word, now, video));
                self.schedule_hblank();
            }
            Device::Intc => {
                self.vu0_bus.devices.intc.write(address & !3, word << (8 * (address & 3)))
            }
            Device::Sif => self.with_iop(|iop| iop.write_sif(address, word)),
            Device::Transfer => {
                self.with_transfer(|transfer, bus| {
                    transfer.write(bus, address, size as u32, value)
                });
                self.schedule_hblank();
            }
            Device::Vu0Code { offset } => {
                write_vu0_code(&mut self.vu0, offset, &value.to_le_bytes()[..size])
            }
            Device::Vu0Data { offset } => {
                store(bytemuck::cast_slice_mut(self.vu0.unit.data_mut()), offset, size, value)
            }
            Device::IopMemory { offset } => {
                self.with_iop(|iop| store(iop.ram(), offset, size, value))
            }
            Device::IopRegisters => {
                self.with_iop(|iop| iop.write_register(address, size.min(4) as u32, word))
            }
            Device::SioTxFifo => (self.vu0_bus.devices.text)(&[value as u8]),
            Device::Ipu => self.with_ipu(|ipu| ipu.write(address, value)),
            Device::MemoryController => self.vu0_bus.devices.memory_controller.write(address, word),
            Device::Rom | Device::DveStatus | Device::Open => {}
        }
        Ok(())
    }
}

/// Writes `bytes` from `offset` on, wrapping at the end of the memory.
pub(super) fn write_vu0_code(vu0: &mut Vu0, offset: usize, bytes: &[u8]) {
    for (place, &byte) in (offset..).map(|place| place % VU0_MEMORY_SIZE).zip(bytes) {
        let mut pair = vu0.unit.code()[place / 8].to_le_bytes();
        pair[place % 8] = byte;
        vu0.unit.write_code(place / 8, &[u64::from_le_bytes(pair)]);
    }
}

impl ee::Bus for EeBus {
    fn memory(&mut self) -> &mut Memory {
        &mut self.vu0_bus.devices.memory
    }

    fn read(&mut self, physical: u32, size: Size, cycle: u64) -> Result<u128, BusError> {
        self.set_time(cycle);
        self.read_device(physical, size as usize)
    }

    fn write(
        &mut self,
        physical: u32,
        size: Size,
        value: u128,
        cycle: u64,
    ) -> Result<(), BusError> {
        self.set_time(cycle);
        self.write_device(physical, size as usize, value)
    }

    fn is_steady(&self, physical: u32) -> bool {
        match Device::at(physical) {
            Ok(Device::Timer { offset, .. }) => Timer::is_steady(offset & !3),
            Ok(Device::IopRegisters | Device::MemoryController) | Err(BusError) => false,
            Ok(_) => !FIFOS.contains(&physical),
        }
    }

    fn deadline(&self) -> u64 {
        self.vu0_bus.devices.scheduler.next_time()
    }

    fn interrupts(&self) -> Interrupts {
        Interrupts {
            intc: self.vu0_bus.devices.intc.is_asserted(),
            dmac: self.vu0_bus.transfer.int1(),
        }
    }

    fn dma_condition(&mut self, cycle: u64) -> bool {
        self.set_time(cycle);
        self.vu0_bus.transfer.cop0_condition()
    }

    fn cop2(&mut self) -> (&mut Vu0, &mut dyn Vu1Link) {
        (&mut self.vu0, &mut self.vu0_bus)
    }
}
