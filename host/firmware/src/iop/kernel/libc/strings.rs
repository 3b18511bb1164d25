//! The string functions of `sysclib`. The console's treat a null pointer as an empty string
//! (ps2autotests, kernel/iop/libc/strtok).

use crate::iop::abi::Call;
use crate::iop::kernel::library::{CallResult, returns};
use crate::iop::os::Os;

fn string(os: &mut Os, address: u32) -> Vec<u8> {
    let text = if address == 0 { Vec::new() } else { os.read_string(address) };
    os.spend(text.len() as u64 * 4);
    text
}

/// The strings of the first two arguments.
fn both(os: &mut Os, call: &Call) -> (Vec<u8>, Vec<u8>) {
    (string(os, call.args[0]), string(os, call.args[1]))
}

/// A pointer into the first argument, or null.
pub fn pointer(call: &Call, offset: Option<usize>) -> CallResult {
    returns(offset.map_or(0, |offset| call.args[0].wrapping_add(offset as u32)))
}

pub fn strlen(os: &mut Os, call: &mut Call) -> CallResult {
    returns(string(os, call.args[0]).len() as u32)
}

pub fn strncmp(os: &mut Os, call: &Call, limit: u32) -> CallResult {
    let (first, second) = both(os, call);
    let pairs = first.into_iter().chain([0]).zip(second.into_iter().chain([0]));
    let difference = pairs.take(limit as usize).find(|(a, b)| a != b);
    returns(difference.map_or(0, |(a, b)| i32::from(a as i8) - i32::from(b as i8)))
}

pub fn strcpy(os: &mut Os, call: &mut Call) -> CallResult {
    let [to, from, ..] = call.args;
    if to == 0 || from == 0 {
        return returns(0);
    }
    let text = string(os, from);
    os.write_string(to, &text);
    returns(to)
}

pub fn strncpy(os: &mut Os, call: &mut Call) -> CallResult {
    let [to, from, length, ..] = call.args;
    if to == 0 || from == 0 {
        return returns(0);
    }
    let text = string(os, from);
    os.fill(to, length, 0);
    os.write_bytes(to, &text[..text.len().min(length as usize)]);
    returns(to)
}

pub fn strncat(os: &mut Os, call: &Call, limit: u32) -> CallResult {
    if call.args[..2].contains(&0) {
        return returns(0);
    }
    let (old, new) = both(os, call);
    let end = call.args[0].wrapping_add(old.len() as u32);
    os.write_string(end, &new[..new.len().min(limit as usize)]);
    returns(call.args[0])
}

pub fn strchr(os: &mut Os, call: &mut Call) -> CallResult {
    let mut text = string(os, call.args[0]).into_iter().chain([0]);
    pointer(call, text.position(|byte| byte == call.args[1] as u8))
}

pub fn strrchr(os: &mut Os, call: &mut Call) -> CallResult {
    let text = [string(os, call.args[0]), vec![0]].concat();
    pointer(call, text.iter().rposition(|&byte| byte == call.args[1] as u8))
}

pub fn strpbrk(os: &mut Os, call: &mut Call) -> CallResult {
    let (text, set) = both(os, call);
    pointer(call, Some(run(&text, &set, false)).filter(|&at| at < text.len()))
}

pub fn strstr(os: &mut Os, call: &mut Call) -> CallResult {
    let (text, wanted) = both(os, call);
    pointer(call, memchr::memmem::find(&text, &wanted))
}

/// How many bytes at the start of `text` are in `set`, or are not.
fn run(text: &[u8], set: &[u8], inside: bool) -> usize {
    let mut members = [false; 256];
    set.iter().for_each(|&byte| members[usize::from(byte)] = true);
    text.iter().take_while(|&&byte| members[usize::from(byte)] == inside).count()
}

pub fn span(os: &mut Os, call: &Call, inside: bool) -> CallResult {
    let (text, set) = both(os, call);
    returns(run(&text, &set, inside) as u32)
}

/// Cuts the next token from the first argument, or from `rest` if that is null. Gives the token
/// and the new rest.
pub fn token(os: &mut Os, call: &Call, rest: u32) -> (u32, u32) {
    let from = if call.args[0] == 0 { rest } else { call.args[0] };
    let (text, separators) = (string(os, from), string(os, call.args[1]));
    let start = run(&text, &separators, true);
    let end = start + run(&text[start..], &separators, false);
    let [token, terminator] = [start, end].map(|offset| from.wrapping_add(offset as u32));
    if end == text.len() {
        return (if start == end { 0 } else { token }, 0);
    }
    os.write_u8(terminator, 0);
    (token, terminator.wrapping_add(1))
}

/// The integer at `address`, and where it ends. It wraps around, and may be binary after `0b`.
pub fn integer(os: &mut Os, address: u32, base: u32) -> (u32, u32) {
    let text = string(os, address);
    let signed = text.trim_ascii_start();
    let unsigned = signed.strip_prefix(b"-").or(signed.strip_prefix(b"+")).unwrap_or(signed);
    let (base, digits) = match (base, unsigned) {
        (0 | 16, [b'0', b'x' | b'X', digits @ ..]) => (16, digits),
        (0 | 2, [b'0', b'b' | b'B', digits @ ..]) => (2, digits),
        (0, [b'0', ..]) => (8, unsigned),
        (2..=36, _) => (base, unsigned),
        _ => (10, unsigned),
    };
    let values = digits.iter().map_while(|&digit| char::from(digit).to_digit(base));
    let (value, count) = values.fold((0u32, 0), |(value, count), digit| {
        (value.wrapping_mul(base).wrapping_add(digit), count + 1)
    });
    let used = if count == 0 { 0 } else { text.len() - digits.len() + count };
    let value = if signed.starts_with(b"-") { value.wrapping_neg() } else { value };
    (value, address.wrapping_add(used as u32))
}
