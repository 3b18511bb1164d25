//! Every built-in module.

pub mod saved;

use super::Options;
use super::abi::{Entry, LibraryId, Owner};
use super::card::Cards;
use super::cdvd::Cdvd;
use super::files::{HostFiles, RomFiles};
use super::kernel::loader::modload;
use super::libsd::Libsd;
use super::module::Module;
use super::pad::Pads;
use super::services::{FileIo, LoadFile, Utilities};

/// The state of each module.
#[derive(Default)]
pub struct Modules {
    host: HostFiles,
    pub rom: RomFiles,
    fileio: FileIo,
    loadfile: LoadFile,
    utilities: Utilities,
    disc: Cdvd,
    pads: Pads,
    cards: Cards,
    libsd: Libsd,
}

impl Modules {
    /// The modules as they are before they boot.
    pub fn new(options: &Options) -> Self {
        let rom = RomFiles::new(options.market as u8, &Self::loadable());
        Self { host: HostFiles::new(options), rom, ..Self::default() }
    }

    /// The name of each module in `rom0:`, and the function that starts it.
    fn loadable() -> Vec<(&'static str, Entry)> {
        let mut modules = Self::default();
        let built_in = modules.each().into_iter().flat_map(|(owner, module)| {
            let names = module.rom_names().iter().zip(0..);
            names.map(move |(&name, index)| (name, Entry::of(owner, Entry::LOADS, index)))
        });
        let updater = ("UDNL", Entry::at(LibraryId::Modload.entry(modload::UDNL)));
        built_in.chain([updater]).collect()
    }

    /// LOADFILE and the utilities have no state.
    pub fn save(&self) -> saved::Modules {
        let Self { host, rom, fileio, loadfile: _, utilities: _, disc, pads, cards, libsd } = self;
        saved::Modules {
            host: host.save(),
            rom: rom.save(),
            fileio: fileio.save(),
            disc: disc.save(),
            pads: pads.save(),
            cards: cards.save(),
            libsd: libsd.save(),
        }
    }

    /// The modules of a save state, which [`Self::resume`] has yet to join to the host.
    pub fn restore(saved: saved::Modules) -> Result<Self, state::Error> {
        Ok(Self {
            host: HostFiles::restore(saved.host),
            rom: RomFiles::restore(saved.rom, &Self::loadable())?,
            fileio: FileIo::restore(saved.fileio)?,
            loadfile: LoadFile,
            utilities: Utilities,
            disc: Cdvd::restore(saved.disc)?,
            pads: Pads::restore(saved.pads),
            cards: Cards::restore(saved.cards)?,
            libsd: Libsd::restore(saved.libsd)?,
        })
    }

    /// Joins the modules of a save state to the host as it now is.
    pub fn resume(&mut self, options: &Options, new_cards: [bool; 2]) {
        self.host.configure(options);
        (0..2).filter(|&port| new_cards[port]).for_each(|port| self.cards.forget(port));
    }

    /// Each module, in the order in which they boot.
    pub fn each(&mut self) -> [(Owner, &mut dyn Module); 9] {
        [
            (Owner::Host, &mut self.host),
            (Owner::Rom, &mut self.rom),
            (Owner::FileIo, &mut self.fileio),
            (Owner::LoadFile, &mut self.loadfile),
            (Owner::Utilities, &mut self.utilities),
            (Owner::Disc, &mut self.disc),
            (Owner::Pads, &mut self.pads),
            (Owner::Cards, &mut self.cards),
            (Owner::Sound, &mut self.libsd),
        ]
    }

    /// The module that `owner` names. The kernel is none.
    pub fn get(&mut self, owner: Owner) -> Option<&mut dyn Module> {
        self.each().into_iter().find(|&(each, _)| each == owner).map(|(_, module)| module)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A loaded stub jumps to its name's index, so a name may only be added at the end.
    #[test]
    fn rom_names_keep_the_order_that_save_states_hold() {
        let names_of = |owner| Modules::default().get(owner).unwrap().rom_names().join(" ");
        assert_eq!(
            names_of(Owner::Pads),
            "SIO2MAN XSIO2MAN TSIO2MAN PADMAN XPADMAN TPADMAN XMTAPMAN"
        );
        assert_eq!(names_of(Owner::Cards), "MCMAN XMCMAN MCSERV XMCSERV");
        assert_eq!(names_of(Owner::Sound), "LIBSD CLEARSPU");
        assert_eq!(
            names_of(Owner::Utilities),
            "SYSMEM LOADCORE EXCEPMAN INTRMANP INTRMANI SSBUSC DMACMAN TIMEMANP TIMEMANI SYSCLIB \
             HEAPLIB EECONF THREADMAN VBLANK IOMAN MODLOAD ROMDRV ADDDRV STDIO SIFMAN IGREETING \
             SIFCMD XSIFCMD REBOOT LOADFILE XLOADFILE CDVDMAN XCDVDMAN NCDVDMAN CDVDFSV XCDVDFSV \
             SIFINIT FILEIO XFILEIO SECRMAN EESYNC"
        );
    }
}
