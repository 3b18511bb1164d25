//! Stalls, and results that arrive late.

use crate::harness::run;

const FOURS: [f32; 4] = [4.0; 4];

/// Which of the pairs after `start` is the first to see a change, each doing `read` into register
/// N.
fn first_to_see(
    start: &str,
    read: &str,
    changed: impl Fn(&crate::harness::Finished, usize) -> bool,
) -> Option<usize> {
    let reads: String =
        (2..16).map(|register| read.replace('N', &register.to_string()) + "\n").collect();
    let unit = run(&format!("{start}\n{reads}"), &[FOURS]);
    (2..16).position(|register| changed(&unit, register)).map(|index| index + 1)
}

#[test]
fn reading_a_fresh_result_stalls_until_its_fourth_cycle() {
    for (source, cycles) in [
        ("add vf2, vf1, vf1\nadd vf3, vf2, vf1", 5),
        ("add vf2, vf1, vf1\nnop\nnop\nsq vf2, 0(vi0)", 5),
        ("lq vf2, 0(vi0)\nmulx vf3, vf1, vf2x", 5),
        ("add.x vf2, vf1, vf1\nmr32.w vf3, vf2", 5),
        ("ilw.x vi1, 0(vi0)\niadd vi2, vi1, vi1", 5),
        ("add.x vf2, vf1, vf1\nadd.yzw vf3, vf2, vf1", 2),
        ("add vf0, vf1, vf1\nadd vf3, vf0, vf1", 2),
        ("mula acc, vf1, vf1\nmadd vf2, vf1, vf1", 2),
        ("iaddi vi1, vi0, 1\niadd vi2, vi1, vi1", 2),
    ] {
        assert_eq!(run(source, &[FOURS]).cycles, cycles, "{source}");
    }
}

#[test]
fn q_changes_after_its_latency() {
    let seen = |start| {
        first_to_see(start, "addq.x vfN, vf0, q", |unit, register| unit.vf(register)[0] != 0.0)
    };
    assert_eq!(seen("div q, vf0w, vf1x"), Some(7));
    assert_eq!(seen("sqrt q, vf1x"), Some(7));
    assert_eq!(seen("rsqrt q, vf0w, vf1x"), Some(13));
    assert_eq!(seen("div q, vf0w, vf1x\nadd vf20, vf1, vf1\nabs vf21, vf20"), Some(2));
}

#[test]
fn waiting_for_q_or_dividing_again_stalls_both_halves() {
    for second in ["waitq", "div q, vf1x, vf0w"] {
        let unit = run(&format!("div q, vf0w, vf1x\naddq.x vf2, vf0, q | {second}"), &[FOURS]);
        assert_eq!((unit.cycles, unit.vf(2)[0]), (8, 0.25));
    }
}

#[test]
fn p_changes_after_its_latency_and_a_wait_ends_a_cycle_sooner() {
    assert_eq!(
        first_to_see("esqrt p, vf1x", "mfp.x vfN, p", |unit, register| unit.vf(register)[0] != 0.0),
        Some(12)
    );
    let unit = run("esqrt p, vf1x\nwaitp\nmfp.x vf2, p", &[FOURS]);
    assert_eq!((unit.cycles, unit.vf(2)[0]), (13, 2.0));
}

#[test]
fn flags_show_four_cycles_late() {
    let seen = |start, read| first_to_see(start, read, |unit, register| unit.vi(register) != 0);
    assert_eq!(seen("sub vf0, vf1, vf1", "fmor viN, vi0"), Some(4));
    assert_eq!(seen("sub vf0, vf1, vf1", "fsor viN, 0"), Some(4));
    assert_eq!(seen("fsset 0x40", "fsor viN, 0"), Some(4));
    assert_eq!(seen("clipw vf1, vf0w", "fcget viN"), Some(4));
    assert_eq!(seen("fcset 1", "fcget viN"), Some(4));
    assert_eq!(seen("div q, vf0w, vf0x", "fsor viN, 0"), Some(7));
    assert_eq!(seen("sub vf20, vf1, vf1\nabs vf21, vf20", "fmor viN, vi0"), Some(1));
}

#[test]
fn what_is_under_way_arrives_when_the_program_ends() {
    let done = run("rsqrt q, vf0w, vf1x\nesum p, vf1", &[FOURS]);
    assert_eq!([54, 55].map(|index| f32::from_bits(done.unit.read_mapped(index)[0])), [0.5, 16.0]);
}

#[test]
fn an_xgkick_reads_memory_after_one_more_pair() {
    let done = run("iaddiu vi1, vi0, 2\nxgkick vi1\nisw.y vi0, 2(vi0)\nisw.z vi0, 2(vi0)", &[]);
    assert_eq!(done.packets, [[[2, 0, 2, 2], [3; 4]]]);
}

#[test]
fn a_store_reaches_an_xgkicked_packet_only_ahead_of_path1() {
    let source =
        "iaddiu vi1, vi0, 4\nxgkick vi1\nnop\nnop\nnop\nisw.x vi0, 3(vi1)\nisw.x vi0, 1(vi1)";
    assert_eq!(run(source, &[]).packets, [[[4; 4], [5; 4], [6; 4], [0, 7, 7, 7]]]);
}

#[test]
fn an_xgkick_in_the_last_pair_is_still_sent_and_wraps() {
    let done = run("isubiu vi1, vi0, 1\nnop [E]\nxgkick vi1", &[]);
    assert_eq!(done.packets[0][..2], [[1023; 4], [0; 4]]);
}

#[test]
fn a_second_xgkick_waits_for_the_first_packet_to_leave() {
    let done = run("iaddiu vi1, vi0, 10\nxgkick vi1\nnop\nxgkick vi1\nnop", &[]);
    assert_eq!((done.packets.len(), done.cycles), (2, 3 + 2 * 10));
}
