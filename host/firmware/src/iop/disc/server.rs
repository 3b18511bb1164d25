//! CDVDFSV's servers, which answer libcdvd.

use super::commands::{Destination, Reason, Span};
use super::numbers::{n_call, s_call, stream_call};
use super::queries::{self, ask};
use super::{Disc, MAX_CHAIN_LINKS, VERSION, files};
use crate::iop::ee_writer::EeWriter;
use crate::iop::module::*;
use drive::{DiscType, SectorFormat, command};
use std::collections::VecDeque;

const START: u32 = 0x8000_0592;
const S_COMMANDS: u32 = 0x8000_0593;
const N_COMMANDS: u32 = 0x8000_0595;
const POWER_BUTTON: u32 = 0x8000_0596;
const SEARCH: u32 = 0x8000_0597;
const READY: u32 = 0x8000_059A;
const LATER_READY: u32 = 0x8000_059C;

/// The step at which a command of the EE's has been started.
const STARTED: u32 = 1;

pub fn start(os: &mut Os) {
    let servers = [
        (START, 16),
        (S_COMMANDS, 0x440),
        (N_COMMANDS, 0x400),
        (POWER_BUTTON, 16),
        (SEARCH, 0x130),
        (READY, 16),
        (LATER_READY, 16),
    ];
    for (server, buffer_bytes) in servers {
        os.serve_rpc(server, buffer_bytes);
    }
}

impl Disc {
    pub(super) fn serve(&mut self, os: &mut Os, request: &Request) -> Reply {
        match request.server {
            START => Reply::words(&[1, VERSION.into(), VERSION.into(), 0]),
            S_COMMANDS => self.s_command(os, request),
            N_COMMANDS => self.n_command(os, request),
            // It is never pressed.
            POWER_BUTTON => Reply::Return(1),
            SEARCH => search(os, request),
            _ => self.readiness(os, request.word(0) == 0),
        }
    }

    /// The answer to an N command is sent when the command ends.
    fn n_command(&mut self, os: &mut Os, request: &Request) -> Reply {
        match (request.function, request.step) {
            (n_call::STREAM, _) => return self.stream_command(os, request),
            (n_call::IS_READY, _) => return self.readiness(os, false),
            (_, STARTED) => return self.commands.wait(STARTED).unwrap_or(Reply::Return(1)),
            _ => {}
        }
        if let Some(wait) = self.commands.wait(0) {
            return wait;
        }
        let [sector, sectors, buffer, mode, record, progress] =
            std::array::from_fn(|index| request.word(index));
        let span =
            |format, destination| VecDeque::from([Span { sector, sectors, format, destination }]);
        let to_ee = |format| span(format, Destination::Ee(EeWriter::new(buffer), record));
        let data = SectorFormat::of_data(pattern(mode));
        let commands = &mut self.commands;
        let mut progress_address = 0;
        match request.function {
            n_call::READ | n_call::READ_SCRAMBLED => {
                progress_address = progress;
                commands.start_read(os, Reason::Read, to_ee(data))
            }
            n_call::READ_AUDIO => commands.start_read(
                os,
                Reason::ReadAudio,
                to_ee(SectorFormat::of_audio(pattern(mode))),
            ),
            n_call::READ_DVD => commands.start_read(os, Reason::Read, to_ee(SectorFormat::Dvd)),
            n_call::TABLE_OF_CONTENTS => return send_table_of_contents(os, sector),
            n_call::READ_KEY => {
                return found(queries::read_key(os, request.word(2)).map(Vec::from));
            }
            n_call::READ_DISC_ID => return found(queries::disc_id(os)),
            n_call::HAS_KEY => return found(queries::disc_id(os).map(|_| vec![0; 4])),
            n_call::ANY_COMMAND => {
                commands.start_numbered(os, sector as u8, request.data.get(4..).unwrap_or_default())
            }
            n_call::SEEK => commands.start(os, Reason::Seek, sector),
            n_call::STANDBY => commands.start(os, Reason::Standby, 0),
            n_call::STOP => commands.start(os, Reason::Stop, 0),
            n_call::PAUSE => commands.start(os, Reason::Pause, 0),
            n_call::READ_TO_IOP => {
                progress_address = progress;
                commands.start_read(os, Reason::Read, span(data, Destination::Iop(buffer)))
            }
            n_call::READ_CHAIN => {
                // The mode and the address for progress follow the room for the links and their end.
                let trailer = 3 * (MAX_CHAIN_LINKS + 1);
                progress_address = request.word(trailer + 1);
                commands.start_read(
                    os,
                    Reason::Read,
                    chain(request, SectorFormat::of_data(pattern(request.word(trailer)))),
                )
            }
            _ => return Reply::Unimplemented,
        };
        commands.report_to_ee(progress_address);
        commands.wait(STARTED).unwrap_or(Reply::Return(1))
    }

