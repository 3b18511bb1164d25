//! Save states. Checksums would stop every mutation, so the targets work inside them.

use std::fs;

use plugstation_tools::guest;
use state::{Description, Snapshot, VERSION, Value};
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Feed, console};

const MAGIC: &[u8] = b"PLUGSTAT";
const BLOCK_HEAD_BYTES: usize = 12;

/// An input is the version, the description's length in a byte, the description and the sections.
pub fn contents() -> Vec<Vec<u8>> {
    let mut snapshot = Snapshot::default();
    snapshot.put("chip", &(1, "two", [3.0])).expect("a section");
    snapshot.put_memory("ram", &[vec![0; 4096], vec![9; 20]].concat());
    let file = state::file::to_bytes(&Description::default(), &snapshot).expect("a state");
    let mut rest = &file[MAGIC.len() + 4..];
    let [description, sections] = [(); 2].map(|()| {
        let length: u32 = bytemuck::pod_read_unaligned(&rest[..4]);
        let block = rest.split_off(..BLOCK_HEAD_BYTES + length as usize).expect("a block");
        zstd::decode_all(&block[BLOCK_HEAD_BYTES..]).expect("zstd")
    });
    vec![[&[VERSION as u8, description.len() as u8], &description[..], &sections].concat()]
}

fn block(contents: &[u8]) -> Vec<u8> {
    let packed = zstd::bulk::compress(contents, 1).expect("zstd");
    [&(packed.len() as u32).to_le_bytes()[..], &xxh3_64(&packed).to_le_bytes(), &packed].concat()
}

pub fn file() -> Feed {
    let file = NamedTempFile::new().expect("a temporary file");
    Box::new(move |input| {
        let &[version, length, ref blocks @ ..] = input else { return false };
        let (description, sections) = blocks.split_at(blocks.len().min(length.into()));
        let whole = [MAGIC, &[version, 0, 0, 0], &block(description), &block(sections)].concat();
        fs::write(file.path(), whole).expect("a written state");
        let Ok((_, snapshot)) = state::file::read(file.path()) else { return false };
        snapshot.names().filter(|name| snapshot.value(name).is_ok()).count() > 0
    })
}

/// An input is a series of edits to a real state: a section, a child at each level, and a value.
pub fn edits() -> Vec<Vec<u8>> {
    vec![Vec::new()]
}

fn edit(value: &mut Value, input: &mut &[u8]) -> Option<()> {
    let choice = usize::from(*input.split_off_first()?);
    match value {
        // The highest choices change how long a list is.
        Value::Array(items) if choice == 255 => drop(items.pop()),
        Value::Array(items) if choice == 254 => items.push(items.last()?.clone()),
        Value::Array(items) => {
            let index = choice.checked_rem(items.len())?;
            edit(&mut items[index], input)?;
        }
        Value::Map(fields) => {
            let index = choice.checked_rem(fields.len())?;
            edit(&mut fields[index].1, input)?;
        }
        Value::Tag(_, inner) => edit(inner, input)?,
        Value::Bool(flag) => *flag = !*flag,
        Value::Bytes(bytes) if choice == 255 => drop(bytes.pop()),
        Value::Bytes(bytes) => *bytes.get_mut(choice)? = *input.split_off_first()?,
        Value::Integer(number) => {
            let width = 1 << (choice % 4);
            let bytes = input.split_off(..width)?;
            *number = bytes.iter().fold(0, |sum: u64, &byte| sum << 8 | u64::from(byte)).into();
        }
        _ => *value = Value::Integer((choice as u8).into()),
    }
    Some(())
}

/// The kept state of this version, and those of its sections that have fields.
fn kept_state() -> (Snapshot, Vec<(String, Value)>) {
    let path =
        guest::project().join(format!("host/app/tests/files/states/version-{VERSION}.state"));
    let (_, kept) = state::file::read(&path).expect("the kept state");
    let chip = |name: &str| {
        let value = kept.value(name).ok()?;
        (value.is_map() || value.is_array()).then(|| (name.to_owned(), value))
    };
    let chips = kept.names().filter_map(chip).collect();
    (kept, chips)
}

/// Inputs for [`fields`] that each set one number to the most that its type holds, and what they set.
/// Of a list, only the first item is taken.
pub fn extremes() -> Vec<(String, Vec<u8>)> {
    fn visit(value: &Value, name: String, path: Vec<u8>, found: &mut Vec<(String, Vec<u8>)>) {
        let below = |choice: u8| [&path[..], &[choice]].concat();
        match value {
            Value::Integer(_) => found.extend((0..4).map(|width_log2| {
                (name.clone(), [below(width_log2), vec![0xFF; 1 << width_log2]].concat())
            })),
            Value::Array(items) => {
                let is_tuple = items.len() <= 3;
                for (choice, item) in (0..if is_tuple { 3 } else { 1 }).zip(items) {
                    visit(item, format!("{name}.{choice}"), below(choice), found);
                }
            }
            Value::Map(fields) => {
                for (choice, (key, field)) in (0..=u8::MAX).zip(fields) {
                    let key = key.as_text().unwrap_or("_");
                    visit(field, format!("{name}.{key}"), below(choice), found);
                }
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    for (choice, (name, value)) in (0..).zip(kept_state().1) {
        visit(&value, name, vec![choice], &mut found);
    }
    found
}

/// A state that loads runs for a frame.
pub fn fields() -> Feed {
    let (kept, chips) = kept_state();
    let mut machine = console::machine();
    Box::new(move |mut input| {
        let mut edited = vec![None; chips.len()];
        while let Some(&choice) = input.split_off_first() {
            let index = usize::from(choice) % chips.len();
            edit(edited[index].get_or_insert_with(|| chips[index].1.clone()), &mut input);
        }
        let mut snapshot = kept.clone();
        for ((name, _), value) in chips.iter().zip(edited) {
            value.inspect(|value| snapshot.put(name, value).expect("a section"));
        }
        machine.load(&snapshot).is_ok() && machine.run_frame().is_ok()
    })
}
