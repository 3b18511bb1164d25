//! `ssbusc`: the timing and base address of each device on the IOP's external bus.

use super::library::{
    CallResult,
    Function::{self, *},
    Library, returns,
};
use crate::calls::Ssbusc;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, LibraryId};
use crate::iop::os::Os;

const REGISTERS: u32 = 0x1F80_1000;
const COMMON_DELAY: u32 = REGISTERS + 0x20;

// The fields of COMMON_DELAY.
const RECOVERY_TIME: u32 = 0xF;
const HOLD_TIME: u32 = 0xF0;
const FLOAT_TIME: u32 = 0xF00;
const STROBE_TIME: u32 = 0xF000;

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
    module: Some(("ssbus_service", 0x101)),
    exports,
    ..Library::new(LibraryId::Ssbusc, "ssbusc")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Ssbusc::*;
    Some(match Ssbusc::try_from(ordinal).ok()? {
        SetDelay => Anywhere(|os, call| access(os, &DELAYS, call.args[0], Some(call.args[1]))),
        GetDelay => Anywhere(|os, call| access(os, &DELAYS, call.args[0], None)),
        SetBaseAddress => Anywhere(|os, call| access(os, &BASES, call.args[0], Some(call.args[1]))),
        GetBaseAddress => Anywhere(|os, call| access(os, &BASES, call.args[0], None)),
        SetRecoveryTime => Anywhere(set_common::<RECOVERY_TIME>),
        GetRecoveryTime => Anywhere(get_common::<RECOVERY_TIME>),
        SetHoldTime => Anywhere(set_common::<HOLD_TIME>),
        GetHoldTime => Anywhere(get_common::<HOLD_TIME>),
        SetFloatTime => Anywhere(set_common::<FLOAT_TIME>),
        GetFloatTime => Anywhere(get_common::<FLOAT_TIME>),
        SetStrobeTime => Anywhere(set_common::<STROBE_TIME>),
        GetStrobeTime => Anywhere(get_common::<STROBE_TIME>),
        SetCommonDelay => Anywhere(set_common::<{ u32::MAX }>),
        GetCommonDelay => Anywhere(get_common::<{ u32::MAX }>),
    })
}

fn access(os: &mut Os, offsets: &Offsets, device: u32, new: Option<u32>) -> CallResult {
    let offset = offsets.get(device as usize).copied().flatten().ok_or(KE_ERROR)?;
    if let Some(value) = new {
        os.write_io32(REGISTERS + offset, value);
    }
    returns(os.read_io32(REGISTERS + offset))
}

fn set_common<const MASK: u32>(os: &mut Os, call: &mut Call) -> CallResult {
    let value = os.read_io32(COMMON_DELAY) & !MASK | call.args[0] << MASK.trailing_zeros() & MASK;
    os.write_io32(COMMON_DELAY, value);
    returns(value)
}

fn get_common<const MASK: u32>(os: &mut Os, _: &mut Call) -> CallResult {
    returns((os.read_io32(COMMON_DELAY) & MASK) >> MASK.trailing_zeros())
}
