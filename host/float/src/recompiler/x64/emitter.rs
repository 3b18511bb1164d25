//! The vector instructions that the recompilers use, as methods.

use dynasmrt::x64::{Rq, X64Relocation};
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, SimpleAssembler, VecAssembler, dynasm};

use super::constants::{self, Constant, constants_address};

/// What code is written to.
pub type Assembler = VecAssembler<X64Relocation>;

/// An xmm register, by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Xmm(pub u8);

/// Memory at an offset from a general register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    /// The register's number.
    pub base: u8,
    /// In bytes.
    pub offset: i32,
}

impl Address {
    /// The address some bytes further on.
    pub fn plus(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes as i32, ..self }
    }
}

/// An instruction's last source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// In a register.
    Register(Xmm),
    /// In memory, which need not be aligned.
    Memory(Address),
}

impl From<Xmm> for Operand {
    fn from(register: Xmm) -> Self {
        Self::Register(register)
    }
}

impl From<Address> for Operand {
    fn from(address: Address) -> Self {
        Self::Memory(address)
    }
}

/// An assembler that knows where the constants are.
pub struct Emitter<'a> {
    /// For instructions that have no method here.
    pub asm: &'a mut Assembler,
    /// The general register that holds [`constants_address`](super::constants_address).
    pub constants: u8,
    /// Whether each vector is two side by side, in a ymm register or 32 bytes of memory.
    pub wide: bool,
}

/// Emits one instruction on xmm registers, or on ymm registers if the emitter is wide.
macro_rules! vex {
    ($emitter:ident; $($instruction:tt)*) => {
        if $emitter.wide {
            let mut narrow = SimpleAssembler::new();
            dynasm!(narrow; .arch x64; $($instruction)*);
            $emitter.sized(&mut narrow.finalize());
        } else {
            dynasm!($emitter.asm; .arch x64; $($instruction)*);
        }
    };
}

macro_rules! binary {
    ($($name:ident)*) => {
        impl Emitter<'_> {$(
            pub(super) fn $name(&mut self, to: Xmm, a: Xmm, b: impl Into<Operand>) {
                match b.into() {
                    Operand::Register(b) => vex!(self; $name Rx(to.0), Rx(a.0), Rx(b.0)),
                    Operand::Memory(b) => vex!(self; $name Rx(to.0), Rx(a.0), [Rq(b.base) + b.offset]),
                }
            }
        )*}

        #[cfg(test)]
        const BINARY: &[(&str, fn(&mut Emitter, Xmm, Xmm, Operand))] =
            &[$((stringify!($name), |emitter, to, a, b| emitter.$name(to, a, b))),*];
    };
}

binary! {
    vaddps vsubps vmulps vdivps vpand vpandn vpor vpxor vpaddd vpsubd vpmulld vpcmpeqd vpcmpgtd
    vpminsd vpminuw vpminud vpmaxsd vpmaxud vpsignd vpsllvd vpackssdw vpshufb
}

macro_rules! unary {
    ($($name:ident)*) => {
        impl Emitter<'_> {$(
            pub(super) fn $name(&mut self, to: Xmm, from: Xmm) {
                vex!(self; $name Rx(to.0), Rx(from.0));
            }
        )*}

        #[cfg(test)]
        const UNARY: &[(&str, fn(&mut Emitter, Xmm, Xmm))] =
            &[$((stringify!($name), |emitter, to, from| emitter.$name(to, from))),*];
    };
}

unary! { vpabsd vsqrtps vcvttps2dq vcvtdq2ps }

macro_rules! shifts {
    ($($name:ident)*) => {
        impl Emitter<'_> {$(
            pub(super) fn $name(&mut self, to: Xmm, from: Xmm, count: u32) {
                vex!(self; $name Rx(to.0), Rx(from.0), count as i8);
            }
        )*}

        #[cfg(test)]
        const SHIFTS: &[(&str, fn(&mut Emitter, Xmm, Xmm, u32))] =
            &[$((stringify!($name), |emitter, to, from, count| emitter.$name(to, from, count))),*];
    };
}

shifts! { vpslld vpsrld vpsrad }

impl<'a> Emitter<'a> {
    /// A narrow emitter, for code that has the constants in the general register `constants`.
    pub fn new(asm: &'a mut Assembler, constants: u8) -> Self {
        Self { asm, constants, wide: false }
    }

    /// An emitter for code that keeps no register for the constants. It loads rdx with them.
    pub fn with_constants_in_rdx(asm: &'a mut Assembler) -> Self {
        dynasm!(asm; .arch x64; mov rdx, QWORD constants_address() as i64);
        Self::new(asm, Rq::RDX as u8)
    }

    /// Emits an instruction that has the three-byte VEX prefix, with the length bit to suit.
    fn sized(&mut self, instruction: &mut [u8]) {
        instruction[2] |= u8::from(self.wide) << 2;
        self.asm.extend(&*instruction);
    }

