//! The numbers that end up in guest memory and so in save states. None may ever change.

use std::mem::offset_of;

use super::ioman::device::DEVICE_OPERATIONS;
use super::libraries::LIBRARIES;
use super::library::Function;
use super::loader::modload::Purpose;
use super::sif::rpc_client::signal_of;
use super::step::{self, modload, read_whole, timer, udnl, with_option};
use crate::calls::{self, Support};
use crate::iop::abi::{Entry, Frame, Owner};
use crate::iop::tests::booted;

#[test]
fn each_library_keeps_its_trap_address_and_the_length_of_its_table() {
    let expected = [
        ("sysmem", 0x0100_0000, 16),
        ("loadcore", 0x0100_0400, 28),
        ("excepman", 0x0100_0800, 9),
        ("intrman", 0x0100_0C00, 26),
        ("ssbusc", 0x0100_1000, 18),
        ("dmacman", 0x0100_1400, 36),
        ("timrman", 0x0100_1800, 25),
        ("sysclib", 0x0100_1C00, 44),
        ("heaplib", 0x0100_2000, 9),
        ("thbase", 0x0100_2400, 48),
        ("thevent", 0x0100_2800, 15),
        ("thsemap", 0x0100_2C00, 13),
        ("thmsgbx", 0x0100_3000, 13),
        ("thfpool", 0x0100_3400, 13),
        ("thvpool", 0x0100_3800, 13),
        ("vblank", 0x0100_3C00, 10),
        ("ioman", 0x0100_4000, 35),
        ("modload", 0x0100_4400, 31),
        ("stdio", 0x0100_4800, 15),
        ("sifman", 0x0100_4C00, 33),
        ("sifcmd", 0x0100_5000, 30),
        ("secrman", 0x0100_5400, 14),
    ];
    booted(|os| {
        for (name, address, length) in expected {
            let jumps = (0..).map_while(|ordinal| os.find_export(name, ordinal));
            let targets: Vec<u32> = jumps.map(|jump| os.read_u32(jump) << 6 >> 4).collect();
            assert_eq!(
                (targets[0], targets[4], targets.len()),
                (address, address + 16, length),
                "{name}"
            );
        }
    });
}

#[test]
fn private_functions_keep_their_trap_addresses() {
    let private = LIBRARIES.iter().flat_map(|library| {
        library.private.iter().map(|&(ordinal, name, _)| (library.entry(ordinal), name))
    });
    let expected = [
        (0x0100_0B20, "enter"),
        (0x0100_0B24, "unclaimed"),
        (0x0100_0F20, "dispatch"),
        (0x0100_0F24, "ignore"),
        (0x0100_1B20, "interrupt"),
        (0x0100_1B24, "read_count"),
        (0x0100_1B28, "read_count"),
        (0x0100_1B2C, "read_count"),
        (0x0100_1B30, "read_count"),
        (0x0100_1B34, "read_count"),
        (0x0100_3F20, "interrupt"),
        (0x0100_4320, "read_whole"),
        (0x0100_4324, "console_write"),
        (0x0100_4328, "console_other"),
        (0x0100_4720, "start_buffer"),
        (0x0100_4724, "run_entry"),
        (0x0100_4728, "udnl"),
        (0x0100_472C, "boot_modules"),
        (0x0100_5320, "receive"),
        (0x0100_5B20, "run_callbacks"),
    ];
    assert_eq!(private.collect::<Vec<_>>(), expected);
    assert_eq!([Entry::IDLE, Entry::RESUME].map(Entry::address), [0x0100_7000, 0x0100_7004]);
}

#[test]
fn each_module_keeps_its_trap_addresses() {
    use Owner::*;
    for (owner, address) in [
        (Kernel, 0x0100_0000),
        (Host, 0x0100_8000),
        (Rom, 0x0101_0000),
        (FileIo, 0x0101_8000),
        (LoadFile, 0x0102_0000),
        (Utilities, 0x0102_8000),
        (Disc, 0x0103_0000),
        (Pads, 0x0103_8000),
        (Cards, 0x0104_0000),
        (Sound, 0x0104_8000),
    ] {
        assert_eq!(Entry::of(owner, 0, 0).address(), address);
        assert_eq!(Entry::at(address).owner(), owner);
    }
    assert_eq!([Entry::LOADS, Entry::DEVICE, Entry::SERVERS], [29, 30, 31]);
    assert_eq!([0x0105_0000, 0x0107_8000].map(|wild| Entry::at(wild).owner()), [Kernel, Utilities]);
    assert!(DEVICE_OPERATIONS.iter().map(|&operation| operation as u8).eq(0..27));
}

#[test]
fn a_frame_keeps_its_layout() {
    let offsets = [
        offset_of!(Frame, entry),
        offset_of!(Frame, step),
        offset_of!(Frame, return_address),
        offset_of!(Frame, gp),
        offset_of!(Frame, args),
        offset_of!(Frame, locals),
        size_of::<Frame>(),
    ];
    assert_eq!(offsets, [32, 36, 40, 44, 48, 64, 88]);
}

#[test]
fn steps_keep_their_numbers() {
    assert_eq!([step::START, step::RESUMED], [0, 1]);
    assert_eq!([modload::FILE_READ, modload::ENTRY_RETURNED], [1, 100]);
    assert_eq!([read_whole::OPENED, read_whole::READ, read_whole::CLOSED], [1, 2, 3]);
    assert_eq!([timer::AFTER_OVERFLOW, timer::AFTER_COMPARE], [1, 2]);
    assert_eq!(
        [udnl::OPENED, udnl::MEASURED, udnl::REWOUND, udnl::READ, udnl::CLOSED],
        [1, 2, 3, 4, 5]
    );
    use with_option::*;
    assert_eq!(
        [BEFORE_OPEN, OPEN, AFTER_OPEN, GETFSIZE, SET_BUF_SIZE, BEFORE_READ, READ, CLOSE],
        [1, 2, 3, 4, 5, 6, 7, 8]
    );
}

#[test]
fn signals_and_thread_arguments_keep_their_numbers() {
    assert_eq!(signal_of(0x1234), 0x8000_1234);
    assert_eq!([Purpose::Start, Purpose::Stop, Purpose::Alone].map(|why| why as u32), [0, 1, 2]);
}

#[test]
fn the_tables_of_calls_say_which_exports_are_constant() {
    for library in LIBRARIES {
        for ordinal in 0..=u8::MAX {
            let is_constant = matches!((library.exports)(ordinal), Some(Function::Constant(_)));
            let support = calls::find(library.name, ordinal).map(|row| row.support);
            assert_eq!(
                is_constant,
                matches!(support, Some(Support::Constant(_))),
                "{} {ordinal}",
                library.name
            );
        }
    }
}
