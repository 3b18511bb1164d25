//! Rectangles of pixels.

/// The pixels from `left` and `top` up to, but not including, `right` and `bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Rect {
    /// The first column.
    pub left: i32,
    /// The first row.
    pub top: i32,
    /// The column after the last.
    pub right: i32,
    /// The row after the last.
    pub bottom: i32,
}

impl Rect {
    /// No pixels, in the form that [`Rect::union`] ignores.
    pub const EMPTY: Self = Self::new(1 << 24, 1 << 24, -(1 << 24), -(1 << 24));

    /// A rectangle from its edges.
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    /// A rectangle from its top left corner and its size.
    pub const fn at(left: i32, top: i32, width: i32, height: i32) -> Self {
        Self::new(left, top, left + width, top + height)
    }

    /// The number of columns.
    pub const fn width(&self) -> i32 {
        self.right - self.left
    }

    /// The number of rows.
    pub const fn height(&self) -> i32 {
        self.bottom - self.top
    }

    /// The number of pixels.
    pub const fn area(&self) -> usize {
        if self.is_empty() { 0 } else { self.width() as usize * self.height() as usize }
    }

    /// Whether it holds no pixel.
    pub const fn is_empty(&self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    /// Whether it holds the given pixel.
    pub const fn contains(&self, x: i32, y: i32) -> bool {
        self.left <= x && x < self.right && self.top <= y && y < self.bottom
    }

    /// The pixels that are in both.
    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        let (left, top) = (self.left.max(other.left), self.top.max(other.top));
        Self::new(left, top, self.right.min(other.right), self.bottom.min(other.bottom))
    }

    /// The smallest rectangle around both.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        let (left, top) = (self.left.min(other.left), self.top.min(other.top));
        Self::new(left, top, self.right.max(other.right), self.bottom.max(other.bottom))
    }

    /// The cells that it touches, in a grid whose cell size is given as powers of two.
    #[inline]
    pub const fn cells(&self, [width_log2, height_log2]: [u32; 2]) -> Self {
        let (right, bottom) = ((self.right - 1) >> width_log2, (self.bottom - 1) >> height_log2);
        Self::new(self.left >> width_log2, self.top >> height_log2, right + 1, bottom + 1)
    }

    /// Every position, row by row.
    #[inline]
    pub fn positions(self) -> impl Iterator<Item = (i32, i32)> {
        (self.top..self.bottom).flat_map(move |y| (self.left..self.right).map(move |x| (x, y)))
    }
}
