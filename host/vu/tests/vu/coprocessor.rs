//! VU0 as the EE sees it.

use plugstation_vu::{Access, VpuStat, Vu0, assemble, disassemble_macro};

use crate::harness::{CORES, Link, options, program};

const COP2: u32 = 0x4A00_0000;
const VCALLMS: u32 = COP2 | 0x38;
const VCALLMSR: u32 = COP2 | 0x39;

/// The macro instruction that does what half of a pair does.
fn macro_word(source: &str) -> u32 {
    let pair = assemble(source).unwrap()[0];
    let half = if pair >> 32 == 0x2FF { pair } else { pair >> 32 };
    COP2 | half as u32 & 0x1FF_FFFF
}

fn each_core(source: &str, check: impl Fn(&mut Vu0, &mut Link)) {
    for core in CORES {
        let mut vu0 = Vu0::new(options(core));
        vu0.unit.write_code(0, &program(source));
        check(&mut vu0, &mut Link::default());
    }
}

#[test]
fn macro_results_and_flags_show_at_once() {
    each_core("", |vu0, link| {
        vu0.set_vf(1, [4f32.to_bits(); 4]);
        for source in
            ["div q, vf0w, vf1x", "subq.xw vf2, vf0, q", "iaddi vi1, vi0, 3", "sqi vf2, (vi1++)"]
        {
            assert_eq!(vu0.synchronize(Access::InterlockedRead, 0, link), 0);
            vu0.execute(macro_word(source), 0, link);
        }
        assert_eq!(vu0.unit.data()[3].map(f32::from_bits), [-0.25, 0.0, 0.0, 0.75]);
        assert_eq!([1, 16, 17].map(|index| vu0.read_control(index, link)), [4, 0x82, 0x80]);
    });
}

#[test]
fn macro_instructions_disassemble_with_their_prefix() {
    assert_eq!(
        disassemble_macro(macro_word("maddaz.xy acc, vf3, vf4z")),
        "vmaddaz.xy acc, vf3, vf4z"
    );
    assert_eq!(disassemble_macro(macro_word("iand vi1, vi2, vi3")), "viand vi1, vi2, vi3");
    assert_eq!(disassemble_macro(VCALLMS | 4 << 6), "vcallms 0x20");
}

#[test]
fn control_registers_keep_only_their_bits() {
    each_core("", |vu0, link| {
        for (index, kept) in
            [(0, 0), (7, 0xFFFF), (16, 0xFC0), (17, 0), (18, 0xFF_FFFF), (20, 0x7F_FFFF), (29, 0)]
        {
            vu0.write_control(index, !0, link);
            assert_eq!(vu0.read_control(index, link), kept, "register {index}");
        }
        vu0.write_control(28, 0x0E0C, link);
        assert_eq!(vu0.read_control(28, link), 0x000C);
    });
}

#[test]
fn a_microprogram_keeps_pace_with_the_ee() {
    each_core(&"iaddi vi1, vi1, 1\n".repeat(50), |vu0, link| {
        vu0.execute(VCALLMS, 1000, link);
        assert_eq!(vu0.synchronize(Access::Plain, 1020, link), 0);
        assert_eq!([1, 29].map(|index| vu0.read_control(index, link)), [20, 1]);
        assert_eq!(vu0.synchronize(Access::InterlockedRead, 1030, link), 22);
        assert_eq!([1, 26, 29].map(|index| vu0.read_control(index, link)), [50, 52, 0]);
    });
}

#[test]
fn the_m_bit_releases_an_interlocked_write_but_not_a_read() {
    each_core("nop\nnop\nnop [M]\nnop\niadd vi2, vi1, vi1", |vu0, link| {
        vu0.write_control(27, 1, link);
        vu0.execute(VCALLMSR, 0, link);
        assert_eq!(vu0.synchronize(Access::InterlockedWrite, 0, link), 2);
        vu0.write_control(1, 21, link);
        assert_eq!(vu0.synchronize(Access::InterlockedRead, 2, link), 4);
        assert_eq!(vu0.read_control(2, link), 42);
        vu0.execute(VCALLMS, 10, link);
        assert_eq!(vu0.synchronize(Access::InterlockedRead, 10, link), 7);
    });
}

#[test]
fn an_interlock_on_an_endless_program_gives_way() {
    let (mut vu0, mut link) = (Vu0::new(Default::default()), Link::default());
    vu0.unit.write_code(0, &program("again: eatan p, vf0x\nrsqrt q, vf0x, vf0x\nb again\nnop"));
    vu0.start(Some(0), 0);
    assert!(vu0.synchronize(Access::InterlockedRead, 0, &mut link) > 1_000_000);
    assert!(vu0.unit.is_running());
}

#[test]
fn an_enabled_d_bit_interrupts_once() {
    each_core("nop [D]", |vu0, link| {
        vu0.write_control(28, 4, link);
        vu0.start(Some(0), 0);
        vu0.catch_up(100, link);
        assert_eq!(
            (vu0.unit.vpu_stat(), vu0.take_interrupt(), vu0.take_interrupt()),
            (VpuStat::VDS, true, false)
        );
    });
}

#[test]
fn vu1s_registers_lie_above_vu0s_memory() {
    let source = "iaddiu vi1, vi0, 0x400\nlq vf1, 5(vi1)\nisw.x vi1, 0x23(vi1)\nsq.y vf1, 6(vi1)\nsq vf1, 0x102(vi0)";
    each_core(source, |vu0, link| {
        link.0.write_mapped(5, [1, 2, 3, 4]);
        vu0.start(Some(0), 0);
        vu0.catch_up(100, link);
        assert_eq!(
            [link.0.read_mapped(6), link.0.read_mapped(0x23)],
            [[0, 2, 0, 0], [0x400, 0, 0, 0]]
        );
        assert_eq!(vu0.unit.data()[2], [1, 2, 3, 4]);
    });
}

#[test]
fn cmsar1_starts_vu1_and_fbrst_stops_it() {
    each_core("", |vu0, link| {
        vu0.write_control(31, 8, link);
        assert_eq!(vu0.read_control(29, link), 0x100);
        vu0.write_control(28, 0x100, link);
        assert_eq!(vu0.read_control(29, link), 0x800);
        vu0.write_control(28, 0x200, link);
        assert_eq!(vu0.read_control(29, link), 0);
    });
}
