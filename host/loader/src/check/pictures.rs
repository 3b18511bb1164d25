//! Reference pictures: small scenes whose every pixel follows from the GS's rules.

use plugin_api::gs::{DisplayRegisters, Path, Renderer};

use super::subject::{Stop, Subject, Verdict, require};

const SIDE: u64 = 64;

/// The first circuit alone shows the square at address 0, not interlaced and not magnified.
pub(super) const DISPLAY: DisplayRegisters = {
    let (enable_1, alpha_from_alp, opaque) = (1, 1 << 5, 0xFF << 8);
    let one_page_wide = 1 << 9;
    DisplayRegisters {
        pmode: enable_1 | alpha_from_alp | opaque,
        smode1: 0,
        smode2: 0,
        dispfb: [one_page_wide, 0],
        display: [(SIDE - 1) << 32 | (SIDE - 1) << 44, 0],
        bgcolor: 0,
    }
};

#[derive(Clone, Copy)]
enum Register {
    Prim = 0x00,
    Rgbaq = 0x01,
    Uv = 0x03,
    Xyz2 = 0x05,
    Tex0 = 0x06,
    Prmodecont = 0x1A,
    Texflush = 0x3F,
    Scissor = 0x40,
    Alpha = 0x42,
    Colclamp = 0x46,
    Test = 0x47,
    Frame = 0x4C,
    Zbuf = 0x4E,
    Bitbltbuf = 0x50,
    Trxpos = 0x51,
    Trxreg = 0x52,
    Trxdir = 0x53,
}

const TRIANGLE: u64 = 3;
const SPRITE: u64 = 6;
const TEXTURED_BY_UV: u64 = 1 << 4 | 1 << 8;
const BLENDED: u64 = 1 << 6;
const DEPTH_ALWAYS: u64 = 0b011 << 16;
const DEPTH_GREATER: u64 = 0b111 << 16;
const DEPTH_PAGE: u64 = 8;
const TEXTURE_BLOCK: u64 = 16 * 32;
const END_OF_PACKET: u32 = 1 << 15;

/// Colours are red, green and blue, from the lowest byte up.
const BACKGROUND: u32 = 0x20_40_60;
const INK: u32 = 0xE0_A0_20;
const HALF_INK: u32 = 0x80_70_40;

struct Packets(Vec<[u32; 4]>);

impl Packets {
    /// Sets up drawing to the displayed square.
    fn new() -> Self {
        Self(Vec::new())
            .set(Register::Prmodecont, 1)
            .set(Register::Colclamp, 1)
            .set(Register::Frame, 1 << 16)
            .set(Register::Zbuf, DEPTH_PAGE)
            .set(Register::Test, DEPTH_ALWAYS)
            .scissor(0, SIDE - 1)
    }

    fn set(mut self, register: Register, value: u64) -> Self {
        let (one_descriptor, address_and_data) = (1 << 28, 0xE);
        self.0.push([1 | END_OF_PACKET, one_descriptor, address_and_data, 0]);
        self.0.push([value as u32, (value >> 32) as u32, register as u32, 0]);
        self
    }

    fn scissor(self, first: u64, last: u64) -> Self {
        self.set(Register::Scissor, first | last << 16 | first << 32 | last << 48)
    }

    /// Begins a primitive whose alpha is a half.
    fn begin(self, primitive: u64, colour: u32) -> Self {
        self.set(Register::Prim, primitive).set(Register::Rgbaq, u64::from(colour) | 0x40 << 24)
    }

    fn vertex(self, x: u64, y: u64, z: u64) -> Self {
        self.set(Register::Xyz2, x << 4 | y << 20 | z << 32)
    }

    fn square(self, flags: u64, colour: u32, from: u64, to: u64, z: u64) -> Self {
        self.begin(SPRITE | flags, colour).vertex(from, from, z).vertex(to, to, z)
    }

    /// Starts a transfer of the whole square to (0) or from (1) the buffer at `block`.
    fn transfer(self, block: u64, direction: u64) -> Self {
        let buffer = block | 1 << 16;
        self.set(Register::Bitbltbuf, buffer | buffer << 32)
            .set(Register::Trxpos, 0)
            .set(Register::Trxreg, SIDE | SIDE << 32)
            .set(Register::Trxdir, direction)
    }

    fn upload_pattern(self, block: u64) -> Self {
        let mut packets = self.transfer(block, 0);
        let image_mode = 2 << 26;
        let pixels = picture(pattern);
        packets.0.push([(pixels.len() / 4) as u32 | END_OF_PACKET, image_mode, 0, 0]);
        packets.0.extend(pixels.as_chunks().0);
        packets.set(Register::Texflush, 0)
    }
}

fn pattern(x: u32, y: u32) -> u32 {
    u32::from_le_bytes([x as u8 * 4, y as u8 * 4, (x ^ y) as u8, 0])
}

fn picture(colour: fn(u32, u32) -> u32) -> Vec<u32> {
    let side = SIDE as u32;
    (0..side * side).map(|index| colour(index % side, index / side)).collect()
}

