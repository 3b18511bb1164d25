//! Files of patches, applied to a small memory.

use std::path::Path;

use plugstation_patch::{Memory, Moment, PatchSet};

/// The EE's 256 bytes, and the IOP's.
struct Small([u8; 256], [u8; 256]);

fn place(memory: &mut [u8], address: u32, length: usize) -> Option<&mut [u8]> {
    memory.get_mut(address as usize..)?.get_mut(..length)
}

impl Memory for Small {
    fn read_ee(&mut self, address: u32, into: &mut [u8]) -> Option<()> {
        place(&mut self.0, address, into.len()).map(|bytes| into.copy_from_slice(bytes))
    }

    fn write_ee(&mut self, address: u32, from: &[u8]) -> Option<()> {
        place(&mut self.0, address, from.len()).map(|bytes| bytes.copy_from_slice(from))
    }

    fn write_iop(&mut self, address: u32, from: &[u8]) -> Option<()> {
        place(&mut self.1, address, from.len()).map(|bytes| bytes.copy_from_slice(from))
    }
}

fn set_of(file: &[u8]) -> PatchSet {
    let mut set = PatchSet::default();
    set.add_file(Path::new("a.pnach"), file, false);
    set
}

fn after_vsync(file: &[u8]) -> (Small, Vec<String>) {
    let (mut set, mut memory) = (set_of(file), Small([0; 256], [0; 256]));
    set.apply(Moment::Vsync, &mut memory);
    (memory, set.take_problems().iter().map(ToString::to_string).collect())
}

/// The first four words after codes written as `ADDRESS DATA / ADDRESS DATA`.
#[track_caller]
fn extended(codes: &str) -> [u32; 4] {
    let line = |code: &str| format!("patch=1,EE,{}\n", code.replace(' ', ",extended,"));
    let (memory, problems) =
        after_vsync(codes.split(" / ").map(line).collect::<String>().as_bytes());
    assert_eq!(problems, [""; 0]);
    std::array::from_fn(|index| u32::from_le_bytes(memory.0.as_chunks().0[index]))
}

#[test]
fn each_type_writes_its_bytes() {
    for (kind, data, bytes) in [
        ("byte", "00000112", &[0x12][..]),
        ("short", "1234", &[0x34, 0x12]),
        ("beshort", "1234", &[0x12, 0x34]),
        ("WORD", "0x12345678", &[0x78, 0x56, 0x34, 0x12]),
        ("beword", "12345678", &[0x12, 0x34, 0x56, 0x78]),
        ("double", "0102030405060708", &[8, 7, 6, 5, 4, 3, 2, 1]),
        ("bedouble", "0102030405060708", &[1, 2, 3, 4, 5, 6, 7, 8]),
        ("bytes", "0a0B0c", &[10, 11, 12]),
    ] {
        let file =
            format!("patch=1,EE,10,{kind},{data}\npatch = 1, iop, 20, {kind}, {data} // why");
        let (memory, _) = after_vsync(file.as_bytes());
        let expected = [&[0], bytes, &[0]].concat();
        assert_eq!(memory.0[0xF..][..expected.len()], expected, "{kind}");
        assert_eq!(memory.1[0x1F..][..expected.len()], expected, "{kind}");
    }
}

#[test]
fn extended_codes_write_and_calculate() {
    assert_eq!(
        extended("00000000 1234 / 10000004 123456 / 20000008 12345678"),
        [0x34, 0x3456, 0x1234_5678, 0]
    );
    assert_eq!(
        extended("30000005 0 / 30100001 4 / 30200123 8 / 30300002 C"),
        [5, 0xFF, 0x123, 0xFFFE]
    );
    assert_eq!(
        extended("30400000 0 / 12345678 0 / 30500000 4 / 00000001 0"),
        [0x1234_5678, !0, 0, 0]
    );
    assert_eq!(extended("40000004 00020002 / 00000010 00000005"), [0, 0x10, 0, 0x15]);
    assert_eq!(
        extended("20000000 AABBCCDD / 50000000 3 / 00000008 0"),
        [0xAABB_CCDD, 0, 0xBB_CCDD, 0]
    );
    let start = "40000000 00040001 / 00000F0F 0";
    let logic = "70000000 000000F0 / 70000004 003001FC / 70000008 004000FF / 7000000C 0050FFFF";
    assert_eq!(extended(&format!("{start} / {logic}")), [0xFFF, 0x10C, 0xFF0, 0xF0F0]);
}

#[test]
fn pointers_are_followed_but_never_through_null() {
    let pointers = "20000040 50 / 20000054 60 / 20000068 4";
    assert_eq!(
        extended(&format!("{pointers} / 60000040 123456 / 00010003 4 / 8 4")),
        [0, 0, 0x3456, 0]
    );
    assert_eq!(extended("60000040 123456 / 00020001 4"), [0; 4]);
}

