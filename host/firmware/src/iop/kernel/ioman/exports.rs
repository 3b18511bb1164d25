//! `ioman`: file descriptors, and the devices behind them.
//!
//! Its two tables lie where a console's do, because iomanX takes them over from there.

use super::client::{READ_WHOLE, read_whole};
use super::device::*;
use crate::iop::abi::{
    Call, DevicePath, Errno, HIGH_RESULT, KernelError, LibraryId, OpenFlags, PRIVATE, Reply,
};
use crate::iop::kernel::library::{Answer, Context::*, Library, give};
use crate::iop::kernel::loader::modules;
use crate::iop::os::Os;
use crate::iop::os::io::Tables;

const MODULE: &str = "IO/File_Manager";
const ROM_FILES: u32 = 16;
const EXTENDED_FILES: u32 = 32;

/// The mode of a descriptor from `dopen`.
const DIRECTORY_MODE: u32 = 8;

const CONSOLE_WRITE: u8 = PRIVATE + 1;
const CONSOLE_OTHER: u8 = PRIVATE + 2;

pub static LIBRARY: Library = Library {
    id: LibraryId::Ioman,
    name: "ioman",
    version: 0x102,
    module: Some((MODULE, 0x102)),
    start,
    functions: &[
        (4, Anywhere, |os, call| on_path(os, call, DeviceOperation::Open)),
        (5, Anywhere, |os, call| on_file(os, call, DeviceOperation::Close)),
        (6, Anywhere, |os, call| on_file(os, call, DeviceOperation::Read)),
        (7, Anywhere, |os, call| on_file(os, call, DeviceOperation::Write)),
        (8, Anywhere, |os, call| on_file(os, call, DeviceOperation::Seek)),
        (9, Anywhere, |os, call| on_file(os, call, DeviceOperation::Control)),
        (10, Anywhere, |os, call| on_path(os, call, DeviceOperation::Remove)),
        (11, Anywhere, |os, call| on_path(os, call, DeviceOperation::MakeDirectory)),
        (12, Anywhere, |os, call| on_path(os, call, DeviceOperation::RemoveDirectory)),
        (13, Anywhere, |os, call| on_path(os, call, DeviceOperation::OpenDirectory)),
        (14, Anywhere, |os, call| on_file(os, call, DeviceOperation::CloseDirectory)),
        (15, Anywhere, |os, call| on_file(os, call, DeviceOperation::ReadDirectory)),
        (16, Anywhere, |os, call| on_path(os, call, DeviceOperation::GetStatus)),
        (17, Anywhere, |os, call| on_path(os, call, DeviceOperation::SetStatus)),
        (18, Anywhere, |os, call| on_path(os, call, DeviceOperation::Format)),
        (20, Anywhere, add_device),
        (21, Anywhere, delete_device),
        (22, Anywhere, device_type),
        // StdioInit: the console's descriptors are open from boot.
        (23, Anywhere, |_, _| give(0)),
        (25, Anywhere, |os, call| on_path(os, call, DeviceOperation::Rename)),
        (26, Anywhere, |os, call| on_path(os, call, DeviceOperation::ChangeDirectory)),
        (27, Anywhere, |os, call| on_path(os, call, DeviceOperation::Sync)),
        (28, Anywhere, |os, call| on_path(os, call, DeviceOperation::Mount)),
        (29, Anywhere, |os, call| on_path(os, call, DeviceOperation::Unmount)),
        (30, Anywhere, |os, call| long_seek(os, call)),
        (31, Anywhere, |os, call| on_path(os, call, DeviceOperation::ControlDevice)),
        (32, Anywhere, |os, call| on_path(os, call, DeviceOperation::Link)),
        (33, Anywhere, |os, call| on_path(os, call, DeviceOperation::ReadLink)),
        (34, Anywhere, |os, call| on_file(os, call, DeviceOperation::ControlFile)),
        (READ_WHOLE, Thread, read_whole),
        (CONSOLE_WRITE, Anywhere, console_write),
        (CONSOLE_OTHER, Anywhere, |_, _| give(0)),
    ],
};

fn start(os: &mut Os) {
    let bss = modules::named(os, MODULE.as_bytes()).map_or(0, |it| it.extent().end - it.bss_size);
    let (files, most_files) = match os.has_extended_files() {
        true => (os.allocate_at_boot(EXTENDED_FILES * size_of::<File>() as u32), EXTENDED_FILES),
        false => (bss + 0x50, ROM_FILES),
    };
    os.kernel.io = Tables { devices: bss + 0x10, files, most_files };
    let mut operations = [LIBRARY.entry(CONSOLE_OTHER); DEVICE_OPERATIONS.len()];
    operations[DeviceOperation::Write as usize] = LIBRARY.entry(CONSOLE_WRITE);
    let device = install_device(os, "tty", "CONSOLE", CHARACTER_DEVICE, &operations).unwrap_or(0);
    // A console opens only two. The third keeps a program's error messages out of its own files.
    for (index, mode) in
        (0..).zip([OpenFlags::READ | OpenFlags::WRITE, OpenFlags::WRITE, OpenFlags::WRITE])
    {
        File { mode: mode.bits(), device, ..File::default() }.write(os, file_at(os, index));
    }
}

fn file_at(os: &Os, descriptor: u32) -> u32 {
    os.kernel.io.files.wrapping_add(descriptor.wrapping_mul(size_of::<File>() as u32))
}

