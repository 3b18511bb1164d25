//! VU0's macro instructions, for the EE's recompiler.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Address, Assembler, Emitter, Repair};

use super::generator::Generator;
use super::runtime::{CACHE_REGISTERS, RAX, RCX};
use crate::decode::{Instruction, Lower, Macro, Upper};
use crate::kind::{Kind, MAPPED_REGISTERS};
use crate::unit::{Registers, UnitState, VpuStat};

/// COP2 instructions that have bit 25 set and follow each other, to be generated together.
pub struct MacroRun<'a> {
    /// Each word, and where to go with nothing stored if the code cannot do its job, as while a
    /// microprogram runs. From there the caller uses `Vu0::execute`, and does not come back.
    pub instructions: &'a [(u32, DynamicLabel)],
    pub mode: Mode,
    /// Where the `Vu0` is, which starts with the unit's state.
    pub vu0: Address,
    /// Whether xmm8 to xmm15 may be changed.
    pub owns_all_vectors: bool,
}

impl MacroRun<'_> {
    /// Whether an instruction has a common case that can be generated.
    pub fn can_hold(word: u32) -> bool {
        match Macro::decode(word) {
            Macro::Upper(_) => true,
            Macro::Lower(instruction) => !matches!(instruction.operation, Lower::Random(_)),
            Macro::Vcallms(_) | Macro::Vcallmsr => false,
        }
    }

    /// The code changes rax, rcx, rdx and xmm0 to xmm7, and needs MXCSR to be
    /// [`float::recompiler::x64::MXCSR`]. The repairs find the constants in rdx.
    pub fn emit(&self, asm: &mut Assembler) -> Vec<Repair> {
        let Some(&(_, busy)) = self.instructions.first() else { return Vec::new() };
        let vpu_stat = self.vu0.plus(offset_of!(UnitState, vpu_stat));
        dynasm!(asm; .arch x64; test BYTE [Rq(vpu_stat.base) + vpu_stat.offset], VpuStat::VBS.bits() as i8; jnz =>busy);
        let mut generator = Generator::new(
            Emitter::with_constants_in_rdx(asm),
            self.mode,
            self.vu0.plus(offset_of!(UnitState, registers)),
            if self.owns_all_vectors { CACHE_REGISTERS } else { 1 },
        );
        let each =
            |&(word, slow): &(u32, DynamicLabel)| self.instruction(&mut generator, word, slow);
        self.instructions.iter().filter_map(each).collect()
    }

    fn instruction(
        &self,
        generator: &mut Generator,
        word: u32,
        slow: DynamicLabel,
    ) -> Option<Repair> {
        match Macro::decode(word) {
            Macro::Upper(instruction) => return upper(generator, &instruction, slow),
            Macro::Lower(Instruction { operation: Lower::Fdiv(operation), word, .. }) => {
                generator.start_fdiv(operation, word, slow);
                generator.finish_fdiv();
            }
            Macro::Lower(instruction) if instruction.memory_access().is_some() => {
                let data = self.vu0.plus(offset_of!(UnitState, data_address));
                generator.address_in_ecx(&instruction);
                dynasm!(generator.simd.asm; .arch x64; test ecx, MAPPED_REGISTERS.into(); jnz =>slow);
                generator.offset_in_rcx(Kind::Vu0);
                dynasm!(generator.simd.asm; .arch x64; add rcx, [Rq(data.base) + data.offset]);
                generator.access(&instruction);
                generator.commit_lower(&instruction);
            }
            Macro::Lower(instruction) if generator.register_lower(&instruction) => {
                generator.commit_lower(&instruction)
            }
            _ => dynasm!(generator.simd.asm; .arch x64; jmp =>slow),
        }
        None
    }
}

fn upper(
    generator: &mut Generator,
    instruction: &Instruction<Upper>,
    slow: DynamicLabel,
) -> Option<Repair> {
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
    repair
}
