//! Constant propagation: what is known at compile time about the low 64 bits of a guest register.
//! A back end carries these forward as it goes through a region.

/// What holds for a value on every path to some point.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ValueInfo {
    /// The value, if it is a known 32-bit number.
    pub constant: Option<i32>,
    /// The value is the sign extension of its low 32 bits.
    pub is_word: bool,
    /// At least this many low bits are zero, which spares loads and stores their alignment check.
    pub zeros: u8,
}

impl ValueInfo {
    pub const UNKNOWN: Self = Self { constant: None, is_word: false, zeros: 0 };
    pub const WORD: Self = Self { constant: None, is_word: true, zeros: 0 };

    pub fn constant(value: i32) -> Self {
        Self { constant: Some(value), is_word: true, zeros: value.trailing_zeros() as u8 }
    }

    pub fn with_zeros(self, zeros: u8) -> Self {
        Self { zeros: zeros.min(32), ..self }
    }

    /// What is still known if the value may be either of the two, as where paths join.
    pub fn join(self, other: Self) -> Self {
        Self {
            constant: self.constant.filter(|_| self.constant == other.constant),
            is_word: self.is_word && other.is_word,
            zeros: self.zeros.min(other.zeros),
        }
    }
}