/// The address and record of an open file.
fn open_file(os: &Os, descriptor: u32) -> Option<(u32, File)> {
    let address = (descriptor < os.kernel.io.most_files).then(|| file_at(os, descriptor))?;
    Some((address, File::read(os, address))).filter(|(_, file)| file.device != 0)
}

fn supports(os: &Os, device: u32, operation: DeviceOperation) -> bool {
    !operation.is_extended() || os.field(device, DEVICE_TYPE) & EXTENDED_DEVICE != 0
}

fn call_device(os: &Os, device: u32, operation: DeviceOperation, args: &[u32]) -> Answer {
    let function = os.field(os.field(device, DEVICE_OPERATIONS_POINTER), operation as u32);
    Ok(Reply::call(function, args, 1))
}

/// The address of what follows the device's name in the path at `address`.
fn after_device(os: &Os, address: u32) -> u32 {
    let colon = memchr::memchr(b':', &os.read_string(address));
    address.wrapping_add(colon.map_or(0, |colon| colon as u32 + 1))
}

/// An operation on a path. Each takes a descriptor while it lasts, and the two that open keep it.
fn on_path(os: &mut Os, call: &mut Call, operation: DeviceOperation) -> Answer {
    let [path, mut second, rest @ ..] = call.args;
    let opens = matches!(operation, DeviceOperation::Open | DeviceOperation::OpenDirectory);
    if call.step != 0 {
        let descriptor = call.locals[0];
        if opens && call.result as i32 >= 0 {
            return give(descriptor);
        }
        File::default().write(os, file_at(os, descriptor));
        return give(call.result);
    }
    let text = os.read_string(path);
    let found = DevicePath::parse(&text).and_then(|name| Some((slot_of(os, name.device)?, name)));
    let Some((slot, name)) = found else { return give(Errno::NO_DEVICE) };
    let device = os.read_u32(slot);
    if !supports(os, device, operation) {
        return give(Errno::UNSUPPORTED);
    }
    let unused = (0..os.kernel.io.most_files.min(EXTENDED_FILES))
        .find(|&index| open_file(os, index).is_none());
    let Some(descriptor) = unused else { return give(Errno::TOO_MANY_FILES) };
    let mode = if matches!(operation, DeviceOperation::Open) { second } else { DIRECTORY_MODE };
    let file = file_at(os, descriptor);
    File { mode, unit: name.unit, device, handle: 0 }.write(os, file);
    call.locals[0] = descriptor;
    if matches!(operation, DeviceOperation::Rename | DeviceOperation::Link) {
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
fn on_file(os: &mut Os, call: &mut Call, operation: DeviceOperation) -> Answer {
    let [descriptor, rest @ ..] = call.args;
    if call.step != 0 {
        if matches!(operation, DeviceOperation::Close | DeviceOperation::CloseDirectory) {
            File::default().write(os, file_at(os, descriptor));
        }
        return give(call.result);
    }
    let needed = match operation {
        DeviceOperation::Read => OpenFlags::READ.bits(),
        DeviceOperation::Write => OpenFlags::WRITE.bits(),
        _ => 0,
    };
    match open_file(os, descriptor).filter(|(_, file)| file.mode & needed == needed) {
        None => give(Errno::BAD_FILE),
        Some((_, file)) if !supports(os, file.device, operation) => give(Errno::UNSUPPORTED),
        Some((address, file)) => {
            call_device(os, file.device, operation, &[&[address], &rest[..]].concat())
        }
    }
}

/// The result has 64 bits. The device sets the high ones, unless it is never reached.
fn long_seek(os: &mut Os, call: &mut Call) -> Answer {
    if call.step == 0 {
        os.cpu.regs.gpr[HIGH_RESULT] = u32::MAX;
    }
    on_file(os, call, DeviceOperation::LongSeek)
}

fn device_type(os: &mut Os, call: &mut Call) -> Answer {
    match open_file(os, call.args[0]) {
        Some((_, file)) => give(os.field(file.device, DEVICE_TYPE)),
        None => give(Errno::BAD_FILE),
    }
}

fn add_device(os: &mut Os, call: &mut Call) -> Answer {
    let device = call.args[0];
    if call.step != 0 {
        let failed = (call.result as i32) < 0;
        os.write_u32(call.locals[0], if failed { 0 } else { device });
        return KernelError::General.when(failed).and(give(0));
    }
    let slot = device_slots(os).find(|&slot| os.read_u32(slot) == 0).ok_or(KernelError::General)?;
    os.write_u32(slot, device);
    call.locals[0] = slot;
    call_device(os, device, DeviceOperation::Initialise, &[device])
}

fn delete_device(os: &mut Os, call: &mut Call) -> Answer {
    if call.step != 0 {
        return give(0);
    }
    let slot = slot_of(os, &os.read_string(call.args[0])).ok_or(KernelError::General)?;
    let device = os.read_u32(slot);
    os.write_u32(slot, 0);
    call_device(os, device, DeviceOperation::Finish, &[device])
}

fn console_write(os: &mut Os, call: &mut Call) -> Answer {
    let [_, buffer, length, ..] = call.args;
    let text = os.read_bytes(buffer, (length as i32).max(0) as u32);
    os.print(&text);
    give(text.len() as u32)
}
