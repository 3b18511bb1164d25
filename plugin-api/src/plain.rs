//! Byte access to the state layouts, which are too big for the stack.

/// Gives a `#[repr(C)]` struct of integers with no padding a zeroed box and views as bytes.
///
/// The `bytemuck::Pod` derive on each such struct proves those conditions at compile time.
macro_rules! plain_data {
    ($layout:ty) => {
        impl $layout {
            /// The size of the layout in bytes.
            pub const BYTES: usize = size_of::<Self>();

            fn all_zero() -> Box<Self> {
                // SAFETY: the type holds only integers, for which zero is valid.
                unsafe { Box::new_zeroed().assume_init() }
            }

            /// The state as bytes, in the host's byte order.
            pub fn as_bytes(&self) -> &[u8] {
                // SAFETY: the type has no padding, so all its bytes are initialised.
                unsafe { std::slice::from_raw_parts(std::ptr::from_ref(self).cast(), Self::BYTES) }
            }

            /// The state as bytes that may be overwritten with any others.
            pub fn as_bytes_mut(&mut self) -> &mut [u8] {
                let start = std::ptr::from_mut(self).cast();
                // SAFETY: the type has no padding, and any bit pattern is valid for it.
                unsafe { std::slice::from_raw_parts_mut(start, Self::BYTES) }
            }

            /// Reads a state back. `None` if the length is not [`Self::BYTES`].
            pub fn from_bytes(bytes: &[u8]) -> Option<Box<Self>> {
                (bytes.len() == Self::BYTES).then(|| {
                    let mut state = Self::all_zero();
                    state.as_bytes_mut().copy_from_slice(bytes);
                    state
                })
            }
        }
    };
}

pub(crate) use plain_data;
