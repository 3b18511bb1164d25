//! `sysclib`: the C library's memory, character, string and formatting functions.

use iop::{RAM_SIZE, reg};

use super::format::{format, variadic};
use super::strings;
use crate::calls::Sysclib;
use crate::iop::abi::{Call, LibraryId, Reply};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::Os;

/// What `setjmp` saves, in the order of a `jmp_buf`.
const JUMP_REGISTERS: [usize; 12] = {
    use reg::{FP, GP, RA, S0, SP};
    [RA, SP, FP, S0, S0 + 1, S0 + 2, S0 + 3, S0 + 4, S0 + 5, S0 + 6, S0 + 7, GP]
};

pub static LIBRARY: Library = Library {
    module: Some(("System_C_lib", 0x101)),
    start,
    exports,
    ..Library::new(LibraryId::Sysclib, "sysclib")
};

fn exports(ordinal: u8) -> Option<Function> {
    Some(match Sysclib::try_from(ordinal).ok()? {
        Sysclib::setjmp => Anywhere(setjmp),
        Sysclib::longjmp => Anywhere(longjmp),
        Sysclib::_toupper => {
            Anywhere(|_, call| returns(u32::from((call.args[0] as u8).to_ascii_uppercase())))
        }
        Sysclib::_tolower => {
            Anywhere(|_, call| returns(u32::from((call.args[0] as u8).to_ascii_lowercase())))
        }
        Sysclib::look_ctype_table => {
            Anywhere(|_, call| returns(u32::from(look_ctype_table(call.args[0] as u8))))
        }
        Sysclib::get_ctype_table => Anywhere(|os, _| returns(os.kernel.sysclib.ctype_table)),
        Sysclib::memchr => Anywhere(memchr),
        Sysclib::memcmp | Sysclib::bcmp => Anywhere(memcmp),
        Sysclib::memcpy | Sysclib::memmove => {
            Anywhere(|os, call| memmove(os, call.args[0], call.args[1], call.args[2]))
        }
        Sysclib::memset => {
            Anywhere(|os, call| memset(os, call.args[0], call.args[1] as u8, call.args[2]))
        }
        Sysclib::bcopy => {
            Anywhere(|os, call| memmove(os, call.args[1], call.args[0], call.args[2]))
        }
        Sysclib::bzero => Anywhere(|os, call| memset(os, call.args[0], 0, call.args[1])),
        Sysclib::prnt => Anywhere(prnt),
        Sysclib::sprintf => Anywhere(sprintf),
        Sysclib::strcat => Anywhere(|os, call| strings::strncat(os, call, u32::MAX)),
        Sysclib::strchr | Sysclib::index => Anywhere(strings::strchr),
        Sysclib::strcmp => Anywhere(|os, call| strings::strncmp(os, call, u32::MAX)),
        Sysclib::strcpy => Anywhere(strings::strcpy),
        Sysclib::strcspn => Anywhere(|os, call| strings::span(os, call, false)),
        Sysclib::rindex | Sysclib::strrchr => Anywhere(strings::strrchr),
        Sysclib::strlen => Anywhere(strings::strlen),
        Sysclib::strncat => Anywhere(|os, call| strings::strncat(os, call, call.args[2])),
        Sysclib::strncmp => Anywhere(|os, call| strings::strncmp(os, call, call.args[2])),
        Sysclib::strncpy => Anywhere(strings::strncpy),
        Sysclib::strpbrk => Anywhere(strings::strpbrk),
        Sysclib::strspn => Anywhere(|os, call| strings::span(os, call, true)),
        Sysclib::strstr => Anywhere(strings::strstr),
        Sysclib::strtok => Anywhere(strtok),
        Sysclib::strtol | Sysclib::strtoul => Anywhere(strtol),
        Sysclib::atob => Anywhere(atob),
        Sysclib::_wmemcopy => {
            Anywhere(|os, call| memmove(os, call.args[0], call.args[1], call.args[2] & !3))
        }
        Sysclib::_wmemset => Anywhere(wmemset),
        Sysclib::vsprintf => {
            Anywhere(|os, call| vsprintf(os, call.args[0], call.args[1], call.args[2]))
        }
        Sysclib::strtok_r => Anywhere(strtok_r),
    })
}

