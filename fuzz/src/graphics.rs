//! GS dumps, and GIF packets for the software renderer.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use gs_software::Software;
use plugin_api::gs::{DisplayRegisters, Path, Renderer, State};
use tempfile::NamedTempFile;
use threads::{Options, Pipeline};

use crate::{Feed, console};

/// In a dump, these stand for so many zeros, in order: the GS's memory, then most of each register
/// block.
const GAPS: [i64; 4] = [4 << 20, 8192 - 240, 8192 - 240, 8192 - 240];
const GAP: &[u8] = b"<gap>";

/// A textured, blended triangle and sprite, after an upload and a local copy.
fn packet() -> Vec<u8> {
    let vertex = |x: u64, y: u64| [(0x03, x << 4 | y << 20), (0x05, x << 4 | y << 20 | 9 << 32)];
    let transfers = [(0x50, 1 << 48 | 1 << 16), (0x51, 4 << 32), (0x52, 8 << 32 | 8)];
    let state = [
        (0x53, 0),
        (0x54, 0x1122_3344_5566_7788),
        (0x53, 2),
        (0x4C, 1 << 16),
        (0x4E, 8),
        (0x40, 63 << 48 | 63 << 16),
        (0x47, 5 << 16),
        (0x42, 0x44),
        (0x06, 1 << 61 | 5 << 30 | 5 << 26 | 0x13 << 20 | 1 << 14 | 512),
        (0x14, 1 << 5),
        (0x1A, 1),
        (0x01, 0x8080_8080),
        (0x00, 0x15B),
    ];
    let writes: Vec<(u64, u64)> = [
        &transfers[..],
        &state,
        &[vertex(1, 1), vertex(40, 3), vertex(9, 30)].concat(),
        &[(0x00, 0x156)],
        &[vertex(2, 2), vertex(20, 20)].concat(),
    ]
    .concat();
    let tag = [1 << 60 | 1 << 15 | writes.len() as u64, 0xE];
    let quads = [tag].into_iter().chain(writes.into_iter().map(|(place, value)| [value, place]));
    quads.flatten().flat_map(u64::to_le_bytes).collect()
}

pub fn dumps() -> Vec<Vec<u8>> {
    let block = [&[1; 240][..], GAP].concat();
    let packet = packet();
    let packets = [
        &[0, 2][..],
        &(packet.len() as u32).to_le_bytes(),
        &packet,
        &[2, 4, 0, 0, 0, 3],
        &block,
        &[1, 1],
    ]
    .concat();
    let dump = |version: u32, before_memory: usize, has_new_header: bool| {
        let size = (before_memory + (4 << 20) + 84) as u32;
        let header: &[u32] = match has_new_header {
            true => &[u32::MAX, 36, version, size, 36, 0, 0x1234, 0, 0, 36, 0, version],
            false => &[0x1234, size, version],
        };
        let state = [&vec![0; before_memory - 4][..], GAP, &[0; 84]].concat();
        [bytemuck::cast_slice(header), &state, &block, &packets].concat()
    };
    vec![dump(9, 425, true), dump(6, 388, false)]
}

fn write_with_gaps(mut file: &File, mut input: &[u8]) -> std::io::Result<()> {
    file.set_len(0)?;
    file.rewind()?;
    for zeros in GAPS {
        let Some(start) = input.windows(GAP.len()).position(|bytes| bytes == GAP) else { break };
        file.write_all(&input[..start])?;
        file.seek(SeekFrom::Current(zeros))?;
        input = &input[start + GAP.len()..];
    }
    file.write_all(input)
}

pub fn dump() -> Feed {
    let file = NamedTempFile::new().expect("a temporary file");
    Box::new(move |input| {
        write_with_gaps(file.as_file(), input).expect("a written dump");
        let renderer = console::plugin::<null::NullGs>();
        let pipeline = Pipeline::new(Options::default(), renderer, "null", Box::new(|_| ()));
        let Ok(mut player) = dump::Replayer::open(file.path(), pipeline.expect("a pipeline"))
        else {
            return false;
        };
        while player.run_frame().is_ok_and(|has_more| has_more) {}
        player.frames() > 0
    })
}

/// An input is the display's registers, then quadwords for PATH3.
pub fn packets() -> Vec<Vec<u8>> {
    let circuit = 31 << 44 | 63 << 32;
    let registers: [u64; 8] = [1, 0, 0, 1 << 9, 1 << 9, circuit, circuit, 0];
    vec![[bytemuck::cast_slice(&registers), &packet()[..]].concat()]
}

pub fn gif() -> Feed {
    let (mut renderer, blank) = (Software::new(1), State::boxed());
    Box::new(move |input| {
        let Some((registers, quads)) = input.split_first_chunk::<64>() else { return false };
        let [pmode, smode1, smode2, frame1, frame2, display1, display2, bgcolor] =
            bytemuck::pod_read_unaligned(registers);
        let (dispfb, display) = ([frame1, frame2], [display1, display2]);
        renderer.load(&blank);
        renderer.transfer(Path::Three, &bytemuck::pod_collect_to_vec(quads));
        renderer.read(&mut [[0; 4]; 16]);
        let registers = DisplayRegisters { pmode, smode1, smode2, dispfb, display, bgcolor };
        let frame = renderer.vsync(&registers, false);
        assert_eq!(frame.pixels.len(), (frame.width * frame.height) as usize);
        frame.pixels.iter().any(|pixel| pixel & 0xFF_FFFF != 0)
    })
}
