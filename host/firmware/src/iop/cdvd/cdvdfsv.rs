//! cdvdfsv's RPC servers, which answer libcdvd on the EE.

use drive::{DiscType, NCommand, Read, SectorFormat, s_command};

use super::cdvdman::disk_ready;
use super::n_commands::{self, Destination, Function, MAX_CHAIN_LINKS, Transfer, wait_for_drive};
use super::pinned::step::{BEGIN, STARTED};
use super::rpc::{ncmd, scmd, server, st_cmd};
use super::s_commands::{self, send};
use super::{Cdvd, VERSION, cdrom};
use crate::iop::ee_writer::EeWriter;
use crate::iop::module::*;

pub fn start_servers(os: &mut Os) {
    let servers = [
        (server::INIT, 16),
        (server::SCMD, 0x440),
        (server::NCMD, 0x400),
        (server::POFF, 16),
        (server::SEARCHFILE, 0x130),
        (server::DISKREADY, 16),
        (server::DISKREADY2, 16),
    ];
    for (server, buffer_bytes) in servers {
        os.serve_rpc(server, buffer_bytes);
    }
}

impl Cdvd {
    pub(super) fn serve(&mut self, os: &mut Os, request: &Request) -> Reply {
        match request.server {
            server::INIT => Reply::words(&[1, VERSION.into(), VERSION.into(), 0]),
            server::SCMD => self.serve_scmd(os, request),
            server::NCMD => self.serve_ncmd(os, request),
            // The power button is never pressed.
            server::POFF => Reply::Return(1),
            server::SEARCHFILE => search_file(os, request),
            server::DISKREADY | server::DISKREADY2 => disk_ready(os, request.word(0) == 0),
            _ => Reply::Unimplemented,
        }
    }

    /// The answer to an N command is sent when the command ends.
    fn serve_ncmd(&mut self, os: &mut Os, request: &Request) -> Reply {
        match (request.function, request.step) {
            (ncmd::STREAM, _) => return serve_stream(os, request),
            (ncmd::DISKREADY, _) => return disk_ready(os, false),
            (_, STARTED) => return wait_for_drive(os, STARTED).unwrap_or(Reply::Return(1)),
            _ => {}
        }
        if let Some(wait) = wait_for_drive(os, BEGIN) {
            return wait;
        }
        let [lsn, sectors, buffer, mode, record, progress] =
            std::array::from_fn(|index| request.word(index));
        let to =
            |destination, format| [Transfer { read: Read { lsn, sectors, format }, destination }];
        let ee = Destination::ee(buffer, record);
        let data = SectorFormat::of_data(data_pattern(mode));
        let commands = &mut self.n_commands;
        let mut progress_address = 0;
        match request.function {
            ncmd::READ | ncmd::READ_ENCRYPTED => {
                progress_address = progress;
                commands.start_reads(os, Function::Read, to(ee, data))
            }
            ncmd::READIOPMEM => {
                progress_address = progress;
                commands.start_reads(os, Function::Read, to(Destination::Iop(buffer), data))
            }
            ncmd::CDDAREAD => {
                let format = SectorFormat::of_cdda(data_pattern(mode));
                commands.start_reads(os, Function::ReadCdda, to(ee, format))
            }
            ncmd::DVDREAD => commands.start_reads(os, Function::Read, to(ee, SectorFormat::Dvd)),
            ncmd::READCHAIN => {
                // The mode and the address for progress follow the room for the links and their end.
                let trailer = 3 * (MAX_CHAIN_LINKS + 1);
                let format = SectorFormat::of_data(data_pattern(request.word(trailer)));
                progress_address = request.word(trailer + 1);
                commands.start_reads(os, Function::Read, chain(request, format))
            }
            ncmd::SEEK => commands.start(os, NCommand::Seek(lsn)),
            ncmd::STANDBY => commands.start(os, NCommand::Standby),
            ncmd::STOP => commands.start(os, NCommand::Stop),
            ncmd::PAUSE => commands.start(os, NCommand::Pause),
            ncmd::NCMD => {
                commands.start(os, NCommand::decode(request.word(0) as u8, parameters(request)))
            }
            ncmd::GETTOC => return send_toc(os, request.word(0)),
            ncmd::READ_KEY => {
                return found(s_commands::read_key(os, request.word(2)).map(Vec::from));
            }
            ncmd::READ_DISK_ID => return found(s_commands::disc_id(os)),
            ncmd::DOES_UNIQUE_KEY_EXIST => {
                return found(s_commands::disc_id(os).map(|_| vec![0; 4]));
            }
            _ => return Reply::Unimplemented,
        };
        commands.report_to_ee(progress_address);
        wait_for_drive(os, STARTED).unwrap_or(Reply::Return(1))
    }

