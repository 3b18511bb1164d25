//! `extended` lines: the codes of cheat cartridges, some of which take several lines.

use crate::code::{Action, Cell, Operator};

/// The top digit of a code's first word is its kind.
const ADDRESS_MASK: u32 = 0x0FFF_FFFF;
/// No copy can be longer than the EE's RAM.
const LONGEST_COPY: u32 = 32 << 20;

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
        Ok::<_, String>(Action::Unless {
            cell,
            test: choose(&TESTS, test)?,
            value: value & mask,
            skip,
        })
    };
    Ok(match digit(first, 0) {
        kind @ 0..=2 => {
            Action::WriteEe { address, bytes: second.to_le_bytes()[..WIDTHS[kind]].to_vec() }
        }
        3 => {
            let form = digit(first, 2);
            let cell = Cell { address: second & ADDRESS_MASK, bytes: choose(&WIDTHS, form / 2)? };
            let value = if cell.bytes == 4 { more()?[0] } else { first & 0xFFFF };
            Action::Change { cell, operator: ARITHMETIC[form % 2], value }
        }
        4 => {
            let [value, increment] = more()?;
            let (count, stride) = (second >> 16, (second & 0xFFFF) * 4);
            Action::Fill { address, count, stride, value, increment }
        }
        5 => match more()?[0] & ADDRESS_MASK {
            _ if second > LONGEST_COPY => return Err("it copies more than there is".to_owned()),
            to => Action::Copy { from: address, to, length: second },
        },
        6 => {
            let [form, offset] = more()?;
            let count = (form & 0xFFFF).max(1) as usize;
            let mut offsets = vec![offset];
            while offsets.len() < count {
                offsets.extend(more()?);
            }
            offsets.truncate(count);
            let cell = Cell { address, bytes: choose(&WIDTHS, digit(form, 3))? };
            Action::WriteThrough { cell, offsets, value: second }
        }
        7 => {
            let form = digit(second, 2);
            let cell = Cell { address, bytes: WIDTHS[form % 2] };
            Action::Change { cell, operator: choose(&LOGIC, form / 2)?, value: second & 0xFFFF }
        }
        0xD => test(address, digit(second, 2), digit(second, 3), second, second >> 24)?,
        0xE => test(second & ADDRESS_MASK, digit(second, 0), digit(first, 1), first, first >> 16)?,
        kind => return Err(format!("extended codes of the kind {kind:X} are not supported")),
    })
}
