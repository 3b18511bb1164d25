//! Memory in save states: RAM and the scratchpad. The ROM is not state, and stays out of them.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_bytes::ByteBuf;

use super::{Memory, RAM_SIZE, SCRATCHPAD_SIZE};

const SAVED_SIZE: usize = RAM_SIZE + SCRATCHPAD_SIZE;

impl Serialize for Memory {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.block.bytes()[..SAVED_SIZE])
    }
}

/// The ROM comes back empty, for the machine to fill as it does at power-on.
impl<'de> Deserialize<'de> for Memory {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let saved = ByteBuf::deserialize(deserializer)?;
        if saved.len() != SAVED_SIZE {
            return Err(D::Error::invalid_length(saved.len(), &"the EE's RAM and scratchpad"));
        }
        let mut memory = Memory::new().map_err(D::Error::custom)?;
        memory.written(0..SAVED_SIZE).copy_from_slice(&saved);
        Ok(memory)
    }
}
