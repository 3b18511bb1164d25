//! A chip's saved form as CBOR, with the names of its fields.

use ciborium_ll::{Decoder, Header};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Value, check};

/// An item may be one byte long, and takes 32 as a [`Value`]. VU1's longest backlog has fewer.
const MAX_ITEMS: usize = 1 << 25;

pub(crate) fn encode<T: Serialize>(fields: &T) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    ciborium::into_writer(fields, &mut bytes).map_err(std::io::Error::other)?;
    Ok(bytes)
}

/// Goes by way of a [`Value`]. A parser of its own for each type would add a minute to the build.
pub(crate) fn decode<T: DeserializeOwned>(name: &str, bytes: &[u8]) -> Result<T, Error> {
    parse(name, bytes)?.deserialized().map_err(|ciborium::value::Error::Custom(problem)| {
        Error::Damaged(format!("in `{name}`, {}", problem.escape_debug()))
    })
}

pub(crate) fn parse(name: &str, bytes: &[u8]) -> Result<Value, Error> {
    check(bytes.len() <= MAX_ITEMS || count_items(bytes) <= MAX_ITEMS, "number of fields")?;
    ciborium::from_reader(bytes).map_err(|_| Error::Damaged(format!("`{name}` cannot be decoded")))
}

fn count_items(mut bytes: &[u8]) -> usize {
    let mut count = 0;
    while let Ok(header) = Decoder::from(&mut bytes).pull() {
        if let Header::Bytes(Some(length)) | Header::Text(Some(length)) = header {
            bytes = bytes.get(length..).unwrap_or_default();
        }
        count += 1;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_may_have_many_bytes_but_not_as_many_items() {
        const BYTE_STRING: u8 = 0x5A;
        const ARRAY: u8 = 0x9A;
        let zeros =
            |kind| [&[kind][..], &(MAX_ITEMS as u32).to_be_bytes(), &vec![0; MAX_ITEMS]].concat();
        assert_eq!(
            parse("chip", &zeros(BYTE_STRING)).unwrap().into_bytes().unwrap().len(),
            MAX_ITEMS
        );
        let error = parse("chip", &zeros(ARRAY)).err().unwrap();
        assert_eq!(error.to_string(), "it is damaged: it holds an impossible number of fields");
    }
}
