//! The DMAC, the VIFs, the GIF and the threads behind them, as guests see them.

mod demo;
mod renderers;

use plugstation_tests::{Guest, Run};

#[track_caller]
fn expect_success(run: Run) {
    let outcome = run.finish();
    assert_eq!((outcome.exit_code, outcome.error), (Some(0), None), "{}", outcome.text);
}

/// Checks a guest with threads and without, and at the other speeds of DMA.
#[track_caller]
fn check_at_every_timing(name: &str) {
    let guest = Guest::build(name);
    guest.check();
    for timing in ["instant", "slow"] {
        expect_success(guest.run().set("dma.timing", timing));
    }
}

#[test]
fn dma_follows_every_mode_and_tag_and_takes_the_time_set() {
    let guest = Guest::build("transfer/dmac");
    guest.check();
    for (timing, cycles_per_quad) in [("instant", "0"), ("slow", "4")] {
        expect_success(guest.run().set("dma.timing", timing).argument(cycles_per_quad));
    }
}

#[test]
fn vifs_stall_and_resume_as_their_registers_say() {
    check_at_every_timing("transfer/vif");
}

#[test]
fn the_mfifo_wraps_and_stalls_both_drains() {
    check_at_every_timing("transfer/mfifo");
}

#[test]
fn a_drain_never_passes_the_stall_address() {
    check_at_every_timing("transfer/stall");
}

#[test]
fn the_mask_releases_path3_a_packet_at_a_time() {
    check_at_every_timing("transfer/path3");
}

#[test]
fn events_kicked_by_vu1_arrive_in_order_and_at_the_same_cycle_every_way() {
    check_at_every_timing("transfer/events");
}

#[test]
fn readback_sees_what_every_path_drew() {
    check_at_every_timing("transfer/readback");
}

#[test]
fn reading_vu1_after_each_program_gives_the_same_results_every_way() {
    let counts = Guest::build("transfer/vu1_round_trips").check().summary.counts;
    assert_eq!((counts["vu1_programs"], counts["vu1_waits"]), (600, 600));
}

#[test]
fn a_suspended_microprogram_resumes_with_vif1_in_order_behind_it() {
    Guest::build("transfer/suspension").check();
}

#[test]
fn noise_in_every_register_gives_the_same_results_every_way() {
    Guest::build("transfer/noise").check();
}

#[test]
fn a_thousand_interlocks_on_an_endless_program_take_a_few_frames() {
    let outcome = Guest::build("transfer/endless").same_every_way(|run| run.argument("interlocks"));
    assert_eq!(outcome.exit_code, Some(0), "{}", outcome.text);
}

#[test]
fn frames_go_by_beside_anything_endless() {
    let guest = Guest::build("transfer/endless");
    for what in [
        "microprogram",
        "long microprograms",
        "kicks",
        "PATH1 packet",
        "PATH3 packet",
        "empty chain",
        "restarts",
        "wild chain",
    ] {
        for (threads, timing) in [("true", "console"), ("false", "instant")] {
            let run = guest.run().argument(what).frames(3).set("dma.timing", timing);
            let outcome = run.set("threads.mtvu", threads).set("threads.mtgs", threads).finish();
            assert_eq!((outcome.text.as_str(), outcome.error), ("..", None), "{what}");
        }
    }
}