    /// Where a constant is.
    pub(super) fn constant(&self, constant: Constant) -> Address {
        self.entry(constants::LANE_SETS + constant as usize)
    }

    /// Where the mask is for the exponent fields of `lanes`.
    pub(super) fn exponents_of(&self, lanes: u8) -> Address {
        self.entry(lanes.into())
    }

    fn entry(&self, index: usize) -> Address {
        Address { base: self.constants, offset: 0 }.plus(index * size_of::<constants::Entry>())
    }

    /// Copies a vector into a register.
    pub fn load(&mut self, to: Xmm, from: impl Into<Operand>) {
        match from.into() {
            Operand::Register(from) if from == to => {}
            Operand::Register(from) => vex!(self; vmovaps Rx(to.0), Rx(from.0)),
            Operand::Memory(from) => {
                vex!(self; vmovups Rx(to.0), [Rq(from.base) + from.offset])
            }
        }
    }

    /// Returns the register that holds `operand`, loading `spare` if there is none.
    pub fn in_register(&mut self, operand: Operand, spare: Xmm) -> Xmm {
        match operand {
            Operand::Register(register) => register,
            Operand::Memory(_) => {
                self.load(spare, operand);
                spare
            }
        }
    }

    /// Fills the vector, or both if the emitter is wide, from 16 bytes of memory.
    pub fn load_each(&mut self, to: Xmm, from: Address) {
        if self.wide {
            dynasm!(self.asm; .arch x64; vbroadcastf128 Ry(to.0), [Rq(from.base) + from.offset]);
        } else {
            self.load(to, from);
        }
    }

    /// Makes a wide vector of two.
    pub fn join(&mut self, to: Xmm, low: Xmm, high: Xmm) {
        // dynasmrt would swap the two sources of `vinserti128`.
        let (prefix, registers) =
            (!(to.0 >> 3 << 7 | high.0 >> 3 << 5) & 0xE3, to.0 << 3 | high.0 & 7);
        self.asm.extend([0xC4, prefix, !low.0 << 3 & 0x78 | 5, 0x38, 0xC0 | registers, 1]);
    }

    /// Takes the second vector of a wide one.
    pub fn high_half(&mut self, to: Xmm, from: Xmm) {
        dynasm!(self.asm; .arch x64; vextracti128 Rx(to.0), Ry(from.0), 1);
    }

    /// Copies a vector to memory.
    pub fn store(&mut self, to: Address, from: Xmm) {
        vex!(self; vmovups [Rq(to.base) + to.offset], Rx(from.0));
    }

    /// Fills `to` with one lane of `from`.
    pub fn broadcast(&mut self, to: Xmm, from: impl Into<Operand>, lane: usize) {
        match from.into() {
            Operand::Register(from) => self.shuffle(to, from, [lane; 4]),
            Operand::Memory(from) => {
                let from = from.plus(lane * size_of::<u32>());
                vex!(self; vbroadcastss Rx(to.0), DWORD [Rq(from.base) + from.offset]);
            }
        }
    }

    /// Gives each lane of `to` the lane of `from` that `order` names.
    pub fn shuffle(&mut self, to: Xmm, from: impl Into<Operand>, order: [usize; 4]) {
        let control = order.iter().rfold(0, |control, lane| control << 2 | lane) as i8;
        match from.into() {
            Operand::Register(from) => {
                vex!(self; vpshufd Rx(to.0), Rx(from.0), control)
            }
            Operand::Memory(from) => {
                vex!(self; vpshufd Rx(to.0), [Rq(from.base) + from.offset], control)
            }
        }
    }

    /// Takes from `new` the lanes whose bits are set in `lanes`, and the others from `old`.
    pub fn blend(&mut self, to: Xmm, old: Xmm, new: Xmm, lanes: u8) {
        let lanes = lanes | lanes << 4;
        // dynasmrt swaps this instruction's two sources.
        vex!(self; vpblendd Rx(to.0), Rx(new.0), Rx(old.0), lanes as i8);
    }

    /// Takes from `set` the lanes in which `signs` is negative, and the others from `clear`.
    pub(super) fn select(&mut self, to: Xmm, clear: Xmm, set: Xmm, signs: Xmm) {
        vex!(self; vblendvps Rx(to.0), Rx(clear.0), Rx(set.0), Rx(signs.0));
    }

    /// Jumps if `signs` is negative in any of `lanes`, of either vector if it is wide.
    pub(super) fn jump_if_any(&mut self, signs: Xmm, lanes: u8, target: DynamicLabel) {
        self.negative_lanes(signs, lanes);
        dynasm!(self.asm; .arch x64; jnz =>target);
    }