    fn serve_scmd(&mut self, os: &mut Os, request: &Request) -> Reply {
        let (word, now) = (request.word(0), os.now());
        let [first, second, third, _] = word.to_le_bytes();
        match request.function {
            scmd::GETDISKTYPE => Reply::Return(os.peripherals().drive.disc_type() as u32),
            scmd::GETERROR => Reply::Return(os.peripherals().drive.error() as u32),
            scmd::STATUS => Reply::Return(os.peripherals().drive.status(now) as u32),
            scmd::BREAK => n_commands::abort(os),
            scmd::TRAYREQ => Reply::words(&[1, s_commands::tray_request(os, word).into()]),
            scmd::DEC_SET => s_commands::dec_set(os, [first, second, third]),
            scmd::READCLOCK => done_with(&send(os, s_command::READ_RTC, &[])),
            scmd::WRITECLOCK => {
                send(os, s_command::WRITE_RTC, request.data.get(1..).unwrap_or_default());
                done_with(&send(os, s_command::READ_RTC, &[]))
            }
            scmd::READ_NVM => Reply::words(&[1, word, s_commands::read_nvm(os, word).into()]),
            scmd::WRITE_NVM => {
                s_commands::write_nvm(os, word, request.word(1) as u16);
                Reply::words(&[1, word, request.word(1) & 0xFFFF])
            }
            scmd::READ_GUID => {
                let [low, high] = s_commands::guid(os);
                Reply::words(&[1, 0, low, high])
            }
            scmd::READ_MODEL_ID => Reply::words(&[1, s_commands::model_id(os)]),
            scmd::READ_DVD_DUAL_INFO => {
                done_with(bytemuck::bytes_of(&s_commands::dvd_dual_info(os)))
            }
            scmd::SCMD => s_commands::try_send(os, first, parameters(request))
                .map_or(Reply::Unimplemented, Reply::Data),
            _ => self.pass_to_mechacon(os, request),
        }
    }

    /// The functions that answer with 1, the Mechacon's status as a word, and the rest of its result.
    fn pass_to_mechacon(&mut self, os: &mut Os, request: &Request) -> Reply {
        use s_command::*;
        let [first, second, third, _] = request.word(0).to_le_bytes();
        let result = match request.function {
            scmd::OPEN_CONFIG => self.config.open(os, second, first, third),
            scmd::READ_CONFIG => self.config.read(os),
            scmd::WRITE_CONFIG => self.config.write(os, &request.data),
            scmd::CLOSE_CONFIG => send(os, CLOSE_CONFIG, &[]),
            scmd::READ_ILINK_ID => send(os, READ_ILINK_ID, &[]),
            scmd::WRITE_ILINK_ID => send(os, WRITE_ILINK_ID, &request.data),
            scmd::READ_CONSOLE_ID => s_commands::read_console_id(os),
            scmd::WRITE_CONSOLE_ID => s_commands::write_console_id(os, &request.data),
            scmd::READ_MODEL_NAME => s_commands::read_model_name(os),
            scmd::WRITE_MODEL_NAME => s_commands::write_model_name(os, &request.data),
            scmd::READ_MECHACON_VERSION => s_commands::read_mechacon_version(os),
            scmd::READ_SUBQ => send(os, READ_SUBQ, &[]),
            scmd::POWEROFF => send(os, POWER_OFF, &[]),
            scmd::CANCELPOWEROFF => send(os, CANCEL_POWER_OFF, &[]),
            scmd::SET_HD_MODE => send(os, SET_HD_MODE, &[first]),
            scmd::CTRL_AD_OUT => send(os, CTRL_AD_OUT, &[first]),
            scmd::AUTO_ADJUST_CTRL => send(os, AUTO_ADJUST_CTRL, &[first]),
            scmd::BLUELEDCTRL => send(os, BLUE_LED_CTL, &[first]),
            scmd::FORBID_DVDP => send(os, FORBID_DVDP, &[]),
            scmd::FORBID_READ => send(os, FORBID_READ, &[]),
            scmd::BOOT_CERTIFY => send(os, BOOT_CERTIFY, &[]),
            // The drive has one speed, takes any disc and never stalls.
            scmd::SPIN_CTRL | scmd::MMODE | scmd::SETTHREADPRI | scmd::SET_TIMEOUT => vec![DONE],
            _ => return Reply::Unimplemented,
        };
        done_with(&[&u32::from(result[0]).to_le_bytes(), &result[1..]].concat())
    }
}

