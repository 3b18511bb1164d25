//! The IOP's memory map outside RAM.

use iop::{Bus, Ram, Size};

use super::devices::{Devices, Event};
use super::intc::{self, irq};
use super::sif::Side;
use super::timers::Timer;
use super::{dev9, usb};

/// A plain word, but that one bit of it interrupts the EE.
const SBUS_CTRL: u32 = 0x1F80_1450;
const INTERRUPT_THE_EE: u32 = 2;

/// What answers at an address.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Device {
    Intc,
    Dma,
    Timer(usize),
    Sif,
    Sio2,
    Cdvd,
    Spu2,
    Usb,
    ILink,
    Dev9,
    Rom,
    /// The scratchpad, and registers that only set the timing of the bus.
    Plain,
    /// An empty slot, such as that of the expansion bay's adaptor.
    Absent,
}

impl Device {
    fn at(address: u32) -> Option<Self> {
        Some(match address {
            0x1F80_1070..0x1F80_1080 => Self::Intc,
            0x1F80_1080..0x1F80_1100 | 0x1F80_1500..0x1F80_1580 => Self::Dma,
            0x1F80_1100..0x1F80_1130 | 0x1F80_1480..0x1F80_14B0 => {
                Self::Timer(Timer::index_at(address))
            }
            0x1F80_1600..0x1F80_1680 => Self::Usb,
            0x1F80_1460..0x1F80_1480 => Self::Dev9,
            0x1F80_8400..0x1F80_8580 => Self::ILink,
            // Cache control, at the top of the address space, falls in here too. There are no caches.
            0x1E00_0000..0x1E80_0000 | 0x1FC0_0000..0x2000_0000 => Self::Rom,
            0x1F80_0000..0x1F80_2000 => Self::Plain,
            0x1F80_8200..0x1F80_8300 => Self::Sio2,
            0x1F40_2000..0x1F40_2040 => Self::Cdvd,
            0x1F90_0000..0x1F90_0800 => Self::Spu2,
            0x1D00_0000..0x1D00_0100 => Self::Sif,
            0x1000_0000..0x2000_0000 => Self::Absent,
            _ => return None,
        })
    }
}

impl Bus for Devices {
    fn read(&mut self, ram: &mut Ram, address: u32, size: Size, now: u64) -> Option<u32> {
        let (aligned, state) = (address & !3, &mut self.state);
        let word = match Device::at(address)? {
            Device::Intc => state.intc.read(aligned),
            Device::Dma => state.dma.read(aligned),
            Device::Timer(index) => self.with_timer(index, now, |timer| timer.read(aligned)),
            Device::Sif => state.sif.read(Side::Iop, aligned),
            Device::Sio2 => state.sio2.read(aligned),
            Device::Usb => usb::read(aligned, now).unwrap_or(*self.plain(address)),
            Device::Dev9 => dev9::read(aligned).unwrap_or(*self.plain(address)),
            Device::ILink => state.ilink.read(aligned),
            Device::Rom => u32::from_le_bytes(self.roms.read(aligned)),
            Device::Plain => *self.plain(address),
            Device::Absent => 0,
            Device::Cdvd => return Some(self.peripherals.drive.read_register(address, now).into()),
            Device::Spu2 => {
                let low = self.spu2.read(now, address & !1);
                let high = if size == Size::Word { self.spu2.read(now, address + 2) } else { 0 };
                self.follow_up(ram, Event::Spu2, now);
                return Some((u32::from(high) << 16 | u32::from(low)) >> (address % 2 * 8));
            }
        };
        Some(word >> (address % 4 * 8))
    }

    fn write(
        &mut self,
        ram: &mut Ram,
        address: u32,
        size: Size,
        value: u32,
        now: u64,
    ) -> Option<()> {
        let (aligned, shift, state) = (address & !3, address % 4 * 8, &mut self.state);
        let (word, lanes) = (value << shift, size.mask() << shift);
        match Device::at(address)? {
            Device::Intc => state.intc.write(aligned, word, lanes),
            Device::Dma => {
                let was_interrupting = state.dma.is_interrupting();
                let started = state.dma.write(aligned, word, lanes);
                state.intc.raise_if(state.dma.is_interrupting() && !was_interrupting, irq::DMA);
                if let Some(index) = started {
                    self.start_channel(ram, index, now);
                }
            }
            Device::Timer(index) => {
                self.with_timer(index, now, |timer| timer.write(address, value))
            }
            Device::Sif => state.sif.write(Side::Iop, aligned, word),
            Device::Sio2 => {
                state.sio2.write(address, value, now);
                self.follow_up(ram, Event::Sio2, now);
            }
            Device::Cdvd => {
                self.peripherals.drive.write_register(address, value as u8, now);
                self.follow_up(ram, Event::Cdvd, now);
            }
            Device::Spu2 => {
                self.spu2.write(now, address & !1, value as u16);
                if size == Size::Word {
                    self.spu2.write(now, address + 2, (value >> 16) as u16);
                }
                self.follow_up(ram, Event::Spu2, now);
            }
            Device::ILink => state.intc.raise_if(state.ilink.write(aligned, word), irq::ILINK),
            Device::Usb | Device::Dev9 | Device::Plain => {
                state.sif.interrupts_ee |= aligned == SBUS_CTRL && word & INTERRUPT_THE_EE != 0;
                *self.plain(address) = *self.plain(address) & !lanes | word
            }
            Device::Rom | Device::Absent => {}
        }
        Some(())
    }

    fn is_steady(&self, address: u32) -> bool {
        use Device::*;
        address != intc::I_CTRL
            && matches!(Device::at(address), Some(Intc | Dma | Sif | Plain | Rom | Absent))
    }

    fn deadline(&self) -> u64 {
        self.limit.min(self.next_event())
    }

    fn interrupt(&self) -> bool {
        self.state.intc.output()
    }
}
