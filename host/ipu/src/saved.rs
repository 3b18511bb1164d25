//! The IPU in save states.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use crate::input::{DECODER_QUADS, FIFO_DEPTH, Input, QUAD_BITS};
use crate::macroblock::{self, Coding};
use crate::{chip, commands};

/// The IPU's saved form.
#[derive(Serialize, Deserialize)]
pub struct Ipu {
    /// Without IFC, OFC and BUSY.
    ipu_ctrl: u32,
    /// As it was last written.
    ipu_cmd: u32,
    /// Of the last VDEC or FDEC.
    result: u32,
    /// The decoder's FP quadwords, then the FIFO's IFC, then stale ones up to ten in all.
    input: [[u32; 4]; 10],
    bp: u32,
    fp: u8,
    ifc: u8,
    /// The output FIFO, then whatever of the last macroblock has yet to enter it.
    output: Vec<[u32; 4]>,
    clut: [u16; 16],
    /// As the word of a SETTH.
    thresholds: u32,
    stage: Stage,
    /// The part of a table or of a macroblock's pixels that has come so far.
    #[serde(with = "serde_bytes")]
    gathered: Vec<u8>,
    decoder: Decoder,
    /// What has yet to be passed on to the two DMA channels and to INTC.
    input_request: bool,
    output_request: bool,
    interrupt: bool,
}

/// The next step of the command in IPU_CMD.
#[derive(Serialize, Deserialize)]
enum Stage {
    Idle,
    Skip,
    Start,
    Modes { qsc: u8 },
    Blocks { qsc: u8 },
    Address { qsc: u8 },
    Pixels { left: u32 },
    Trailer,
    Padding,
    Top,
    Drain,
}

/// What lasts from one macroblock to the next, and the macroblock in progress.
#[derive(Serialize, Deserialize)]
struct Decoder {
    /// The intra matrix and the non-intra one, by row.
    matrices: [[[u8; 8]; 8]; 2],
    /// For Y, Cb and Cr, less their starting value.
    dc_predictors: [i16; 3],
    intra: bool,
    field_dct: bool,
    qsc: u8,
    /// Unless it has yet to be read.
    cbp: Option<u8>,
    /// The block in progress, the places of its scan that are passed, and its coefficients so far.
    block: u8,
    scanned: u8,
    coefficients: [[i16; 8]; 8],
    /// The finished blocks: 16 by 16 of Y, then 8 by 8 of Cb and of Cr.
    samples: [[[i16; 8]; 8]; 6],
}

impl chip::Ipu {
    /// Its saved form.
    pub fn save(&self) -> Ipu {
        let Self {
            ctrl,
            command,
            stage,
            result,
            input: Input { quads, fp, ifc, bp, input_request },
            ref output,
            ref gathered,
            ref decoder,
            clut,
            thresholds,
            output_request,
            interrupt,
        } = *self;
        Ipu {
            ipu_ctrl: ctrl.into(),
            ipu_cmd: command.into(),
            result,
            input: bytemuck::cast(quads),
            bp,
            fp: fp as u8,
            ifc: ifc as u8,
            output: output.iter().copied().collect(),
            clut,
            thresholds: thresholds.into(),
            stage: stage.save(),
            gathered: gathered.clone(),
            decoder: decoder.save(),
            input_request,
            output_request,
            interrupt,
        }
    }

    /// The IPU that was saved, if a run could have led there.
    pub fn restore(saved: Ipu) -> Result<Self, Error> {
        let Ipu { bp, input_request, .. } = saved;
        let (fp, ifc) = (saved.fp.into(), saved.ifc.into());
        check(fp <= DECODER_QUADS && ifc <= FIFO_DEPTH && bp < QUAD_BITS, "IPU_BP")?;
        let ipu = Self {
            ctrl: saved.ipu_ctrl.into(),
            command: saved.ipu_cmd.into(),
            stage: commands::Stage::restore(saved.stage),
            result: saved.result,
            input: Input { quads: bytemuck::cast(saved.input), fp, ifc, bp, input_request },
            output: saved.output.into(),
            gathered: saved.gathered,
            decoder: macroblock::Decoder::restore(saved.decoder)?,
            clut: saved.clut,
            thresholds: saved.thresholds.into(),
            output_request: saved.output_request,
            interrupt: saved.interrupt,
        };
        let length = ipu.gathered.len();
        check(
            length.is_multiple_of(4) && length <= ipu.bytes_per_macroblock(),
            "input of the IPU",
        )?;
        Ok(ipu)
    }
}

impl commands::Stage {
    fn save(self) -> Stage {
        match self {
            Self::Idle => Stage::Idle,
            Self::Skip => Stage::Skip,
            Self::Start => Stage::Start,
            Self::Modes { qsc } => Stage::Modes { qsc },
            Self::Blocks { qsc } => Stage::Blocks { qsc },
            Self::Address { qsc } => Stage::Address { qsc },
            Self::Pixels { left } => Stage::Pixels { left },
            Self::Trailer => Stage::Trailer,
            Self::Padding => Stage::Padding,
            Self::Top => Stage::Top,
            Self::Drain => Stage::Drain,
        }
    }

    fn restore(saved: Stage) -> Self {
        match saved {
            Stage::Idle => Self::Idle,
            Stage::Skip => Self::Skip,
            Stage::Start => Self::Start,
            Stage::Modes { qsc } => Self::Modes { qsc },
            Stage::Blocks { qsc } => Self::Blocks { qsc },
            Stage::Address { qsc } => Self::Address { qsc },
            Stage::Pixels { left } => Self::Pixels { left },
            Stage::Trailer => Self::Trailer,
            Stage::Padding => Self::Padding,
            Stage::Top => Self::Top,
            Stage::Drain => Self::Drain,
        }
    }
}

impl macroblock::Decoder {
    fn save(&self) -> Decoder {
        let Self {
            matrices,
            dc_predictors,
            coding: Coding { intra, field_dct, qsc },
            cbp,
            block,
            scanned,
            coefficients,
            samples,
        } = *self;
        let (block, scanned) = (block as u8, scanned as u8);
        Decoder {
            matrices,
            dc_predictors,
            intra,
            field_dct,
            qsc,
            cbp,
            block,
            scanned,
            coefficients,
            samples,
        }
    }

    fn restore(saved: Decoder) -> Result<Self, Error> {
        let Decoder { intra, field_dct, qsc, .. } = saved;
        let scanned = saved.scanned.into();
        check(scanned <= saved.coefficients.as_flattened().len(), "place in a block of the IPU")?;
        Ok(Self {
            matrices: saved.matrices,
            dc_predictors: saved.dc_predictors,
            coding: Coding { intra, field_dct, qsc },
            cbp: saved.cbp,
            block: saved.block.into(),
            scanned,
            coefficients: saved.coefficients,
            samples: saved.samples,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_beyond_their_buffers_are_refused() {
        let damages: [fn(&mut Ipu); 6] = [
            |ipu| ipu.fp = 3,
            |ipu| ipu.ifc = 9,
            |ipu| ipu.bp = 128,
            |ipu| ipu.gathered = vec![0; 1],
            |ipu| ipu.gathered = vec![0; 1028],
            |ipu| ipu.decoder.scanned = 65,
        ];
        assert!(chip::Ipu::restore(chip::Ipu::default().save()).is_ok());
        for damage in damages {
            let mut saved = chip::Ipu::default().save();
            damage(&mut saved);
            assert!(chip::Ipu::restore(saved).is_err());
        }
    }
}
