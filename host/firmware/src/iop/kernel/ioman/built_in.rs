//! The functions of a built-in device, each of which calls its [`FileSystem`].

use std::io::SeekFrom;

use super::device::{
    DEVICE_OPERATIONS, DeviceOperation, IOP_DT_FS, IOP_DT_FSEXT, IopFile, install_device,
};
use crate::iop::abi::{
    Call, DirEntry, Entry, Errno, HIGH_RESULT, OpenFlags, Reply, SEEK_CUR, SEEK_END, SEEK_SET, Stat,
};
use crate::iop::file_system::FileSystem;
use crate::iop::kernel::step;
use crate::iop::os::Os;

const MAX_OPEN_DIRECTORIES: u32 = 64;
const MAX_NAME_LENGTH: usize = 255;

impl Os<'_> {
    /// Makes this module's file system the device `name`.
    pub fn add_device(&mut self, name: &str, description: &str) {
        if self.kernel.devices.owner_of(name.as_bytes()).is_some() {
            return;
        }
        self.kernel.devices.owners.push((name.into(), self.owner));
        let code = DEVICE_OPERATIONS.map(|operation| self.entry(Entry::DEVICE, operation as u8));
        let extended = if self.has_extended_files() { IOP_DT_FSEXT } else { 0 };
        install_device(self, name, description, IOP_DT_FS | extended, &code);
    }
}

/// Whether a call of a built-in device is for its module, and not for its files.
pub fn is_ioctl(call: &Call) -> bool {
    use DeviceOperation::*;
    [Ioctl, Devctl, Ioctl2].map(|operation| operation as u8).contains(&call.ordinal)
}

/// Runs a function of a built-in device's table.
pub fn operate(os: &mut Os, files: &mut dyn FileSystem, call: &mut Call) -> Reply {
    if call.step != step::START {
        return call.locals[0].into();
    }
    let Some(&operation) = DEVICE_OPERATIONS.get(usize::from(call.ordinal)) else {
        return Reply::Unimplemented;
    };
    let result = match perform(os, files, operation, call) {
        Ok(result) => result,
        Err(errno) => return errno.into(),
    };
    call.locals[0] = result;
    match (operation, files.read_time(result)) {
        (DeviceOperation::Read, cycles @ 1..) => Reply::Delay { cycles, then: step::RESUMED },
        _ => result.into(),
    }
}

fn perform(
    os: &mut Os,
    files: &mut dyn FileSystem,
    operation: DeviceOperation,
    call: &Call,
) -> Result<u32, Errno> {
    use DeviceOperation::*;
    let [address, second, third, ..] = call.args;
    let file = IopFile::read(os, address);
    let IopFile { unit, handle, .. } = file;
    let length = u32::try_from(third as i32).map(|length| length.min(iop::RAM_SIZE as u32));
    let path = match operation {
        Open | Remove | Mkdir | Rmdir | Dopen | Getstat => os.read_string(second),
        _ => Vec::new(),
    };
    match operation {
        // Nothing is ever left to write.
        Init | Deinit | Sync => {}
        Format => files.format(os.peripherals(), unit)?,
        Open => {
            let handle =
                files.open(os.peripherals(), unit, &path, OpenFlags::from_bits_truncate(third))?;
            IopFile { handle, ..file }.write(os, address);
        }
        Close => files.close(os.peripherals(), handle)?,
        Read => {
            let bytes = files.read(os.peripherals(), handle, length.or(Err(Errno::EINVAL))?)?;
            os.write_bytes(second, &bytes);
            return Ok(bytes.len() as u32);
        }
        Write => {
            let bytes = os.read_bytes(second, length.or(Err(Errno::EINVAL))?);
            return files.write(os.peripherals(), handle, &bytes);
        }
        Lseek => return files.seek(os.peripherals(), handle, seek_target(second as i32, third)?),
        Lseek64 => {
            let [_, _, low, _, whence, ..] = call.args;
            let position =
                files.seek(os.peripherals(), handle, seek_target(low as i32, whence)?)?;
            os.cpu.regs.gpr[HIGH_RESULT] = 0;
            return Ok(position);
        }
        Remove => files.remove(os.peripherals(), unit, &path)?,
        Mkdir => files.make_directory(os.peripherals(), unit, &path)?,
        Rmdir => files.remove_directory(os.peripherals(), unit, &path)?,
        Dopen => {
            let entries = files.list(os.peripherals(), unit, &path)?;
            let directories = &mut os.kernel.devices.directories;
            let unused = (0..MAX_OPEN_DIRECTORIES).find(|handle| !directories.contains_key(handle));
            let handle = unused.ok_or(Errno::EMFILE)?;
            directories.insert(handle, entries.into());
            IopFile { handle, ..file }.write(os, address);
        }
        Dclose => _ = os.kernel.devices.directories.remove(&handle).ok_or(Errno::EBADF)?,
        Dread => return read_directory(os, handle, second),
        Getstat => {
            let stat = files.stat(os.peripherals(), unit, &path)?;
            os.write_bytes(third, &status_bytes(os, &stat));
        }
        Ioctl | Chstat | Rename | Chdir | Mount | Umount | Devctl | Symlink | Readlink | Ioctl2 => {
            return Err(Errno::EUNSUP);
        }
    }
    Ok(0)
}

fn status_bytes(os: &Os, stat: &Stat) -> Vec<u8> {
    if os.has_extended_files() { Stat::extend(stat.to_bytes()) } else { stat.to_bytes() }
}

fn seek_target(offset: i32, whence: u32) -> Result<SeekFrom, Errno> {
    match whence {
        SEEK_SET => u64::try_from(offset).map(SeekFrom::Start).or(Err(Errno::EINVAL)),
        SEEK_CUR => Ok(SeekFrom::Current(offset.into())),
        SEEK_END => Ok(SeekFrom::End(offset.into())),
        _ => Err(Errno::EINVAL),
    }
}

/// Gives the length of the next entry's name, or zero at the end.
fn read_directory(os: &mut Os, handle: u32, to: u32) -> Result<u32, Errno> {
    let listing = os.kernel.devices.directories.get_mut(&handle).ok_or(Errno::EBADF)?;
    let Some(DirEntry { mut name, stat }) = listing.pop_front() else { return Ok(0) };
    name.truncate(MAX_NAME_LENGTH);
    os.write_string(to, &[status_bytes(os, &stat), name.clone()].concat());
    Ok(name.len().max(1) as u32)
}
