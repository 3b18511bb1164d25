//! Changes one setting in a file's text, and leaves the rest as the user wrote it.

use std::path::Path;

use toml_edit::{Document, DocumentMut, Item, Table, TableLike};

use crate::{Error, Layer, Value, file, text};

/// Bytes that are not UTF-8, as in a comment in a legacy code page, go through the editor as the
/// private-use characters from here on.
const STRAY_BYTES: u32 = 0x10_FF00;

/// The bytes of the file at `path` with `key` set to `value`, or removed. Comments, order and line
/// ends are kept. A file that does not parse, or is of a newer format, is refused.
pub fn edited(path: &Path, key: &str, value: Option<&Value>) -> Result<Vec<u8>, Error> {
    file::read(path, Layer::Config)?;
    let bytes = file::read_bytes(path)?;
    let before = decode(&bytes);
    let after = match value {
        Some(value) if bytes.is_empty() => {
            with(&format!("version = {}\n", file::VERSION), key, value)
        }
        Some(value) => with(&before, key, value),
        None => without(&before, key),
    };
    let after = after.ok_or_else(|| Error::Uneditable { path: path.into(), key: key.into() })?;
    let has_crlf = text::decode_with_line_ends(&bytes).contains("\r\n");
    let bytes = encode(&if has_crlf { after.replace('\n', "\r\n") } else { after });
    if bytes.len() as u64 > file::MAX_BYTES {
        return Err(Error::Full { path: path.into(), key: key.into() });
    }
    Ok(bytes)
}

fn with(text: &str, key: &str, value: &Value) -> Option<String> {
    let mut document: DocumentMut = text.parse().ok()?;
    let mut new: toml_edit::Value = value.to_string().parse().ok()?;
    let names = locate(document.as_table(), key)
        .unwrap_or_else(|| key.split('.').map(str::to_owned).collect());
    let (leaf, tables) = names.split_last()?;
    let table = descend(document.as_table_mut(), tables)?;
    match table.get_mut(leaf) {
        Some(old) => {
            let old = old.as_value_mut()?;
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        None => drop(table.insert(leaf, Item::Value(new))),
    }
    // Comments at the end of the file would otherwise move below a table that is added.
    let ending = document.trailing().as_str().unwrap_or_default().to_owned();
    let edited = document.to_string();
    let added = text.strip_suffix(&ending).and_then(|kept| edited.strip_prefix(kept));
    Some(match added.and_then(|added| added.strip_suffix(&ending)) {
        Some(added) if added.trim_start().starts_with('[') && text.ends_with('\n') => {
            format!("{text}{added}")
        }
        _ => edited,
    })
}

/// Cuts the text itself, since the editor would take the comments around a key away with it.
fn without(text: &str, key: &str) -> Option<String> {
    let document = Document::parse(text).ok()?;
    let Some(names) = locate(document.as_table(), key) else { return Some(text.to_owned()) };
    let (leaf, tables) = names.split_last()?;
    let parent = tables.iter().try_fold(document.as_item(), |item, name| item.get(name))?;
    let Some(table) = parent.as_table() else {
        let mut document = document.into_mut();
        descend(document.as_table_mut(), tables)?.remove(leaf);
        return Some(document.to_string());
    };
    let (name, item) = table.get_key_value(leaf)?;
    let line_start = text[..name.span()?.start].rfind('\n').map_or(0, |end| end + 1);
    let rest = text[item.span()?.end..].trim_start_matches([' ', '\t']);
    Some(format!("{}{}", &text[..line_start], rest.strip_prefix('\n').unwrap_or(rest)))
}

/// The names that lead to a key's value. A quoted name may hold dots.
fn locate(table: &dyn TableLike, key: &str) -> Option<Vec<String>> {
    table.iter().find_map(|(name, item)| {
        let rest = match item.as_table_like() {
            None => (name == key).then(Vec::new)?,
            Some(inner) => locate(inner, key.strip_prefix(name)?.strip_prefix('.')?)?,
        };
        Some([vec![name.to_owned()], rest].concat())
    })
}

/// The table that `names` lead to, made if it is missing.
fn descend<'a>(root: &'a mut Table, names: &[String]) -> Option<&'a mut dyn TableLike> {
    names.iter().try_fold(root as &mut dyn TableLike, |table, name| {
        if !table.contains_key(name) {
            let mut new = Table::new();
            new.set_implicit(true);
            table.insert(name, Item::Table(new));
        }
        table.get_mut(name)?.as_table_like_mut()
    })
}

fn decode(bytes: &[u8]) -> String {
    let is_utf16 = bytes.contains(&0);
    if is_utf16 {
        return text::decode(bytes);
    }
    let stray = |&byte: &u8| char::from_u32(STRAY_BYTES + u32::from(byte));
    let chunks = bytes.utf8_chunks();
    let whole: String = chunks
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().filter_map(stray)))
        .collect();
    text::decode(whole.as_bytes())
}

fn encode(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for character in text.chars() {
        match u32::from(character).checked_sub(STRAY_BYTES) {
            Some(stray) => bytes.push(stray as u8),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}
