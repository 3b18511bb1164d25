//! `ssbusc`: the timing and base address of each device on the IOP's external bus.

use super::library::{Answer, Context::*, Library, give};
use crate::iop::abi::{Call, KernelError, LibraryId};
use crate::iop::os::Os;

const REGISTERS: u32 = 0x1F80_1000;
const COMMON_DELAY: u32 = REGISTERS + 0x20;

/// The offset of each device's register, if it has one.
type Offsets = [Option<u32>; 13];

#[rustfmt::skip]
const DELAYS: Offsets = [
    Some(0x008), Some(0x00C), Some(0x010), None, Some(0x014), Some(0x018), None, None,
    Some(0x01C), Some(0x414), Some(0x418), Some(0x41C), Some(0x420),
];
#[rustfmt::skip]
const BASES: Offsets = [
    Some(0x000), Some(0x400), None, None, Some(0x404), Some(0x408), None, None,
    Some(0x004), Some(0x40C), None, Some(0x410), None,
];

pub static LIBRARY: Library = Library {
    id: LibraryId::Ssbusc,
    name: "ssbusc",
    module: Some(("ssbus_service", 0x101)),
    functions: &[
        (4, Anywhere, |os, call| access(os, &DELAYS, call.args[0], Some(call.args[1]))),
        (5, Anywhere, |os, call| access(os, &DELAYS, call.args[0], None)),
        (6, Anywhere, |os, call| access(os, &BASES, call.args[0], Some(call.args[1]))),
        (7, Anywhere, |os, call| access(os, &BASES, call.args[0], None)),
        // The recovery, hold, float and strobe times, then all four at once.
        (8, Anywhere, set_common::<0xF>),
        (9, Anywhere, get_common::<0xF>),
        (10, Anywhere, set_common::<0xF0>),
        (11, Anywhere, get_common::<0xF0>),
        (12, Anywhere, set_common::<0xF00>),
        (13, Anywhere, get_common::<0xF00>),
        (14, Anywhere, set_common::<0xF000>),
        (15, Anywhere, get_common::<0xF000>),
        (16, Anywhere, set_common::<{ u32::MAX }>),
        (17, Anywhere, get_common::<{ u32::MAX }>),
    ],
    ..Library::PLAIN
};

fn access(os: &mut Os, offsets: &Offsets, device: u32, new: Option<u32>) -> Answer {
    let offset = offsets.get(device as usize).copied().flatten().ok_or(KernelError::General)?;
    if let Some(value) = new {
        os.write_io32(REGISTERS + offset, value);
    }
    give(os.read_io32(REGISTERS + offset))
}

fn set_common<const MASK: u32>(os: &mut Os, call: &mut Call) -> Answer {
    let value = os.read_io32(COMMON_DELAY) & !MASK | call.args[0] << MASK.trailing_zeros() & MASK;
    os.write_io32(COMMON_DELAY, value);
    give(value)
}

fn get_common<const MASK: u32>(os: &mut Os, _: &mut Call) -> Answer {
    give((os.read_io32(COMMON_DELAY) & MASK) >> MASK.trailing_zeros())
}
