//! `ioman`: file descriptors, and the devices behind them.
//!
//! Its two tables lie where a console's do, because iomanX takes them over from there.

use super::client::{READ_WHOLE, read_whole};
use super::device::*;
use crate::calls::Ioman;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, DevicePath, Errno, HIGH_RESULT, LibraryId, OpenFlags, Reply};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    Library, returns,
};
use crate::iop::kernel::loader::modules;
use crate::iop::kernel::step;
use crate::iop::os::Os;
use crate::iop::os::io::IoTables;

const MODULE: &str = "IO/File_Manager";
const ROM_FILES: u32 = 16;
const EXTENDED_FILES: u32 = 32;

/// The mode of a descriptor from `dopen`.
const O_DIROPEN: u32 = 8;

// The other private ordinals.
const CONSOLE_WRITE: u8 = 201;
const CONSOLE_OTHER: u8 = 202;

pub static LIBRARY: Library = Library {
    version: 0x102,
    module: Some((MODULE, 0x102)),
    start,
    exports,
    private: &[
        (READ_WHOLE, "read_whole", Thread(read_whole)),
        (CONSOLE_WRITE, "console_write", Anywhere(console_write)),
        (CONSOLE_OTHER, "console_other", Anywhere(|_, _| returns(0))),
    ],
    ..Library::new(LibraryId::Ioman, "ioman")
};

fn exports(ordinal: u8) -> Option<Function> {
    use DeviceOperation::*;
    Some(match Ioman::try_from(ordinal).ok()? {
        Ioman::open => Anywhere(|os, call| on_path(os, call, Open)),
        Ioman::close => Anywhere(|os, call| on_file(os, call, Close)),
        Ioman::read => Anywhere(|os, call| on_file(os, call, Read)),
        Ioman::write => Anywhere(|os, call| on_file(os, call, Write)),
        Ioman::lseek => Anywhere(|os, call| on_file(os, call, Lseek)),
        Ioman::ioctl => Anywhere(|os, call| on_file(os, call, Ioctl)),
        Ioman::remove => Anywhere(|os, call| on_path(os, call, Remove)),
        Ioman::mkdir => Anywhere(|os, call| on_path(os, call, Mkdir)),
        Ioman::rmdir => Anywhere(|os, call| on_path(os, call, Rmdir)),
        Ioman::dopen => Anywhere(|os, call| on_path(os, call, Dopen)),
        Ioman::dclose => Anywhere(|os, call| on_file(os, call, Dclose)),
        Ioman::dread => Anywhere(|os, call| on_file(os, call, Dread)),
        Ioman::getstat => Anywhere(|os, call| on_path(os, call, Getstat)),
        Ioman::chstat => Anywhere(|os, call| on_path(os, call, Chstat)),
        Ioman::format => Anywhere(|os, call| on_path(os, call, Format)),
        Ioman::AddDrv => Anywhere(add_drv),
        Ioman::DelDrv => Anywhere(del_drv),
        Ioman::GetDevType => Anywhere(get_dev_type),
        Ioman::StdioInit => Constant(0),
        Ioman::rename => Anywhere(|os, call| on_path(os, call, Rename)),
        Ioman::chdir => Anywhere(|os, call| on_path(os, call, Chdir)),
        Ioman::sync => Anywhere(|os, call| on_path(os, call, Sync)),
        Ioman::mount => Anywhere(|os, call| on_path(os, call, Mount)),
        Ioman::umount => Anywhere(|os, call| on_path(os, call, Umount)),
        Ioman::lseek64 => Anywhere(lseek64),
        Ioman::devctl => Anywhere(|os, call| on_path(os, call, Devctl)),
        Ioman::symlink => Anywhere(|os, call| on_path(os, call, Symlink)),
        Ioman::readlink => Anywhere(|os, call| on_path(os, call, Readlink)),
        Ioman::ioctl2 => Anywhere(|os, call| on_file(os, call, Ioctl2)),
    })
}

fn start(os: &mut Os) {
    let bss = modules::named(os, MODULE.as_bytes()).map_or(0, |it| it.extent().end - it.bss_size);
    let (files, max_files) = match os.has_extended_files() {
        true => (os.allocate_at_boot(EXTENDED_FILES * size_of::<IopFile>() as u32), EXTENDED_FILES),
        false => (bss + 0x50, ROM_FILES),
    };
    os.kernel.ioman = IoTables { device_table: bss + 0x10, file_table: files, max_files };
    let mut operations = [LIBRARY.entry(CONSOLE_OTHER); DEVICE_OPERATIONS.len()];
    operations[DeviceOperation::Write as usize] = LIBRARY.entry(CONSOLE_WRITE);
    let device = install_device(os, "tty", "CONSOLE", IOP_DT_CHAR, &operations).unwrap_or(0);
    // A console opens only two. The third keeps a program's error messages out of its own files.
    for (index, mode) in (0..).zip([OpenFlags::O_RDWR, OpenFlags::O_WRONLY, OpenFlags::O_WRONLY]) {
        IopFile { mode: mode.bits(), device, ..IopFile::default() }.write(os, file_at(os, index));
    }
}

fn file_at(os: &Os, descriptor: u32) -> u32 {
    os.kernel.ioman.file_table.wrapping_add(descriptor.wrapping_mul(size_of::<IopFile>() as u32))
}

