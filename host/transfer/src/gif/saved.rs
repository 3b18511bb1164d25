//! The GIF in save states.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use super::{Ctrl, GifTag, Mode, PacketReader, Queued};

#[derive(Serialize, Deserialize)]
pub struct Gif {
    ctrl: u32,
    mode: u32,
    m3p: bool,
    fifo: Vec<[u32; 4]>,
    path2: Path,
    path3: Path,
    /// GIF_TAG and GIF_CNT show PATH2, not PATH3.
    last_was_path2: bool,
    /// 1 or 2, if VIF1 waits for the bus for that path.
    queued_path: Option<u8>,
    /// The GIF's DMA channel has data on the way.
    dma_feeding: bool,
    /// PATH3's next packet goes, even if it is masked again.
    path3_released: bool,
    /// The cycle before which no further packet of PATH3 starts.
    path3_grace_until: u64,
}

/// Where a path is in its stream.
#[derive(Serialize, Deserialize)]
struct Path {
    giftag: [u32; 4],
    /// The quadwords left of the tag's data.
    qwc: u32,
    /// The next descriptor, for a tag with A+D data.
    descriptor: u32,
    in_packet: bool,
}

impl super::Gif {
    pub fn save(&self) -> Gif {
        let Self {
            ref fifo,
            pse,
            dma_feeding,
            ref path2,
            ref path3,
            last_was_path2,
            queued,
            imt,
            m3r,
            m3p,
            released,
            grace_until,
        } = *self;
        Gif {
            ctrl: Ctrl::new().with_pse(pse).into(),
            mode: Mode::new().with_m3r(m3r).with_imt(imt).into(),
            m3p,
            fifo: fifo.clone(),
            path2: path2.save(),
            path3: path3.save(),
            last_was_path2,
            queued_path: queued.map(|path| if path == Queued::Path1 { 1 } else { 2 }),
            dma_feeding,
            path3_released: released,
            path3_grace_until: grace_until,
        }
    }

    pub fn restore(saved: Gif) -> Result<Self, Error> {
        check(matches!(saved.queued_path, None | Some(1 | 2)), "path queued at the GIF")?;
        let mode = Mode::from_bits(saved.mode);
        Ok(Self {
            fifo: saved.fifo,
            pse: Ctrl::from_bits(saved.ctrl).pse(),
            dma_feeding: saved.dma_feeding,
            path2: PacketReader::restore(saved.path2)?,
            path3: PacketReader::restore(saved.path3)?,
            last_was_path2: saved.last_was_path2,
            queued: saved
                .queued_path
                .map(|path| if path == 1 { Queued::Path1 } else { Queued::Path2 }),
            imt: mode.imt(),
            m3r: mode.m3r(),
            m3p: saved.m3p,
            released: saved.path3_released,
            grace_until: saved.path3_grace_until,
        })
    }
}

impl PacketReader {
    fn save(&self) -> Path {
        let Self { tag, remaining, descriptor, in_packet } = *self;
        Path { giftag: tag, qwc: remaining, descriptor, in_packet }
    }

    fn restore(saved: Path) -> Result<Self, Error> {
        let Path { giftag, qwc, descriptor, in_packet } = saved;
        check(qwc <= GifTag::of(giftag).data_length(), "position in a GIF packet")?;
        Ok(Self { tag: giftag, remaining: qwc, descriptor, in_packet })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_that_no_run_leaves_are_refused() {
        let damages: [fn(&mut Gif); 2] = [|gif| gif.queued_path = Some(3), |gif| gif.path3.qwc = 1];
        let gif = super::super::Gif::default();
        assert!(super::super::Gif::restore(gif.save()).is_ok());
        for damage in damages {
            let mut saved = gif.save();
            damage(&mut saved);
            assert!(super::super::Gif::restore(saved).is_err());
        }
    }
}
