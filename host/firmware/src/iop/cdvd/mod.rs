//! cdvdman and cdvdfsv, which are resident from boot: the drive by export, by RPC and as the
//! `cdrom0:` device. They are only its driver. All that takes time happens in [`drive::Drive`].

mod cdrom;
mod cdvdfsv;
mod cdvdman;
mod devctl;
mod n_commands;
mod pinned;
mod rpc;
mod s_commands;
pub mod saved;
mod sc;

use super::module::*;
use crate::calls::Cdvdfsv;
use cdrom::Cdrom;
use n_commands::NCommands;
use pinned::library::{CDVDFSV, CDVDMAN};
use s_commands::Config;

const CDVDMAN_EXPORTS: u8 = 195;
const CDVDFSV_EXPORTS: u8 = 6;
/// Later libraries refuse modules older than 2.0, and earlier ones do not ask.
const VERSION: u16 = 0x226;

/// The state of both modules.
#[derive(Default)]
pub struct Cdvd {
    n_commands: NCommands,
    config: Config,
    cdrom: Cdrom,
    /// The address that `sceGetFsvRbuf` gives, once it has been asked for.
    fsv_buffer: Option<u32>,
    /// The event flag on which other modules wait for S commands, likewise.
    s_command_flag: Option<u32>,
}

impl Module for Cdvd {
    fn boot(&mut self, os: &mut Os) {
        os.peripherals().drive.reset_for_cdvdman();
        os.export(CDVDMAN, "cdvdman", 0x101, CDVDMAN_EXPORTS);
        os.export(CDVDFSV, "cdvdfsv", 0x101, CDVDFSV_EXPORTS);
        os.announce("cdvd_driver", VERSION);
        os.announce("cdvd_ee_driver", VERSION);
        os.add_device("cdrom", "CD-ROM");
        cdvdfsv::start_servers(os);
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        if call.library == CDVDMAN {
            let Ok(export) = call.ordinal.try_into() else { return Reply::Unimplemented };
            return self.export(os, export, call.args, call.step);
        }
        match call.ordinal.try_into() {
            // The unnamed exports of cdvdfsv do nothing either.
            Ok(Cdvdfsv::sceCdChangeThreadPriority) | Err(_) => Reply::Return(0),
        }
    }

    fn control_device(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        self.control(os, call)
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        self.serve(os, request)
    }

    fn drive_interrupt(&mut self, os: &mut Os) {
        self.n_commands.handle_interrupt(os);
    }

    fn file_system(&mut self) -> Option<&mut dyn FileSystem> {
        Some(&mut self.cdrom)
    }
}

impl Cdvd {
    pub fn save(&self) -> saved::Cdvd {
        let Self { n_commands, config, cdrom, fsv_buffer, s_command_flag } = self;
        saved::Cdvd {
            n_commands: n_commands.save(),
            config_blocks: config.save(),
            cdrom: cdrom.save(),
            fsv_buffer: *fsv_buffer,
            s_command_flag: *s_command_flag,
        }
    }

    pub fn restore(saved: saved::Cdvd) -> Result<Self, state::Error> {
        let saved::Cdvd { n_commands, config_blocks, cdrom, fsv_buffer, s_command_flag } = saved;
        Ok(Self {
            n_commands: NCommands::restore(n_commands)?,
            config: Config::restore(config_blocks)?,
            cdrom: Cdrom::restore(cdrom),
            fsv_buffer,
            s_command_flag,
        })
    }
}
