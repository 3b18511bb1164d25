//! CDVDMAN's exports, for other IOP modules.

use super::commands::{Destination, Reason, Span};
use super::numbers::export::*;
use super::queries::{self, ask};
use super::{Disc, MAX_CHAIN_LINKS, files};
use crate::iop::module::*;
use drive::{SectorFormat, command, from_time_code, time_code};

/// What `sceCdDiskReady` answers.
const READY: u32 = 2;
const NOT_READY: u32 = 6;
const SECTOR_BYTES: usize = SectorFormat::Data as usize;

impl Disc {
    pub(super) fn export(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [first, second, third, fourth, ..] = call.args;
        // A read's mode has its data pattern in its third byte.
        let pattern = |os: &Os, mode: u32| os.read_u8(mode.wrapping_add(2));
        let span = |format| {
            [Span { sector: first, sectors: second, format, destination: Destination::Iop(third) }]
                .into()
        };
        let commands = &mut self.commands;
        match call.ordinal {
            // The drive is always ready, takes any disc, has one speed and never stalls.
            START | NOP | SET_SPEED | SET_MEDIUM | SET_TIMEOUT => Reply::Return(1),
            STANDBY => commands.start(os, Reason::Standby, 0).into(),
            READ | READ_RAW | READ_AGAIN => commands
                .start_read(os, Reason::Read, span(SectorFormat::of_data(pattern(os, fourth))))
                .into(),
            SEEK => commands.start(os, Reason::Seek, first).into(),
            LAST_ERROR => Reply::Return(commands.error as u32),
            TABLE_OF_CONTENTS | LAYER_TABLE_OF_CONTENTS => os
                .peripherals()
                .drive
                .table_of_contents()
                .map(|table| os.write_bytes(first, &table))
                .is_ok()
                .into(),
            SEARCH | SEARCH_LAYER => {
                let (path, layer) =
                    (os.read_string(second), if call.ordinal == SEARCH_LAYER { third } else { 0 });
                files::search(os.peripherals(), &path, layer)
                    .map(|found| os.write_bytes(first, &found))
                    .is_some()
                    .into()
            }
            // Modes 1 and 17 only ask.
            SYNC if first % 16 == 1 => commands.is_busy().into(),
            SYNC => commands.wait(0).unwrap_or(Reply::Return(0)),
            DISC_TYPE => Reply::Return(os.peripherals().drive.disc_type() as u32),
            // Mode 8 asks for the drive's register.
            DISC_READY if first == 8 => Reply::Return(if commands.is_busy() { 0x80 } else { 0x40 }),
            DISC_READY => self.readiness(os, first == 0),
            TRAY => {
                let moved = queries::tray(os, first);
                os.write_result(second, moved.into());
                Reply::Return(1)
            }
            STOP => commands.start(os, Reason::Stop, 0).into(),
            FROM_TIME_CODE => {
                from_time_code([0, 1, 2].map(|index| os.read_u8(first.wrapping_add(index)))).into()
            }
            TO_TIME_CODE => {
                os.write_bytes(second, &time_code(first));
                Reply::Return(second)
            }
            READ_DVD | READ_DVD_RAW => {
                commands.start_read(os, Reason::Read, span(SectorFormat::Dvd)).into()
            }
            IS_IDLE => (!commands.is_busy()).into(),
            STATUS | STATUS_RAW => Reply::Return(commands.status(os) as u32),
            SET_CALLBACK => std::mem::replace(&mut commands.callback, (first, os.gp())).0.into(),
            PAUSE => commands.start(os, Reason::Pause, 0).into(),
            BREAK => {
                commands.abort(os);
                Reply::Return(1)
            }
            READ_AUDIO => commands
                .start_read(
                    os,
                    Reason::ReadAudio,
                    span(SectorFormat::of_audio(pattern(os, fourth))),
                )
                .into(),
            READ_PROGRESS => commands.bytes_read.into(),
            CONTROL => self.back_door(os, first as i32, second),
            SERVER_BUFFER => self.spare_memory(os).into(),
            READ_WHOLE => commands.start_read(os, Reason::Read, span(SectorFormat::Whole)).into(),
            N_COMMAND => match commands.wait(call.step) {
                Some(wait) => wait,
                None if call.step != 0 => Reply::Return(1),
                None => {
                    let started = commands.start_numbered(
                        os,
                        first as u8,
                        &os.read_bytes(second, third.min(16)),
                    );
                    commands.wait(1).unwrap_or(started.into())
                }
            },
            READ_KEY => queries::read_key(os, third)
                .map(|key| os.write_bytes(fourth, &key))
                .is_some()
                .into(),
            READ_DISC_ID => {
                queries::disc_id(os).map(|id| os.write_bytes(first, &id)).is_some().into()
            }
            HAS_KEY => {
                os.write_result(first, 0);
                queries::disc_id(os).is_some().into()
            }
            SET_UNSCRAMBLING => {
                queries::set_unscrambling(os, [first, second, third].map(|word| word as u8));
                Reply::Return(1)
            }
            READ_GUID | READ_MODEL_ID => {
                let (own, model) = queries::network_ids(os);
                os.write_words(
                    first,
                    if call.ordinal == READ_GUID { &own } else { std::slice::from_ref(&model) },
                );
                Reply::Return(1)
            }
            // CDVDSTM registers these as it starts. Streams are served here, so it is never needed.
            SET_IOP_STREAM_CALLBACK | SET_EE_STREAM_CALLBACK => Reply::Return(0),
            STREAM_SET_UP..=STREAM_STOP | STREAM_PAUSE | STREAM_RESUME | STREAM_SEEK_FAST => {
                self.stream_export(os, call)
            }
            READ_CHAIN => {
                let format = SectorFormat::of_data(pattern(os, second));
                let links = (0..MAX_CHAIN_LINKS as u32)
                    .map(|link| os.read_words(first.wrapping_add(12 * link)));
                let spans = links.take_while(|link| !link.contains(&u32::MAX)).map(
                    |[sector, sectors, buffer]| Span {
                        sector,
                        sectors,
                        format,
                        destination: Destination::Iop(buffer & !1),
                    },
                );
                let spans = spans.collect();
                commands.start_read(os, Reason::Read, spans).into()
            }
            // The power button is never pressed, so there is nothing to keep.
            SET_POWER_OFF_CALLBACK => Reply::Return(0),
            LAYERS => {
                let [is_dual, start] = queries::layers(os);
                os.write_result(first, is_dual);
                os.write_result(second, start);
                Reply::Return(1)
            }
            _ => self.controller_export(os, call),
        }
    }

