//! The reference for what each instruction does.

use crate::decode::{Instruction, Operation};
use crate::ram::MIRRORS_END;
use crate::registers::DelayedLoad;
use crate::{Bus, CYCLE, Exception, Ram, Registers, Size, physical, reg};

/// The CPU joined to its memory and bus for the length of a run.
pub(crate) struct Interpreter<'a> {
    pub regs: &'a mut Registers,
    pub ram: &'a mut Ram,
    pub bus: &'a mut dyn Bus,
    pub now: u64,
    pub deadline: u64,
    /// Set by a store, and by a load that a loop could not skip.
    pub had_side_effect: bool,
}

impl Interpreter<'_> {
    /// Asks the bus for what an access may have changed.
    pub fn poll_bus(&mut self) {
        self.deadline = self.bus.deadline();
        self.regs.cop0.set_intc_line(self.bus.interrupt());
    }

    /// Runs to the end of the next delay slot, or to an exception. Outside RAM the deadline ends it
    /// too, since a wild jump can find hundreds of megabytes there with no branch.
    pub fn run_block(&mut self) {
        while !self.step() && (self.now < self.deadline || physical(self.regs.pc) < MIRRORS_END) {}
    }

    /// Runs one instruction, and says whether it ended a block.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        let pc = self.regs.pc;
        let branch = self.regs.branch.take();
        self.regs.pc = branch.unwrap_or(pc.wrapping_add(4));
        match self.fetch(pc).and_then(|instruction| self.execute(instruction)) {
            Ok(()) => branch.is_some(),
            Err(exception) => {
                self.raise(exception, pc, branch.is_some());
                true
            }
        }
    }

    /// Enters the handler for an exception of the instruction at `pc`.
    #[cold]
    pub fn raise(&mut self, exception: Exception, pc: u32, in_delay_slot: bool) {
        self.regs.finish_load();
        self.regs.pc = self.regs.cop0.enter(exception, pc, in_delay_slot);
        self.now += CYCLE;
        self.had_side_effect = true;
    }

    #[inline(always)]
    fn fetch(&mut self, pc: u32) -> Result<Instruction, Exception> {
        match self.read(pc, Size::Word) {
            Ok(word) => Ok(Instruction::from_bits(word)),
            Err(Exception::DataBus) => Err(Exception::FetchBus),
            Err(other) => Err(other),
        }
    }

    #[inline(always)]
    fn execute(&mut self, instruction: Instruction) -> Result<(), Exception> {
        use Operation::*;
        let (rt, rd) = (instruction.rt(), instruction.rd());
        // Operands are read before the previous instruction's load lands, and results are
        // written after it (ps2autotests, cpu/iop/lsudelay).
        let (s, t) = (self.regs.gpr[instruction.rs()], self.regs.gpr[rt]);
        self.regs.finish_load();
        let operation = instruction.operation();
        self.now += operation.cycles() * CYCLE;
        let address = s.wrapping_add(instruction.offset());
        let regs = &mut *self.regs;
        match operation {
            Sll => regs.set(rd, t << instruction.shift()),
            Srl => regs.set(rd, t >> instruction.shift()),
            Sra => regs.set(rd, (t as i32 >> instruction.shift()) as u32),
            Sllv => regs.set(rd, t.wrapping_shl(s)),
            Srlv => regs.set(rd, t.wrapping_shr(s)),
            Srav => regs.set(rd, (t as i32).wrapping_shr(s) as u32),
            Add => regs.set(rd, checked((s as i32).checked_add(t as i32))?),
            Addu => regs.set(rd, s.wrapping_add(t)),
            Sub => regs.set(rd, checked((s as i32).checked_sub(t as i32))?),
            Subu => regs.set(rd, s.wrapping_sub(t)),
            And => regs.set(rd, s & t),
            Or => regs.set(rd, s | t),
            Xor => regs.set(rd, s ^ t),
            Nor => regs.set(rd, !(s | t)),
            Slt => regs.set(rd, ((s as i32) < t as i32).into()),
            Sltu => regs.set(rd, (s < t).into()),
            Addi => regs.set(rt, checked((s as i32).checked_add(instruction.offset() as i32))?),
            Addiu => regs.set(rt, address),
            Slti => regs.set(rt, ((s as i32) < instruction.offset() as i32).into()),
            Sltiu => regs.set(rt, (s < instruction.offset()).into()),
            Andi => regs.set(rt, s & instruction.immediate()),
            Ori => regs.set(rt, s | instruction.immediate()),
            Xori => regs.set(rt, s ^ instruction.immediate()),
            Lui => regs.set(rt, instruction.immediate() << 16),

            Mfhi => regs.set(rd, regs.hi),
            Mflo => regs.set(rd, regs.lo),
            Mthi => regs.hi = s,
            Mtlo => regs.lo = s,
            Mult => (regs.hi, regs.lo) = halves((i64::from(s as i32) * i64::from(t as i32)) as u64),
            Multu => (regs.hi, regs.lo) = halves(u64::from(s) * u64::from(t)),
            Div => (regs.hi, regs.lo) = divide_signed(s as i32, t as i32),
            Divu => (regs.hi, regs.lo) = if t == 0 { (s, u32::MAX) } else { (s % t, s / t) },

            J => self.jump(instruction.jump_target(self.regs.pc), 0),
            Jal => self.jump(instruction.jump_target(self.regs.pc), reg::RA),
            Jr => self.jump(s, 0),
            Jalr => self.jump(s, rd),
            Beq => self.branch(instruction, s == t, 0),
            Bne => self.branch(instruction, s != t, 0),
            Blez => self.branch(instruction, s as i32 <= 0, 0),
            Bgtz => self.branch(instruction, s as i32 > 0, 0),
            Bltz => self.branch(instruction, (s as i32) < 0, 0),
            Bgez => self.branch(instruction, s as i32 >= 0, 0),
            Bltzal => self.branch(instruction, (s as i32) < 0, reg::RA),
            Bgezal => self.branch(instruction, s as i32 >= 0, reg::RA),

            Lb => self.load(rt, t, address, Size::Byte, |value| value as i8 as u32)?,
            Lh => self.load(rt, t, address, Size::Half, |value| value as i16 as u32)?,
            Lbu => self.load(rt, t, address, Size::Byte, |value| value)?,
            Lhu => self.load(rt, t, address, Size::Half, |value| value)?,
            Lw => self.load(rt, t, address, Size::Word, |value| value)?,
            // These two merge with a load that is still in flight, so that they work as a pair.
            Lwl => {
                let shift = !address % 4 * 8;
                let kept = regs.gpr[rt] & !(u32::MAX << shift);
                self.load(rt, t, address & !3, Size::Word, |word| kept | word << shift)?;
            }
            Lwr => {
                let shift = address % 4 * 8;
                let kept = regs.gpr[rt] & !(u32::MAX >> shift);
                self.load(rt, t, address & !3, Size::Word, |word| kept | word >> shift)?;
            }
            Sb => self.write(address, Size::Byte, t)?,
            Sh => self.write(address, Size::Half, t)?,
            Sw => self.write(address, Size::Word, t)?,
            Swl => {
                let shift = !address % 4 * 8;
                self.write_part(address, t >> shift, u32::MAX >> shift)?;
            }
            Swr => {
                let shift = address % 4 * 8;
                self.write_part(address, t << shift, u32::MAX << shift)?;
            }

            Mfc0 => self.delay_load(rt, t, self.regs.cop0.read(rd)),
            Mtc0 => regs.cop0.write(rd, t),
            Rfe => regs.cop0.status = regs.cop0.status.popped(),
            Syscall => return Err(Exception::Syscall),
            Break => return Err(Exception::Break),
            Coprocessor => return Err(Exception::Coprocessor),
            Reserved => return Err(Exception::Reserved),
        }
        Ok(())
    }

    #[inline(always)]
    fn jump(&mut self, target: u32, link: usize) {
        self.regs.set(link, self.regs.pc.wrapping_add(4));
        self.regs.branch = Some(target);
    }

    #[inline(always)]
    fn branch(&mut self, instruction: Instruction, taken: bool, link: usize) {
        let next = self.regs.pc;
        self.jump(if taken { instruction.branch_target(next) } else { next.wrapping_add(4) }, link);
    }

    #[inline(always)]
    fn load(
        &mut self,
        register: usize,
        old: u32,
        address: u32,
        size: Size,
        extend: impl FnOnce(u32) -> u32,
    ) -> Result<(), Exception> {
        let value = extend(self.read(address, size)?);
        self.delay_load(register, old, value);
        Ok(())
    }

    /// Starts a load. It cancels one to the same register just before it, hence `old`.
    #[inline(always)]
    fn delay_load(&mut self, register: usize, old: u32, value: u32) {
        self.regs.gpr[register] = old;
        self.regs.load = DelayedLoad { register: register as u8, value };
    }

    #[inline(always)]
    fn read(&mut self, address: u32, size: Size) -> Result<u32, Exception> {
        if address.is_multiple_of(size.bytes()) && physical(address) < MIRRORS_END {
            Ok(self.ram.read(address, size))
        } else {
            self.read_bus(address, size)
        }
    }

    #[inline(always)]
    fn write(&mut self, address: u32, size: Size, value: u32) -> Result<(), Exception> {
        self.had_side_effect = true;
        if !address.is_multiple_of(size.bytes()) || physical(address) >= MIRRORS_END {
            return self.write_bus(address, size, value);
        }
        if !self.regs.cop0.status.isc() {
            self.ram.write(address, size, value);
        }
        Ok(())
    }

    /// Replaces the bits in `mask` of the word around `address`.
    fn write_part(&mut self, address: u32, value: u32, mask: u32) -> Result<(), Exception> {
        let kept = self.read(address & !3, Size::Word)? & !mask;
        self.write(address & !3, Size::Word, kept | value)
    }

    #[cold]
    fn read_bus(&mut self, address: u32, size: Size) -> Result<u32, Exception> {
        self.check_alignment(address, size, Exception::LoadAddress)?;
        self.had_side_effect |= !self.bus.is_steady(physical(address));
        let value = self.bus.read(self.ram, physical(address), size, self.now);
        self.poll_bus();
        value.map(|value| value & size.mask()).ok_or(Exception::DataBus)
    }

    #[cold]
    fn write_bus(&mut self, address: u32, size: Size, value: u32) -> Result<(), Exception> {
        self.check_alignment(address, size, Exception::StoreAddress)?;
        let done = self.bus.write(self.ram, physical(address), size, value & size.mask(), self.now);
        self.poll_bus();
        done.ok_or(Exception::DataBus)
    }

    fn check_alignment(&mut self, at: u32, size: Size, error: Exception) -> Result<(), Exception> {
        if at.is_multiple_of(size.bytes()) {
            return Ok(());
        }
        self.regs.cop0.bad_vaddr = at;
        Err(error)
    }
}

fn checked(result: Option<i32>) -> Result<u32, Exception> {
    result.map(|value| value as u32).ok_or(Exception::Overflow)
}

fn halves(product: u64) -> (u32, u32) {
    ((product >> 32) as u32, product as u32)
}

/// Remainder and quotient. A zero divisor gives what ps2autotests' cpu/iop/muldiv shows.
fn divide_signed(dividend: i32, divisor: i32) -> (u32, u32) {
    match divisor {
        0 => (dividend as u32, if dividend < 0 { 1 } else { u32::MAX }),
        _ => (dividend.wrapping_rem(divisor) as u32, dividend.wrapping_div(divisor) as u32),
    }
}
