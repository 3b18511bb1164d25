//! The code for each instruction. Guest registers stay in memory, and eax, ecx and edx are free.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};

use super::Emitter;
use crate::decode::{Instruction, Operation, Operation::*};
use crate::ram::MIRRORS_END;
use crate::{RAM_SIZE, Registers, Size, physical, reg};

const HI: i32 = offset_of!(Registers, hi) as i32;
const LO: i32 = offset_of!(Registers, lo) as i32;

fn gpr(index: usize) -> i32 {
    (offset_of!(Registers, gpr) + 4 * index) as i32
}

macro_rules! emit {
    ($emitter:expr $(; $($code:tt)*)?) => { dynasm!($emitter.asm; .arch x64 $(; $($code)*)?) };
}

impl Emitter {
    /// Compiles an instruction, or says that the interpreter has to run it. `may_load` is
    /// whether a load needs no delay.
    pub(super) fn instruction(&mut self, instruction: Instruction, may_load: bool) -> bool {
        let (rs, rt, rd) = (instruction.rs(), instruction.rt(), instruction.rd());
        let operation = instruction.operation();
        match operation {
            Sll if rd == 0 => {}
            Sll | Srl | Sra | Sllv | Srlv | Srav => self.shift(instruction),
            Add | Addu | Sub | Subu | And | Or | Xor | Nor | Slt | Sltu => {
                emit!(self; mov ecx, [rdi + gpr(rt)]);
                self.arithmetic(operation, rs, rd);
            }
            Addi | Addiu | Slti | Sltiu => {
                emit!(self; mov ecx, instruction.offset() as i32);
                self.arithmetic(operation, rs, rt);
            }
            Andi | Ori | Xori => {
                emit!(self; mov ecx, instruction.immediate() as i32);
                self.arithmetic(operation, rs, rt);
            }
            Lui => self.set_constant(rt, instruction.immediate() << 16),
            Mfhi | Mflo => {
                emit!(self; mov eax, [rdi + if operation == Mfhi { HI } else { LO }]);
                self.set(rd);
            }
            Mthi => emit!(self; mov eax, [rdi + gpr(rs)]; mov [rdi + HI], eax),
            Mtlo => emit!(self; mov eax, [rdi + gpr(rs)]; mov [rdi + LO], eax),
            Mult | Multu | Div | Divu => self.multiply_or_divide(operation, rs, rt),
            J | Jal | Jr | Jalr => self.jump(instruction),
            Beq | Bne | Blez | Bgtz | Bltz | Bgez | Bltzal | Bgezal => self.branch(instruction),
            Lb | Lbu | Lh | Lhu | Lw if may_load => self.load(instruction),
            Sb => self.store(instruction, Size::Byte),
            Sh => self.store(instruction, Size::Half),
            Sw => self.store(instruction, Size::Word),
            _ => return false,
        }
        true
    }

    /// Stores eax.
    fn set(&mut self, register: usize) {
        if register != 0 {
            emit!(self; mov [rdi + gpr(register)], eax);
        }
    }

    fn set_constant(&mut self, register: usize, value: u32) {
        if register != 0 {
            emit!(self; mov DWORD [rdi + gpr(register)], value as i32);
        }
    }

    fn shift(&mut self, instruction: Instruction) {
        emit!(self; mov eax, [rdi + gpr(instruction.rt())]);
        let (amount, variable) = (instruction.shift() as i8, gpr(instruction.rs()));
        match instruction.operation() {
            Sll => emit!(self; shl eax, amount),
            Srl => emit!(self; shr eax, amount),
            Sra => emit!(self; sar eax, amount),
            Sllv => emit!(self; mov ecx, [rdi + variable]; shl eax, cl),
            Srlv => emit!(self; mov ecx, [rdi + variable]; shr eax, cl),
            _ => emit!(self; mov ecx, [rdi + variable]; sar eax, cl),
        }
        self.set(instruction.rd());
    }

    /// Combines the register `left` with ecx.
    fn arithmetic(&mut self, operation: Operation, left: usize, result: usize) {
        emit!(self; mov eax, [rdi + gpr(left)]);
        match operation {
            Add | Addu | Addi | Addiu => emit!(self; add eax, ecx),
            Sub | Subu => emit!(self; sub eax, ecx),
            And | Andi => emit!(self; and eax, ecx),
            Or | Ori => emit!(self; or eax, ecx),
            Xor | Xori => emit!(self; xor eax, ecx),
            Nor => emit!(self; or eax, ecx; not eax),
            Slt | Slti => emit!(self; cmp eax, ecx; setl al; movzx eax, al),
            _ => emit!(self; cmp eax, ecx; setb al; movzx eax, al),
        }
        if matches!(operation, Add | Addi | Sub) {
            let overflow = self.slow_path();
            emit!(self; jo =>overflow);
        }
        self.set(result);
    }

