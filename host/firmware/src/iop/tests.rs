//! Calls that only a guest which has run wild would make.

use iop::{Cpu, Ram};

use super::abi::{Entry, KernelError, Owner};
use super::card::Cards;
use super::file_system::MAX_FILE_SIZE;
use super::kernel::{self, ioman, sif};
use super::module::{Call, Module, Os, Reply, Request, padded};
use super::os::AllocMode;
use super::os::threads::Wait;
use super::probe::Bare;
use super::services::LoadFile;
use super::{Firmware, IopParts, Options};
use crate::calls::Loadcore::*;
use crate::calls::Thfpool;

/// Runs `test` on a firmware that has just booted, as its first thread.
pub(super) fn booted(test: impl FnOnce(&mut Os)) {
    let hardware = &mut Bare::default();
    let (cpu, ram) = (&mut Cpu::new(iop::Options::default()), &mut Ram::default());
    let mut firmware = Firmware::boot(Options::default(), IopParts { cpu, ram, hardware });
    test(&mut Os::new(&mut firmware.kernel, &mut IopParts { cpu, ram, hardware }, Owner::Kernel));
}

pub(super) fn call_at(os: &mut Os, address: u32, call: Call) -> Reply {
    let entry = Entry::at(address);
    kernel::call(os, &mut Call { library: entry.library(), ordinal: entry.ordinal(), ..call })
}

pub(super) fn call_export(os: &mut Os, library: &str, ordinal: u8, args: &[u32]) -> Reply {
    let jump = os.read_u32(os.find_export(library, ordinal).unwrap());
    call_at(os, jump << 2, Call { args: padded(args), ..Call::default() })
}

#[test]
fn fixed_pools_never_hold_more_than_the_memory_has() {
    const SIZE: u32 = 1 << 20;
    booted(|os| {
        let parameters = os.allocate(16).unwrap();
        os.write_words(parameters, &[0, 0, 4, SIZE / 4]);
        let memory = os.alloc_sys_memory(SIZE, AllocMode::First).unwrap();
        let refused = [(); 3].map(|()| {
            assert!(os.free(memory));
            call_export(os, "thfpool", Thfpool::CreateFpl as u8, &[parameters])
                == KernelError::KE_NO_MEMORY.word().into()
        });
        assert_eq!(refused, [false, false, true]);
    });
}

#[test]
fn threads_share_one_limit_on_files_read_whole() {
    const READ: u32 = 2;
    const CLOSED: u32 = 3;
    booted(|os| {
        let Reply::Call { function, .. } = ioman::read_whole_file(0, 0) else { panic!() };
        let after_one_byte = |os: &mut Os| {
            let reply = call_at(os, function, Call { step: READ, result: 1, ..Call::default() });
            let Reply::Call { then, .. } = reply else { panic!("{reply:?}") };
            then
        };
        os.kernel.threads.current_mut().unwrap().file = vec![0; MAX_FILE_SIZE - 1];
        os.block(Wait::Sleep);
        os.reschedule();
        assert!(os.kernel.threads.current_mut().unwrap().file.is_empty());
        assert_eq!([after_one_byte(os), after_one_byte(os)], [READ, CLOSED]);
    });
}

#[test]
fn a_thread_that_ends_drops_the_file_that_it_was_reading() {
    booted(|os| {
        os.kernel.threads.current_mut().unwrap().file = vec![1, 2, 3];
        os.exit_thread();
        assert_eq!(os.kernel.threads.file_bytes(), 0);
    });
}

#[test]
fn library_tables_wrap_at_the_end_of_the_address_space() {
    const EXPORTS: u32 = 0xFFFF_FFF0;
    const IMPORTS: u32 = 0xFFFF_FFF8;
    booted(|os| {
        os.write_words(EXPORTS, &[0x41C0_0000, 0, 0, 0]);
        assert_eq!(
            call_export(os, "loadcore", RegisterNonAutoLinkEntries as u8, &[EXPORTS]),
            Reply::Return(0)
        );
        assert_eq!(
            call_export(os, "loadcore", QueryLibraryEntryTable as u8, &[EXPORTS]),
            Reply::Return(4)
        );
        os.set_field(EXPORTS, 1, IMPORTS);
        call_export(os, "loadcore", UnLinkLibraryEntries as u8, &[EXPORTS, 16]);
        assert_eq!(
            call_export(os, "loadcore", QueryLibraryEntryTable as u8, &[EXPORTS]),
            Reply::Return(0)
        );
    });
}

#[test]
fn a_server_answers_in_a_buffer_at_the_end_of_the_address_space() {
    const GET_VERSION: u32 = 0xFF;
    const BUFFER: u32 = 0xFFFF_FFFC;
    booted(|os| {
        let mut call = Call { args: padded(&[GET_VERSION, BUFFER]), ..Call::default() };
        sif::rpc_server::serve_built_in(os, &mut LoadFile, &mut call);
        assert_eq!(os.read_bytes(BUFFER, 4), b"....");
    });
}

#[test]
fn a_card_write_whose_request_changes_midway_is_still_answered() {
    const WRITE: u32 = 0x74;
    const FETCHED: u32 = 2;
    const DENIED: i32 = -5;
    booted(|os| {
        // It now claims 16 bytes ahead of its buffer, which were never written.
        let data = bytemuck::bytes_of(&[0u32, 0, 0, 0, 0, 16]).to_vec();
        let mut request = Request { function: WRITE, step: FETCHED, data, ..Request::default() };
        let Reply::Data(answer) = Cards::default().rpc(os, &mut request) else { panic!() };
        assert_eq!(answer[..4], DENIED.to_le_bytes());
    });
}

#[test]
fn long_calls_take_time_once_a_frame_has_had_too_many() {
    let hardware = &mut Bare::default();
    let (cpu, ram) = (&mut Cpu::new(iop::Options::default()), &mut Ram::default());
    let mut firmware = Firmware::boot(Options::default(), IopParts { cpu, ram, hardware });
    let mut parts = IopParts { cpu, ram, hardware };
    let os = Os::new(&mut firmware.kernel, &mut parts, Owner::Kernel);
    let function = os.read_u32(os.find_export("loadcore", LinkLibraryEntries as u8).unwrap()) << 2;
    let costs = [(); 20].map(|()| {
        let start = cpu.now();
        cpu.regs.pc = function;
        cpu.regs.gpr[iop::reg::A0..][..2].copy_from_slice(&[0, iop::RAM_SIZE as u32]);
        firmware.trap(IopParts { cpu, ram, hardware });
        (cpu.now() - start) / iop::CYCLE
    });
    assert!(costs[0] < 1000 && costs[19] >= iop::RAM_SIZE as u64 / 4, "{costs:?}");
}
