//! cdvdman's exports, for other IOP modules.

use drive::s_command;
use drive::{NCommand, Read, SectorFormat, lsn_to_msf, msf_to_lsn};

use super::n_commands::{
    self, Callback, Destination, Function, MAX_CHAIN_LINKS, Transfer, wait_for_drive,
};
use super::pinned::step::{BEGIN, STARTED};
use super::s_commands::{self, send, with_status};
use super::{Cdvd, cdrom};
use crate::calls::Cdvdman::{self, *};
use crate::iop::module::*;

/// The most parameters that a command of the drive's takes.
const MAX_PARAMETERS: u32 = 16;

impl Cdvd {
    pub(super) fn export(
        &mut self,
        os: &mut Os,
        export: Cdvdman,
        args: [u32; 8],
        step: u32,
    ) -> Reply {
        let [first, second, third, fourth, ..] = args;
        let now = os.now();
        let commands = &mut self.n_commands;
        let to_iop = |format| {
            let read = Read { lsn: first, sectors: second, format };
            [Transfer { read, destination: Destination::Iop(third) }]
        };
        match export {
            sceCdStandby => commands.start(os, NCommand::Standby).into(),
            sceCdSeek => commands.start(os, NCommand::Seek(first)).into(),
            sceCdStop => commands.start(os, NCommand::Stop).into(),
            sceCdPause => commands.start(os, NCommand::Pause).into(),
            sceCdBreak => n_commands::abort(os),
            sceCdRead | sceCdRead0 | sceCdRE => {
                let format = SectorFormat::of_data(data_pattern(os, fourth));
                commands.start_reads(os, Function::Read, to_iop(format)).into()
            }
            sceCdReadCDDA => {
                let format = SectorFormat::of_cdda(data_pattern(os, fourth));
                commands.start_reads(os, Function::ReadCdda, to_iop(format)).into()
            }
            sceCdReadDVDV | sceCdRV => {
                commands.start_reads(os, Function::Read, to_iop(SectorFormat::Dvd)).into()
            }
            sceCdReadFull => {
                commands.start_reads(os, Function::Read, to_iop(SectorFormat::Raw)).into()
            }
            sceCdReadChain => {
                let chain = chain(os, first, SectorFormat::of_data(data_pattern(os, second)));
                commands.start_reads(os, Function::Read, chain).into()
            }
            sceCdApplyNCmd => match wait_for_drive(os, step) {
                Some(wait) => wait,
                None if step != BEGIN => Reply::Return(1),
                None => {
                    let parameters = os.read_bytes(second, third.min(MAX_PARAMETERS));
                    let started = commands.start(os, NCommand::decode(first as u8, &parameters));
                    wait_for_drive(os, STARTED).unwrap_or(started.into())
                }
            },

            // Modes 1 and 17 do not block.
            sceCdSync if first % 16 == 1 => os.peripherals().drive.is_busy().into(),
            sceCdSync => wait_for_drive(os, BEGIN).unwrap_or(Reply::Return(0)),
            sceCdCheckCmd => (!os.peripherals().drive.is_busy()).into(),
            // Mode 8 asks for the busy and ready bits of the N status register.
            sceCdDiskReady if first == 8 => {
                Reply::Return(if os.peripherals().drive.is_busy() { 0x80 } else { 0x40 })
            }
            sceCdDiskReady => disk_ready(os, first == 0),
            sceCdStatus | sceCdStatus2 => Reply::Return(os.peripherals().drive.status(now) as u32),
            sceCdGetError => Reply::Return(os.peripherals().drive.error() as u32),
            sceCdGetDiskType => Reply::Return(os.peripherals().drive.disc_type() as u32),
            sceCdGetReadPos => commands.bytes_read.into(),
            sceCdCallback => {
                let callback = Callback { function: first, gp: os.gp() };
                std::mem::replace(&mut commands.callback, callback).function.into()
            }

            sceCdStInit | sceCdStStart | sceCdStSeek | sceCdStSeekF | sceCdStStop => {
                let drive = &mut os.peripherals().drive;
                match export {
                    sceCdStInit => drive.init_stream(first),
                    sceCdStStop => drive.stop_stream(),
                    _ => drive.start_stream(first, now),
                }
                Reply::Return(1)
            }
            sceCdStStat => os.peripherals().drive.stream_level(now).into(),
            sceCdStRead => stream_read(os, first, second, third != 0, fourth),

            sceCdGetToc | sceCdGetToc2 => {
                let toc = os.peripherals().drive.toc().ok();
                give(os, first, toc)
            }
            sceCdSearchFile | sceCdLayerSearchFile => {
                let layer = if export == sceCdLayerSearchFile { third } else { 0 };
                let path = os.read_string(second);
                let found = cdrom::search(os.peripherals(), &path, layer);
                give(os, first, found)
            }
            sceCdReadKey => {
                let key = s_commands::read_key(os, third);
                give(os, fourth, key)
            }
            sceCdReadDiskID => {
                let id = s_commands::disc_id(os);
                give(os, first, id)
            }
            sceCdDoesUniqueKeyExist => {
                os.write_result(first, 0);
                s_commands::disc_id(os).is_some().into()
            }
            sceCdDecSet => s_commands::dec_set(os, [first, second, third].map(|word| word as u8)),
            sceCdReadDvdDualInfo => {
                let [is_dual, start] = s_commands::dvd_dual_info(os);
                os.write_result(first, is_dual);
                os.write_result(second, start);
                Reply::Return(1)
            }
            sceCdTrayReq => {
                let moved = s_commands::tray_request(os, first);
                os.write_result(second, moved.into());
                Reply::Return(1)
            }
            sceCdReadGUID => {
                let guid = s_commands::guid(os);
                os.write_words(first, &guid);
                Reply::Return(1)
            }
            sceCdReadModelID => {
                let id = s_commands::model_id(os);
                os.write_u32(first, id);
                Reply::Return(1)
            }
            sceCdReadNVM => {
                let value = s_commands::read_nvm(os, first);
                os.write_u16(second, value);
                os.write_u8(third, s_command::DONE);
                Reply::Return(1)
            }
            sceCdWriteNVM => {
                s_commands::write_nvm(os, first, second as u16);
                os.write_u8(third, s_command::DONE);
                Reply::Return(1)
            }

            sceCdPosToInt => {
                msf_to_lsn([0, 1, 2].map(|index| os.read_u8(first.wrapping_add(index)))).into()
            }
            sceCdIntToPos => {
                os.write_bytes(second, &lsn_to_msf(first));
                Reply::Return(second)
            }
            sceCdSC => self.system_control(os, first as i32, second).into(),
            sceGetFsvRbuf => self.fsv_buffer(os).into(),

            // The table of calls says why these have nothing to do.
            sceCdInit | sceCdNop | sceCdSpinCtrlIOP | sceCdMmode | sceCdSetTimeout
            | sceCdStPause | sceCdStResume => Reply::Return(1),
            sceCdstm0Cb | sceCdstm1Cb | sceCdPOffCallback => Reply::Return(0),
            _ => self.s_command_export(os, export, args),
        }
    }

