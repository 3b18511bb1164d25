//! `sysclib`: the C library's memory, character, string and formatting functions.

use iop::{RAM_SIZE, reg};

use super::format::{format, variadic};
use super::strings;
use crate::iop::abi::{Call, LibraryId, Reply};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::Os;

/// What `setjmp` saves, in the order of a `jmp_buf`.
const JUMP_REGISTERS: [usize; 12] = {
    use reg::{FP, GP, RA, S0, SP};
    [RA, SP, FP, S0, S0 + 1, S0 + 2, S0 + 3, S0 + 4, S0 + 5, S0 + 6, S0 + 7, GP]
};

pub static LIBRARY: Library = Library {
    id: LibraryId::Sysclib,
    name: "sysclib",
    module: Some(("System_C_lib", 0x101)),
    start,
    functions: &[
        (4, Anywhere, set_jump),
        (5, Anywhere, long_jump),
        (6, Anywhere, |_, call| give(u32::from((call.args[0] as u8).to_ascii_uppercase()))),
        (7, Anywhere, |_, call| give(u32::from((call.args[0] as u8).to_ascii_lowercase()))),
        (8, Anywhere, |_, call| give(u32::from(character_class(call.args[0] as u8)))),
        (9, Anywhere, |os, _| give(os.kernel.libc.character_classes)),
        (10, Anywhere, find_byte),
        (11, Anywhere, compare),
        (12, Anywhere, |os, call| copy(os, call.args[0], call.args[1], call.args[2])),
        (13, Anywhere, |os, call| copy(os, call.args[0], call.args[1], call.args[2])),
        (14, Anywhere, |os, call| fill(os, call.args[0], call.args[1] as u8, call.args[2])),
        (15, Anywhere, compare),
        (16, Anywhere, |os, call| copy(os, call.args[1], call.args[0], call.args[2])),
        (17, Anywhere, |os, call| fill(os, call.args[0], 0, call.args[1])),
        (18, Anywhere, print_through),
        (19, Anywhere, sprintf),
        (20, Anywhere, |os, call| strings::append(os, call, u32::MAX)),
        (21, Anywhere, strings::find_first),
        (22, Anywhere, |os, call| strings::compare(os, call, u32::MAX)),
        (23, Anywhere, strings::copy),
        (24, Anywhere, |os, call| strings::span(os, call, false)),
        (25, Anywhere, strings::find_first),
        (26, Anywhere, strings::find_last),
        (27, Anywhere, strings::length),
        (28, Anywhere, |os, call| strings::append(os, call, call.args[2])),
        (29, Anywhere, |os, call| strings::compare(os, call, call.args[2])),
        (30, Anywhere, strings::copy_padded),
        (31, Anywhere, strings::find_any),
        (32, Anywhere, strings::find_last),
        (33, Anywhere, |os, call| strings::span(os, call, true)),
        (34, Anywhere, strings::find_string),
        (35, Anywhere, strtok),
        (36, Anywhere, strtol),
        (37, Anywhere, atob),
        (38, Anywhere, strtol),
        (40, Anywhere, |os, call| copy(os, call.args[0], call.args[1], call.args[2] & !3)),
        (41, Anywhere, fill_words),
        (42, Anywhere, |os, call| print_into(os, call.args[0], call.args[1], call.args[2])),
        (43, Anywhere, strtok_r),
    ],
    ..Library::PLAIN
};

fn start(os: &mut Os) {
    // The byte before the table is for EOF.
    let table = os.allocate_at_boot(257) + 1;
    os.write_bytes(table, &(0..=255).map(character_class).collect::<Vec<_>>());
    os.kernel.libc.character_classes = table;
}

/// The bits of `ctype.h`.
fn character_class(byte: u8) -> u8 {
    let classes = [
        byte.is_ascii_uppercase(),
        byte.is_ascii_lowercase(),
        byte.is_ascii_digit(),
        matches!(byte, b'\t'..=b'\r' | b' '),
        byte.is_ascii_punctuation(),
        byte.is_ascii_control(),
        byte.is_ascii_hexdigit() && !byte.is_ascii_digit(),
    ];
    classes.into_iter().rev().fold(0, |bits, is_member| bits << 1 | u8::from(is_member))
}

