//! Branches, and the ways in which a program stops.

use plugstation_vu::{Fbrst, Stop, VpuStat, Vu, assemble};

use crate::harness::{CORES, Gif, options, run};

/// The value of vi1, from 0 to 9, that a branch straight after `source` sees.
fn seen_by_branch(source: &str) -> Option<u32> {
    (0..10).find(|value| {
        let settle = "nop\n".repeat(4);
        let program = format!("iaddi vi2, vi0, {value}\n{settle}{source}\nibne vi1, vi2, out\nnop\niaddi vi3, vi0, 1\nout:");
        run(&program, &[]).vi(3) == 1
    })
}

#[test]
fn a_branch_misses_four_writes_when_the_last_is_just_before_it() {
    let set = |values: &[u32]| {
        let line = |&value: &u32| {
            if value == 0 { "nop".into() } else { format!("iaddi vi1, vi0, {value}") }
        };
        values.iter().map(line).collect::<Vec<String>>().join("\n")
    };
    assert_eq!(seen_by_branch(&set(&[5])), Some(0));
    assert_eq!(seen_by_branch(&set(&[5, 0])), Some(5));
    assert_eq!(seen_by_branch(&set(&[1, 2, 3, 4, 5, 6])), Some(2));
    assert_eq!(seen_by_branch(&set(&[4, 7, 0, 0, 9])), Some(4));
    assert_eq!(seen_by_branch(&set(&[4, 7, 0, 0, 0, 9])), Some(7));
}

#[test]
fn the_branch_window_reaches_across_a_taken_branch() {
    let source = "iaddi vi1, vi0, 1\niaddi vi1, vi0, 2\nb there\nlqi vf1, (vi1++)\nnop\nthere: sqi vf0, (vi1++)";
    assert_eq!(seen_by_branch(source), Some(1));
}

#[test]
fn a_stall_cuts_the_branch_window() {
    let source = "iaddi vi1, vi0, 1\nadd vf1, vf0, vf0 | iaddi vi1, vi0, 2\nabs vf2, vf1 | iaddi vi1, vi0, 3";
    assert_eq!(seen_by_branch(source), Some(2));
}

#[test]
fn a_branch_sees_a_flag_read_or_a_load_at_once() {
    assert_eq!(seen_by_branch("fsor vi1, 6"), Some(6));
    assert_eq!(seen_by_branch("ilw.x vi1, 8(vi0)"), Some(8));
}

#[test]
fn a_jump_sees_its_register_at_once_and_links_past_its_slot() {
    let unit = run(
        "iaddiu vi1, vi0, there\njalr vi1, vi1\niaddi vi2, vi1, 0\niaddi vi3, vi0, 1\nthere:",
        &[],
    );
    assert_eq!((unit.vi(1), unit.vi(2), unit.vi(3)), (3, 3, 0));
}

#[test]
fn a_routine_returns_to_each_of_many_callers() {
    let calls = "bal vi15, routine\niaddi vi2, vi2, 1\n".repeat(20);
    let source = format!(
        "iaddi vi3, vi0, 3\nagain: iaddi vi3, vi3, -1\n{calls}ibne vi3, vi0, again\nnop\nb out\nnop\n\
         routine: jr vi15\niadd vi1, vi1, vi2\nout:"
    );
    assert_eq!(run(&source, &[]).vi(1), (1..=60).sum());
}

#[test]
fn conditions_compare_signed_integers() {
    for (branch, taken) in
        [("ibltz", [1, 0, 0]), ("iblez", [1, 1, 0]), ("ibgez", [0, 1, 1]), ("ibgtz", [0, 0, 1])]
    {
        let falls = |value| {
            run(
                &format!(
                    "iaddi vi1, vi0, {value}\nnop\n{branch} vi1, out\nnop\niaddi vi2, vi0, 1\nout:"
                ),
                &[],
            )
        };
        assert_eq!([-1, 0, 1].map(|value| 1 - falls(value).vi(2)), taken, "{branch}");
    }
}

#[test]
fn a_branch_in_a_delay_slot_runs_one_pair_of_the_first_target() {
    let source = "b first\nbal vi4, second\niaddi vi1, vi1, 1\nfirst: iaddi vi1, vi1, 2\niaddi vi1, vi1, 4\nsecond: iaddi vi1, vi1, 8";
    let unit = run(source, &[]);
    assert_eq!((unit.vi(1), unit.vi(4)), (10, 4));
}

fn each_core(source: &str, check: impl Fn(&mut Vu)) {
    for core in CORES {
        let mut unit = Vu::vu1(options(core));
        unit.write_code(0, &assemble(source).unwrap());
        unit.start(0);
        check(&mut unit);
    }
}

fn count(unit: &mut Vu, budget: u64) -> (Stop, u32) {
    (unit.run(budget, &mut Gif::default()).stop, unit.read_mapped(33)[0])
}

#[test]
fn the_e_bit_has_a_delay_slot_and_the_next_program_follows_it() {
    each_core(
        "b there [E]\niaddi vi1, vi1, 1\niaddi vi1, vi1, 2\nthere: iaddi vi1, vi1, 4 [E]\nnop",
        |unit| {
            assert_eq!(count(unit, 100), (Stop::Ended, 1));
            unit.resume();
            assert_eq!(count(unit, 100), (Stop::Ended, 5));
        },
    );
}

#[test]
fn d_and_t_bits_stop_the_program_only_when_enabled() {
    each_core("iaddi vi1, vi1, 1 [D]\niaddi vi1, vi1, 2 [T]\niaddi vi1, vi1, 4 [E]\nnop", |unit| {
        unit.write_fbrst(Fbrst::TE);
        assert_eq!((count(unit, 100), unit.vpu_stat()), ((Stop::DebugBreak, 3), VpuStat::VTS));
        unit.resume();
        assert_eq!((count(unit, 100), unit.vpu_stat()), ((Stop::Ended, 7), VpuStat::empty()));
    });
}

#[test]
fn an_endless_program_yields_at_its_budget_until_it_is_broken() {
    each_core("again: iaddi vi1, vi1, 1\nb again\nnop", |unit| {
        assert_eq!(count(unit, 3000), (Stop::Budget, 1000));
        assert_eq!(count(unit, 301), (Stop::Budget, 1101));
        unit.write_fbrst(Fbrst::FB);
        assert_eq!((count(unit, 100), unit.vpu_stat()), ((Stop::Ended, 1101), VpuStat::VFS));
    });
}

#[test]
fn empty_code_memory_runs_round_and_round() {
    each_core("", |unit| assert_eq!(unit.run(100_000, &mut Gif::default()).cycles, 100_000));
}
