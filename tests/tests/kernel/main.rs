//! The built-in EE kernel, the timers and video timing, as a guest sees them.

mod rom;

use plugstation_tests::Guest;

#[test]
fn threads_and_semaphores_follow_the_consoles_rules() {
    Guest::build("kernel/threads").check();
}

#[test]
fn handlers_run_in_order_and_interrupts_come_on_time() {
    Guest::build("kernel/interrupts").check();
}

#[test]
fn a_program_can_patch_the_kernel_and_handle_exceptions() {
    Guest::build("kernel/patching").check();
}

#[test]
fn text_comes_by_every_route_and_a_missing_call_is_reported() {
    let outcome = Guest::build("kernel/text").check();
    assert_eq!(
        outcome.text,
        "serial\nkputs\ndeci2 ttyp.\na line on descriptor 1, longer than a quadword\n-1\n"
    );
    assert_eq!(outcome.summary.unimplemented, ["kernel 0x7d"]);
    assert_eq!(outcome.summary.unimplemented_names, ["PSMode"]);
}

#[test]
fn a_program_can_start_another_with_arguments() {
    let outcome = Guest::build("kernel/exec").run().finish();
    assert_eq!(outcome.text, "host:exec.elf\nhost:exec.elf again\nhost:exec.elf from file\n");
    assert_eq!(outcome.exit_code, Some(7));
}

#[test]
fn frames_go_by_while_a_program_keeps_loading_itself() {
    let run = Guest::build("kernel/exec").run().argument("for").argument("ever").argument("more");
    let outcome = run.frames(2).finish();
    assert_eq!((outcome.error, outcome.summary.frames), (None, 2));
    assert!((4..=10).contains(&outcome.text.lines().count()), "{}", outcome.text);
}

#[test]
fn frames_go_by_after_a_jump_into_empty_space() {
    let outcome =
        Guest::build("kernel/wild").same_every_way(|run| run.argument("empty space").frames(1));
    assert_eq!((outcome.error, outcome.summary.frames), (None, 1));
}

#[test]
fn an_unhandled_exception_says_what_happened_and_where() {
    let guest = Guest::build("kernel/wild");
    for (way, expected) in [
        ("unmapped", "TLB miss on a store to 0x40000010 in `sw"),
        ("jump to null", "stopped at 0x00000000"),
        ("kernel", "address error on a store to 0x80000180"),
        ("jump", "stopped at 0x50000000: TLB miss on a load or fetch"),
        ("rom", "stopped at 0xbfc00000: it jumped into the ROM"),
        ("reserved", "reserved instruction"),
        ("missing", "cannot start host:missing.elf"),
    ] {
        let error = guest.run().argument(way).finish().error.expect(way);
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_load_through_a_null_pointer_gives_zero() {
    assert_eq!(Guest::build("kernel/wild").run().argument("null").finish().exit_code, Some(5));
}

#[test]
fn a_program_that_never_ends_still_gives_its_frames() {
    let guest = Guest::build("kernel/wild");
    for way in ["spin", "sleep"] {
        let outcome = guest.run().argument(way).frames(2).finish();
        assert_eq!((outcome.summary.frames, outcome.exit_code, outcome.error), (2, None, None));
    }
}

#[test]
fn senseless_arguments_to_system_calls_do_no_harm() {
    let outcome = Guest::build("kernel/wild").run().argument("calls").finish();
    assert_eq!((outcome.exit_code, outcome.error), (Some(0), None));
}

#[test]
fn the_gs_shows_a_new_field_three_lines_into_the_blank() {
    Guest::build("kernel/vsync").check();
}
