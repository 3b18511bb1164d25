//! The assembler, for the microprograms of the demo and the tests.

use std::collections::BTreeMap;

use crate::decode::table::{LOI, LOWER, Operand, Row, UPPER};
use crate::decode::{Addressing, FLAG_BITS, Immediate, Lanes, PAIR_BYTES, Upper, Word};
use crate::kind::Kind;

/// What is wrong with a source, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub struct AssembleError {
    /// Counted from 1.
    pub line: usize,
    /// What the assembler found there.
    pub problem: String,
}

type Parsed<T> = Result<T, String>;

/// Assembles a microprogram that will be loaded at address 0. Each line is a pair:
///
/// ```text
/// STRIDE = 3                                        ; names a number
/// next: mulax.xyzw acc, vf1, vf5x [E] | lq vf5, STRIDE + 1(vi2)
///       ibne vi2, vi3, next                         ; the missing half is a nop
///       addi.x vf6, vf0, i            | loi 1.5     ; or loi 0x3fc00000
/// ```
///
/// Letter case does not matter. Without a suffix, an instruction works on all the lanes that it
/// can. A branch takes a label or a byte address; elsewhere a label is its pair's index, as JR
/// needs.
pub fn assemble(source: &str) -> Result<Vec<u64>, AssembleError> {
    let source = source.to_ascii_lowercase();
    let mut symbols = Symbols::default();
    let mut statements = Vec::new();
    for (text, line) in source.lines().zip(1..) {
        let statement = symbols
            .define(text, statements.len())
            .map_err(|problem| AssembleError { line, problem })?;
        if !statement.is_empty() {
            statements.push((statement, line));
        }
    }
    let pairs = statements.into_iter().zip(0..);
    pairs
        .map(|((text, line), pc)| {
            symbols.pair(text, pc).map_err(|problem| AssembleError { line, problem })
        })
        .collect()
}

#[derive(Default)]
struct Symbols<'a>(BTreeMap<&'a str, i32>);

