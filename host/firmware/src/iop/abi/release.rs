//! The release of the libraries that the built-in modules behave as.

/// A release of Sony's libraries, such as 2710 for 2.7.1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release(pub u16);

impl Release {
    /// The modules in the console's ROM, which are older than any disc's.
    pub const ROM: Self = Self(0);

    /// Opening a file takes a mode, and the I/O manager has more calls and a longer status.
    pub const EXTENDED_FILES: Self = Self(2100);

    /// The results of file calls come apart from their answers.
    pub const DEFERRED_RESULTS: Self = Self(2200);

    /// What a server answers when it is asked for its version. Every client accepts the dots.
    pub fn digits(self) -> Vec<u8> {
        if self == Self::ROM { b"....".into() } else { self.0.to_string().into() }
    }
}
