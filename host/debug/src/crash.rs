//! What a developer wants to know of a program that has stopped: its calls, code and registers.

use ee::reg;
use machine::Machine;

use crate::Symbols;

const MAX_STACK_FRAMES: usize = 24;
/// Instructions shown on each side of the fault.
const CONTEXT: i32 = 5;
/// How far from its start a function is searched, in instructions.
const MAX_FUNCTION_LENGTH: usize = 4096;

const JR_RA: u32 = 0x03E0_0008;
/// The upper halves of `addiu sp, sp` and `daddiu sp, sp`.
const ADD_TO_SP: [u32; 2] = [0x27BD, 0x67BD];
/// The upper halves of `sw`, `sd` and `sq` of ra, relative to sp.
const STORE_RA: [u32; 3] = [0xAFBF, 0xFFBF, 0x7FBF];

/// Describes, in several lines, an EE whose instruction at `pc` has failed.
pub fn crash_report(machine: &mut Machine, symbols: &Symbols, pc: u32) -> String {
    let registers = machine.ee().regs.gpr;
    let word = |address: u32| {
        let mut bytes = [0; 4];
        machine.read_ee(address, &mut bytes).map(|()| u32::from_le_bytes(bytes))
    };
    let named = |address: u32| {
        format!("{address:#010x}  {}", symbols.name_of(address).unwrap_or_default())
            .trim_end()
            .to_owned()
    };

    let mut lines = vec!["calls:".to_owned()];
    let first =
        StackFrame { pc, sp: registers[reg::SP].word(), ra: Some(registers[reg::RA].word()) };
    let frames = std::iter::successors(Some(first), |frame| frame.caller(symbols, &word));
    lines.extend(frames.take(MAX_STACK_FRAMES).map(|frame| format!("  {}", named(frame.pc))));

    // After a wild jump, the code to look at is the call.
    let centre = word(pc).map_or(registers[reg::RA].word().wrapping_sub(8), |_| pc) & !3;
    lines.push("code:".to_owned());
    lines.extend((-CONTEXT..=CONTEXT).filter_map(|step| {
        let address = centre.wrapping_add_signed(4 * step);
        let (mark, word) = (if step == 0 { '>' } else { ' ' }, word(address)?);
        Some(format!("{mark} {address:#010x}  {word:08x}  {}", ee::disassemble(word, address)))
    }));

    lines.push("registers:".to_owned());
    let cells = reg::NAMES.iter().zip(registers);
    let cells: Vec<_> = cells
        .map(|(name, value)| format!("{:>6} {:016x}", name.to_lowercase(), value.double()))
        .collect();
    lines.extend(cells.chunks(4).map(<[String]>::concat));
    lines.join("\n")
}

/// One call in progress.
#[derive(Clone, Copy)]
struct StackFrame {
    pc: u32,
    sp: u32,
    /// The register, which only the innermost call still has.
    ra: Option<u32>,
}

impl StackFrame {
    /// Undoes what the function's prologue has done so far. It needs no debugging information.
    fn caller(&self, symbols: &Symbols, word: &dyn Fn(u32) -> Option<u32>) -> Option<Self> {
        let start = symbols.start_of(self.pc).or_else(|| guess_start(self.pc, word));
        let (mut size, mut saved_at) = (0u32, None);
        let done = (start.unwrap_or(self.pc)..self.pc).step_by(4).take(MAX_FUNCTION_LENGTH);
        for instruction in done.map_while(word) {
            let (operation, offset) = (instruction >> 16, i32::from(instruction as i16));
            if ADD_TO_SP.contains(&operation) && offset < 0 {
                size += offset.unsigned_abs();
            } else if STORE_RA.contains(&operation) && saved_at.is_none() {
                saved_at = Some(offset.wrapping_sub_unsigned(size));
            }
        }
        let sp = self.sp.wrapping_add(size);
        let ra = saved_at.map_or(self.ra, |offset| word(sp.wrapping_add_signed(offset)))?;
        let pc = ra.wrapping_sub(8);
        (ra >= 8 && word(pc).is_some()).then_some(Self { pc, sp, ra: None })
    }
}

/// The nearest instruction before `pc` that makes a frame, if it is of the same function.
fn guess_start(pc: u32, word: &dyn Fn(u32) -> Option<u32>) -> Option<u32> {
    let earlier = (1..MAX_FUNCTION_LENGTH as u32).map(|back| pc.wrapping_sub(4 * back));
    let code = earlier.map_while(|address| Some((address, word(address)?)));
    let mut function = code.take_while(|&(_, instruction)| instruction != JR_RA);
    let makes_frame =
        |instruction: u32| ADD_TO_SP.contains(&(instruction >> 16)) && (instruction as i16) < 0;
    function.find(|&(_, instruction)| makes_frame(instruction)).map(|(address, _)| address)
}
