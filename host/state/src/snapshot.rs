//! A whole machine at one moment.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cbor::{decode, encode, parse};
use crate::{Error, Image, Value};

/// Named sections, each a memory's bytes or a chip's fields. A clone shares them all.
#[derive(Clone, Default)]
pub struct Snapshot {
    pub(crate) sections: BTreeMap<String, Image>,
}

impl Snapshot {
    /// Stores a chip's fields, in place of any section of that name.
    pub fn put<T: Serialize>(&mut self, name: &str, fields: &T) -> Result<(), Error> {
        self.put_memory(name, &encode(fields)?);
        Ok(())
    }

    /// Stores a memory. What has not changed since the section was last stored is not copied, so
    /// the quick way to make a snapshot is over a clone of the one before.
    pub fn put_memory(&mut self, name: &str, bytes: &[u8]) {
        self.put_image(name, Image::capture(bytes, self.image(name)));
    }

    /// Stores a memory that is already copied.
    pub fn put_image(&mut self, name: &str, image: Image) {
        self.sections.insert(name.to_owned(), image);
    }

    /// Reads what [`Self::put`] stored.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        decode(name, &self.required(name)?.to_vec())
    }

    /// Reads such a section without knowing its type.
    pub fn value(&self, name: &str) -> Result<Value, Error> {
        parse(name, &self.required(name)?.to_vec())
    }

    /// As [`Self::get`], for a section that the states of earlier releases lack.
    pub fn get_or_default<T: DeserializeOwned + Default>(&self, name: &str) -> Result<T, Error> {
        if self.image(name).is_some() { self.get(name) } else { Ok(T::default()) }
    }

    /// A memory, which must have this length.
    pub fn memory(&self, name: &str, length: usize) -> Result<Image, Error> {
        let image = self.required(name)?;
        crate::check(image.length == length, &format!("size of `{name}`"))?;
        Ok(image.clone())
    }

    /// A section's bytes, if it is there.
    pub fn image(&self, name: &str) -> Option<&Image> {
        self.sections.get(name)
    }

    /// The names of the sections.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.sections.keys().map(String::as_str)
    }

    /// The memory that dropping this snapshot frees while `other` lives.
    pub(crate) fn bytes_apart_from(&self, other: &Self) -> usize {
        self.sections.iter().map(|(name, image)| image.bytes_apart_from(other.image(name))).sum()
    }

    fn required(&self, name: &str) -> Result<&Image, Error> {
        self.image(name).ok_or_else(|| Error::Damaged(format!("it lacks `{name}`")))
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[test]
    fn fields_may_be_added_removed_and_reordered() {
        #[derive(Serialize)]
        struct Old {
            removed: u8,
            first: u32,
            second: bool,
        }
        #[derive(Debug, PartialEq, Deserialize)]
        struct New {
            second: bool,
            #[serde(default)]
            added: u16,
            first: u64,
        }
        let mut snapshot = Snapshot::default();
        snapshot.put("chip", &Old { removed: 1, first: 2, second: true }).unwrap();
        assert_eq!(snapshot.get::<New>("chip").unwrap(), New { second: true, added: 0, first: 2 });
        assert_eq!(snapshot.get_or_default::<u8>("new chip").unwrap(), 0);
    }
}