fn set_jump(os: &mut Os, call: &mut Call) -> Answer {
    os.write_words(call.args[0], &JUMP_REGISTERS.map(|index| os.cpu.regs.gpr[index]));
    DONE
}

fn long_jump(os: &mut Os, call: &mut Call) -> Answer {
    for (index, value) in JUMP_REGISTERS.into_iter().zip(os.read_words::<12>(call.args[0])) {
        os.cpu.regs.gpr[index] = value;
    }
    give(call.args[1])
}

/// Reads a block and charges for it. A length that is negative counts as none.
fn block(os: &mut Os, address: u32, length: u32) -> Vec<u8> {
    let bytes = os.read_bytes(address, (length as i32).max(0) as u32);
    os.spend(bytes.len() as u64);
    bytes
}

fn find_byte(os: &mut Os, call: &mut Call) -> Answer {
    let bytes = block(os, call.args[0], call.args[2]);
    strings::pointer(call, memchr::memchr(call.args[1] as u8, &bytes))
}

fn compare(os: &mut Os, call: &mut Call) -> Answer {
    let [first, second] = [0, 1].map(|index| block(os, call.args[index], call.args[2]));
    give(first.cmp(&second) as i32)
}

fn copy(os: &mut Os, to: u32, from: u32, length: u32) -> Answer {
    if to != 0 {
        let bytes = block(os, from, length);
        os.write_bytes(to, &bytes);
    }
    give(to)
}

fn fill(os: &mut Os, to: u32, byte: u8, length: u32) -> Answer {
    if to != 0 {
        let length = (length as i32).clamp(0, RAM_SIZE as i32) as u32;
        os.fill(to, length, byte);
        os.spend(u64::from(length) / 2);
    }
    give(to)
}

fn fill_words(os: &mut Os, call: &mut Call) -> Answer {
    let [to, word, length, ..] = call.args;
    let words = (length as usize).min(RAM_SIZE) / 4;
    os.write_words(to, &vec![word; words]);
    os.spend(words as u64 * 2);
    give(to)
}

fn sprintf(os: &mut Os, call: &mut Call) -> Answer {
    let arguments = variadic(os, call, 2);
    print_into(os, call.args[0], call.args[1], arguments)
}

fn print_into(os: &mut Os, buffer: u32, template: u32, arguments: u32) -> Answer {
    let text = format(os, template, arguments);
    os.write_string(buffer, &text);
    os.spend(text.len() as u64 * 8);
    give(text.len() as u32)
}

/// `prnt`: hands a callback a mark, each character and another mark. Each is a step.
fn print_through(os: &mut Os, call: &mut Call) -> Answer {
    const BEGIN: u32 = 0x200;
    const END: u32 = 0x201;
    let [callback, context, template, arguments, ..] = call.args;
    let text = format(os, template, arguments);
    os.spend(text.len() as u64 / 16);
    let mut items = [BEGIN].into_iter().chain(text.iter().map(|&byte| byte.into())).chain([END]);
    match items.nth(call.step as usize) {
        Some(item) => Ok(Reply::call(callback, &[context, item], call.step + 1)),
        None => give(text.len() as u32),
    }
}

fn strtok(os: &mut Os, call: &mut Call) -> Answer {
    let (token, rest) = strings::token(os, call, os.kernel.libc.token_rest);
    os.kernel.libc.token_rest = rest;
    give(token)
}

fn strtok_r(os: &mut Os, call: &mut Call) -> Answer {
    let (token, rest) = strings::token(os, call, os.read_u32(call.args[2]));
    os.write_result(call.args[2], rest);
    give(token)
}

fn strtol(os: &mut Os, call: &mut Call) -> Answer {
    let (value, end) = strings::integer(os, call.args[0], call.args[2]);
    os.write_result(call.args[1], end);
    give(value)
}

fn atob(os: &mut Os, call: &mut Call) -> Answer {
    let (value, end) = strings::integer(os, call.args[0], 10);
    os.write_result(call.args[1], value);
    give(end)
}
