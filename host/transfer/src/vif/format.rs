//! UNPACK's packed formats, and how each becomes a quadword.

use bytemuck::cast;
use wide::{i32x4, i32x8, u8x16, u32x4, u64x2};

/// Packed data being read.
#[derive(Clone)]
pub struct Input<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// The distance of `bytes` from a quadword boundary in the VIF's stream.
    misalignment: usize,
    /// The bits that stay of a sign-extended field.
    kept: u32x4,
}

impl<'a> Input<'a> {
    /// Starts at a byte of the first word. Fields are cut to `kept_bytes` after sign extension.
    pub fn new(words: &'a [u32], offset: usize, word_in_quad: usize, kept_bytes: usize) -> Self {
        let kept = u32x4::splat(u32::MAX >> (32 - 8 * kept_bytes));
        Self { bytes: bytemuck::cast_slice(words), offset, misalignment: word_in_quad * 4, kept }
    }

    #[inline(always)]
    pub fn next<F: Format>(&mut self) -> u32x4 {
        let window = match self.bytes.get(self.offset..self.offset + F::WINDOW) {
            Some(bytes) if F::WINDOW == 16 => u8x16::new(padded(bytes)),
            Some(bytes) => cast([u64::from_le_bytes(padded(bytes)), 0]),
            None if F::WINDOW == 16 => u8x16::new(tail(self.bytes, self.offset)),
            None => cast([u64::from_le_bytes(tail(self.bytes, self.offset)), 0]),
        };
        self.offset += F::SIZE;
        F::expand(window, self.kept, (self.offset + self.misalignment).is_multiple_of(16))
    }
}

#[inline(always)]
fn padded<const BYTES: usize>(bytes: &[u8]) -> [u8; BYTES] {
    let mut window = [0; BYTES];
    window[..bytes.len()].copy_from_slice(bytes);
    window
}

#[cold]
fn tail<const BYTES: usize>(bytes: &[u8], offset: usize) -> [u8; BYTES] {
    padded(bytes.get(offset..).unwrap_or_default())
}

/// A layout of packed vectors.
pub trait Format {
    /// The bytes of a packed vector.
    const SIZE: usize;
    /// The bytes that are read for one.
    const WINDOW: usize = Self::SIZE.next_power_of_two();
    /// Whether MODE applies.
    const ADDS: bool = true;
    /// Expands the vector at the start of `window`.
    fn expand(window: u8x16, kept: u32x4, ends_quad: bool) -> u32x4;
}

/// So many fields of so many bytes.
pub struct Vector<const FIELDS: usize, const WIDTH: usize>;

/// Sign-extends the first four halfwords.
#[inline(always)]
fn widen(window: u8x16) -> i32x4 {
    cast::<_, [i32x4; 2]>(i32x8::from_i16x8(cast(window)))[0]
}

impl<const FIELDS: usize, const WIDTH: usize> Format for Vector<FIELDS, WIDTH> {
    const SIZE: usize = FIELDS * WIDTH;

    #[inline(always)]
    fn expand(window: u8x16, kept: u32x4, ends_quad: bool) -> u32x4 {
        let fields: u32x4 = match WIDTH {
            1 => cast::<_, u32x4>(widen(u8x16::unpack_low(window, window)) >> 8) & kept,
            2 => cast::<_, u32x4>(widen(window)) & kept,
            _ => cast(window),
        };
        match FIELDS {
            1 => u32x4::splat(fields.to_array()[0]),
            // The manual leaves Z and W open; ps2autotests dma/vif/unpack shows X and Y again.
            2 => cast(u64x2::splat(cast::<_, [u64; 2]>(fields)[0])),
            // W is whatever follows in the same quadword, which some games rely on.
            3 if ends_quad => fields & u32x4::new([u32::MAX, u32::MAX, u32::MAX, 0]),
            _ => fields,
        }
    }
}

/// V4-5: a 16-bit colour.
pub struct Rgba5551;

impl Format for Rgba5551 {
    const SIZE: usize = 2;
    const ADDS: bool = false;

    #[inline(always)]
    fn expand(window: u8x16, _: u32x4, _: bool) -> u32x4 {
        let colour = cast::<_, [u32; 4]>(window)[0];
        u32x4::new([colour << 3, colour >> 2, colour >> 7, colour >> 8])
            & u32x4::new([0xF8, 0xF8, 0xF8, 0x80])
    }
}
