//! `sysmem`'s blocks, and `heaplib`'s heaps.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use state::Error;

use super::addresses::Range;
use super::convert::{Save, field_by_field};
use crate::iop::os::memory::SystemMemory;
use crate::iop::os::{arena, heaps};

/// Memory that is handed out in blocks.
#[derive(Serialize, Deserialize)]
pub struct Arena {
    range: Range,
    /// The end of each, by its start.
    blocks: BTreeMap<u32, u32>,
}

field_by_field!(arena::Arena => Arena { range, blocks });

impl Save for SystemMemory {
    type Saved = Arena;

    fn save(&self) -> Arena {
        self.0.save()
    }

    fn restore(saved: Arena) -> Result<Self, Error> {
        Save::restore(saved).map(Self)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Heap {
    /// By address.
    chunks: BTreeMap<u32, Arena>,
    /// The least size of a further chunk, if the heap may grow.
    growth: Option<u32>,
    from_top: bool,
}

field_by_field!(heaps::Heap => Heap { chunks, growth, from_top });
