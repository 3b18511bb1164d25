//! Reads a TOML file into dotted keys, each with its line.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use toml::de::{DeTable, DeValue};

use crate::layers::Entry;
use crate::{Error, Layer, Origin, Value, text};

/// The format that this release writes and reads. A file without `version` is of the first.
pub(crate) const VERSION: i64 = 1;
pub(crate) const MAX_BYTES: u64 = 1 << 20;
/// Every entry repeats the names of its tables, so a long name would multiply the file's size.
const MAX_KEY_BYTES: usize = 256;

/// The entries of the file in the order written, or none if there is no such file.
pub(crate) fn read(path: &Path, layer: Layer) -> Result<Vec<Entry>, Error> {
    let text = text::decode(&read_bytes(path)?);
    let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let source = Source { path, layer, line_ends };
    let table = DeTable::parse(&text).map_err(|error| source.syntax_error(&error))?;
    let mut table = table.into_inner();
    if let Some(version) = table.remove("version") {
        check_version(version.get_ref(), &source.origin(version.span().start))?;
    }
    let mut entries = Vec::new();
    source.flatten("", &table, &mut entries)?;
    entries.sort_by_key(|entry| entry.origin.file.as_ref().map(|&(_, line)| line));
    Ok(entries)
}

/// The value of `KEY=VALUE`: a TOML array or quoted string if it is one, else the text itself.
pub(crate) fn unquote(text: &str) -> Option<Value> {
    let parsed = DeValue::parse(text).ok()?.into_inner();
    matches!(parsed, DeValue::String(_) | DeValue::Array(_)).then(|| convert(&parsed))?
}

/// A file that does not exist is empty.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    match read_limited(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        read => read.map_err(|cause| Error::Unreadable { path: path.to_owned(), cause }),
    }
}

fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for a writer.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::other("a settings file is at most 1 MiB"));
    }
    Ok(bytes)
}

fn check_version(version: &DeValue<'_>, origin: &Origin) -> Result<(), Error> {
    match convert(version) {
        Some(Value::Integer(1..=VERSION)) => Ok(()),
        Some(Value::Integer(newer)) if newer > VERSION => Err(origin.error(format!(
            "the file is of format version {newer}, and this release reads up to {VERSION}"
        ))),
        _ => Err(origin.error(format!("`version` is the file's format, which is {VERSION}"))),
    }
}

struct Source<'a> {
    path: &'a Path,
    layer: Layer,
    line_ends: Vec<usize>,
}

impl Source<'_> {
    fn origin(&self, offset: usize) -> Origin {
        let line = 1 + self.line_ends.partition_point(|&end| end < offset);
        Origin { layer: self.layer, file: Some((self.path.to_owned(), line)) }
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Error {
        let offset = error.span().map_or(0, |span| span.start);
        self.origin(offset).error(format!("not valid TOML: {}", error.message()))
    }

    fn flatten(
        &self,
        prefix: &str,
        table: &DeTable<'_>,
        entries: &mut Vec<Entry>,
    ) -> Result<(), Error> {
        for (name, value) in table {
            let key = format!("{prefix}{}", name.get_ref());
            let origin = self.origin(name.span().start);
            if key.len() > MAX_KEY_BYTES {
                return Err(origin.error(format!("a key is at most {MAX_KEY_BYTES} bytes long")));
            }
            if let DeValue::Table(inner) = value.get_ref() {
                self.flatten(&format!("{key}."), inner, entries)?;
                continue;
            }

            let Some(value) = convert(value.get_ref()) else {
                return Err(origin.error(format!("no setting takes a value like that of `{key}`")));
            };
            if value.text().to_string_lossy().contains(char::REPLACEMENT_CHARACTER) {
                return Err(origin.error(format!("`{key}` is not UTF-8; save the file as UTF-8")));
            }
            entries.push(Entry { key, value, origin });
        }
        Ok(())
    }
}

fn convert(value: &DeValue<'_>) -> Option<Value> {
    Some(match value {
        DeValue::Boolean(switch) => Value::Switch(*switch),
        DeValue::Integer(integer) => {
            Value::Integer(i64::from_str_radix(integer.as_str(), integer.radix()).ok()?)
        }
        DeValue::Float(number) => Value::Number(number.as_str().parse().ok()?),
        DeValue::String(text) => Value::Text(text.as_ref().into()),
        DeValue::Datetime(time) => Value::Text(time.to_string().into()),
        DeValue::Array(items) => {
            let texts = items.iter().map(|item| item.get_ref().as_str().map(str::to_owned));
            Value::List(texts.collect::<Option<_>>()?)
        }
        DeValue::Table(_) => return None,
    })
}