    fn stream_command(&mut self, os: &mut Os, request: &Request) -> Reply {
        let [first, sectors, buffer, command] = std::array::from_fn(|index| request.word(index));
        match command {
            stream_call::START | stream_call::SEEK | stream_call::SEEK_FAST => {
                self.stream.start(os, first)
            }
            // The answer has any error above the count of sectors.
            stream_call::READ => {
                if let cycles @ 1.. = self.stream.time_until(os, sectors) {
                    return Reply::Delay { cycles, then: 0 };
                }
                return Reply::Return(self.stream.take(os, sectors).map_or_else(
                    |error| (error as u32) << 16,
                    |data| {
                        EeWriter::new(buffer).write(os, &data);
                        data.len() as u32 / SectorFormat::Data.bytes()
                    },
                ));
            }
            stream_call::STOP => self.stream.stop(),
            stream_call::SET_UP => self.stream.set_capacity(first),
            stream_call::LEVEL => return self.stream.level(os).into(),
            // Pause and resume lend the drive to other reads, which need no such leave.
            stream_call::PAUSE | stream_call::RESUME => {}
            _ => return Reply::Unimplemented,
        }
        Reply::Return(1)
    }

    fn s_command(&mut self, os: &mut Os, request: &Request) -> Reply {
        let word = request.word(0);
        let [first, second, third, _] = word.to_le_bytes();

        // Most answers are 1, the controller's status as a word, and the rest of its result.
        let result = match request.function {
            s_call::READ_CLOCK => return done_with(&ask(os, command::READ_CLOCK, &[])),
            s_call::WRITE_CLOCK => {
                ask(os, command::WRITE_CLOCK, request.data.get(1..).unwrap_or_default());
                return done_with(&ask(os, command::READ_CLOCK, &[]));
            }
            s_call::DISC_TYPE => return Reply::Return(os.peripherals().drive.disc_type() as u32),
            s_call::LAST_ERROR => return Reply::Return(self.commands.error as u32),
            s_call::TRAY => return Reply::words(&[1, queries::tray(os, word).into()]),
            s_call::READ_ILINK_ID => ask(os, command::READ_ILINK_ID, &[]),
            s_call::READ_MEMORY => {
                return Reply::words(&[1, word, queries::read_memory(os, word).into()]);
            }
            s_call::WRITE_MEMORY => {
                queries::write_memory(os, word, request.word(1) as u16);
                return Reply::words(&[1, word, request.word(1) & 0xFFFF]);
            }
            s_call::ANY_COMMAND => {
                let parameters = request.data.get(4..).unwrap_or_default();
                return queries::try_ask(os, first, parameters)
                    .map_or(Reply::Unimplemented, Reply::Data);
            }
            s_call::STATUS => return Reply::Return(self.commands.status(os) as u32),
            s_call::SET_HD_MODE => ask(os, command::SET_HD_MODE, &[first]),
            s_call::OPEN_CONFIG => self.queries.open_config(os, second, first, third),
            s_call::CLOSE_CONFIG => ask(os, command::CLOSE_CONFIG, &[]),
            s_call::READ_CONFIG => self.queries.read_config(os),
            s_call::WRITE_CONFIG => self.queries.write_config(os, &request.data),
            s_call::READ_CONSOLE_ID => ask(os, command::SUBCOMMAND, &[command::READ_CONSOLE_ID]),
            s_call::CONTROLLER_VERSION => {
                [vec![0], ask(os, command::SUBCOMMAND, &[command::VERSION])].concat()
            }
            s_call::SET_DIGITAL_OUTPUT => ask(os, command::SET_DIGITAL_OUTPUT, &[first]),
            s_call::BREAK => {
                self.commands.abort(os);
                return Reply::Return(1);
            }
            s_call::FORBID_DVD_VIDEO => ask(os, command::FORBID_DVD_VIDEO, &[]),
            s_call::SET_AUTO_ADJUST => ask(os, command::SET_AUTO_ADJUST, &[first]),
            s_call::READ_MODEL_NAME => queries::model_name(os),
            s_call::WRITE_ILINK_ID => ask(os, command::WRITE_ILINK_ID, &request.data),
            s_call::WRITE_CONSOLE_ID => queries::write_console_id(os, &request.data),
            s_call::WRITE_MODEL_NAME => queries::write_model_name(os, &request.data),
            s_call::READ_POSITION => ask(os, command::READ_POSITION, &[]),
            s_call::FORBID_READING => ask(os, command::FORBID_READING, &[]),
            s_call::POWER_OFF => ask(os, command::POWER_OFF, &[]),
            s_call::SET_UNSCRAMBLING => {
                queries::set_unscrambling(os, [first, second, third]);
                return Reply::Return(1);
            }
            s_call::READ_GUID => {
                let ([low, high], _) = queries::network_ids(os);
                return Reply::words(&[1, 0, low, high]);
            }
            s_call::READ_MODEL_ID => return Reply::words(&[1, queries::network_ids(os).1]),
            s_call::CERTIFY_BOOT => ask(os, command::CERTIFY_BOOT, &[]),
            s_call::CANCEL_POWER_OFF => ask(os, command::CANCEL_POWER_OFF, &[]),
            s_call::SET_BLUE_LIGHT => ask(os, command::SET_BLUE_LIGHT, &[first]),
            // The drive has one speed, takes any disc and never stalls.
            s_call::SET_SPEED | s_call::SET_MEDIUM | s_call::SET_PRIORITY | s_call::SET_TIMEOUT => {
                vec![0]
            }
            s_call::LAYERS => return done_with(bytemuck::bytes_of(&queries::layers(os))),
            _ => return Reply::Unimplemented,
        };
        done_with(&[&u32::from(result[0]).to_le_bytes(), &result[1..]].concat())
    }
}

