//! The instruction set: the one table from which everything else knows it.

use bitfield_struct::bitfield;

/// The opcodes that select a group of instructions.
mod opcode {
    pub const SPECIAL: usize = 0;
    pub const REGIMM: usize = 1;
    pub const COP0: usize = 16;
}

/// The fields of an instruction.
#[bitfield(u32)]
pub struct Instruction {
    #[bits(6)]
    pub function: usize,
    #[bits(5)]
    pub shift: u32,
    #[bits(5)]
    pub rd: usize,
    #[bits(5)]
    pub rt: usize,
    #[bits(5)]
    pub rs: usize,
    #[bits(6)]
    pub opcode: usize,
}

impl Instruction {
    /// The low half, zero-extended.
    #[inline(always)]
    pub const fn immediate(self) -> u32 {
        self.0 as u16 as u32
    }

    /// The low half, sign-extended.
    #[inline(always)]
    pub const fn offset(self) -> u32 {
        self.0 as i16 as u32
    }

    /// Where a branch leads, given the address of the instruction that runs after it.
    pub const fn branch_target(self, next: u32) -> u32 {
        next.wrapping_add(self.offset() << 2)
    }

    /// Where J or JAL leads, given the address of the instruction that runs after it.
    pub const fn jump_target(self, next: u32) -> u32 {
        next & 0xF000_0000 | (self.0 & 0x03FF_FFFF) << 2
    }

    /// What the instruction does.
    #[inline(always)]
    pub fn operation(self) -> Operation {
        let key = match self.opcode() {
            opcode::SPECIAL => SPECIAL + self.function(),
            // The CPU looks at the lowest bit of rt, and links only if the others are 1000.
            opcode::REGIMM => REGIMM + (self.rt() & 1) + 2 * usize::from(self.rt() >> 1 == 0b1000),
            opcode::COP0 => COP0 + self.rs(),
            primary => primary,
        };
        OPERATIONS[key]
    }
}

/// How an instruction's operands are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Bare,
    RdRsRt,
    RdRtRs,
    RdRtShift,
    RdRs,
    RsRt,
    Rd,
    Rs,
    RtRsSigned,
    RtRsUnsigned,
    RtUnsigned,
    RtMemory,
    RtCop0,
    RsRtBranch,
    RsBranch,
    Jump,
}

// Where each group of encodings starts in `OPERATIONS`. Primary opcodes come first.
const SPECIAL: usize = 64;
const REGIMM: usize = SPECIAL + 64;
const COP0: usize = REGIMM + 4;
const KEYS: usize = COP0 + 32;

macro_rules! instruction_set {
    ($($name:ident = $($key:expr),* => $syntax:ident, $cycles:literal;)*) => {
        /// What an instruction does. Each is named by its mnemonic.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operation { $($name),* }

        static OPERATIONS: [Operation; KEYS] = {
            let mut table = [Operation::Reserved; KEYS];
            $($(table[$key] = Operation::$name;)*)*
            table
        };

        impl Operation {
            /// How its operands are written.
            pub const fn syntax(self) -> Syntax {
                match self { $(Self::$name => Syntax::$syntax),* }
            }

            /// The IOP cycles that it takes, on average: there is no model of the caches or of
            /// the multiplier running beside the pipeline.
            #[inline(always)]
            pub const fn cycles(self) -> u64 {
                match self { $(Self::$name => $cycles),* }
            }
        }
    };
}

instruction_set! {
    J       = 2            => Jump, 1;
    Jal     = 3            => Jump, 1;
    Beq     = 4            => RsRtBranch, 1;
    Bne     = 5            => RsRtBranch, 1;
    Blez    = 6            => RsBranch, 1;
    Bgtz    = 7            => RsBranch, 1;
    Addi    = 8            => RtRsSigned, 1;
    Addiu   = 9            => RtRsSigned, 1;
    Slti    = 10           => RtRsSigned, 1;
    Sltiu   = 11           => RtRsSigned, 1;
    Andi    = 12           => RtRsUnsigned, 1;
    Ori     = 13           => RtRsUnsigned, 1;
    Xori    = 14           => RtRsUnsigned, 1;
    Lui     = 15           => RtUnsigned, 1;
    Lb      = 32           => RtMemory, 2;
    Lh      = 33           => RtMemory, 2;
    Lwl     = 34           => RtMemory, 2;
    Lw      = 35           => RtMemory, 2;
    Lbu     = 36           => RtMemory, 2;
    Lhu     = 37           => RtMemory, 2;
    Lwr     = 38           => RtMemory, 2;
    Sb      = 40           => RtMemory, 1;
    Sh      = 41           => RtMemory, 1;
    Swl     = 42           => RtMemory, 1;
    Sw      = 43           => RtMemory, 1;
    Swr     = 46           => RtMemory, 1;
    Sll     = SPECIAL      => RdRtShift, 1;
    Srl     = SPECIAL + 2  => RdRtShift, 1;
    Sra     = SPECIAL + 3  => RdRtShift, 1;
    Sllv    = SPECIAL + 4  => RdRtRs, 1;
    Srlv    = SPECIAL + 6  => RdRtRs, 1;
    Srav    = SPECIAL + 7  => RdRtRs, 1;
    Jr      = SPECIAL + 8  => Rs, 1;
    Jalr    = SPECIAL + 9  => RdRs, 1;
    Syscall = SPECIAL + 12 => Bare, 1;
    Break   = SPECIAL + 13 => Bare, 1;
    Mfhi    = SPECIAL + 16 => Rd, 1;
    Mthi    = SPECIAL + 17 => Rs, 1;
    Mflo    = SPECIAL + 18 => Rd, 1;
    Mtlo    = SPECIAL + 19 => Rs, 1;
    Mult    = SPECIAL + 24 => RsRt, 6;
    Multu   = SPECIAL + 25 => RsRt, 6;
    Div     = SPECIAL + 26 => RsRt, 36;
    Divu    = SPECIAL + 27 => RsRt, 36;
    Add     = SPECIAL + 32 => RdRsRt, 1;
    Addu    = SPECIAL + 33 => RdRsRt, 1;
    Sub     = SPECIAL + 34 => RdRsRt, 1;
    Subu    = SPECIAL + 35 => RdRsRt, 1;
    And     = SPECIAL + 36 => RdRsRt, 1;
    Or      = SPECIAL + 37 => RdRsRt, 1;
    Xor     = SPECIAL + 38 => RdRsRt, 1;
    Nor     = SPECIAL + 39 => RdRsRt, 1;
    Slt     = SPECIAL + 42 => RdRsRt, 1;
    Sltu    = SPECIAL + 43 => RdRsRt, 1;
    Bltz    = REGIMM       => RsBranch, 1;
    Bgez    = REGIMM + 1   => RsBranch, 1;
    Bltzal  = REGIMM + 2   => RsBranch, 1;
    Bgezal  = REGIMM + 3   => RsBranch, 1;
    Mfc0    = COP0         => RtCop0, 1;
    Mtc0    = COP0 + 4     => RtCop0, 1;
    Rfe     = COP0 + 16    => Bare, 1;
    Coprocessor = 17, 18, 19, 48, 49, 50, 51, 56, 57, 58, 59 => Bare, 1;
    Reserved = => Bare, 1;
}