    /// Puts into eax those of `lanes` in which `signs` is negative.
    pub(super) fn negative_lanes(&mut self, signs: Xmm, lanes: u8) {
        self.vmovmskps(signs);
        dynasm!(self.asm; .arch x64; and eax, i32::from(lanes | lanes << 4));
    }

    fn vmovmskps(&mut self, from: Xmm) {
        self.signs_to_eax([0x78, 0x50], from);
    }

    pub(super) fn vpmovmskb(&mut self, from: Xmm) {
        self.signs_to_eax([0x79, 0xD7], from);
    }

    /// dynasmrt refuses both instructions, as their operands differ in size.
    fn signs_to_eax(&mut self, [prefix, opcode]: [u8; 2], from: Xmm) {
        let extension = if from.0 < 8 { 0xE1 } else { 0xC1 };
        self.sized(&mut [0xC4, extension, prefix, opcode, 0xC0 | from.0 & 7]);
    }
}

#[cfg(test)]
mod tests {
    use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};

    use super::*;

    /// The narrow form, having checked that the wide one differs only in its registers.
    fn text(emit: impl Fn(&mut Emitter)) -> String {
        let narrow = form(false, &emit);
        assert_eq!(form(true, &emit), narrow.replace("xmm", "ymm"));
        narrow
    }

    fn form(wide: bool, emit: impl Fn(&mut Emitter)) -> String {
        let mut asm = Assembler::new(0);
        emit(&mut Emitter { asm: &mut asm, constants: 0, wide });
        let bytes = asm.finalize().unwrap();
        let instruction = Decoder::new(64, &bytes, DecoderOptions::NONE).decode();
        assert_eq!(instruction.len(), bytes.len());
        let mut text = String::new();
        IntelFormatter::new().format(&instruction, &mut text);
        text.replace("dword ptr ", "")
    }

    #[test]
    fn every_form_decodes_to_what_was_asked_for() {
        let bases = [(3, "rbx"), (4, "rsp"), (12, "r12"), (13, "r13")];
        for ((base, base_name), [d, a, b]) in
            bases.into_iter().zip([[1, 2, 3], [9, 2, 3], [1, 10, 3], [1, 2, 11]])
        {
            let (to, first, second) = (Xmm(d), Xmm(a), Xmm(b));
            let (at, memory) = (Address { base, offset: 0x40 }, format!("[{base_name}+40h]"));
            for (name, emit) in BINARY {
                assert_eq!(
                    text(|e| emit(e, to, first, second.into())),
                    format!("{name} xmm{d},xmm{a},xmm{b}")
                );
                assert_eq!(
                    text(|e| emit(e, to, first, at.into())),
                    format!("{name} xmm{d},xmm{a},{memory}")
                );
            }
            for (name, emit) in UNARY {
                assert_eq!(text(|e| emit(e, to, second)), format!("{name} xmm{d},xmm{b}"));
            }
            for (name, emit) in SHIFTS {
                assert_eq!(text(|e| emit(e, to, second, 8)), format!("{name} xmm{d},xmm{b},8"));
            }
            assert_eq!(text(|e| e.vmovmskps(second)), format!("vmovmskps eax,xmm{b}"));
            assert_eq!(text(|e| e.vpmovmskb(second)), format!("vpmovmskb eax,xmm{b}"));
            assert_eq!(text(|e| e.load(to, second)), format!("vmovaps xmm{d},xmm{b}"));
            assert_eq!(text(|e| e.load(to, at)), format!("vmovups xmm{d},{memory}"));
            assert_eq!(
                form(true, |e| e.load_each(to, at)),
                format!("vbroadcastf128 ymm{d},{memory}")
            );
            assert_eq!(
                form(true, |e| e.join(to, first, second)),
                format!("vinserti128 ymm{d},ymm{a},xmm{b},1")
            );
            assert_eq!(
                form(true, |e| e.high_half(to, second)),
                format!("vextracti128 xmm{d},ymm{b},1")
            );
            assert_eq!(text(|e| e.store(at, to)), format!("vmovups {memory},xmm{d}"));
            assert_eq!(text(|e| e.broadcast(to, at, 0)), format!("vbroadcastss xmm{d},{memory}"));
            assert_eq!(
                text(|e| e.shuffle(to, second, [1, 2, 0, 0])),
                format!("vpshufd xmm{d},xmm{b},9")
            );
            assert_eq!(
                text(|e| e.shuffle(to, at, [1, 2, 0, 0])),
                format!("vpshufd xmm{d},{memory},9")
            );
            assert_eq!(
                text(|e| e.blend(to, first, second, 5)),
                format!("vpblendd xmm{d},xmm{a},xmm{b},55h")
            );
            assert_eq!(
                text(|e| e.select(to, first, second, to)),
                format!("vblendvps xmm{d},xmm{a},xmm{b},xmm{d}")
            );
        }
    }
}
