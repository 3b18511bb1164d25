//! Turning the kernel's data into its saved form, and back.

use std::collections::{BTreeMap, VecDeque};

use serde_bytes::ByteBuf;
use state::Error;

/// A type with a saved form.
pub trait Save: Sized {
    type Saved;

    fn save(&self) -> Self::Saved;
    fn restore(saved: Self::Saved) -> Result<Self, Error>;
}

/// Implements [`Save`] for a struct whose saved form has fields of the same names. Once they
/// differ this no longer compiles, and the conversion is written out.
macro_rules! field_by_field {
    ($live:ty => $saved:ident { $($field:ident),* }) => {
        impl Save for $live {
            type Saved = $saved;

            fn save(&self) -> $saved {
                let Self { $($field),* } = self;
                $saved { $($field: Save::save($field)),* }
            }

            fn restore(saved: $saved) -> Result<Self, Error> {
                Ok(Self { $($field: Save::restore(saved.$field)?),* })
            }
        }
    };
}
pub(super) use field_by_field;

macro_rules! saved_as_it_is {
    ($($plain:ty),*) => {$(
        impl Save for $plain {
            type Saved = Self;

            fn save(&self) -> Self {
                self.clone()
            }

            fn restore(saved: Self) -> Result<Self, Error> {
                Ok(saved)
            }
        }
    )*};
}
saved_as_it_is!(bool, u16, u32, i32, u64, String, [u8; 8], [u32; 2], [u32; 4], [u32; 32]);

impl Save for Vec<u8> {
    type Saved = ByteBuf;

    fn save(&self) -> ByteBuf {
        self.clone().into()
    }

    fn restore(saved: ByteBuf) -> Result<Self, Error> {
        Ok(saved.into_vec())
    }
}

impl<T: Save> Save for Option<T> {
    type Saved = Option<T::Saved>;

    fn save(&self) -> Self::Saved {
        self.as_ref().map(T::save)
    }

    fn restore(saved: Self::Saved) -> Result<Self, Error> {
        saved.map(T::restore).transpose()
    }
}

impl<T: Save> Save for Vec<T> {
    type Saved = Vec<T::Saved>;

    fn save(&self) -> Self::Saved {
        self.iter().map(T::save).collect()
    }

    fn restore(saved: Self::Saved) -> Result<Self, Error> {
        saved.into_iter().map(T::restore).collect()
    }
}

impl<T: Save> Save for VecDeque<T> {
    type Saved = Vec<T::Saved>;

    fn save(&self) -> Self::Saved {
        self.iter().map(T::save).collect()
    }

    fn restore(saved: Self::Saved) -> Result<Self, Error> {
        saved.into_iter().map(T::restore).collect()
    }
}

impl<T: Save> Save for BTreeMap<u32, T> {
    type Saved = BTreeMap<u32, T::Saved>;

    fn save(&self) -> Self::Saved {
        self.iter().map(|(&key, value)| (key, value.save())).collect()
    }

    fn restore(saved: Self::Saved) -> Result<Self, Error> {
        saved.into_iter().map(|(key, value)| Ok((key, T::restore(value)?))).collect()
    }
}