#[test]
fn a_failed_test_skips_lines_and_a_code_may_be_several() {
    let results = [false, true, true, false, false, true, false, true];
    for (test, holds) in results.into_iter().enumerate() {
        for code in [format!("D0000040 03{test}00107"), format!("E1030107 {test}0000040")] {
            let codes = format!("20000040 5 / {code} / 40000000 00010001 / 1 0 / 4 2 / 8 3");
            assert_eq!(extended(&codes), if holds { [1, 2, 3, 0] } else { [0, 0, 3, 0] }, "{code}");
        }
    }
    assert_eq!(
        extended("20000040 105 / D0000040 00010005 / 0 1 / E0000005 40 / 4 1"),
        [1, 0, 0, 0]
    );
}

#[test]
fn a_bad_line_is_reported_by_number_and_the_rest_apply() {
    let file = "gametitle=A\n\npatch=1,EE,0,word,12G4\npatch=1,EE,0,word\npatch=7,EE,0,byte,1\n\
        patch=1,VU,0,byte,1\npatch=1,EE,0,quad,1\nhello\npacth=1,EE,0,byte,1\npatch=1,EE,0,bytes,123\n\
        patch=1,EE,90000000,extended,0\npatch=1,EE,1000,byte,1\npatch=1,EE,4,byte,7\n\
        patch=1,EE,40000000,extended,00010001";
    let (memory, problems) = after_vsync(file.as_bytes());
    assert_eq!(memory.0[..5], [0, 0, 0, 0, 7]);
    assert_eq!(problems[0], "a.pnach:3: `12G4` is not hexadecimal; line 3 is skipped");
    let numbers: Vec<_> = problems.iter().map(|text| text.split(':').nth(1).unwrap()).collect();
    assert_eq!(numbers, ["3", "4", "5", "6", "7", "8", "9", "10", "11", "14", "12"]);
}

#[test]
fn a_bad_line_still_counts_for_the_test_before_it() {
    let file = "patch=1,EE,E0010001,extended,40\npatch=1,EE,0,extended,X\npatch=1,EE,4,extended,7";
    assert_eq!(after_vsync(file.as_bytes()).0.0[4], 7);
}

#[test]
fn files_from_any_editor_are_read_alike() {
    let text = "patch=1,EE,0,byte,1\r\nbad\r\n[Café]\r\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{FEFF}{text}");
    let files: [Vec<u8>; 7] = [
        text.into(),
        text.replace('\n', "").into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(text, u16::to_le_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into(),
    ];
    for file in files {
        let (memory, problems) = after_vsync(&file);
        assert_eq!((memory.0[0], problems.len()), (1, 1), "{file:?}");
        assert!(problems[0].starts_with("a.pnach:2: "));
        assert_eq!(set_of(&file).groups().next().unwrap().name, "Café");
    }
}

#[test]
fn groups_apply_when_on_and_each_place_at_its_moments() {
    let places: String = (0..4).map(|place| format!("patch={place},EE,{place},byte,1\n")).collect();
    let mut set =
        set_of(format!("[A\\B]\nauthor=Me\n{places}[a\\b]\npatch=1,EE,0,byte,9").as_bytes());
    assert_eq!(set.groups().map(|group| &*group.author).collect::<Vec<_>>(), ["Me"]);
    let mut written = |act: &dyn Fn(&mut PatchSet, &mut Small)| {
        let mut memory = Small([0; 256], [0; 256]);
        act(&mut set, &mut memory);
        memory.0[..4].to_vec()
    };
    assert_eq!(written(&|set, memory| set.apply(Moment::Entry, memory)), [0, 0, 0, 0]);
    assert_eq!(written(&|set, memory| set.enable(&["a\\B"], Some(memory))), [0, 0, 0, 1]);
    assert_eq!(written(&|set, memory| set.enable(&["a\\B"], Some(memory))), [0, 0, 0, 0]);
    assert_eq!(written(&|set, memory| set.apply(Moment::Entry, memory)), [1, 0, 1, 1]);
    assert_eq!(written(&|set, memory| set.apply(Moment::Vsync, memory)), [0, 1, 1, 0]);
}

#[test]
fn a_file_can_neither_stall_the_game_nor_flood_the_log() {
    let fills = "patch=1,EE,40000000,extended,FFFF0000\npatch=1,EE,1,extended,0\n".repeat(5000);
    let (memory, problems) = after_vsync(fills.as_bytes());
    assert!(memory.0[0] == 1 && problems[0].starts_with("a.pnach:33: its group makes over"));
    let (_, problems) = after_vsync("junk\n".repeat(5000).as_bytes());
    assert_eq!(problems[100..], ["a.pnach: 4900 more lines are skipped"]);
}
