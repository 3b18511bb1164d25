//! A device as the I/O manager sees it: a record and a table of functions.

use crate::iop::os::Os;

pub const MAX_DEVICES: u32 = 16;

// The words of an `iop_device_t`.
pub const DEVICE_NAME: u32 = 0;

pub const DEVICE_TYPE: u32 = 1;

pub const DEVICE_OPS: u32 = 4;

pub const IOP_DT_CHAR: u32 = 0x01;

pub const IOP_DT_FS: u32 = 0x10;

/// The device's table has the later functions too.
pub const IOP_DT_FSEXT: u32 = 0x1000_0000;

/// A device's functions, by their places in its `iop_device_ops_t`.
#[derive(Clone, Copy)]
pub enum DeviceOperation {
    Init = 0,
    Deinit = 1,
    Format = 2,
    Open = 3,
    Close = 4,
    Read = 5,
    Write = 6,
    Lseek = 7,
    Ioctl = 8,
    Remove = 9,
    Mkdir = 10,
    Rmdir = 11,
    Dopen = 12,
    Dclose = 13,
    Dread = 14,
    Getstat = 15,
    Chstat = 16,
    Rename = 17,
    Chdir = 18,
    Sync = 19,
    Mount = 20,
    Umount = 21,
    Lseek64 = 22,
    Devctl = 23,
    Symlink = 24,
    Readlink = 25,
    Ioctl2 = 26,
}

impl DeviceOperation {
    /// Whether only the later devices have it.
    pub fn is_extended(self) -> bool {
        self as u8 > Self::Chstat as u8
    }
}

#[rustfmt::skip]
pub const DEVICE_OPERATIONS: [DeviceOperation; 27] = {
    use DeviceOperation::*;
    [
        Init, Deinit, Format, Open, Close, Read, Write, Lseek, Ioctl, Remove, Mkdir,
        Rmdir, Dopen, Dclose, Dread, Getstat, Chstat, Rename,
        Chdir, Sync, Mount, Umount, Lseek64, Devctl, Symlink, Readlink, Ioctl2,
    ]
};

/// The I/O manager's record of an open file: ps2sdk's `iop_file_t`.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub struct IopFile {
    pub mode: u32,
    pub unit: u32,
    /// Null while the descriptor is free.
    pub device: u32,
    /// For the device's own use.
    pub handle: u32,
}

impl IopFile {
    pub fn read(os: &Os, address: u32) -> Self {
        bytemuck::cast(os.read_words::<4>(address))
    }

    pub fn write(self, os: &mut Os, address: u32) {
        os.write_bytes(address, bytemuck::bytes_of(&self));
    }
}

/// Builds a device's record and puts it in the table.
pub fn install_device(
    os: &mut Os,
    name: &str,
    about: &str,
    kind: u32,
    code: &[u32],
) -> Option<u32> {
    let device = os.allocate(0x100)?;
    let [operations, name_at, about_at] = [0x20, 0xA0, 0xC0].map(|offset| device + offset);
    os.write_words(device, &[name_at, kind, 1, about_at, operations]);
    os.write_words(operations, code);
    os.write_string(name_at, name.as_bytes());
    os.write_string(about_at, about.as_bytes());
    if let Some(slot) = device_slots(os).find(|&slot| os.read_u32(slot) == 0) {
        os.write_u32(slot, device);
    }
    Some(device)
}

pub fn device_slots(os: &Os) -> impl Iterator<Item = u32> + use<> {
    let table = os.kernel.ioman.device_table;
    (0..MAX_DEVICES).map(move |index| table + index * 4)
}

pub fn slot_of(os: &Os, name: &[u8]) -> Option<u32> {
    device_slots(os).find(|&slot| {
        let device = os.read_u32(slot);
        device != 0 && os.read_string(os.field(device, DEVICE_NAME)) == name
    })
}