    /// The exports that pass on the result of an S command, through one pointer for its data and
    /// one for its status.
    fn s_command_export(&mut self, os: &mut Os, export: Cdvdman, args: [u32; 8]) -> Reply {
        use s_command::*;
        let [first, second, third, fourth, ..] = args;
        let (result, data, status) = match export {
            sceCdApplySCmd | sceCdApplySCmd2 => {
                let parameters = os.read_bytes(second, third.min(MAX_PARAMETERS));
                match s_commands::try_send(os, first as u8, &parameters) {
                    Some(result) => (with_status(result), fourth, 0),
                    None => return Reply::Unimplemented,
                }
            }
            sceCdReadClock | sceCdRC => (with_status(send(os, READ_RTC, &[])), first, 0),
            sceCdWriteClock => {
                (send(os, WRITE_RTC, &os.read_bytes(first.wrapping_add(1), 7)), 0, 0)
            }
            sceCdOpenConfig => {
                (self.config.open(os, first as u8, second as u8, third as u8), 0, fourth)
            }
            sceCdReadConfig => (self.config.read(os), first, second),
            sceCdWriteConfig => {
                (self.config.write(os, &os.read_bytes(first, self.config.bytes())), 0, second)
            }
            sceCdCloseConfig => (send(os, CLOSE_CONFIG, &[]), 0, first),
            sceCdRI => (send(os, READ_ILINK_ID, &[]), first, second),
            sceCdWI => (send(os, WRITE_ILINK_ID, &os.read_bytes(first, 8)), 0, second),
            sceCdReadConsoleID => (s_commands::read_console_id(os), first, second),
            sceCdWriteConsoleID => {
                (s_commands::write_console_id(os, &os.read_bytes(first, 8)), 0, second)
            }
            sceCdRM => (s_commands::read_model_name(os), first, second),
            sceCdWM => (s_commands::write_model_name(os, &os.read_bytes(first, 16)), 0, second),
            sceCdMV => (s_commands::read_mechacon_version(os), first, second),
            sceCdReadSUBQ => (send(os, READ_SUBQ, &[]), first, second),
            sceCdPowerOff => (send(os, POWER_OFF, &[]), 0, first),
            sceCdCancelPOffRdy => (send(os, CANCEL_POWER_OFF, &[]), 0, first),
            sceCdSetHDMode => (send(os, SET_HD_MODE, &[first as u8]), 0, 0),
            sceCdCtrlADout => (send(os, CTRL_AD_OUT, &[first as u8]), 0, second),
            sceCdAutoAdjustCtrl => (send(os, AUTO_ADJUST_CTRL, &[first as u8]), 0, second),
            sceCdBlueLEDCtl => (send(os, BLUE_LED_CTL, &[first as u8]), 0, second),
            sceCdForbidDVDP => (send(os, FORBID_DVDP, &[]), 0, first),
            sceCdForbidRead => (send(os, FORBID_READ, &[]), 0, first),
            sceCdBootCertify => (send(os, BOOT_CERTIFY, &[]), 0, 0),
            _ => return Reply::Unimplemented,
        };
        os.write_result(status, result[0].into());
        if data != 0 {
            os.write_bytes(data, &result[1..]);
        }
        Reply::Return(1)
    }
}