    /// `sceCdDiskReady`, which speaks of the drive and not of the disc.
    pub(super) fn readiness(&self, os: &mut Os, blocking: bool) -> Reply {
        let is_ready =
            !self.commands.is_busy() && !os.peripherals().drive.controller.is_tray_open();
        self.commands.wait(0).filter(|_| blocking).unwrap_or(Reply::Return(if is_ready {
            READY
        } else {
            NOT_READY
        }))
    }

    fn stream_export(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [first, buffer, blocking, error, ..] = call.args;
        match call.ordinal {
            STREAM_SET_UP => self.stream.set_capacity(first),
            STREAM_READ => {
                let sectors = if blocking != 0 { first } else { first.min(self.stream.level(os)) };
                if let cycles @ 1.. = self.stream.time_until(os, sectors) {
                    return Reply::Delay { cycles, then: 0 };
                }
                let data = self.stream.take(os, sectors);
                os.write_result(error, data.as_ref().err().map_or(0, |&error| error as u32));
                let data = data.unwrap_or_default();
                os.write_bytes(buffer, &data);
                return Reply::Return((data.len() / SECTOR_BYTES) as u32);
            }
            STREAM_SEEK | STREAM_START | STREAM_SEEK_FAST => self.stream.start(os, first),
            STREAM_LEVEL => return self.stream.level(os).into(),
            STREAM_STOP => self.stream.stop(),
            // Pause and resume lend the drive to other reads, which need no such leave.
            _ => {}
        }
        Reply::Return(1)
    }

