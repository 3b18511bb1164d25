//! Loads, stores and instruction fetches.

use bytemuck::cast;

use super::{Interpreter, Outcome};
use crate::address_space::PageEntry;
use crate::clock::ticks;
use crate::cop0::{AccessKind, Exception};
use crate::decode::{Access, Instruction, Transfer};
use crate::{BusError, Size};

/// The cycles that an access to a device stalls for, as it crosses the slower system bus.
const DEVICE_STALL: u64 = 16;

impl Interpreter<'_> {
    #[inline]
    pub(super) fn load_or_store(&mut self, instruction: Instruction, access: Access) -> Outcome {
        let address =
            self.regs.gpr[instruction.rs()].word().wrapping_add_signed(instruction.signed());
        if access.transfer == Transfer::Vu0 {
            self.wait_for_vu0(vu::Access::Plain);
        }
        if access.is_store {
            self.store(instruction.rt(), address, access)
        } else {
            self.load(instruction.rt(), address, access)
        }
    }

    #[inline]
    fn load(&mut self, rt: usize, address: u32, access: Access) -> Outcome {
        let size = access.size;
        let (page, aligned) = self.locate_data(address, access, AccessKind::Load)?;
        let value = self.read(page, aligned, size, AccessKind::Load)?;
        let register = &mut self.regs.gpr[rt];
        match access.transfer {
            Transfer::Signed if size == Size::Quad => register.set_quad(value),
            Transfer::Signed => register.set_double(extend(value as u64, size)),
            Transfer::Unsigned => register.set_double(value as u64),
            Transfer::Left => {
                let shift = bits_above(address, size);
                register.set_double(extend(
                    (value as u64) << shift | register.double() & !(u64::MAX << shift),
                    size,
                ));
            }
            // Unless it loads the whole word, LWR leaves the upper 32 bits as they are
            // (cpu/ee/lsu).
            Transfer::Right => match bits_below(address, size) {
                0 => register.set_double(extend(value as u64, size)),
                shift => register
                    .set_double(value as u64 >> shift | register.double() & !(ones(size) >> shift)),
            },
            Transfer::Fpu => self.regs.fpu.fpr[rt] = value as u32,
            Transfer::Vu0 => self.bus.cop2().0.set_vf(rt, cast(value)),
        }
        Ok(())
    }

    #[inline]
    fn store(&mut self, rt: usize, address: u32, access: Access) -> Outcome {
        let size = access.size;
        let (page, aligned) = self.locate_data(address, access, AccessKind::Store)?;
        let register = self.regs.gpr[rt];
        let value = match access.transfer {
            Transfer::Signed | Transfer::Unsigned => register.quad(),
            Transfer::Left => {
                let (old, shift) = (
                    self.read(page, aligned, size, AccessKind::Store)? as u64,
                    bits_above(address, size),
                );
                ((register.double() & ones(size)) >> shift | old & !(ones(size) >> shift)).into()
            }
            Transfer::Right => {
                let (old, shift) = (
                    self.read(page, aligned, size, AccessKind::Store)? as u64,
                    bits_below(address, size),
                );
                (register.double() << shift | old & !(u64::MAX << shift)).into()
            }
            Transfer::Fpu => self.regs.fpu.fpr[rt].into(),
            Transfer::Vu0 => cast(self.bus.cop2().0.vf(rt)),
        };
        self.write(page, aligned, size, value)
    }

    /// The page of an instruction at `pc`.
    #[inline]
    pub fn locate_instruction(&self, pc: u32) -> Outcome<PageEntry> {
        if !pc.is_multiple_of(4) {
            return Err(Exception::Address(AccessKind::Fetch, pc));
        }
        self.translate(pc, AccessKind::Fetch)
    }

    #[inline]
    pub(super) fn fetch(&mut self, page: PageEntry, pc: u32) -> Outcome<u32> {
        Ok(self.read(page, pc, Size::Word, AccessKind::Fetch)? as u32)
    }

    /// The page and the aligned address of an access.
    #[inline]
    fn locate_data(
        &self,
        address: u32,
        access: Access,
        kind: AccessKind,
    ) -> Outcome<(PageEntry, u32)> {
        let aligned = address & !access.size.alignment_mask();
        if aligned != address && !access.aligns_itself() {
            return Err(Exception::Address(kind, address));
        }
        Ok((self.translate(address, kind)?, aligned))
    }

    #[inline]
    fn translate(&self, address: u32, kind: AccessKind) -> Outcome<PageEntry> {
        let page = self.space.translate(address);
        if !self.regs.cop0.status.privilege().allows(address) {
            Err(Exception::Address(kind, address))
        } else if !page.valid() {
            Err(Exception::Unmapped(kind, address))
        } else if kind == AccessKind::Store && !page.writable() {
            Err(Exception::ReadOnly(address))
        } else {
            Ok(page)
        }
    }

    #[inline(always)]
    fn read(
        &mut self,
        page: PageEntry,
        address: u32,
        size: Size,
        kind: AccessKind,
    ) -> Outcome<u128> {
        let place = page.locate(address);
        if !page.is_memory() {
            return self.read_device(place, size, kind);
        }
        let memory = self.bus.memory();
        Ok(match size {
            Size::Byte => memory.load::<u8>(place).into(),
            Size::Half => memory.load::<u16>(place).into(),
            Size::Word => memory.load::<u32>(place).into(),
            Size::Double => memory.load::<u64>(place).into(),
            Size::Quad => memory.load(place),
        })
    }

    /// Stores to the ROM are dropped.
    #[inline]
    fn write(&mut self, page: PageEntry, address: u32, size: Size, value: u128) -> Outcome {
        let place = page.locate(address);
        if !page.is_memory() {
            return self.write_device(place, size, value);
        }
        if page.takes_stores() {
            let memory = self.bus.memory();
            self.effects.note_store(place, memory);
            match size {
                Size::Byte => memory.store(place, value as u8),
                Size::Half => memory.store(place, value as u16),
                Size::Word => memory.store(place, value as u32),
                Size::Double => memory.store(place, value as u64),
                Size::Quad => memory.store(place, value),
            }
        }
        Ok(())
    }

    fn read_device(&mut self, physical: u32, size: Size, kind: AccessKind) -> Outcome<u128> {
        let result = self.bus.read(physical, size, self.regs.clock.cycle());
        if self.bus.is_steady(physical) {
            self.regs.idle.note_poll(physical);
        } else {
            self.note_device_work();
        }
        self.finish_device_access(
            result.map(|value| size.truncate(value)),
            Exception::Bus(kind, physical),
        )
    }

    fn write_device(&mut self, physical: u32, size: Size, value: u128) -> Outcome {
        let result = self.bus.write(physical, size, size.truncate(value), self.regs.clock.cycle());
        self.note_device_work();
        self.finish_device_access(result, Exception::Bus(AccessKind::Store, physical))
    }

    fn note_device_work(&mut self) {
        self.regs.idle.note_work();
        self.effects.unrepeatable = true;
    }

    fn finish_device_access<T: Default>(
        &mut self,
        result: Result<T, BusError>,
        error: Exception,
    ) -> Outcome<T> {
        self.regs.clock.advance(ticks(DEVICE_STALL));
        self.update_limit();
        match result {
            Ok(value) => Ok(value),
            Err(BusError) if self.regs.cop0.status.bem() => Ok(T::default()),
            Err(BusError) => Err(error),
        }
    }
}

/// Sign-extends a value of `size`.
fn extend(value: u64, size: Size) -> u64 {
    let unused = 64 - 8 * size as u32;
    ((value << unused) as i64 >> unused) as u64
}

fn ones(size: Size) -> u64 {
    size.truncate(u128::MAX) as u64
}

/// The bits of an aligned unit that lie below the byte at `address`.
fn bits_below(address: u32, size: Size) -> u32 {
    (address & size.alignment_mask()) * 8
}

/// The bits of an aligned unit that lie above the byte at `address`.
fn bits_above(address: u32, size: Size) -> u32 {
    bits_below(!address, size)
}
