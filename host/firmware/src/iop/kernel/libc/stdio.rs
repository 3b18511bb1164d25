//! `stdio`: printing, and reading text.

use super::format::{format, variadic};
use crate::calls::Ioman;
use crate::calls::Stdio;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::ioman;
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    Library, returns,
};
use crate::iop::kernel::step;
use crate::iop::os::Os;

const STANDARD_INPUT: u32 = 0;
const STANDARD_OUTPUT: u32 = 1;
const STANDARD_ERROR: u32 = 2;

pub static LIBRARY: Library = Library {
    version: 0x102,
    module: Some(("Stdio", 0x101)),
    exports,
    ..Library::new(LibraryId::Stdio, "stdio")
};

fn exports(ordinal: u8) -> Option<Function> {
    Some(match Stdio::try_from(ordinal).ok()? {
        Stdio::printf => Anywhere(printf),
        Stdio::getchar => Thread(|os, call| read_byte(os, call, STANDARD_INPUT)),
        Stdio::putchar => Anywhere(|os, call| {
            write(os, call, STANDARD_OUTPUT, |_, call| vec![call.args[0] as u8])
        }),
        Stdio::puts => Anywhere(puts),
        Stdio::gets => Thread(|os, call| read_line(os, call, STANDARD_INPUT)),
        Stdio::fdprintf => Anywhere(fdprintf),
        Stdio::fdgetc => Thread(|os, call| read_byte(os, call, call.args[0])),
        Stdio::fdputc => {
            Anywhere(|os, call| write(os, call, call.args[1], |_, call| vec![call.args[0] as u8]))
        }
        Stdio::fdputs => Anywhere(fdputs),
        Stdio::fdgets => Thread(|os, call| read_line(os, call, call.args[1])),
        Stdio::vfdprintf => Anywhere(vfdprintf),
    })
}

pub fn printf(os: &mut Os, call: &mut Call) -> CallResult {
    write(os, call, STANDARD_OUTPUT, |os, call| {
        let arguments = variadic(os, call, 1);
        format(os, call.args[0], arguments)
    })
}

/// Unlike C's, it adds no newline.
fn puts(os: &mut Os, call: &mut Call) -> CallResult {
    write(os, call, STANDARD_OUTPUT, |os, call| os.read_string(call.args[0]))
}

fn fdputs(os: &mut Os, call: &mut Call) -> CallResult {
    write(os, call, call.args[1], |os, call| os.read_string(call.args[0]))
}

fn fdprintf(os: &mut Os, call: &mut Call) -> CallResult {
    write(os, call, call.args[0], |os, call| {
        let arguments = variadic(os, call, 2);
        format(os, call.args[1], arguments)
    })
}

fn vfdprintf(os: &mut Os, call: &mut Call) -> CallResult {
    write(os, call, call.args[0], |os, call| format(os, call.args[1], call.args[2]))
}

/// Writes the text that `compose` makes to a file, and returns its length.
fn write(
    os: &mut Os,
    call: &mut Call,
    file: u32,
    compose: fn(&mut Os, &Call) -> Vec<u8>,
) -> CallResult {
    if call.step != step::START {
        os.free(call.locals[0]);
        return returns(call.result);
    }
    let text = compose(os, call);
    let length = text.len() as u32;
    if matches!(file, STANDARD_OUTPUT | STANDARD_ERROR) {
        os.print(&text);
        return returns(length);
    }
    let buffer = os.allocate(length + 1).ok_or(KE_NO_MEMORY)?;
    os.write_bytes(buffer, &text);
    call.locals[0] = buffer;
    Ok(ioman::invoke(os, Ioman::write, &[file, buffer, length], step::RESUMED))
}

/// Gives a file's next byte, or -1 at its end.
fn read_byte(os: &mut Os, call: &Call, file: u32) -> CallResult {
    // A function may keep what it likes where its caller left room for its first argument.
    let place = os.cpu.regs.gpr[iop::reg::SP];
    match (call.step, call.result) {
        (step::START, _) => Ok(ioman::invoke(os, Ioman::read, &[file, place, 1], step::RESUMED)),
        (_, 1) => returns(u32::from(os.read_u8(place))),
        _ => returns(-1),
    }
}

/// Reads up to the end of a line, which it leaves out. The step counts the bytes asked for.
fn read_line(os: &mut Os, call: &Call, file: u32) -> CallResult {
    let next = call.args[0].wrapping_add(call.step);
    let last = next.wrapping_sub(1);
    if call.step == step::START || call.result == 1 && !b"\r\n".contains(&os.read_u8(last)) {
        return Ok(ioman::invoke(os, Ioman::read, &[file, next, 1], call.step.wrapping_add(1)));
    }
    os.write_u8(last, 0);
    returns(call.args[0])
}
