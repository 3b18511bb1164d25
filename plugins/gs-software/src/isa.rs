//! The choice of instruction set.

/// The instruction sets that there is code for, narrowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    Scalar,
    Avx2,
    Avx512,
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Width);

impl Isa {
    /// The reference path, which runs anywhere, on one thread.
    pub const SCALAR: Self = Self(Width::Scalar);

    /// Those that this processor has, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let (avx2, avx512) = (
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("popcnt"),
            is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512vl"),
        );
        #[cfg(not(target_arch = "x86_64"))]
        let (avx2, avx512) = (false, false);
        [(Width::Scalar, true), (Width::Avx2, avx2), (Width::Avx512, avx512)]
            .into_iter()
            .map_while(|(width, present)| present.then_some(Self(width)))
    }

    /// The widest of them.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::SCALAR)
    }

    pub(crate) fn width(self) -> Width {
        self.0
    }

    /// Whether the `simd` setting allows it.
    pub(crate) fn is_within(self, setting: &str) -> bool {
        match setting {
            "none" => self.0 == Width::Scalar,
            "avx2" => self.0 <= Width::Avx2,
            _ => true,
        }
    }

    /// Runs `work`, which the compiler may vectorise with AVX2 as far as it is inlined.
    #[inline(always)]
    pub(crate) fn vectorized(self, work: impl FnOnce()) {
        #[cfg(target_arch = "x86_64")]
        if self.width() >= Width::Avx2 {
            #[target_feature(enable = "avx2,bmi2")]
            fn with_avx2(work: impl FnOnce()) {
                work();
            }
            // SAFETY: an `Isa` is made only for instructions that were detected.
            return unsafe { with_avx2(work) };
        }
        work();
    }
}
