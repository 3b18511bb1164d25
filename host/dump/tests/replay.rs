//! Recording and replay, through a renderer whose picture is a digest of all that it was told.

use std::path::Path as FilePath;

use plugin_api::gs::{DisplayRegisters, Frame, Path, Renderer, Scan, State};
use plugstation_dump::{Replayer, Writer, is_dump};
use threads::{Options, Pipeline};
use transfer::{Graphics, VideoRegisters};

/// Keeps its digest in the palette buffer and the memory, one of which PCSX2's layout lacks.
#[derive(Default)]
struct Digest([u32; 2]);

impl Digest {
    fn mix(&mut self, value: u32) {
        self.0 =
            [(self.0[0].wrapping_mul(31) ^ value) & 0xFFFF, self.0[1].wrapping_mul(33) ^ value];
    }
}

impl Renderer for Digest {
    fn transfer(&mut self, path: Path, data: &[[u32; 4]]) {
        data.as_flattened().iter().for_each(|word| self.mix(word ^ path as u32));
    }

    fn read(&mut self, out: &mut [[u32; 4]]) {
        self.mix(out.len() as u32);
    }

    fn vsync(&mut self, registers: &DisplayRegisters, odd_field: bool) -> Frame<'_> {
        self.mix(registers.bgcolor as u32 + u32::from(odd_field));
        Frame { width: 2, height: 1, pixels: &self.0, scale: 1, scan: Scan::Progressive }
    }

    fn reset(&mut self) {
        self.mix(1000);
    }

    fn reset_path(&mut self, path: Path) {
        self.mix(2000 + path as u32);
    }

    fn save(&mut self, state: &mut State) {
        (state.palette[0], state.memory[0]) = (self.0[0] as u16, self.0[1]);
    }

    fn load(&mut self, state: &State) {
        self.0 = [state.palette[0].into(), state.memory[0]];
    }
}

fn pipeline() -> Pipeline {
    let options = Options { mtgs: true, ..Options::default() };
    Pipeline::new(options, Box::<Digest>::default(), "digest", Box::new(|_| {})).unwrap()
}

/// Records three frames, and returns their hash.
fn record(path: &FilePath) -> u64 {
    let mut pipeline = pipeline();
    pipeline.transfer(Path::Two, &[[9; 4]]);
    pipeline.record(Box::new(Writer::create(path).unwrap())).unwrap();
    for (frame, gif_path) in (0..).zip(Path::ALL) {
        pipeline.reset_gs();
        pipeline.transfer(gif_path, &vec![[frame, 1, 2, 3]; 5000]);
        pipeline.read_back(&mut [[0; 4]; 3]);
        pipeline.reset_path(gif_path);
        pipeline.vsync(&VideoRegisters([frame.into(); 15]), frame == 1);
    }
    assert!(!path.exists(), "an unfinished dump has no name");
    pipeline.finish_recording().unwrap();
    pipeline.summary().all_frames
}

fn replay(path: &FilePath) -> Result<Replayer, String> {
    let mut replayer = Replayer::open(path, pipeline()).map_err(|error| error.to_string())?;
    while replayer.run_frame().map_err(|error| error.to_string())? {}
    Ok(replayer)
}

fn replay_bytes(bytes: &[u8]) -> Result<Replayer, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    replay(file.path())
}

/// A dump as PCSX2 writes them, with 7 in the first word of memory, then one frame.
fn foreign(version: u32, memory_offset: usize, new_header: bool) -> Vec<u8> {
    let mut state = vec![0; memory_offset + (4 << 20) + 84];
    state[..4].copy_from_slice(&version.to_le_bytes());
    state[memory_offset] = 7;
    let size = state.len() as u32;
    let header = match new_header {
        true => vec![u32::MAX, 44, version, size, 36, 4, 0x1234, 1, 1, 40, 4, 0x5355_4C53, 0],
        false => vec![0x1234, size],
    };
    [bytemuck::cast_slice(&header), &state, &[0; 8192][..], &[3], &[0; 8192], &[1, 1]].concat()
}

#[test]
fn a_dump_replays_to_the_hashes_of_its_run_in_each_compression() {
    let folder = tempfile::tempdir().unwrap();
    for (name, magic) in [("a.gs", 0xFF), ("a.gs.xz", 0xFD), ("a.gs.zst", 0x28)] {
        let path = folder.path().join(name);
        let hash = record(&path);
        assert_eq!(std::fs::read(&path).unwrap()[0], magic);
        assert!(is_dump(&path));
        let mut replayer = replay(&path).unwrap();
        assert_eq!(
            (replayer.frames(), replayer.pipeline().summary().all_frames),
            (3, hash),
            "{name}"
        );
    }
}

#[test]
fn a_dump_of_the_first_format_still_replays() {
    let mut replayer =
        replay(&FilePath::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1.gs.zst")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(replayer.pipeline().summary().all_frames, record(&folder.path().join("a.gs")));
}

#[test]
fn dumps_of_each_pcsx2_version_load_their_memory() {
    for (version, offset, new_header) in [(6, 388, false), (8, 364, true), (9, 425, true)] {
        let mut replayer = replay_bytes(&foreign(version, offset, new_header)).unwrap();
        assert_eq!(replayer.pipeline().last_frame().unwrap().pixels, [0, 7 * 33]);
    }
}

#[test]
fn a_pcsx2_dump_that_ends_within_a_packet_loses_only_that_packet() {
    let bytes = [&foreign(8, 364, true)[..], &[0, 2, 0xF0, 0xFF, 0xFF, 0xFF, 1, 2, 3]].concat();
    assert_eq!(replay_bytes(&bytes).unwrap().frames(), 1);
}

#[test]
fn a_truncated_dump_says_where_it_ends() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.gs", "a.gs.xz", "a.gs.zst"] {
        let path = folder.path().join(name);
        record(&path);
        let bytes = std::fs::read(path).unwrap();
        for length in [7, 100, bytes.len() / 2, bytes.len() - 3] {
            let error = replay_bytes(&bytes[..length]).err().unwrap();
            assert!(error.contains("is truncated within"), "{name} at {length}: {error}");
        }
    }
}

#[test]
fn unknown_versions_packets_and_files_are_named() {
    let good = foreign(8, 364, true);
    for (bytes, cause) in [
        (foreign(12, 364, true), "unknown version 12"),
        (foreign(2, 364, false), "unknown version 2"),
        ([&good[..], &[9]].concat(), "no packet of type 9"),
        ([&good[..], &[0, 5, 0, 0, 0, 0]].concat(), "no GIF path 5"),
        (b"just some text".to_vec(), "does not begin as a GS dump"),
    ] {
        let error = replay_bytes(&bytes).err().unwrap();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_dump_in_a_missing_folder_fails_before_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let error = Writer::create(&folder.path().join("missing/a.gs")).err().unwrap().to_string();
    assert!(error.contains("cannot create the GS dump") && error.contains("a.gs"), "{error}");
}