/// The address and record of an open file.
fn open_file(os: &Os, descriptor: u32) -> Option<(u32, IopFile)> {
    let address = (descriptor < os.kernel.ioman.max_files).then(|| file_at(os, descriptor))?;
    Some((address, IopFile::read(os, address))).filter(|(_, file)| file.device != 0)
}

fn supports(os: &Os, device: u32, operation: DeviceOperation) -> bool {
    !operation.is_extended() || os.field(device, DEVICE_TYPE) & IOP_DT_FSEXT != 0
}

fn call_device(os: &Os, device: u32, operation: DeviceOperation, args: &[u32]) -> CallResult {
    let function = os.field(os.field(device, DEVICE_OPS), operation as u32);
    Ok(Reply::call(function, args, step::RESUMED))
}

/// The address of what follows the device's name in the path at `address`.
fn after_device(os: &Os, address: u32) -> u32 {
    let colon = memchr::memchr(b':', &os.read_string(address));
    address.wrapping_add(colon.map_or(0, |colon| colon as u32 + 1))
}

/// An operation on a path. Each takes a descriptor while it lasts, and the two that open keep it.
fn on_path(os: &mut Os, call: &mut Call, operation: DeviceOperation) -> CallResult {
    let [path, mut second, rest @ ..] = call.args;
    let opens = matches!(operation, DeviceOperation::Open | DeviceOperation::Dopen);
    if call.step != step::START {
        let descriptor = call.locals[0];
        if opens && call.result as i32 >= 0 {
            return returns(descriptor);
        }
        IopFile::default().write(os, file_at(os, descriptor));
        return returns(call.result);
    }
    let text = os.read_string(path);
    let found = DevicePath::parse(&text).and_then(|name| Some((slot_of(os, name.device)?, name)));
    let Some((slot, name)) = found else { return returns(Errno::ENODEV) };
    let device = os.read_u32(slot);
    if !supports(os, device, operation) {
        return returns(Errno::EUNSUP);
    }
    let unused = (0..os.kernel.ioman.max_files.min(EXTENDED_FILES))
        .find(|&index| open_file(os, index).is_none());
    let Some(descriptor) = unused else { return returns(Errno::EMFILE) };
    let mode = if matches!(operation, DeviceOperation::Open) { second } else { O_DIROPEN };
    let file = file_at(os, descriptor);
    IopFile { mode, unit: name.unit, device, handle: 0 }.write(os, file);
    call.locals[0] = descriptor;
    if matches!(operation, DeviceOperation::Rename | DeviceOperation::Symlink) {
        second = after_device(os, second);
    }
    call_device(
        os,
        device,
        operation,
        &[&[file, after_device(os, path), second], &rest[..]].concat(),
    )
}

/// An operation on a descriptor.
fn on_file(os: &mut Os, call: &mut Call, operation: DeviceOperation) -> CallResult {
    let [descriptor, rest @ ..] = call.args;
    if call.step != step::START {
        if matches!(operation, DeviceOperation::Close | DeviceOperation::Dclose) {
            IopFile::default().write(os, file_at(os, descriptor));
        }
        return returns(call.result);
    }
    let needed = match operation {
        DeviceOperation::Read => OpenFlags::O_RDONLY.bits(),
        DeviceOperation::Write => OpenFlags::O_WRONLY.bits(),
        _ => 0,
    };
    match open_file(os, descriptor).filter(|(_, file)| file.mode & needed == needed) {
        None => returns(Errno::EBADF),
        Some((_, file)) if !supports(os, file.device, operation) => returns(Errno::EUNSUP),
        Some((address, file)) => {
            call_device(os, file.device, operation, &[&[address], &rest[..]].concat())
        }
    }
}

/// The result has 64 bits. The device sets the high ones, unless it is never reached.
fn lseek64(os: &mut Os, call: &mut Call) -> CallResult {
    if call.step == step::START {
        os.cpu.regs.gpr[HIGH_RESULT] = u32::MAX;
    }
    on_file(os, call, DeviceOperation::Lseek64)
}

fn get_dev_type(os: &mut Os, call: &mut Call) -> CallResult {
    match open_file(os, call.args[0]) {
        Some((_, file)) => returns(os.field(file.device, DEVICE_TYPE)),
        None => returns(Errno::EBADF),
    }
}

fn add_drv(os: &mut Os, call: &mut Call) -> CallResult {
    let device = call.args[0];
    if call.step != step::START {
        let failed = (call.result as i32) < 0;
        os.write_u32(call.locals[0], if failed { 0 } else { device });
        return KE_ERROR.when(failed).and(returns(0));
    }
    let slot = device_slots(os).find(|&slot| os.read_u32(slot) == 0).ok_or(KE_ERROR)?;
    os.write_u32(slot, device);
    call.locals[0] = slot;
    call_device(os, device, DeviceOperation::Init, &[device])
}

fn del_drv(os: &mut Os, call: &mut Call) -> CallResult {
    if call.step != step::START {
        return returns(0);
    }
    let slot = slot_of(os, &os.read_string(call.args[0])).ok_or(KE_ERROR)?;
    let device = os.read_u32(slot);
    os.write_u32(slot, 0);
    call_device(os, device, DeviceOperation::Deinit, &[device])
}

fn console_write(os: &mut Os, call: &mut Call) -> CallResult {
    let [_, buffer, length, ..] = call.args;
    let text = os.read_bytes(buffer, (length as i32).max(0) as u32);
    os.print(&text);
    returns(text.len() as u32)
}
