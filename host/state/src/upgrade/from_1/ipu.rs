//! The IPU.

use crate::upgrade::edit::{Edit, bytes, record};
use crate::{Error, Snapshot, Value};

pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    let mut old = snapshot.take("ipu")?;
    let mut input = old.take("input")?;
    let quads: Result<Vec<Value>, Error> =
        input.field("quads")?.items()?.into_iter().map(words).collect();
    let ipu = record([
        ("ipu_ctrl", old.take("control")?),
        ("ipu_cmd", old.take("command")?),
        ("result", old.take("result")?),
        ("input", quads?.into()),
        ("bp", input.take("position")?),
        ("fp", input.take("taken")?),
        ("ifc", input.take("waiting")?),
        ("output", old.take("output")?),
        ("clut", old.take("palette")?),
        ("thresholds", old.take("thresholds")?),
        ("stage", stage(old.take("stage")?)?),
        ("gathered", bytes(old.field("gathered")?)?.into()),
        ("decoder", decoder(old.take("decoder")?)?),
        ("input_request", input.take("made_room")?),
        ("output_request", old.take("made_output")?),
        ("interrupt", old.take("interrupt")?),
    ]);
    snapshot.put("ipu", &ipu)
}

/// A list of bytes as a list of words.
fn words(list: &mut Value) -> Result<Value, Error> {
    let bytes = bytes(list)?;
    Ok(Value::Array(
        bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word).into()).collect(),
    ))
}

fn stage(mut stage: Value) -> Result<Value, Error> {
    for name in ["Modes", "Blocks", "Address"] {
        if let Some(fields) = stage.variant(name) {
            fields.rename(&[("scale_code", "qsc")])?;
        }
    }
    Ok(stage)
}

fn decoder(mut old: Value) -> Result<Value, Error> {
    let mut coding = old.take("coding")?;
    Ok(record([
        ("matrices", old.take("matrices")?),
        ("dc_predictors", old.take("predictions")?),
        ("intra", coding.take("intra")?),
        ("field_dct", coding.take("by_field")?),
        ("qsc", coding.take("scale_code")?),
        ("cbp", old.take("pattern")?),
        ("block", old.take("block")?),
        ("scanned", old.take("scanned")?),
        ("coefficients", old.take("coefficients")?),
        ("samples", old.take("samples")?),
    ]))
}
