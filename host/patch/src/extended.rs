//! `extended` lines: the codes of cheat cartridges, some of which take several lines.

use crate::code::{Action, Cell, Operator};

const ADDRESS_MASK: u32 = 0x0FFF_FFFF;
/// No copy can be longer than the EE's RAM.
const MAX_COPY_BYTES: u32 = 32 << 20;

// The kinds of code, by the top digit of the first word.
const WRITE_8: usize = 0x0;
const WRITE_16: usize = 0x1;
const WRITE_32: usize = 0x2;
const INCREMENT_OR_DECREMENT: usize = 0x3;
const SERIAL_WRITE: usize = 0x4;
const COPY: usize = 0x5;
const POINTER_WRITE: usize = 0x6;
const BITWISE: usize = 0x7;
const CONDITIONAL: usize = 0xD;
/// The same, with the address in the second word.
const MULTI_LINE_CONDITIONAL: usize = 0xE;

const TESTS: [Operator<bool>; 8] = [
    |memory, value| memory == value,
    |memory, value| memory != value,
    |memory, value| memory < value,
    |memory, value| memory > value,
    |memory, value| memory & value == 0,
    |memory, value| memory & value != 0,
    |memory, value| memory | value == 0,
    |memory, value| memory | value != 0,
];
const ARITHMETIC: [Operator<u32>; 2] = [u32::wrapping_add, u32::wrapping_sub];
const LOGIC: [Operator<u32>; 3] = [|a, b| a | b, |a, b| a & b, |a, b| a ^ b];
const WIDTHS: [usize; 3] = [1, 2, 4];

/// The hexadecimal digit at `position`, counted from the left.
fn digit(word: u32, position: u32) -> usize {
    (word >> (28 - 4 * position) & 0xF) as usize
}

fn choose<T: Copy>(choices: &[T], index: usize) -> Result<T, String> {
    choices.get(index).copied().ok_or_else(|| "its kind of code has no such form".to_owned())
}

/// Decodes the code that begins with a line's two words. `more` gives those of each further line.
pub(crate) fn decode(
    [first, second]: [u32; 2],
    mut more: impl FnMut() -> Option<[u32; 2]>,
) -> Result<Action, String> {
    let mut more = || more().ok_or_else(|| "the code lacks its next line".to_owned());
    let address = first & ADDRESS_MASK;
    let test = |address, test, is_byte, value: u32, skip: u32| {
        let (bytes, mask) = choose(&[(2, 0xFFFF), (1, 0xFF)], is_byte)?;
        let (cell, skip) = (Cell { address, bytes }, (skip & 0xFF).max(1) as usize);
        Ok::<_, String>(Action::SkipUnless {
            cell,
            test: choose(&TESTS, test)?,
            value: value & mask,
            skip,
        })
    };
    Ok(match digit(first, 0) {
        kind @ (WRITE_8 | WRITE_16 | WRITE_32) => {
            Action::WriteEe { address, bytes: second.to_le_bytes()[..WIDTHS[kind]].to_vec() }
        }
        INCREMENT_OR_DECREMENT => {
            let form = digit(first, 2);
            let cell = Cell { address: second & ADDRESS_MASK, bytes: choose(&WIDTHS, form / 2)? };
            let value = if cell.bytes == 4 { more()?[0] } else { first & 0xFFFF };
            Action::Modify { cell, operator: ARITHMETIC[form % 2], value }
        }
        SERIAL_WRITE => {
            let [value, increment] = more()?;
            let (count, stride) = (second >> 16, (second & 0xFFFF) * 4);
            Action::SerialWrite { address, count, stride, value, increment }
        }
        COPY => match more()?[0] & ADDRESS_MASK {
            _ if second > MAX_COPY_BYTES => return Err("it copies more than there is".to_owned()),
            to => Action::Copy { from: address, to, length: second },
        },
        POINTER_WRITE => {
            let [form, offset] = more()?;
            let count = (form & 0xFFFF).max(1) as usize;
            let mut offsets = vec![offset];
            while offsets.len() < count {
                offsets.extend(more()?);
            }
            offsets.truncate(count);
            let cell = Cell { address, bytes: choose(&WIDTHS, digit(form, 3))? };
            Action::PointerWrite { cell, offsets, value: second }
        }
        BITWISE => {
            let form = digit(second, 2);
            let cell = Cell { address, bytes: WIDTHS[form % 2] };
            Action::Modify { cell, operator: choose(&LOGIC, form / 2)?, value: second & 0xFFFF }
        }
        CONDITIONAL => test(address, digit(second, 2), digit(second, 3), second, second >> 24)?,
        MULTI_LINE_CONDITIONAL => {
            test(second & ADDRESS_MASK, digit(second, 0), digit(first, 1), first, first >> 16)?
        }
        kind => return Err(format!("extended codes of the kind {kind:X} are not supported")),
    })
}
