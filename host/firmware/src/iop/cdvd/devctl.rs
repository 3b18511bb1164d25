//! `devctl` and `ioctl` on `cdrom0:`, which later games use in place of libcdvd.

use super::Cdvd;
use super::n_commands::wait_for_drive;
use super::pinned::step::{BEGIN, STARTED};
use super::sc::GET_N_COMMAND_FLAG;
use crate::calls::Cdvdman::*;
use crate::iop::kernel::ioman::device::DeviceOperation;
use crate::iop::module::*;

// The commands of `devctl`. Those that ps2sdk does not name are called after what they do.
const CDIOC_READCLOCK: u32 = 0x430C;
const CDIOC_READGUID: u32 = 0x431D;
const CDIOC_READDISKID: u32 = 0x431E;
const CDIOC_GETDISKTYP: u32 = 0x431F;
const CDIOC_GETERROR: u32 = 0x4320;
const CDIOC_TRAYREQ: u32 = 0x4321;
const CDIOC_STATUS: u32 = 0x4322;
const CDIOC_POWEROFF: u32 = 0x4323;
const CDIOC_MMODE: u32 = 0x4324;
const CDIOC_DISKRDY: u32 = 0x4325;
const CDIOC_READMODELID: u32 = 0x4326;
const CDIOC_STREAMINIT: u32 = 0x4327;
const CDIOC_BREAK: u32 = 0x4328;
const CDIOC_SPINNOM: u32 = 0x4380;
const CDIOC_SPINSTM: u32 = 0x4381;
const CDIOC_TRYCNT: u32 = 0x4382;
const CDIOC_SEEK: u32 = 0x4383;
const CDIOC_STANDBY: u32 = 0x4384;
const CDIOC_STOP: u32 = 0x4385;
const CDIOC_PAUSE: u32 = 0x4386;
const CDIOC_GETTOC: u32 = 0x4387;
const CDIOC_SETTIMEOUT: u32 = 0x4388;
const CDIOC_READDVDDUALINFO: u32 = 0x4389;
const CDIOC_INIT: u32 = 0x438A;
/// The first and the last of five that each set a speed.
const CDIOC_SPINX1: u32 = 0x438C;
const CDIOC_SPINMX: u32 = 0x4390;
const CDIOC_GETEVENTFLAG: u32 = 0x4391;
const CDIOC_APPLYSCMD: u32 = 0x4392;
const CDIOC_FSCACHEINIT: u32 = 0x4395;
const CDIOC_FSCACHEDELETE: u32 = 0x4397;

// The commands of `ioctl` and `ioctl2`.
const SET_SPINDLE: u32 = 0x1_0000;
const CIOCSTREAMPAUSE: u32 = 0x630D;
const CIOCSTREAMRESUME: u32 = 0x630E;
const CIOCSTREAMSTAT: u32 = 0x630F;

/// What the export that a command stands for returns.
enum Returns {
    /// A value for the caller's buffer.
    Value,
    /// 1 for success.
    Success,
    /// 1 if it has started an N command, which is then waited for.
    Started,
}

impl Cdvd {
    pub(super) fn control(&mut self, os: &mut Os, call: &Call) -> Reply {
        if call.ordinal == DeviceOperation::Devctl as u8 {
            return self.devctl(os, call);
        }
        // A file that is opened as a stream is read like any other, so its ring is always full.
        match call.args[1] {
            SET_SPINDLE | CIOCSTREAMPAUSE | CIOCSTREAMRESUME => Reply::Return(0),
            CIOCSTREAMSTAT => os.peripherals().drive.stream_capacity().into(),
            _ => Errno::EIO.into(),
        }
    }

    fn devctl(&mut self, os: &mut Os, call: &Call) -> Reply {
        use Returns::*;
        let [_, _, command, arguments, size, buffer, ..] = call.args;
        let first = os.read_u32(arguments);
        let (export, args, returns) = match command {
            CDIOC_READCLOCK => (sceCdReadClock, padded(&[buffer]), Success),
            CDIOC_READGUID => (sceCdReadGUID, padded(&[buffer]), Success),
            CDIOC_READDISKID => (sceCdReadDiskID, padded(&[buffer]), Success),
            CDIOC_GETDISKTYP => (sceCdGetDiskType, padded(&[]), Value),
            CDIOC_GETERROR => (sceCdGetError, padded(&[]), Value),
            CDIOC_TRAYREQ => (sceCdTrayReq, padded(&[first, buffer]), Success),
            CDIOC_STATUS => (sceCdStatus, padded(&[]), Value),
            CDIOC_POWEROFF => (sceCdPowerOff, padded(&[buffer]), Success),
            CDIOC_DISKRDY => (sceCdDiskReady, padded(&[first]), Value),
            CDIOC_READMODELID => (sceCdReadModelID, padded(&[buffer]), Success),
            CDIOC_STREAMINIT => (sceCdStInit, padded(&[first]), Success),
            CDIOC_BREAK => (sceCdBreak, padded(&[]), Success),
            CDIOC_SEEK => (sceCdSeek, padded(&[first]), Started),
            CDIOC_STANDBY => (sceCdStandby, padded(&[]), Started),
            CDIOC_STOP => (sceCdStop, padded(&[]), Started),
            CDIOC_PAUSE => (sceCdPause, padded(&[]), Started),
            CDIOC_GETTOC => (sceCdGetToc, padded(&[buffer]), Success),
            CDIOC_READDVDDUALINFO => (sceCdReadDvdDualInfo, padded(&[0, buffer]), Success),
            CDIOC_GETEVENTFLAG => (sceCdSC, padded(&[GET_N_COMMAND_FLAG as u32]), Value),
            CDIOC_APPLYSCMD => {
                let (parameters, length) = (arguments.wrapping_add(4), size.saturating_sub(4));
                (sceCdApplySCmd, padded(&[first, parameters, length, buffer]), Success)
            }
            // The drive takes any disc, has one speed, never stalls and finds a path in no time.
            CDIOC_INIT
            | CDIOC_MMODE
            | CDIOC_SPINNOM
            | CDIOC_SPINSTM
            | CDIOC_SPINX1..=CDIOC_SPINMX
            | CDIOC_TRYCNT
            | CDIOC_SETTIMEOUT
            | CDIOC_FSCACHEINIT
            | CDIOC_FSCACHEDELETE => return Reply::Return(0),
            _ => return Errno::EIO.into(),
        };
        if matches!(returns, Started) {
            match wait_for_drive(os, call.step) {
                Some(wait) => return wait,
                None if call.step == STARTED => return Reply::Return(0),
                None => {}
            }
        }
        match (self.export(os, export, args, BEGIN), returns) {
            (Reply::Return(value), Value) => {
                os.write_result(buffer, value);
                Reply::Return(0)
            }
            (Reply::Return(1), Started) => wait_for_drive(os, STARTED).unwrap_or(Reply::Return(0)),
            (Reply::Return(1), Success) => Reply::Return(0),
            (Reply::Return(_), _) => Errno::EIO.into(),
            (unfinished, _) => unfinished,
        }
    }
}
