//! The assembler and the disassembler.

use plugstation_vu::{assemble, disassemble};

#[test]
fn known_pairs_assemble_to_their_words() {
    let source = "
        STEP = 250                   ; a constant
        top: IADDIU vi03, vi02, STEP + 1
        mulax.xyzw ACC, vf1, vf5x [E] | sqi.xyzw vf20, (vi02++)
        ibne vi3, vi2, top
        loi -1.5 | clipw.xyz vf2xyz, vf3w";
    let expected = [
        0x0000_02FF_1003_10FB,
        0x41E5_09BC_81E2_A37D,
        0x0000_02FF_5203_17FD,
        0x81C3_11FF_BFC0_0000,
    ];
    assert_eq!(assemble(source), Ok(expected.into()));
}

#[test]
fn whatever_is_disassembled_assembles_to_the_same_instruction() {
    let mut state = 1u64;
    for index in 0..20_000 {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        // Every other lower word is from the large group that its low bits identify.
        let pair = if index % 2 == 0 {
            state ^ state >> 32
        } else {
            (state ^ state >> 32) & !(0x7F << 25) | 0x8000_003C
        };
        let text = disassemble(pair, 0);
        assert_eq!(assemble(&text).map(|pairs| disassemble(pairs[0], 0)), Ok(text));
    }
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (source, message) in [
        ("nop\nfrob vf1", "line 2: there is no instruction `frob`"),
        ("b nowhere", "line 1: `nowhere` is neither a number nor a known name"),
        ("a: nop\na: nop", "line 2: `a` is defined twice"),
        ("iaddi vi1, vi1, 16", "line 1: 16 does not fit in the instruction"),
        ("add vf1, vf2", "line 1: `add` takes 3 operands, not 2"),
        ("add vf1, vf2, vf32", "line 1: expected vf0 to vf31, found `vf32`"),
        ("addx vf1, vf2, vf3y", "line 1: `vf3y` is not the lane that the instruction names"),
        ("waitq | loi 1", "line 1: `loi` needs a half of the pair that is already taken"),
        ("lqi vf1, 4(vi1)", "line 1: `4(vi1)` is not an address that this instruction takes"),
    ] {
        assert_eq!(assemble(source).unwrap_err().to_string(), message);
    }
}