/// The answer 1 with `data` after it, or 0.
fn found(data: Option<Vec<u8>>) -> Reply {
    data.map_or(Reply::Return(0), |data| done_with(&data))
}

fn done_with(data: &[u8]) -> Reply {
    Reply::Data([&1u32.to_le_bytes(), data].concat())
}

/// A read's mode has its data pattern in its third byte.
fn pattern(mode: u32) -> u8 {
    mode.to_le_bytes()[2]
}

/// The links of a chain of reads. An odd address is on the IOP.
fn chain(request: &Request, format: SectorFormat) -> VecDeque<Span> {
    let links = (0..MAX_CHAIN_LINKS)
        .map(|link| std::array::from_fn(|index| request.word(3 * link + index)));
    let span = |[sector, sectors, buffer]: [u32; 3]| {
        let destination = if buffer % 2 == 1 {
            Destination::Iop(buffer - 1)
        } else {
            Destination::Ee(EeWriter::new(buffer), 0)
        };
        Span { sector, sectors, format, destination }
    };
    links.take_while(|link| !link.contains(&u32::MAX)).map(span).collect()
}

fn send_table_of_contents(os: &mut Os, address: u32) -> Reply {
    let drive = &os.peripherals().drive;
    let is_dvd = drive.disc_type() == DiscType::Dvd;
    let sent = drive.table_of_contents().map(|table| os.send_to_ee(address, &table));
    Reply::words(&[sent.is_ok().into(), is_dvd.into()])
}

/// The request is room for the result, a path of 256 bytes and an address. Later libraries add a
/// word to the result, and then a layer, so its length tells them apart.
fn search(os: &mut Os, request: &Request) -> Reply {
    const FIRST_REQUEST_BYTES: usize = 0x124;
    const PATH_BYTES: usize = 256;
    let path_offset = if request.data.len() > FIRST_REQUEST_BYTES { 36 } else { 32 };
    let address_word = (path_offset + PATH_BYTES) / 4;
    let found = files::search(
        os.peripherals(),
        &request.string(path_offset),
        request.word(address_word + 1),
    );
    found.map(|found| os.send_to_ee(request.word(address_word), &found)).is_some().into()
}
