//! Carries codes out.

use crate::code::{Action, Cell, Code, Moment};

/// The console's memories. Each call fails where there is none.
pub trait Memory {
    fn read_ee(&mut self, address: u32, into: &mut [u8]) -> Option<()>;
    fn write_ee(&mut self, address: u32, from: &[u8]) -> Option<()>;
    fn write_iop(&mut self, address: u32, from: &[u8]) -> Option<()>;
}

/// Applies the codes of a moment, and passes on the line of each that reaches outside memory.
pub(crate) fn apply(
    codes: &[Code],
    moment: Moment,
    memory: &mut dyn Memory,
    mut failed: impl FnMut(usize),
) {
    let mut skipping = 0usize;
    for code in codes.iter().filter(|code| code.place.includes(moment)) {
        if skipping > 0 && code.extended_lines > 0 {
            skipping = skipping.saturating_sub(code.extended_lines);
        } else if perform(&code.action, memory, &mut skipping).is_none() {
            failed(code.line);
        }
    }
}

fn perform(action: &Action, memory: &mut dyn Memory, skipping: &mut usize) -> Option<()> {
    match *action {
        Action::WriteEe { address, ref bytes } => memory.write_ee(address, bytes),
        Action::WriteIop { address, ref bytes } => memory.write_iop(address, bytes),
        Action::Modify { cell, operator, value } => {
            let present = read(memory, cell)?;
            write(memory, cell, operator(present, value))
        }
        Action::SerialWrite { address, count, stride, value, increment } => (0..count)
            .try_for_each(|each| {
                let cell = word(address.wrapping_add(each.wrapping_mul(stride)));
                write(memory, cell, value.wrapping_add(each.wrapping_mul(increment)))
            }),
        Action::Copy { from, to, length } => {
            let mut bytes = vec![0; length as usize];
            memory.read_ee(from, &mut bytes)?;
            memory.write_ee(to, &bytes)
        }
        Action::PointerWrite { mut cell, ref offsets, value } => {
            // A pointer that leads nowhere is only a sign that the game has yet to set it.
            let mut follow = || {
                for &offset in offsets {
                    let pointer =
                        read(memory, word(cell.address)).filter(|&pointer| pointer != 0)?;
                    cell.address = pointer.wrapping_add(offset);
                }
                write(memory, cell, value)
            };
            follow().or(Some(()))
        }
        Action::SkipUnless { cell, test, value, skip } => {
            let present = read(memory, cell);
            if !present.is_some_and(|present| test(present, value)) {
                *skipping = skip;
            }
            present.map(drop)
        }
        Action::Nothing => Some(()),
    }
}

fn word(address: u32) -> Cell {
    Cell { address, bytes: 4 }
}

fn read(memory: &mut dyn Memory, cell: Cell) -> Option<u32> {
    let mut bytes = [0; 4];
    memory.read_ee(cell.address, &mut bytes[..cell.bytes]).map(|()| u32::from_le_bytes(bytes))
}

fn write(memory: &mut dyn Memory, cell: Cell, value: u32) -> Option<()> {
    memory.write_ee(cell.address, &value.to_le_bytes()[..cell.bytes])
}
