//! The swizzled layouts, transfers, and the GIF's packet modes.

use gs_common::memory::{Buffer, Format, Memory};
use gs_common::registers::*;
use gs_software::Software;
use plugin_api::gs::{Path, Renderer};

use crate::packet::{Packet, quad, saved};
use crate::rig::*;
use crate::scenes::Random;

#[test]
fn pixels_lie_where_the_console_has_them() {
    use Format::*;
    // A pixel, then its block and its first bit within that block.
    for (format, x, y, block, bit) in [
        (Ct32, 2, 1, 0, 6 * 32),
        (Ct32, 39, 31, 26, 63 * 32),
        (Ct32, 64, 32, 96, 0),
        (Z32, 8, 16, 17, 0),
        (Ct16, 8 + 16, 2 + 32, 18, 33 * 16),
        (Ct16S, 32, 16, 24, 0),
        (Z16S, 0, 32, 28, 0),
        (T8, 16, 2, 1, 33 * 8),
        (T8, 9, 4, 0, 102 * 8),
        (T4, 27, 6 + 16, 1, 175 * 4),
        (T4Hh, 1, 0, 0, 32 + 28),
    ] {
        let mut memory = Memory::boxed();
        memory.write(&Buffer::new(0, 2, format), x, y, 1);
        assert_eq!(
            memory.words()[block * 64 + bit / 32],
            1 << (bit % 32),
            "{format:?} at {x}, {y}"
        );
    }
}

#[test]
fn an_upload_in_any_format_and_place_reads_back_unchanged() {
    let (mut rig, mut random) = (Rig::on(Software::new(1)), Random(1));
    for format in Format::ALL {
        for (x, y, width, height) in
            [(0, 0, 64, 32), (6, 3, 100, 22), (5, 0, 71, 10), (2040, 2046, 16, 4)]
        {
            let data: Vec<u8> =
                (0..width * height * format.bits() / 8).map(|_| random.bits() as u8).collect();
            let place = ((33, 2, format), x, y);
            Packet::default().upload(place, (width, height), &data).send(&mut rig.0);
            assert!(rig.download::<u8>(place, (width, height)) == data, "{format:?} at {x}, {y}");
        }
    }
}

#[test]
fn a_large_upload_is_the_same_however_it_is_cut() {
    let (mut rig, mut random) = (Rig::on(Software::new(1)), Random(2));
    for format in [Format::Ct32, Format::Ct24, Format::T4] {
        for (y, width, quads) in [(0, 256, 100), (3, 301, 1500), (1, 301, 2200), (2, 64, 1025)] {
            let (place, height) = (((0, 6, format), 0, y), 400);
            let data: Vec<u8> =
                (0..width * height * format.bits() / 8).map(|_| random.bits() as u8).collect();
            for piece in Packet::default().upload(place, (width, height), &data).0.chunks(quads) {
                rig.0.transfer(Path::Three, piece);
            }
            assert!(rig.download::<u8>(place, (width, height)) == data, "{format:?} by {quads}");
        }
    }
}

#[test]
fn formats_that_use_part_of_a_word_keep_the_rest() {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(FRAME, 8, &[u32::MAX; 16]).upload((0, 1, Format::T4Hl), 8, &[0x21_u8; 8]);
    assert_eq!(
        rig.upload((0, 1, Format::Ct24), 8, &[3_u8; 48]).row(1, 2),
        [0xF103_0303, 0xF203_0303]
    );
}

#[test]
fn a_local_copy_may_overlap_its_source() {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(FRAME, 4, &[1_u32, 2, 3, 4]);
    Packet::default().start_transfer(2, (FRAME, 0, 0), (FRAME, 1, 0), (3, 1)).send(&mut rig.0);
    assert_eq!(rig.row(0, 4), [1, 1, 2, 3]);
}

#[test]
fn an_upload_does_not_overtake_drawing_that_reads_its_place() {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(TEXTURE, 1, &[1_u32]).blit([0.0; 2], [0.0; 2], [1.0; 2]);
    rig.upload(TEXTURE, 1, &[2_u32]).blit([0.0; 2], [1.0, 0.0], [1.0; 2]);
    assert_eq!(rig.row(0, 2), [1, 2]);
}

#[test]
fn packed_and_list_packets_interleave_on_their_own_paths() {
    let mut rig = Rig::on(Software::new(1));
    let packed = Tag::new().with_nloop(2).with_nreg(3).with_pre(true);
    let list = Tag::new().with_nloop(1).with_nreg(3).with_flg(1);
    let (q, no_drawing) = (0.5_f32.to_bits(), 1 << 15);
    rig.0.transfer(Path::One, &[quad(packed.into(), 0x412), [0, 0, q, 0], [1, 2, 3, 4]]);
    rig.0.transfer(Path::Two, &[quad(list.into(), 0x5F5), quad(16, 0), quad(32, u64::MAX)]);
    rig.0.transfer(
        Path::One,
        &[[0, 0, 0, no_drawing], [0, 0, q, 0], [5, 6, 7, 8], [48, 0, 0x70, 0x90]],
    );
    assert_eq!(rig.row(0, 4), [0, 0x0403_0201, 0x0403_0201, 0x0807_0605]);
    assert_eq!(rig.download::<u32>((DEPTH, 3, 0), (1, 1)), [7]);
    let registers = saved(&mut rig.0).registers;
    assert_eq!((Rgbaq::from(registers[address::RGBAQ]).q(), registers[address::FOG] >> 56), (q, 9));
}
