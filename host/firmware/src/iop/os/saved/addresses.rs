//! What the other parts have in common: ranges of memory, and functions.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use super::convert::{Save, field_by_field};
use crate::iop::abi::{Entry, Owner};
use crate::iop::os;

#[derive(Serialize, Deserialize)]
pub struct Range {
    start: u32,
    end: u32,
}

field_by_field!(std::ops::Range<u32> => Range { start, end });

/// A guest's function, and what it is called with.
#[derive(Serialize, Deserialize)]
pub struct Handler {
    function: u32,
    argument: u32,
    gp: u32,
}

field_by_field!(os::Handler => Handler { function, argument, gp });

/// By its address in the trap window.
impl Save for Entry {
    type Saved = u32;

    fn save(&self) -> u32 {
        self.address()
    }

    fn restore(address: u32) -> Result<Self, Error> {
        let entry = Self::at(address);
        check(entry.address() == address, "address of a built-in function")?;
        Ok(entry)
    }
}

/// By its number.
impl Save for Owner {
    type Saved = u8;

    fn save(&self) -> u8 {
        *self as u8
    }

    fn restore(number: u8) -> Result<Self, Error> {
        Self::of(number).ok_or_else(|| {
            Error::Damaged(format!("it names built-in module {number}, and there is none"))
        })
    }
}