impl<'a> Symbols<'a> {
    /// Takes a line's label or constant, and returns its instructions.
    fn define(&mut self, line: &'a str, pc: usize) -> Parsed<&'a str> {
        let line = line.split(';').next().unwrap_or_default();
        let (name, value, rest) = match (line.split_once('='), line.split_once(':')) {
            (Some((name, value)), _) => (name.trim(), self.sum(value)?, ""),
            (None, Some((name, rest))) => (name.trim(), pc as i32, rest),
            (None, None) => return Ok(line.trim()),
        };
        match self.0.insert(name, value) {
            Some(_) => Err(format!("`{name}` is defined twice")),
            None => Ok(rest.trim()),
        }
    }

    fn pair(&self, text: &str, pc: i32) -> Parsed<u64> {
        let (text, mut upper_bits) = take_flag_bits(text)?;
        let (mut upper, mut lower) = (None, None);
        for half in text.split('|').map(str::trim).filter(|half| !["", "nop"].contains(half)) {
            let (head, operands) = half.split_once(char::is_whitespace).unwrap_or((half, ""));
            let (name, suffix) =
                head.split_once('.').map_or((head, None), |(name, suffix)| (name, Some(suffix)));
            let earlier = if let Some((row, bits)) = find_upper(name) {
                upper.replace(self.encode(row, bits, suffix, operands, pc)?)
            } else if name == LOI.name {
                upper_bits |= Word::new().with_i_bit(true).into_bits();
                lower.replace(float_bits(operands.trim())?)
            } else {
                let row = LOWER.iter().find(|row| row.name == name);
                let row = row.ok_or_else(|| format!("there is no instruction `{name}`"))?;
                lower.replace(self.encode(row, row.bits, suffix, operands, pc)?)
            };
            if earlier.is_some() {
                return Err(format!("`{name}` needs a half of the pair that is already taken"));
            }
        }
        Ok(u64::from(upper.unwrap_or(UPPER[0].bits) | upper_bits) << 32
            | u64::from(lower.unwrap_or(LOWER[0].bits)))
    }

    fn encode<T>(
        &self,
        row: &Row<T>,
        bits: u32,
        suffix: Option<&str>,
        operands: &str,
        pc: i32,
    ) -> Parsed<u32> {
        let lanes = match suffix {
            None => row.lanes,
            Some(_) if row.lanes == Lanes::NONE => {
                return Err(format!("`{}` takes no lanes", row.name));
            }
            Some(suffix) => lanes(suffix)?,
        };
        let texts: Vec<&str> =
            operands.split(',').map(str::trim).filter(|text| !text.is_empty()).collect();
        if texts.len() != row.operands.len() {
            return Err(format!(
                "`{}` takes {} operands, not {}",
                row.name,
                row.operands.len(),
                texts.len()
            ));
        }
        let word = Word::from_bits(bits).with_dest(lanes);
        let word = row
            .operands
            .iter()
            .zip(texts)
            .try_fold(word, |word, (&kind, text)| self.operand(word, kind, text, pc));
        word.map(Word::into_bits)
    }

    fn operand(&self, word: Word, operand: Operand, text: &str, pc: i32) -> Parsed<Word> {
        let with_lane_bits =
            |word: Word, bits: usize| word.with_dest(Lanes(word.dest().0 | bits as u8));
        Ok(match operand {
            Operand::FdOut => word.with_fd(vector(text)?.0),
            Operand::Fs | Operand::FsRotated => word.with_fs(vector(text)?.0),
            Operand::Ft | Operand::FtOut => word.with_ft(vector(text)?.0),
            Operand::FtBroadcast => match vector(text)? {
                (register, lanes) if [Lanes::NONE, Lanes::only(word.bc())].contains(&lanes) => {
                    word.with_ft(register)
                }
                _ => return Err(format!("`{text}` is not the lane that the instruction names")),
            },
            Operand::FsLane => {
                vector_lane(text).map(|(fs, lane)| with_lane_bits(word.with_fs(fs), lane))?
            }
            Operand::FtLane => {
                vector_lane(text).map(|(ft, lane)| with_lane_bits(word.with_ft(ft), lane << 2))?
            }
            Operand::IdOut => word.with_fd(integer(text)?),
            Operand::Is => word.with_fs(integer(text)?),
            Operand::It | Operand::ItOut => word.with_ft(integer(text)?),
            Operand::Vi1Out if integer(text)? == 1 => word,
            Operand::Vi1Out => return Err(format!("expected `vi1`, found `{text}`")),
            Operand::AtIs(addressing) => {
                self.address(word, addressing, text).map(|(word, is)| word.with_fs(is))?
            }
            Operand::AtIt(addressing) => {
                self.address(word, addressing, text).map(|(word, it)| word.with_ft(it))?
            }
            Operand::Imm(field) => with_immediate(word, field, self.sum(text)?)?,
            Operand::Target => {
                let target = self.0.get(text).map_or_else(
                    || self.sum(text).map(|byte| byte / PAIR_BYTES as i32),
                    |&at| Ok(at),
                )?;
                // The program counter wraps, so every pair is within reach.
                let half = Kind::Vu1.pairs() as i32 / 2;
                with_immediate(
                    word,
                    Immediate::Imm11,
                    (target - pc - 1 + half).rem_euclid(2 * half) - half,
                )?
            }
            Operand::Named(name) if text == name => word,
            Operand::Named(name) => return Err(format!("expected `{name}`, found `{text}`")),
        })
    }

    /// Returns the word with its offset, and the base register.
    fn address(&self, word: Word, addressing: Addressing, text: &str) -> Parsed<(Word, usize)> {
        let malformed = || format!("`{text}` is not an address that this instruction takes");
        let (offset, inside) =
            text.strip_suffix(')').and_then(|text| text.split_once('(')).ok_or_else(malformed)?;
        let base = match addressing {
            Addressing::Offset => {
                return Ok((
                    with_immediate(word, Immediate::Imm11, self.sum(offset)?)?,
                    integer(inside)?,
                ));
            }
            Addressing::Register => Some(inside),
            Addressing::PostIncrement => inside.strip_suffix("++"),
            Addressing::PreDecrement => inside.strip_prefix("--"),
        };
        Ok((word, integer(base.filter(|_| offset.is_empty()).ok_or_else(malformed)?)?))
    }

    /// Numbers and names joined by plus and minus signs. Nothing at all is zero.
    fn sum(&self, text: &str) -> Parsed<i32> {
        let (mut total, mut sign) = (0i32, 1);
        for piece in text.split_inclusive(['+', '-']) {
            let term = piece.trim_end_matches(['+', '-']).trim();
            let value = match term.strip_prefix("0x") {
                _ if term.is_empty() => Some(0),
                Some(digits) => i32::from_str_radix(digits, 16).ok(),
                None => term.parse().ok().or_else(|| self.0.get(term).copied()),
            };
            let value =
                value.ok_or_else(|| format!("`{term}` is neither a number nor a known name"))?;
            total = total.wrapping_add(value.wrapping_mul(sign));
            sign = if piece.ends_with('-') { -1 } else { 1 };
        }
        Ok(total)
    }
}

/// Removes flag bits such as `[E]`, and returns their bits.
fn take_flag_bits(text: &str) -> Parsed<(String, u32)> {
    let (mut rest, mut bits) = (text.to_owned(), 0);
    while let Some((before, (letters, after))) =
        rest.split_once('[').and_then(|(a, b)| Some((a, b.split_once(']')?)))
    {
        for letter in letters.chars() {
            let flag = FLAG_BITS.iter().find(|(name, _)| *name == letter);
            bits |= flag
                .ok_or_else(|| format!("`{letter}` is not one of the bits E, M, D and T"))?
                .1
                .into_bits();
        }
        rest = format!("{before}{after}");
    }
    Ok((rest, bits))
}

/// The row of an upper mnemonic, and its word with any broadcast lane filled in.
fn find_upper(name: &str) -> Option<(&'static Row<Upper>, u32)> {
    UPPER.iter().find_map(|row| {
        let lane = match name.strip_prefix(row.name)? {
            "" if !row.broadcasts() => 0,
            letter if row.broadcasts() => {
                Lanes::NAMES.iter().position(|name| name.to_string() == letter)?
            }
            _ => return None,
        };
        Some((row, row.bits | lane as u32))
    })
}

fn with_immediate(word: Word, field: Immediate, value: i32) -> Parsed<Word> {
    word.with_immediate(field, value)
        .ok_or_else(|| format!("{value} does not fit in the instruction"))
}

fn float_bits(text: &str) -> Parsed<u32> {
    let bits = match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok().map(f32::to_bits),
    };
    bits.ok_or_else(|| format!("`{text}` is not a number"))
}

