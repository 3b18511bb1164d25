//! VU0's macro instructions, for the EE's recompiler.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::Mode;
use float::x86::{Address, Assembler, Emitter};

use super::generator::Generator;
use super::runtime::{RAX, RCX, RDX};
use crate::cop2::Vu0;
use crate::decode::{Instruction, Lower, Macro, Upper};
use crate::kind::{Kind, MAPPED_REGISTERS};
use crate::ports::Status;
use crate::registers::Registers;

/// Generates the common case of a COP2 instruction that has bit 25 set, for a [`Vu0`] at `vu0`.
///
/// Where the code cannot do the job, as while a microprogram runs, it jumps to `slow` having stored
/// nothing, for the caller to use [`Vu0::execute`]. For some instructions it always does. It changes
/// rax, rcx, rdx and xmm0 to xmm7, and needs MXCSR to be [`float::x86::MXCSR`].
pub fn emit_macro(asm: &mut Assembler, word: u32, mode: Mode, vu0: Address, slow: DynamicLabel) {
    let status = vu0.plus(Vu0::RUNNING_OFFSET);
    dynasm!(asm; .arch x64; test BYTE [Rq(status.base) + status.offset], Status::BUSY.bits() as i8; jnz =>slow);
    let mut generator = Generator::new(
        Emitter::with_constants_in_rdx(asm),
        mode,
        vu0.plus(Vu0::REGISTERS_OFFSET),
        1,
    );
    match Macro::decode(word) {
        Macro::Upper(instruction) => upper(&mut generator, &instruction, slow),
        Macro::Lower(Instruction { operation: Lower::Divide(division), word, .. }) => {
            generator.divide(division, word, slow);
            generator.finish_division();
        }
        Macro::Lower(instruction) if instruction.memory_access().is_some() => {
            let data = vu0.plus(Vu0::DATA_ADDRESS_OFFSET);
            generator.address_in_ecx(&instruction);
            dynasm!(generator.simd.asm; .arch x64
                ; test ecx, MAPPED_REGISTERS.into()
                ; jnz =>slow
                ; mov rdx, [Rq(data.base) + data.offset]
            );
            generator.locate(Kind::Vu0, RDX);
            generator.access(&instruction);
            generator.commit_lower(&instruction);
        }
        Macro::Lower(instruction) if generator.register_lower(&instruction) => {
            generator.commit_lower(&instruction)
        }
        _ => dynasm!(generator.simd.asm; .arch x64; jmp =>slow),
    }
}

fn upper(generator: &mut Generator, instruction: &Instruction<Upper>, slow: DynamicLabel) {
    let repair = generator.upper(instruction, true, slow);
    // A history's newest value comes first, and is all that counts while no microprogram runs.
    let [mac, sticky, clip] =
        [offset_of!(Registers, mac), offset_of!(Registers, sticky), offset_of!(Registers, clip)]
            .map(|offset| generator.field(offset));
    if instruction.operation == Upper::Clip {
        generator.load_word(RCX, clip);
        generator.push_judgement();
        generator.store_word(clip, RAX);
    } else if instruction.operation.arithmetic().is_some() {
        dynasm!(generator.simd.asm; .arch x64
            ; mov [Rq(mac.base) + mac.offset], eax
            ; or [Rq(sticky.base) + sticky.offset], eax
        );
    }
    let write = generator.prepare_upper(instruction);
    generator.commit(write);
    if let Some(repair) = repair {
        let done = generator.simd.asm.new_dynamic_label();
        dynasm!(generator.simd.asm; .arch x64; jmp =>done);
        generator.simd.repair(repair);
        dynasm!(generator.simd.asm; .arch x64; =>done);
    }
}
