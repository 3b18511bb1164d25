//! The layout of a CHD. One made from a CD has a line of text about each track, such as
//! `TRACK:2 TYPE:AUDIO SUBTYPE:NONE FRAMES:900 PREGAP:150 PGTYPE:VAUDIO PGSUB:NONE POSTGAP:0`.

use crate::container::{ChdFile, Unpacked};
use crate::layout::{Form, Gaps, Layout, Run};
use crate::probe;
use plugin_api::{Error, Result};

/// Every frame has room for a whole sector and its subchannels.
const FRAME_BYTES: u32 = 2448;
/// A CHD rounds a track's frames up to this.
const TRACK_ALIGNMENT: u64 = 4;

pub fn layout(mut chd: ChdFile) -> Result<Layout> {
    let records = chd.track_records()?;
    let container = Box::new(Unpacked::new(chd));
    if records.is_empty() {
        return probe::single_track(container);
    }
    let mut layout = Layout::default();
    let container = layout.add_container(container);
    let mut offset = 0;
    for record in records {
        let corrupt =
            || Error::new(format!("the CHD's track list is corrupt: {:?}", record.trim()));
        let (form, sectors, gaps) = parse(&record).ok_or_else(corrupt)?;
        layout.add_track(Run { container, offset, sectors, form, stride: FRAME_BYTES }, gaps)?;
        offset += u64::from(sectors).next_multiple_of(TRACK_ALIGNMENT) * u64::from(FRAME_BYTES);
    }
    Ok(layout)
}

fn parse(record: &str) -> Option<(Form, u32, Gaps)> {
    let field = |name: &str| {
        record.split_whitespace().find_map(|word| word.strip_prefix(name)?.strip_prefix(':'))
    };
    let number = |name: &str| field(name).unwrap_or("0").parse::<u32>().ok();
    let form = match field("TYPE")? {
        "MODE1" | "MODE2_FORM1" | "MODE2_FORM2" => Form::Data,
        "MODE2" | "MODE2_FORM_MIX" => Form::Mode2Body,
        "MODE1_RAW" => Form::Mode1,
        "MODE2_RAW" => Form::Mode2,
        "AUDIO" => Form::SwappedAudio,
        _ => return None,
    };
    let (pregap, after) = (number("PREGAP")?, number("POSTGAP")?);
    // A V before the pregap's type means that its frames are stored, and counted in FRAMES.
    let stored = if field("PGTYPE").is_some_and(|kind| kind.starts_with('V')) { pregap } else { 0 };
    Some((form, number("FRAMES")?, Gaps { before: pregap - stored, stored, after }))
}
