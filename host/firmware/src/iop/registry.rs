//! Every built-in module.

use serde::{Deserialize, Serialize};

use super::Options;
use super::card::Cards;
use super::disc::Disc;
use super::entry::{Entry, Owner};
use super::files::{HostFiles, RomFiles};
use super::kernel::loader::modload;
use super::module::Module;
use super::pad::Pads;
use super::services::{FileIo, LoadFile, Utilities};
use super::sound::Sound;

/// The state of each module.
#[derive(Default, Serialize, Deserialize)]
pub struct Modules {
    host: HostFiles,
    pub rom: RomFiles,
    file_io: FileIo,
    load_file: LoadFile,
    utilities: Utilities,
    disc: Disc,
    pads: Pads,
    cards: Cards,
    sound: Sound,
}

impl Modules {
    /// The modules as they are before they boot.
    pub fn new(options: &Options) -> Self {
        let mut modules = Self { host: HostFiles::new(options), ..Self::default() };
        let loadable = modules.each().into_iter().flat_map(|(owner, module)| {
            let names = module.rom_names().iter().zip(0..);
            names.map(move |(&name, index)| (name, Entry::of(owner, Entry::LOADS, index)))
        });
        let updater = ("UDNL", Entry::at(modload::LIBRARY.entry(modload::UDNL)));
        let loadable: Vec<_> = loadable.chain([updater]).collect();
        modules.rom = RomFiles::new(options, &loadable);
        modules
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
            (Owner::FileIo, &mut self.file_io),
            (Owner::LoadFile, &mut self.load_file),
            (Owner::Utilities, &mut self.utilities),
            (Owner::Disc, &mut self.disc),
            (Owner::Pads, &mut self.pads),
            (Owner::Cards, &mut self.cards),
            (Owner::Sound, &mut self.sound),
        ]
    }

    /// The module that `owner` names. The kernel is none.
    pub fn get(&mut self, owner: Owner) -> Option<&mut dyn Module> {
        self.each().into_iter().find(|&(each, _)| each == owner).map(|(_, module)| module)
    }
}