fn serve_stream(os: &mut Os, request: &Request) -> Reply {
    let [first, sectors, buffer, command] = std::array::from_fn(|index| request.word(index));
    let now = os.now();
    let drive = &mut os.peripherals().drive;
    match command {
        st_cmd::INIT => drive.init_stream(first),
        st_cmd::START | st_cmd::SEEK | st_cmd::SEEKF => drive.start_stream(first, now),
        st_cmd::STOP => drive.stop_stream(),
        st_cmd::STAT => return drive.stream_level(now).into(),
        st_cmd::READ => {
            if let cycles @ 1.. = drive.stream_wait(sectors, now) {
                return Reply::Delay { cycles, then: BEGIN };
            }
            // The answer has any error above the count of sectors.
            return Reply::Return(match drive.read_stream(sectors, now) {
                Ok(data) => {
                    EeWriter::new(buffer).write(os, &data);
                    data.len() as u32 / SectorFormat::Data.bytes()
                }
                Err(error) => (error as u32) << 16,
            });
        }
        // A stream never keeps the drive from other reads.
        st_cmd::PAUSE | st_cmd::RESUME => {}
        _ => return Reply::Unimplemented,
    }
    Reply::Return(1)
}

/// The answer 1 with `data` after it, or 0.
fn found(data: Option<Vec<u8>>) -> Reply {
    data.map_or(Reply::Return(0), |data| done_with(&data))
}

fn done_with(data: &[u8]) -> Reply {
    Reply::Data([&1u32.to_le_bytes(), data].concat())
}

/// The parameters of a command that is passed to the drive as it is.
fn parameters(request: &Request) -> &[u8] {
    request.data.get(4..).unwrap_or_default()
}

/// The third byte of a `sceCdRMode`.
fn data_pattern(mode: u32) -> u8 {
    mode.to_le_bytes()[2]
}

/// A list of `sceCdRChain`. An odd address is on the IOP.
fn chain(request: &Request, format: SectorFormat) -> Vec<Transfer> {
    let links = (0..MAX_CHAIN_LINKS)
        .map(|link| std::array::from_fn(|index| request.word(3 * link + index)));
    let transfer = |[lsn, sectors, buffer]: [u32; 3]| {
        let destination =
            if buffer % 2 == 1 { Destination::Iop(buffer - 1) } else { Destination::ee(buffer, 0) };
        Transfer { read: Read { lsn, sectors, format }, destination }
    };
    links.take_while(|link| !link.contains(&u32::MAX)).map(transfer).collect()
}

fn send_toc(os: &mut Os, address: u32) -> Reply {
    let drive = &os.peripherals().drive;
    let is_dvd = drive.disc_type() == DiscType::Ps2Dvd;
    let sent = drive.toc().map(|toc| os.send_to_ee(address, &toc));
    Reply::words(&[sent.is_ok().into(), is_dvd.into()])
}

/// The request is room for the result, a path of 256 bytes and an address. Later libraries add a
/// word to the result, and then a layer, so its length tells them apart.
fn search_file(os: &mut Os, request: &Request) -> Reply {
    const FIRST_REQUEST_BYTES: usize = 0x124;
    const PATH_BYTES: usize = 256;
    let path_offset = if request.data.len() > FIRST_REQUEST_BYTES { 36 } else { 32 };
    let address_word = (path_offset + PATH_BYTES) / 4;
    let (path, layer) = (request.string(path_offset), request.word(address_word + 1));
    let found = cdrom::search(os.peripherals(), &path, layer);
    found.map(|found| os.send_to_ee(request.word(address_word), &found)).is_some().into()
}
