//! Fuzz targets. Each feeds bytes to a parser, and uses what comes out as the emulator would.

mod cards;
mod console;
mod discs;
mod graphics;
mod programs;
mod requests;
pub mod states;

/// Takes an input, and says whether the parser accepted it.
pub type Feed = Box<dyn FnMut(&[u8]) -> bool>;

/// One parser.
pub struct Target {
    pub name: &'static str,
    /// Inputs that it accepts.
    pub seeds: fn() -> Vec<Vec<u8>>,
    pub start: fn() -> Feed,
}

const fn target(name: &'static str, seeds: fn() -> Vec<Vec<u8>>, start: fn() -> Feed) -> Target {
    Target { name, seeds, start }
}

pub const TARGETS: [Target; 17] = [
    target("elf", programs::executables, programs::elf),
    target("irx", programs::modules, programs::irx),
    target("iop_code", programs::modules, programs::iop_code),
    target("iso9660", discs::volumes, discs::iso9660),
    target("system_cnf", discs::boot_texts, discs::system_cnf),
    target("cue", discs::sheets, discs::image),
    target("cso", discs::cso_images, discs::image),
    target("chd_and_gzip", discs::chd_and_gzip_images, discs::image),
    target("card", cards::used_cards, cards::card),
    target("psu", cards::saves, cards::psu),
    target("pnach", requests::patch_files, requests::pnach),
    target("recording", requests::recordings, requests::recording),
    target("pine", requests::messages, requests::pine),
    target("dump", graphics::dumps, graphics::dump),
    target("gif", graphics::packets, graphics::gif),
    target("state_file", states::contents, states::file),
    target("state_fields", states::edits, states::fields),
];