    /// The exports that are one S command. Most take pointers for their data and for a status.
    fn controller_export(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [first, second, third, fourth, ..] = call.args;
        let (result, data, status) = match call.ordinal {
            READ_ILINK_ID => (ask(os, command::READ_ILINK_ID, &[]), first, second),
            READ_CLOCK | READ_CLOCK_RAW => {
                ([vec![0], ask(os, command::READ_CLOCK, &[])].concat(), first, 0)
            }
            WRITE_CLOCK => {
                (ask(os, command::WRITE_CLOCK, &os.read_bytes(first.wrapping_add(1), 7)), 0, 0)
            }
            READ_MEMORY | WRITE_MEMORY => {
                if call.ordinal == READ_MEMORY {
                    let value = queries::read_memory(os, first);
                    os.write_u16(second, value);
                } else {
                    queries::write_memory(os, first, second as u16);
                }
                os.write_u8(third, 0);
                return Reply::Return(1);
            }
            S_COMMAND | S_COMMAND_RAW => {
                match queries::try_ask(os, first as u8, &os.read_bytes(second, third.min(16))) {
                    Some(result) => ([vec![0], result].concat(), fourth, 0),
                    None => return Reply::Unimplemented,
                }
            }
            SET_HD_MODE => (ask(os, command::SET_HD_MODE, &[first as u8]), 0, 0),
            OPEN_CONFIG => {
                (self.queries.open_config(os, first as u8, second as u8, third as u8), 0, fourth)
            }
            CLOSE_CONFIG => (ask(os, command::CLOSE_CONFIG, &[]), 0, first),
            READ_CONFIG => (self.queries.read_config(os), first, second),
            WRITE_CONFIG => (
                self.queries.write_config(os, &os.read_bytes(first, self.queries.config_bytes())),
                0,
                second,
            ),
            READ_CONSOLE_ID => {
                (ask(os, command::SUBCOMMAND, &[command::READ_CONSOLE_ID]), first, second)
            }
            CONTROLLER_VERSION => (
                [vec![0], ask(os, command::SUBCOMMAND, &[command::VERSION])].concat(),
                first,
                second,
            ),
            SET_DIGITAL_OUTPUT => (ask(os, command::SET_DIGITAL_OUTPUT, &[first as u8]), 0, second),
            FORBID_DVD_VIDEO => (ask(os, command::FORBID_DVD_VIDEO, &[]), 0, first),
            SET_AUTO_ADJUST => (ask(os, command::SET_AUTO_ADJUST, &[first as u8]), 0, second),
            READ_MODEL_NAME => (queries::model_name(os), first, second),
            WRITE_ILINK_ID => {
                (ask(os, command::WRITE_ILINK_ID, &os.read_bytes(first, 8)), 0, second)
            }
            WRITE_CONSOLE_ID => {
                (queries::write_console_id(os, &os.read_bytes(first, 8)), 0, second)
            }
            WRITE_MODEL_NAME => {
                (queries::write_model_name(os, &os.read_bytes(first, 16)), 0, second)
            }
            READ_POSITION => (ask(os, command::READ_POSITION, &[]), first, second),
            FORBID_READING => (ask(os, command::FORBID_READING, &[]), 0, first),
            POWER_OFF => (ask(os, command::POWER_OFF, &[]), 0, first),
            CERTIFY_BOOT => (ask(os, command::CERTIFY_BOOT, &[]), 0, 0),
            SET_BLUE_LIGHT => (ask(os, command::SET_BLUE_LIGHT, &[first as u8]), 0, second),
            CANCEL_POWER_OFF => (ask(os, command::CANCEL_POWER_OFF, &[]), 0, first),
            _ => return Reply::Unimplemented,
        };
        os.write_result(status, result[0].into());
        if data != 0 {
            os.write_bytes(data, &result[1..]);
        }
        Reply::Return(1)
    }
}
