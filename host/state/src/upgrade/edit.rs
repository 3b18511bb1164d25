//! Reshapes CBOR values. An old state may hold anything, so every step of the way can fail.

use crate::{Error, Snapshot, Value, check};

impl Snapshot {
    /// Removes a section, and gives its fields.
    pub(super) fn take(&mut self, name: &str) -> Result<Value, Error> {
        let value = self.value(name)?;
        self.sections.remove(name);
        Ok(value)
    }

    /// Rewrites a section in place.
    pub(super) fn edit(
        &mut self,
        name: &str,
        edit: impl FnOnce(&mut Value) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut value = self.value(name)?;
        edit(&mut value)?;
        self.put(name, &value)
    }
}

/// A struct with these fields. With one field, it is also an enum's variant that holds data.
pub fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Map(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

/// Turns a tuple into a struct.
pub fn name_items<'a, const N: usize>(
    tuple: &'a mut Value,
    names: [&str; N],
) -> Result<&'a mut Value, Error> {
    let items = tuple.items()?;
    check(items.len() == N, "record")?;
    let fields = names.into_iter().zip(items).map(|(name, item)| (name.into(), item.clone()));
    *tuple = Value::Map(fields.collect());
    Ok(tuple)
}

/// Moves the fields of a struct's field up into the struct.
pub fn flatten<'a>(outer: &'a mut Value, name: &str) -> Result<&'a mut Value, Error> {
    for (key, value) in outer.take(name)?.into_map().unwrap_or_default() {
        outer.insert(key.as_text().unwrap_or_default(), value)?;
    }
    Ok(outer)
}

/// The bytes in a list of numbers.
pub fn bytes(list: &mut Value) -> Result<Vec<u8>, Error> {
    list.items()?.into_iter().map(|byte| byte.number()).collect()
}

/// Turns a list of numbers into a byte string.
pub fn pack_bytes(list: &mut Value) -> Result<(), Error> {
    *list = Value::Bytes(bytes(list)?);
    Ok(())
}

fn expected(what: &str) -> Error {
    Error::Damaged(format!("it lacks {what}"))
}

/// A value, taken as serde writes structs, enums, lists and maps.
pub trait Edit {
    /// A struct's field.
    fn field(&mut self, name: &str) -> Result<&mut Value, Error>;

    /// Removes a struct's field, and gives it.
    fn take(&mut self, name: &str) -> Result<Value, Error>;

    /// Adds a field to a struct, in place of any of that name.
    fn insert(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error>;

    /// Renames a struct's fields, from the first name of each pair to the second.
    fn rename(&mut self, names: &[(&str, &str)]) -> Result<&mut Value, Error>;

    /// Renames an enum's variant, if it is one of these.
    fn rename_variant(&mut self, names: &[(&str, &str)]) -> &mut Value;

    /// What an enum holds, if it is this variant.
    fn variant(&mut self, name: &str) -> Option<&mut Value>;

    /// What an `Option` holds.
    fn some(&mut self) -> Option<&mut Value>;

    /// The items of a list or a tuple, or the values of a map.
    fn items(&mut self) -> Result<Vec<&mut Value>, Error>;

    /// An integer that fits `T`.
    fn number<T: TryFrom<i128>>(&self) -> Result<T, Error>;

    /// A `bool`.
    fn flag(&self) -> Result<bool, Error>;
}

impl Edit for Value {
    fn field(&mut self, name: &str) -> Result<&mut Value, Error> {
        self.variant(name).ok_or_else(|| expected(&format!("`{name}`")))
    }

    fn take(&mut self, name: &str) -> Result<Value, Error> {
        let value = std::mem::replace(self.field(name)?, Value::Null);
        if let Value::Map(fields) = self {
            fields.retain(|(key, _)| key.as_text() != Some(name));
        }
        Ok(value)
    }

    fn insert(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        let fields = self.as_map_mut().ok_or_else(|| expected(&format!("a place for `{name}`")))?;
        fields.retain(|(key, _)| key.as_text() != Some(name));
        fields.push((name.into(), value.into()));
        Ok(())
    }

    fn rename(&mut self, names: &[(&str, &str)]) -> Result<&mut Value, Error> {
        // All are taken first, so that one field may take another's name.
        let values: Result<Vec<Value>, Error> =
            names.iter().map(|(old, _)| self.take(old)).collect();
        names.iter().zip(values?).try_for_each(|((_, new), value)| self.insert(new, value))?;
        Ok(self)
    }

    fn rename_variant(&mut self, names: &[(&str, &str)]) -> &mut Value {
        let tag = match self {
            Value::Map(fields) => fields.first_mut().map(|(tag, _)| tag),
            _ => Some(&mut *self),
        };
        if let Some(tag) = tag
            && let Some(&(_, new)) = names.iter().find(|&&(old, _)| tag.as_text() == Some(old))
        {
            *tag = new.into();
        }
        self
    }

    fn variant(&mut self, name: &str) -> Option<&mut Value> {
        let mut fields = self.as_map_mut()?.iter_mut();
        fields.find(|(key, _)| key.as_text() == Some(name)).map(|(_, value)| value)
    }

    fn some(&mut self) -> Option<&mut Value> {
        (!self.is_null()).then_some(self)
    }

    fn items(&mut self) -> Result<Vec<&mut Value>, Error> {
        match self {
            Value::Array(items) => Ok(items.iter_mut().collect()),
            Value::Map(entries) => Ok(entries.iter_mut().map(|(_, value)| value).collect()),
            _ => Err(expected("a list")),
        }
    }

    fn number<T: TryFrom<i128>>(&self) -> Result<T, Error> {
        let number = self.as_integer().and_then(|number| T::try_from(number.into()).ok());
        number.ok_or_else(|| expected("a number in its range"))
    }

    fn flag(&self) -> Result<bool, Error> {
        self.as_bool().ok_or_else(|| expected("a flag"))
    }
}