/// `sceCdDiskReady`, which speaks of the drive and not of the disc.
pub fn disk_ready(os: &mut Os, blocks: bool) -> Reply {
    const COMPLETE: u32 = 2;
    const NOT_READY: u32 = 6;
    let drive = &os.peripherals().drive;
    let answer = if drive.is_busy() || drive.is_tray_open() { NOT_READY } else { COMPLETE };
    wait_for_drive(os, BEGIN).filter(|_| blocks).unwrap_or(Reply::Return(answer))
}

/// `sceCdStRead`.
fn stream_read(os: &mut Os, sectors: u32, buffer: u32, blocks: bool, error: u32) -> Reply {
    let now = os.now();
    let drive = &mut os.peripherals().drive;
    let sectors = if blocks { sectors } else { sectors.min(drive.stream_level(now)) };
    if let cycles @ 1.. = drive.stream_wait(sectors, now) {
        return Reply::Delay { cycles, then: BEGIN };
    }
    let data = drive.read_stream(sectors, now);
    os.write_result(error, data.as_ref().err().map_or(0, |&error| error as u32));
    let data = data.unwrap_or_default();
    os.write_bytes(buffer, &data);
    Reply::Return(data.len() as u32 / SectorFormat::Data.bytes())
}

/// The third byte of the `sceCdRMode` at `mode`.
fn data_pattern(os: &Os, mode: u32) -> u8 {
    os.read_u8(mode.wrapping_add(2))
}

/// The list of `sceCdRChain` at `address`.
fn chain(os: &Os, address: u32, format: SectorFormat) -> Vec<Transfer> {
    let links =
        (0..MAX_CHAIN_LINKS as u32).map(|link| os.read_words(address.wrapping_add(12 * link)));
    let transfer = |[lsn, sectors, buffer]: [u32; 3]| Transfer {
        read: Read { lsn, sectors, format },
        destination: Destination::Iop(buffer & !1),
    };
    links.take_while(|link| !link.contains(&u32::MAX)).map(transfer).collect()
}

/// Writes `data` at `address` and returns 1, or returns 0.
fn give(os: &mut Os, address: u32, data: Option<impl AsRef<[u8]>>) -> Reply {
    data.map(|data| os.write_bytes(address, data.as_ref())).is_some().into()
}