fn lanes(text: &str) -> Parsed<Lanes> {
    text.chars().try_fold(Lanes::NONE, |lanes, letter| {
        let lane = Lanes::NAMES.iter().position(|&name| name == letter);
        Ok(Lanes(lanes.0 | Lanes::only(lane.ok_or_else(|| format!("`{letter}` is not a lane"))?).0))
    })
}

fn register(text: &str, prefix: &str, count: usize) -> Parsed<usize> {
    let number = text
        .strip_prefix(prefix)
        .and_then(|digits| digits.parse().ok())
        .filter(|&number| number < count);
    number.ok_or_else(|| format!("expected {prefix}0 to {prefix}{}, found `{text}`", count - 1))
}

fn integer(text: &str) -> Parsed<usize> {
    register(text.trim(), "vi", 16)
}

/// A vector register, and the lanes written after it.
fn vector(text: &str) -> Parsed<(usize, Lanes)> {
    let name = text.trim_end_matches(Lanes::NAMES);
    Ok((register(name.trim_end_matches('.'), "vf", 32)?, lanes(&text[name.len()..])?))
}

fn vector_lane(text: &str) -> Parsed<(usize, usize)> {
    let (register, lanes) = vector(text)?;
    let lane = (0..4).find(|&lane| lanes == Lanes::only(lane));
    Ok((register, lane.ok_or_else(|| format!("`{text}` needs one lane, as in vf1x"))?))
}
