//! The IOP's kernel, its loader, and the services that it gives the EE.

use std::fs;

use firmware::rom::Directory;
use machine::{Program, Whereabouts};
use plugstation_tests::{Guest, Run};

#[test]
fn threads_are_scheduled_by_priority() {
    Guest::module("iop/threads").check();
}

#[test]
fn threads_wait_on_semaphores_flags_boxes_and_pools() {
    Guest::module("iop/waiting").check();
}

#[test]
fn handlers_alarms_and_timers_interrupt_on_time() {
    Guest::module("iop/interrupts").check();
}

#[test]
fn the_c_library_memory_and_relinking_work() {
    Guest::module("iop/libraries").check();
}

#[test]
fn a_missing_function_is_reported_and_fails() {
    let outcome = Guest::module("iop/unimplemented").check();
    assert_eq!(outcome.summary.unimplemented, ["thsemap 0x63"]);
    assert_eq!(outcome.summary.unimplemented_names, ["thsemap 0x63"], "the SDK has no name for it");
}

#[test]
fn a_module_that_cannot_link_names_the_library() {
    let error = Guest::module("iop/unlinkable").run().finish().error.unwrap();
    assert!(error.contains("library nowhere"), "{error}");
}

#[test]
fn a_crash_names_the_instruction() {
    let error = Guest::module("iop/crash").run().finish().error.unwrap();
    assert!(error.contains("0x00000101") && error.contains("sw zero, 257(zero)"), "{error}");
}

#[test]
fn a_truncated_module_is_refused() {
    let whole = fs::read(Guest::module("iop/driver").path()).unwrap();
    for length in [60, 150, whole.len() - 1] {
        let program = Program::Irx { image: whole[..length].into(), name: "cut.irx".into() };
        let error = Run::new(program).finish().error.unwrap();
        assert!(error.contains("truncated"), "{error}");
    }
}

#[test]
fn drivers_load_from_files_and_buffers_and_a_reset_unloads_them() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["driver", "unlinkable"] {
        let module = Guest::module(&format!("iop/{name}"));
        fs::copy(module.path(), folder.path().join(format!("{name}.irx"))).unwrap();
    }
    let outcome = Guest::build("iop/modules").same_every_way(|run| run.host_folder(folder.path()));
    assert_eq!((outcome.text.as_str(), outcome.exit_code), ("through Naplink\n", Some(0)));
}

#[test]
fn host_files_are_confined_and_read_only_unless_allowed() {
    let outer = tempfile::tempdir().unwrap();
    let (folder, ramp) = (outer.path().join("game"), Vec::from_iter((0..251).cycle().take(40_000)));
    fs::create_dir_all(folder.join("Data")).unwrap();
    fs::write(folder.join("Data/Ramp.bin"), &ramp).unwrap();
    fs::write(outer.path().join("outside.txt"), "not the guest's").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("../outside.txt", folder.join("link.txt")).unwrap();

    let guest = Guest::build("iop/files");
    for (writable, text, copy) in [("false", "read-only\n", None), ("true", "", Some(ramp))] {
        let run = guest.run().host_folder(&folder).set("console.region", "ntsc");
        let outcome = run.set("host.writable", writable).finish();
        assert_eq!((outcome.text.as_str(), outcome.exit_code), (text, Some(0)));
        assert_eq!(fs::read(folder.join("Data/copy.bin")).ok(), copy);
    }
}

#[test]
fn the_later_file_protocol_delivers_results_to_a_buffer() {
    Guest::build("iop/later_files").check();
}

#[test]
fn modules_load_where_and_how_their_loader_asks() {
    let driver = Guest::module("iop/driver");
    let run = Guest::module("iop/loading").run().host_folder(driver.path().parent().unwrap());
    let outcome = run.finish();
    assert_eq!((outcome.text.as_str(), outcome.exit_code, outcome.error), ("", Some(0), None));
}

#[test]
fn exception_handlers_are_chained_in_front_of_the_kernels() {
    Guest::module("iop/exceptions").check();
}

#[test]
fn an_image_sets_the_protocols_and_brings_its_own_modules() {
    let folder = tempfile::tempdir().unwrap();
    let module = fs::read(Guest::module("iop/signals").path()).unwrap();
    let own =
        Directory::pack(&[], &[("IOPBTCONF", b"SYSMEM\nSIGNALS\nPADMAN\n"), ("SIGNALS", &module)]);
    fs::write(folder.path().join("own.img"), own).unwrap();
    fs::write(folder.path().join("IOPRP21.IMG"), Directory::pack(&[], &[])).unwrap();
    let outcome = Guest::build("iop/restarts").run().host_folder(folder.path()).finish();
    assert_eq!((outcome.text.as_str(), outcome.exit_code, outcome.error), ("", Some(0), None));
}

#[test]
fn the_whereabouts_of_a_stuck_program_tell_what_it_waits_for() {
    let (driver, mut seen) = (Guest::module("iop/driver"), None);
    let run = Guest::build("iop/stuck").run().host_folder(driver.path().parent().unwrap());
    run.frames(80).finish_with(|machine, _| seen = Some(machine.whereabouts()));
    let Whereabouts { ee, iop, units } = seen.unwrap();
    assert_eq!((&*ee.at, &*ee.threads[0].state), ("idle", "waiting for semaphore 1"));
    assert!(ee.threads[0].at.ends_with("(jr ra)"), "{ee:?}");
    assert_eq!(
        (iop.threads.len(), iop.threads[0].priority, &*iop.threads[0].state),
        (1, 40, "asleep")
    );
    assert!(iop.notes[0].contains("0x80000701, which is not there"), "{iop:?}");
    assert!(units[0].starts_with("DMA from IPU") && units[0].contains("QWC 0x3"), "{units:?}");
}