fn start(os: &mut Os) {
    // The byte before the table is for EOF.
    let table = os.allocate_at_boot(257) + 1;
    os.write_bytes(table, &(0..=255).map(look_ctype_table).collect::<Vec<_>>());
    os.kernel.sysclib.ctype_table = table;
}

/// The bits of `ctype.h`.
fn look_ctype_table(byte: u8) -> u8 {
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

fn setjmp(os: &mut Os, call: &mut Call) -> CallResult {
    os.write_words(call.args[0], &JUMP_REGISTERS.map(|index| os.cpu.regs.gpr[index]));
    KE_OK
}

fn longjmp(os: &mut Os, call: &mut Call) -> CallResult {
    for (index, value) in JUMP_REGISTERS.into_iter().zip(os.read_words::<12>(call.args[0])) {
        os.cpu.regs.gpr[index] = value;
    }
    returns(call.args[1])
}

/// Reads a block and charges for it. A length that is negative counts as none.
fn block(os: &mut Os, address: u32, length: u32) -> Vec<u8> {
    let bytes = os.read_bytes(address, (length as i32).max(0) as u32);
    os.spend(bytes.len() as u64);
    bytes
}

fn memchr(os: &mut Os, call: &mut Call) -> CallResult {
    let bytes = block(os, call.args[0], call.args[2]);
    strings::pointer(call, memchr::memchr(call.args[1] as u8, &bytes))
}

fn memcmp(os: &mut Os, call: &mut Call) -> CallResult {
    let [first, second] = [0, 1].map(|index| block(os, call.args[index], call.args[2]));
    returns(first.cmp(&second) as i32)
}

fn memmove(os: &mut Os, to: u32, from: u32, length: u32) -> CallResult {
    if to != 0 {
        let bytes = block(os, from, length);
        os.write_bytes(to, &bytes);
    }
    returns(to)
}

fn memset(os: &mut Os, to: u32, byte: u8, length: u32) -> CallResult {
    if to != 0 {
        let length = (length as i32).clamp(0, RAM_SIZE as i32) as u32;
        os.fill(to, length, byte);
        os.spend(u64::from(length) / 2);
    }
    returns(to)
}

fn wmemset(os: &mut Os, call: &mut Call) -> CallResult {
    let [to, word, length, ..] = call.args;
    let words = (length as usize).min(RAM_SIZE) / 4;
    os.write_words(to, &vec![word; words]);
    os.spend(words as u64 * 2);
    returns(to)
}

fn sprintf(os: &mut Os, call: &mut Call) -> CallResult {
    let arguments = variadic(os, call, 2);
    vsprintf(os, call.args[0], call.args[1], arguments)
}

fn vsprintf(os: &mut Os, buffer: u32, template: u32, arguments: u32) -> CallResult {
    let text = format(os, template, arguments);
    os.write_string(buffer, &text);
    os.spend(text.len() as u64 * 8);
    returns(text.len() as u32)
}

/// Hands a callback a mark, each character and another mark. Each is a step.
fn prnt(os: &mut Os, call: &mut Call) -> CallResult {
    const BEGIN: u32 = 0x200;
    const END: u32 = 0x201;
    let [callback, context, template, arguments, ..] = call.args;
    let text = format(os, template, arguments);
    os.spend(text.len() as u64 / 16);
    let mut items = [BEGIN].into_iter().chain(text.iter().map(|&byte| byte.into())).chain([END]);
    match items.nth(call.step as usize) {
        Some(item) => Ok(Reply::call(callback, &[context, item], call.step + 1)),
        None => returns(text.len() as u32),
    }
}

fn strtok(os: &mut Os, call: &mut Call) -> CallResult {
    let (token, rest) = strings::token(os, call, os.kernel.sysclib.strtok_next);
    os.kernel.sysclib.strtok_next = rest;
    returns(token)
}

fn strtok_r(os: &mut Os, call: &mut Call) -> CallResult {
    let (token, rest) = strings::token(os, call, os.read_u32(call.args[2]));
    os.write_result(call.args[2], rest);
    returns(token)
}

fn strtol(os: &mut Os, call: &mut Call) -> CallResult {
    let (value, end) = strings::integer(os, call.args[0], call.args[2]);
    os.write_result(call.args[1], end);
    returns(value)
}

fn atob(os: &mut Os, call: &mut Call) -> CallResult {
    let (value, end) = strings::integer(os, call.args[0], 10);
    os.write_result(call.args[1], value);
    returns(end)
}
