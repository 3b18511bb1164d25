//! The DMAC in save states.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use super::channel::{self, SADR_MASK};
use super::id::ChannelId;

/// No run gets this far, so adding to an earlier time cannot overflow.
const MAX_TIME: u64 = 1 << 63;

#[derive(Serialize, Deserialize)]
pub struct Dmac {
    channels: [Channel; 10],
    d_ctrl: u32,
    d_stat: u32,
    d_pcr: u32,
    d_sqwc: u32,
    d_rbsr: u32,
    d_rbor: u32,
    d_stadr: u32,
    d_enable: u32,
}

#[derive(Serialize, Deserialize)]
struct Channel {
    chcr: u32,
    madr: u32,
    qwc: u16,
    tadr: u32,
    asr: [u32; 2],
    sadr: u32,
    /// The transfer ends when QWC runs out.
    last_block: bool,
    /// Quadwords moved since interleave mode's last skip.
    interleaved: u16,
    /// The channel waits for its `SliceEnd` event.
    busy: bool,
    /// When the console would have finished with the data moved so far.
    bus_time: u64,
    /// It has raised MEIS or SIS, and has not moved since.
    starved: bool,
}

impl super::Dmac {
    pub fn save(&self) -> Dmac {
        let Self { ref channels, ctrl, stat, pcr, sqwc, rbsr, rbor, stadr, enable } = *self;
        Dmac {
            channels: channels.each_ref().map(channel::Channel::save),
            d_ctrl: ctrl.into(),
            d_stat: stat.into(),
            d_pcr: pcr.into(),
            d_sqwc: sqwc.into(),
            d_rbsr: rbsr,
            d_rbor: rbor,
            d_stadr: stadr,
            d_enable: enable,
        }
    }

    pub fn restore(saved: Dmac) -> Result<Self, Error> {
        let mut channels = ChannelId::ALL.map(channel::Channel::new);
        for (channel, saved) in channels.iter_mut().zip(saved.channels) {
            *channel = channel::Channel::restore(channel.id, saved)?;
        }
        Ok(Self {
            channels,
            ctrl: saved.d_ctrl.into(),
            stat: saved.d_stat.into(),
            pcr: saved.d_pcr.into(),
            sqwc: saved.d_sqwc.into(),
            rbsr: saved.d_rbsr,
            rbor: saved.d_rbor,
            stadr: saved.d_stadr,
            enable: saved.d_enable,
        })
    }
}

impl channel::Channel {
    fn save(&self) -> Channel {
        let Self {
            id: _,
            chcr,
            madr,
            qwc,
            tadr,
            asr,
            sadr,
            last_block,
            interleaved,
            busy,
            bus_time,
            starved,
        } = *self;
        let chcr = chcr.into();
        Channel {
            chcr,
            madr,
            qwc,
            tadr,
            asr,
            sadr,
            last_block,
            interleaved,
            busy,
            bus_time,
            starved,
        }
    }

    fn restore(id: ChannelId, saved: Channel) -> Result<Self, Error> {
        check(saved.sadr & !SADR_MASK == 0, "SADR")?;
        check(saved.bus_time < MAX_TIME, "time of a DMA channel")?;
        Ok(Self {
            id,
            chcr: saved.chcr.into(),
            madr: saved.madr,
            qwc: saved.qwc,
            tadr: saved.tadr,
            asr: saved.asr,
            sadr: saved.sadr,
            last_block: saved.last_block,
            interleaved: saved.interleaved,
            busy: saved.busy,
            bus_time: saved.bus_time,
            starved: saved.starved,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::Dmac;
    use super::*;

    #[test]
    fn values_that_no_run_leaves_are_refused() {
        let damages: [fn(&mut Dmac); 2] = [
            |dmac| dmac[ChannelId::ToSpr].sadr = 0x4010,
            |dmac| dmac[ChannelId::Gif].bus_time = u64::MAX,
        ];
        for damage in damages {
            let mut dmac = Dmac::new();
            assert!(Dmac::restore(dmac.save()).is_ok());
            damage(&mut dmac);
            assert!(Dmac::restore(dmac.save()).is_err());
        }
    }
}