fn inside(x: u32, y: u32, from: u32, to: u32, colour: u32) -> u32 {
    if (from..to).contains(&x) && (from..to).contains(&y) { colour } else { BACKGROUND }
}

struct Scene {
    name: &'static str,
    draw: fn(Packets) -> Packets,
    expected: fn(u32, u32) -> u32,
}

const SCENES: [Scene; 7] = [
    Scene {
        name: "sprite",
        draw: |packets| packets.square(0, INK, 8, 40, 0),
        expected: |x, y| inside(x, y, 8, 40, INK),
    },
    Scene {
        name: "scissor",
        draw: |packets| packets.scissor(16, 31).square(0, INK, 0, SIDE, 0),
        expected: |x, y| inside(x, y, 16, 32, INK),
    },
    Scene {
        name: "triangle",
        draw: |packets| {
            packets.begin(TRIANGLE, INK).vertex(0, 0, 0).vertex(32, 0, 0).vertex(0, 32, 0)
        },
        expected: |x, y| if x + y < 32 { INK } else { BACKGROUND },
    },
    Scene {
        name: "blending",
        // (source - destination) * source alpha + destination
        draw: |packets| packets.set(Register::Alpha, 0b01_00_01_00).square(BLENDED, INK, 8, 40, 0),
        expected: |x, y| inside(x, y, 8, 40, HALF_INK),
    },
    Scene {
        name: "depth test",
        draw: |packets| {
            packets
                .set(Register::Test, DEPTH_GREATER)
                .square(0, INK, 8, 40, 9)
                .square(0, BACKGROUND, 0, SIDE, 5)
        },
        expected: |x, y| inside(x, y, 8, 40, INK),
    },
    Scene { name: "upload", draw: |packets| packets.upload_pattern(0), expected: pattern },
    Scene {
        name: "texture",
        draw: |packets| {
            let (one_page_wide, square_of_64, decal) = (1 << 14, 6 << 26 | 6 << 30, 1 << 35);
            let texel_centre = |at: u64| (at << 4 | 8) * 0x1_0001;
            packets
                .upload_pattern(TEXTURE_BLOCK)
                .set(Register::Tex0, TEXTURE_BLOCK | one_page_wide | square_of_64 | decal)
                .begin(SPRITE | TEXTURED_BY_UV, INK)
                .set(Register::Uv, texel_centre(0))
                .vertex(0, 0, 0)
                .set(Register::Uv, texel_centre(SIDE))
                .vertex(SIDE, SIDE, 0)
        },
        expected: pattern,
    },
];

/// Packets that draw a different part of the picture in each round.
pub(super) fn stripe(round: u16) -> Vec<[u32; 4]> {
    let top = u64::from(round) * 8;
    Packets::new().begin(SPRITE, INK).vertex(0, top, 0).vertex(SIDE, top + 4, 0).0
}

pub(super) fn compare(subject: &Subject<'_>) -> Verdict {
    let mut gs = subject.create_as::<dyn Renderer>()?;
    let mut first_fault = None;
    let mut all_blank = true;
    for (scene, path) in SCENES.iter().zip(Path::ALL.into_iter().cycle()) {
        let packets = (scene.draw)(Packets::new().square(0, BACKGROUND, 0, SIDE, 0));
        // An odd size splits packets everywhere.
        packets.0.chunks(5).for_each(|part| gs.transfer(path, part));
        let frame = gs.vsync(&DISPLAY, false);
        all_blank &= frame.pixels.iter().all(|&pixel| pixel == frame.pixels[0]);
        let fault = difference(frame.width, frame.height, frame.pixels, scene.expected);
        first_fault = first_fault.or(fault.map(|fault| format!("{}: {fault}", scene.name)));
    }
    let mut primitives = 0;
    gs.counters(&mut |name, total| primitives += if name == "primitives" { total } else { 0 });
    if all_blank && primitives == 0 {
        return Err(Stop::Skip("it draws nothing, and counts no primitives".to_owned()));
    }
    first_fault.map_or(Ok(()), |fault| Err(Stop::Fail(fault)))?;

    gs.transfer(Path::Three, &Packets::new().transfer(TEXTURE_BLOCK, 1).0);
    let mut read_back = vec![[0; 4]; (SIDE * SIDE / 4) as usize];
    gs.read(&mut read_back);
    require(
        read_back.as_flattened() == picture(pattern),
        "an uploaded image reads back differently",
    )
}

fn difference(
    width: u32,
    height: u32,
    pixels: &[u32],
    expected: fn(u32, u32) -> u32,
) -> Option<String> {
    if [width, height].map(u64::from) != [SIDE; 2] {
        return Some(format!("the frame is {width}x{height}, not {SIDE}x{SIDE}"));
    }
    (0..).zip(pixels).zip(picture(expected)).find_map(
        |((index, pixel), expected): ((u32, _), _)| {
            let (found, expected) = (pixel.to_ne_bytes(), (expected | 0xFF << 24).to_le_bytes());
            let (x, y) = (index % width, index / width);
            (found != expected).then(|| format!("pixel ({x}, {y}) is {found:?}, not {expected:?}"))
        },
    )
}
