//! Semaphores, event flags, message boxes and memory pools.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use state::Error;

use super::addresses::Range;
use super::convert::{Save, field_by_field};
use crate::iop::os::objects;

/// Each by its id.
#[derive(Serialize, Deserialize)]
pub struct Objects {
    /// How many ids have been given out, to threads too.
    id_counter: u32,
    semaphores: BTreeMap<u32, Semaphore>,
    event_flags: BTreeMap<u32, EventFlag>,
    mailboxes: BTreeMap<u32, Mailbox>,
    fixed_pools: BTreeMap<u32, FixedPool>,
    variable_pools: BTreeMap<u32, VariablePool>,
    system_status_flag: u32,
}

field_by_field!(objects::Objects => Objects {
    id_counter, semaphores, event_flags, mailboxes, fixed_pools, variable_pools, system_status_flag
});

impl Save for objects::IdCounter {
    type Saved = u32;

    fn save(&self) -> u32 {
        self.0
    }

    fn restore(saved: u32) -> Result<Self, Error> {
        Ok(Self(saved))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Semaphore {
    attr: u32,
    option: u32,
    initial: i32,
    max: i32,
    count: i32,
}

field_by_field!(objects::Semaphore => Semaphore { attr, option, initial, max, count });

#[derive(Serialize, Deserialize)]
pub struct EventFlag {
    attr: u32,
    option: u32,
    initial: u32,
    bits: u32,
}

field_by_field!(objects::EventFlag => EventFlag { attr, option, initial, bits });

#[derive(Serialize, Deserialize)]
pub struct Mailbox {
    attr: u32,
    option: u32,
    count: u32,
    /// The address of the last message.
    last: u32,
}

field_by_field!(objects::Mailbox => Mailbox { attr, option, count, last });

#[derive(Serialize, Deserialize)]
pub struct FixedPool {
    attr: u32,
    option: u32,
    block_size: u32,
    blocks: u32,
    memory: Range,
    /// In the order in which they will be handed out.
    free: Vec<u32>,
}

field_by_field!(objects::FixedPool => FixedPool { attr, option, block_size, blocks, memory, free });

#[derive(Serialize, Deserialize)]
pub struct VariablePool {
    attr: u32,
    option: u32,
    heap: u32,
    capacity: i32,
}

field_by_field!(objects::VariablePool => VariablePool { attr, option, heap, capacity });
