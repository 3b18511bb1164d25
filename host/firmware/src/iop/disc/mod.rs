//! CDVDMAN and CDVDFSV, which are resident from boot: the drive by export, by RPC and as the
//! `cdrom0:` device.

mod commands;
mod control;
mod exports;
mod files;
mod numbers;
mod queries;
mod server;
mod stream;

use super::module::*;
use commands::Commands;
use files::Files;
use queries::Queries;
use serde::{Deserialize, Serialize};
use stream::Stream;

const CDVDMAN: u8 = 0;
const CDVDMAN_EXPORTS: u8 = 195;
const CDVDFSV: u8 = 1;
const CDVDFSV_EXPORTS: u8 = 6;
/// Later libraries refuse modules older than 2.0, and earlier ones do not ask.
const VERSION: u16 = 0x226;
/// The most reads in one chain.
const MAX_CHAIN_LINKS: usize = 64;

/// The drive's driver and its servers.
#[derive(Default, Serialize, Deserialize)]
pub struct Disc {
    commands: Commands,
    queries: Queries,
    stream: Stream,
    files: Files,
    spare_memory: Option<u32>,
    controller_flag: Option<u32>,
}

impl Module for Disc {
    fn boot(&mut self, os: &mut Os) {
        os.export(CDVDMAN, "cdvdman", 0x101, CDVDMAN_EXPORTS);
        os.export(CDVDFSV, "cdvdfsv", 0x101, CDVDFSV_EXPORTS);
        os.announce("cdvd_driver", VERSION);
        os.announce("cdvd_ee_driver", VERSION);
        os.add_device("cdrom", "CD-ROM");
        server::start(os);
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        match call.library {
            CDVDMAN => self.export(os, call),
            // Its one function sets the priority of its threads, which take next to no time here.
            _ => Reply::Return(0),
        }
    }

    fn control_device(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        self.control(os, call)
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        self.serve(os, request)
    }

    fn event(&mut self, os: &mut Os, _event: u32) {
        self.commands.advance(os);
    }

    fn file_system(&mut self) -> Option<&mut dyn FileSystem> {
        Some(&mut self.files)
    }
}
