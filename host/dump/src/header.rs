//! The start of a dump: the header and the GS's state.

use std::io::{self, Read, Write};
use std::mem::offset_of;

use plugin_api::gs::State;

use crate::{Fault, frozen, read_part};

/// Stands where the old header has the game's CRC.
const NEW_HEADER: u32 = u32::MAX;
/// The new header's nine words: state version and size, then a serial, a CRC and a screenshot.
const FIELDS_BYTES: usize = 36;
/// Enough for a 4K screenshot.
const MAX_HEADER_BYTES: usize = 64 << 20;
/// A state is the memory and a few hundred bytes.
const STATE_SIZES: std::ops::Range<usize> = frozen::MEMORY_BYTES..frozen::MEMORY_BYTES + 0x1_0000;

/// After the fields, where PCSX2 does not look, our dumps hold this and then our own state up to its
/// memory. That keeps what PCSX2's layout loses: the CLUT buffer and the vertex queue.
const EXTENSION: &[u8; 16] = b"plugstation gs 1";
const EXTENSION_STATE_BYTES: usize = offset_of!(State, memory);

/// What a dump starts from.
pub struct Start {
    pub state: Box<State>,
    /// We recorded it.
    pub is_ours: bool,
}

/// Whether these can be a dump's first bytes.
pub fn is_header(start: [u8; 8]) -> bool {
    let [first, size] = words(&start);
    let sizes = if first == NEW_HEADER { FIELDS_BYTES..MAX_HEADER_BYTES } else { STATE_SIZES };
    sizes.contains(&(size as usize))
}

fn words(bytes: &[u8]) -> [u32; 2] {
    [0, 1].map(|index| u32::from_le_bytes(bytes.as_chunks().0[index]))
}

pub fn write(output: &mut dyn Write, state: &State) -> io::Result<()> {
    let frozen = frozen::freeze(state);
    let size = FIELDS_BYTES + EXTENSION.len() + EXTENSION_STATE_BYTES;
    // The serial and the screenshot are empty.
    let fields = [
        frozen::VERSION,
        frozen.len() as u32,
        FIELDS_BYTES as u32,
        0,
        0,
        0,
        0,
        FIELDS_BYTES as u32,
        0,
    ];
    for word in [NEW_HEADER, size as u32].into_iter().chain(fields) {
        output.write_all(&word.to_le_bytes())?;
    }
    output.write_all(EXTENSION)?;
    output.write_all(&state.as_bytes()[..EXTENSION_STATE_BYTES])?;
    output.write_all(&frozen)
}

pub fn read(input: &mut dyn Read) -> Result<Start, Fault> {
    let mut start = [0; 8];
    read_part(input, &mut start, "its header")?;
    if !is_header(start) {
        return Err(Fault::NotADump);
    }
    let [first, mut state_size] = words(&start);
    let mut header = Vec::new();
    if first == NEW_HEADER {
        header.resize(state_size as usize, 0);
        read_part(input, &mut header, "its header")?;
        let [version, size] = words(&header);
        frozen::check_version(version)?;
        state_size = size;
    }
    if !STATE_SIZES.contains(&(state_size as usize)) {
        return Err(Fault::NotADump);
    }
    let mut bytes = vec![0; state_size as usize];
    read_part(input, &mut bytes, "the GS's state")?;
    let state = frozen::thaw(&bytes)?;
    let extension = header.get(FIELDS_BYTES..).and_then(|rest| rest.strip_prefix(EXTENSION));
    let whole = extension
        .and_then(|head| State::from_bytes(&[head, bytemuck::cast_slice(&state.memory)].concat()));
    Ok(Start { is_ours: whole.is_some(), state: whole.unwrap_or(state) })
}