    fn multiply_or_divide(&mut self, operation: Operation, rs: usize, rt: usize) {
        emit!(self; mov eax, [rdi + gpr(rs)]; mov ecx, [rdi + gpr(rt)]);
        if matches!(operation, Div | Divu) {
            // Dividing by 0 or by -1 can fault on the host.
            let faulting_divisor = self.slow_path();
            emit!(self; lea edx, [rcx + 1]; cmp edx, 1; jbe =>faulting_divisor);
        }
        match operation {
            Mult => emit!(self; imul ecx),
            Multu => emit!(self; mul ecx),
            Div => emit!(self; cdq; idiv ecx),
            _ => emit!(self; xor edx, edx; div ecx),
        }
        emit!(self; mov [rdi + LO], eax; mov [rdi + HI], edx);
    }

    fn jump(&mut self, instruction: Instruction) {
        let operation = instruction.operation();
        match operation {
            J | Jal => emit!(self; mov r11d, instruction.jump_target(self.pc() + 4) as i32),
            _ => emit!(self; mov r11d, [rdi + gpr(instruction.rs())]),
        }
        match operation {
            Jal => self.set_constant(reg::RA, self.pc() + 8),
            Jalr => self.set_constant(instruction.rd(), self.pc() + 8),
            _ => {}
        }
    }

    fn branch(&mut self, instruction: Instruction) {
        let (operation, after) = (instruction.operation(), self.pc() + 8);
        let right = if matches!(operation, Beq | Bne) { instruction.rt() } else { 0 };
        emit!(self
            ; mov r11d, after as i32
            ; mov ecx, instruction.branch_target(after - 4) as i32
            ; mov eax, [rdi + gpr(instruction.rs())]
            ; cmp eax, [rdi + gpr(right)]
        );
        match operation {
            Beq => emit!(self; cmove r11d, ecx),
            Bne => emit!(self; cmovne r11d, ecx),
            Blez => emit!(self; cmovle r11d, ecx),
            Bgtz => emit!(self; cmovg r11d, ecx),
            Bltz | Bltzal => emit!(self; cmovl r11d, ecx),
            _ => emit!(self; cmovge r11d, ecx),
        }
        if matches!(operation, Bltzal | Bgezal) {
            self.set_constant(reg::RA, after);
        }
    }

    /// Puts an access's offset into RAM in eax. One misaligned or elsewhere takes the slow path.
    fn address(&mut self, instruction: Instruction, size: Size) {
        let unusual = physical(!(MIRRORS_END - size.bytes()));
        let slow_path = self.slow_path();
        emit!(self
            ; mov eax, [rdi + gpr(instruction.rs())]
            ; add eax, instruction.offset() as i32
            ; test eax, unusual as i32
            ; jnz =>slow_path
            ; and eax, RAM_SIZE as i32 - 1
        );
    }

    fn load(&mut self, instruction: Instruction) {
        let operation = instruction.operation();
        let size = match operation {
            Lb | Lbu => Size::Byte,
            Lh | Lhu => Size::Half,
            _ => Size::Word,
        };
        self.address(instruction, size);
        match operation {
            Lb => emit!(self; movsx eax, BYTE [rsi + rax]),
            Lbu => emit!(self; movzx eax, BYTE [rsi + rax]),
            Lh => emit!(self; movsx eax, WORD [rsi + rax]),
            Lhu => emit!(self; movzx eax, WORD [rsi + rax]),
            _ => emit!(self; mov eax, [rsi + rax]),
        }
        self.set(instruction.rt());
    }

    fn store(&mut self, instruction: Instruction, size: Size) {
        self.address(instruction, size);
        let (start, length) = (self.source.start as i32, self.source.len() as i32);
        let changes_this_block = self.slow_path();
        emit!(self
            ; lea ecx, [rax + -start]
            ; cmp ecx, length
            ; jb =>changes_this_block
            ; mov ecx, [rdi + gpr(instruction.rt())]
        );
        match size {
            Size::Byte => emit!(self; mov [rsi + rax], cl),
            Size::Half => emit!(self; mov [rsi + rax], cx),
            Size::Word => emit!(self; mov [rsi + rax], ecx),
        }
    }
}
