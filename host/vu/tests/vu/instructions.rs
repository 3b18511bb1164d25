//! What single instructions compute.

use crate::harness::run;

const A: [f32; 4] = [1.0, 2.0, 3.0, 4.0];
const B: [f32; 4] = [8.0, -6.0, 0.5, 2.0];

#[test]
fn upper_instructions_compute_what_they_are_named_for() {
    for (source, expected) in [
        ("add vf3, vf1, vf2", [9.0, -4.0, 3.5, 6.0]),
        ("suby.xw vf3, vf1, vf2y", [7.0, 0.0, 0.0, 10.0]),
        ("loi 3.0\nmuli vf3, vf1, i", [3.0, 6.0, 9.0, 12.0]),
        ("mulax acc, vf1, vf2x\nmadd vf3, vf1, vf2", [16.0, 4.0, 25.5, 40.0]),
        ("adda acc, vf1, vf1\nmsubaz acc, vf1, vf2z\nmsubw vf3, vf1, vf0w", [0.5, 1.0, 1.5, 2.0]),
        ("opmula acc, vf1, vf2\nopmsub vf3, vf2, vf1", [19.0, 23.5, -22.0, 0.0]),
        ("max vf3, vf1, vf2", [8.0, 2.0, 3.0, 4.0]),
        ("miniw vf3, vf1, vf2w", [1.0, 2.0, 2.0, 2.0]),
        ("abs vf3, vf2", [8.0, 6.0, 0.5, 2.0]),
        ("ftoi4 vf3, vf2\nitof0 vf3, vf3", [128.0, -96.0, 8.0, 32.0]),
        ("mr32 vf3, vf1", [2.0, 3.0, 4.0, 1.0]),
        ("rsqrt q, vf2x, vf1w\nwaitq\naddq.y vf3, vf0, q", [0.0, 4.0, 0.0, 0.0]),
        ("esum p, vf1\nwaitp\nmfp.z vf3, p", [0.0, 0.0, 10.0, 0.0]),
        ("ercpr p, vf2z\nwaitp\nmfp.x vf3, p", [2.0, 0.0, 0.0, 0.0]),
    ] {
        assert_eq!(run(source, &[A, B]).vf(3), expected, "{source}");
    }
}

#[test]
fn the_zero_registers_cannot_be_written() {
    let unit = run("add vf0, vf1, vf1 | iaddiu vi0, vi0, 5\nlqi vf0, (vi0++)", &[A]);
    assert_eq!((unit.vf(0), unit.vi(0)), ([0.0, 0.0, 0.0, 1.0], 0));
}

#[test]
fn integer_register_fields_have_four_bits() {
    let mut code = crate::harness::program("iaddiu vi2, vi0, 7");
    code[0] |= 16 << 16;
    assert_eq!(plugstation_vu::disassemble(code[0], 0), "nop | iaddiu vi2, vi0, 0x7");
}

#[test]
fn integers_wrap_at_sixteen_bits_and_move_with_their_sign() {
    let unit = run(
        "isubiu vi1, vi0, 2\niaddi vi2, vi1, 5\nmfir vf1, vi1\nitof0 vf2, vf1\nmtir vi3, vf1y",
        &[],
    );
    assert_eq!((unit.vi(1), unit.vi(2), unit.vi(3), unit.vf(2)), (0xFFFE, 3, 0xFFFE, [-2.0; 4]));
}

#[test]
fn addresses_wrap_around_the_data_memory() {
    let source = "lqd vf1, (--vi1)\nilw.y vi2, 3(vi1)\nisw.xz vi1, 2(vi1)\nsqi.w vf1, (vi1++)\nsqi.y vf1, (vi1++)";
    let done = run(source, &[]);
    assert_eq!((done.vi(1), done.vi(2)), (1, 2));
    assert_eq!(done.unit.data()[..2], [[0, 1023, 0, 0], [0xFFFF, 1, 0xFFFF, 1]]);
}

#[test]
fn both_halves_of_a_pair_read_the_registers_as_they_were() {
    let unit = run("add vf1, vf2, vf0 | move vf2, vf1", &[A, B]);
    assert_eq!((unit.vf(1), unit.vf(2)), ([8.0, -6.0, 0.5, 3.0], A));
}

#[test]
fn the_upper_half_wins_when_both_write_one_register() {
    assert_eq!(run("add.x vf3, vf1, vf1 | move.y vf3, vf1", &[A]).vf(3), [2.0, 0.0, 0.0, 0.0]);
}

#[test]
fn an_immediate_reaches_the_next_pair() {
    let unit = run("loi 1.0\naddi.x vf1, vf0, i | loi 2.0\naddi.y vf1, vf0, i", &[]);
    assert_eq!(unit.vf(1), [1.0, 2.0, 0.0, 0.0]);
}

#[test]
fn mac_flags_describe_each_lane_that_was_computed() {
    let (left, right) = ([0.0, -1.0, 1e-30, 1e30], [1.0, 1.0, 1e-30, 1e30]);
    let flags = |lanes: &str| {
        let unit = run(
            &format!("mul.{lanes} vf0, vf1, vf2\nnop\nnop\nnop\nfmor vi1, vi0\nfsor vi2, 0"),
            &[left, right],
        );
        (unit.vi(1), unit.vi(2))
    };
    assert_eq!(flags("xyzw"), (0x124A, 0x3CF));
    assert_eq!(flags("y"), (0x0040, 0x082));
}

#[test]
fn sticky_flags_last_until_they_are_set() {
    let settle = "nop\n".repeat(8);
    let source = format!(
        "sub.x vf0, vf0, vf1 | div q, vf0w, vf0x\nadd.x vf0, vf0, vf1 | div q, vf0w, vf0w\n{settle}\
         fsor vi1, 0\nfsset 0x47f\n{settle}fsor vi2, 0"
    );
    let unit = run(&source, &[A]);
    assert_eq!((unit.vi(1), unit.vi(2)), (0x880, 0x440));
}

#[test]
fn clip_judgements_shift_through_the_register() {
    let source = "clipw vf2, vf1w\nclipw vf1, vf2w\nnop\nnop\nnop\nfcget vi2\nfceq vi1, 0x250";
    let unit = run(source, &[A, B]);
    assert_eq!((unit.vi(2), unit.vi(1)), (0b001001_010000, 1));
}

#[test]
fn random_numbers_shift_in_bits_4_and_22() {
    let seed = f32::from_bits(0x4040_0001);
    let unit = run(
        "rinit r, vf1x\nrget.x vf2, r\nrnext.y vf2, r\nrxor r, vf1x\nrget.z vf2, r",
        &[[seed; 4]],
    )
    .unit;
    assert_eq!(unit.read_mapped(2), [0x3FC0_0001, 0x3F80_0003, 0x3FC0_0002, 0]);
}
