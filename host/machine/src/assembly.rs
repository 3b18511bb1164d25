//! Puts a console together from settings and plugins.

use std::path::{Path, PathBuf};

use config::{Core, DmaTiming, Floats, Language, Multitap, Region, Screen, Settings};
use drive::OsdConfig;
use ee::{Cpu, Memory};
use firmware::ee::Kernel;
use firmware::iop::Market;
use firmware::rom::{NvmFile, Roms};
use firmware::{Peripherals, Setup};
use memcard::Card;
use plugin_api::{audio::Audio, cdvd::Cdvd, gs::Renderer, pad::Pad, spu2::Spu2};
use threads::{FrameSink, Pipeline};
use transfer::{Timing, Transfer};
use vu::Vu0;

use crate::Error;
use crate::ee::{EeBus, TextSink};
use crate::iop::{IopOptions, IopPlugins, IopSide};

/// One plugin of each kind. A disc to boot must already be open in `cdvd`.
pub struct Plugins {
    pub gs: Box<dyn Renderer>,
    pub spu2: Box<dyn Spu2>,
    pub audio: Box<dyn Audio>,
    pub pad: Box<dyn Pad>,
    pub cdvd: Box<dyn Cdvd>,
}

/// The rest of what lies outside the console.
pub struct Environment {
    /// Gets the guest's text, as it wrote it.
    pub text: TextSink,
    /// Gets each displayed frame, on the GS thread.
    pub frames: FrameSink,
    /// The folder that `host:` shows.
    pub host_folder: Option<PathBuf>,
    pub cards: [Option<Card>; 2],
}

fn float_mode(floats: Floats) -> float::Mode {
    match floats {
        Floats::Exact => float::Mode::Exact,
        Floats::Fast => float::Mode::Fast,
    }
}

/// With no disc to go by the console is European: much homebrew that asks was only ever run on one,
/// and lays out the GS's memory wrongly for the other answer (NoRecess's demos).
fn market(region: Region, cdvd: &mut dyn Cdvd) -> Market {
    match region {
        Region::Auto => match drive::disc::identify_disc(cdvd).ok().and_then(|disc| disc.region) {
            Some(drive::disc::Region::America | drive::disc::Region::Ntsc) => Market::America,
            Some(drive::disc::Region::Japan) => Market::Japan,
            Some(drive::disc::Region::Pal) | None => Market::Europe,
        },
        Region::Ntsc => Market::America,
        Region::Pal => Market::Europe,
        Region::Japan => Market::Japan,
    }
}

fn osd_config(settings: &Settings) -> OsdConfig {
    let language = match settings.console.language {
        Language::English => drive::Language::English,
        Language::French => drive::Language::French,
        Language::Spanish => drive::Language::Spanish,
        Language::German => drive::Language::German,
        Language::Italian => drive::Language::Italian,
        Language::Dutch => drive::Language::Dutch,
        Language::Portuguese => drive::Language::Portuguese,
        Language::Japanese => drive::Language::Japanese,
    };
    let screen = match settings.console.screen {
        Screen::Standard => drive::Screen::Standard,
        Screen::Full => drive::Screen::Full,
        Screen::Wide => drive::Screen::Wide,
    };
    OsdConfig { language, screen }
}

/// The file to boot in place of the built-in firmware.
fn rom_path(settings: &Settings) -> Option<&Path> {
    Some(settings.console.bios.as_path()).filter(|path| *path != "")
}

/// How the peripherals are set up, and the user's ROMs if there are any.
fn setup(settings: &Settings) -> Result<(Setup, Option<Roms>), Error> {
    let (osd_config, path) = (osd_config(settings), rom_path(settings));
    let roms = path.map(Roms::open).transpose()?;
    let nvm_file =
        path.zip(roms.as_ref()).map(|(path, roms)| NvmFile::beside(path, roms, osd_config));
    let has_multitap = |port| [port, Multitap::Both].contains(&settings.console.multitap);
    let setup = Setup {
        clock_start: settings.clock.start_seconds(),
        osd_config,
        multitaps: [Multitap::First, Multitap::Second].map(has_multitap),
        fast_load: settings.drive.fast_load,
        nvm_file: nvm_file.transpose()?,
    };
    Ok((setup, roms))
}

pub(crate) fn kernel(settings: &Settings) -> Kernel {
    Kernel::new(osd_config(settings))
}

pub(crate) fn cpu(settings: &Settings) -> Cpu {
    let core = match settings.ee.core {
        Core::Recompiler => ee::Core::Recompiler,
        Core::Interpreter => ee::Core::Interpreter,
    };
    Cpu::new(ee::Options {
        core,
        fpu: float_mode(settings.floats.fpu),
        cycle_rate: settings.ee.cycle_rate,
        trap_window: if rom_path(settings).is_some() { 0..0 } else { firmware::ee::TRAP_WINDOW },
    })
}

pub(crate) fn ee_bus(
    settings: &Settings,
    plugins: Plugins,
    environment: Environment,
) -> Result<EeBus, Error> {
    let Plugins { gs, spu2, audio, pad, mut cdvd } = plugins;
    let Environment { text, frames, host_folder, cards } = environment;

    let core = match settings.vu.core {
        Core::Recompiler => vu::Core::Recompiler,
        Core::Interpreter => vu::Core::Interpreter,
    };
    let vector_unit = |floats: Floats| vu::Options { core, floats: float_mode(floats) };
    let timing = match settings.dma.timing {
        DmaTiming::Console => Timing::Console,
        DmaTiming::Instant => Timing::Instant,
        DmaTiming::Slow => Timing::Slow,
    };
    // VU1 waits for nothing, so on one core its thread could only add switches and cache misses.
    let has_one_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
    let threads = threads::Options {
        mtvu: settings.threads.mtvu && !has_one_core,
        mtgs: settings.threads.mtgs,
        vu: vector_unit(settings.floats.vu1),
    };
    let market = market(settings.console.region, &mut *cdvd);
    let (setup, roms) = setup(settings)?;
    let peripherals = Peripherals::new(pad, cdvd, cards, setup);
    let iop = IopOptions {
        host_folder,
        host_writable: settings.host.writable,
        market,
        roms,
        recompile: settings.iop.core == Core::Recompiler,
    };

    let iop = IopSide::new(IopPlugins { spu2, audio, peripherals }, iop);
    let (mut memory, rom) = (Memory::new().map_err(Error::Memory)?, iop.roms().main());
    if let Some(place) = memory.bytes_mut(ee::ROM_BASE, rom.len()) {
        place.copy_from_slice(rom);
    }

    Ok(EeBus::new(
        memory,
        Vu0::new(vector_unit(settings.floats.vu0)),
        Transfer::new(transfer::Options { timing }),
        iop,
        Pipeline::new(threads, gs, &settings.plugins.gs.to_string(), frames)?,
        text,
    ))
}
