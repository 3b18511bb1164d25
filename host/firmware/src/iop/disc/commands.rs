//! The commands that move the disc. One runs at a time, in the background, on emulated time.

use crate::iop::ee_writer::EeWriter;
use crate::iop::module::*;
use drive::{COMMAND_TIME, DriveError, SectorFormat, Status};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// The module's only event, and the signal that a command has ended.
const ADVANCE: u32 = 0;
const ENDED: u32 = 0;
/// How many sectors arrive together.
const BATCH_SECTORS: u32 = 16;
/// The bits of the driver's event flag that mean it is idle. A command clears the lowest.
const IDLE_BITS: u32 = 0x29;

/// What a command does, by the number that the guest's callback gets.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Reason {
    Read = 1,
    ReadAudio = 2,
    Seek = 4,
    Standby = 5,
    Stop = 6,
    Pause = 7,
    Break = 8,
}

#[derive(Serialize, Deserialize)]
pub enum Destination {
    Iop(u32),
    /// With the address of the record for the ragged ends, or 0.
    Ee(EeWriter, u32),
}

/// Sectors to read, and where they go.
#[derive(Serialize, Deserialize)]
pub struct Span {
    pub sector: u32,
    pub sectors: u32,
    pub format: SectorFormat,
    pub destination: Destination,
}

#[derive(Serialize, Deserialize)]
struct Running {
    reason: Reason,
    spans: VecDeque<Span>,
    /// Where the EE wants to be told of progress, or 0.
    progress_address: u32,
    /// Whether the EE asked, in which case the IOP's callback is not called.
    for_ee: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Commands {
    running: Option<Running>,
    pub error: DriveError,
    /// How much the running read has delivered.
    pub bytes_read: u32,
    /// The guest's function for the end of each command, and its global pointer.
    pub callback: (u32, u32),
    event_flag: Option<u32>,
}

impl Commands {
    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Blocks the caller while a command runs, to be entered again at step `then`.
    pub fn wait(&self, then: u32) -> Option<Reply> {
        self.is_busy().then_some(Reply::Wait { signal: ENDED, then })
    }

    pub fn status(&self, os: &mut Os) -> Status {
        match self.running.as_ref().map(|running| running.reason) {
            Some(Reason::Read | Reason::ReadAudio) => Status::Reading,
            Some(Reason::Seek | Reason::Standby) => Status::Seeking,
            _ => os.peripherals().drive.resting_status(),
        }
    }

    /// The event flag on which other modules wait for the drive.
    pub fn event_flag(&mut self, os: &mut Os) -> u32 {
        *self.event_flag.get_or_insert_with(|| os.create_event_flag(IDLE_BITS))
    }

    /// Starts a command that reads nothing, unless one is running.
    pub fn start(&mut self, os: &mut Os, reason: Reason, sector: u32) -> bool {
        if self.is_busy() {
            return false;
        }
        let drive = &mut os.peripherals().drive;
        let time = match reason {
            Reason::Seek => drive.seek(sector),
            Reason::Standby => drive.seek(0),
            Reason::Stop => drive.stop(),
            _ => 0,
        };
        self.begin(os, reason, VecDeque::new(), time);
        true
    }

    /// Starts a command by the drive's own number for it, unless one is running or it would need
    /// somewhere to put its data.
    pub fn start_numbered(&mut self, os: &mut Os, code: u8, parameters: &[u8]) -> bool {
        let word = |at: usize| {
            parameters
                .get(at..)
                .and_then(<[u8]>::first_chunk)
                .map_or(0, |&word| u32::from_le_bytes(word))
        };
        match code {
            0 | 1 | 4 => self.start(os, Reason::Pause, 0),
            2 => self.start(os, Reason::Standby, 0),
            3 => self.start(os, Reason::Stop, 0),
            5 => self.start(os, Reason::Seek, word(0)),
            0x0C => super::queries::read_key(os, word(3)).is_some(),
            _ => false,
        }
    }

    /// Starts reading, unless a command is running.
    pub fn start_read(&mut self, os: &mut Os, reason: Reason, spans: VecDeque<Span>) -> bool {
        if self.is_busy() {
            return false;
        }
        let time = spans.front().map_or(0, |span| time_for_batch(os, span));
        self.begin(os, reason, spans, time);
        true
    }

    /// Marks the command just started as the EE's.
    pub fn report_to_ee(&mut self, progress_address: u32) {
        if let Some(running) = &mut self.running {
            (running.for_ee, running.progress_address) = (true, progress_address);
        }
    }

    /// Breaks off any running command.
    pub fn abort(&mut self, os: &mut Os) {
        if let Some(running) = &mut self.running {
            (running.reason, self.error) = (Reason::Break, DriveError::Aborted);
            os.schedule(ADVANCE, COMMAND_TIME);
        }
    }

    /// Delivers the sectors that are due, and ends the command after the last.
    pub fn advance(&mut self, os: &mut Os) {
        let Some(mut running) = self.running.take() else { return };
        if let Some(mut span) = running.spans.pop_front() {
            if self.error == DriveError::None {
                match read_batch(os, &mut span) {
                    Ok(bytes) => self.bytes_read = self.bytes_read.wrapping_add(bytes),
                    Err(error) => self.error = error,
                }
            }
            if running.progress_address != 0 {
                os.send_to_ee(running.progress_address, &self.bytes_read.to_le_bytes());
            }
            if span.sectors > 0 && self.error == DriveError::None {
                running.spans.push_front(span);
            } else if let Destination::Ee(writer, record) = span.destination {
                writer.finish(os, record, true);
            }
        }
        match running.spans.front().filter(|_| self.error == DriveError::None) {
            Some(span) => {
                let time = time_for_batch(os, span);
                os.schedule(ADVANCE, time);
                self.running = Some(running);
            }
            None => self.end(os, &running),
        }
    }

    fn begin(&mut self, os: &mut Os, reason: Reason, spans: VecDeque<Span>, time: u64) {
        let needs_disc = !matches!(reason, Reason::Stop | Reason::Pause);
        let lacks_disc = needs_disc && os.peripherals().drive.disc().is_none();
        self.error = if lacks_disc { DriveError::NoDisc } else { DriveError::None };
        self.bytes_read = 0;
        self.running = Some(Running { reason, spans, progress_address: 0, for_ee: false });
        if let Some(flag) = self.event_flag {
            os.clear_event_flag(flag, !1);
        }
        os.schedule(ADVANCE, COMMAND_TIME + if lacks_disc { 0 } else { time });
    }

    fn end(&mut self, os: &mut Os, running: &Running) {
        self.bytes_read = 0;
        if let Some(flag) = self.event_flag {
            os.set_event_flag(flag, IDLE_BITS);
        }
        if let ((function @ 1.., gp), false) = (self.callback, running.for_ee) {
            os.post_callback(function, [running.reason as u32, 0, 0, 0], gp);
        }
        os.signal(ENDED);
    }
}

fn time_for_batch(os: &mut Os, span: &Span) -> u64 {
    let drive = &mut os.peripherals().drive;
    drive.seek(span.sector) + drive.read_time(span.sectors.min(BATCH_SECTORS))
}

/// Reads and delivers the next sectors of a span, and returns their length.
fn read_batch(os: &mut Os, span: &mut Span) -> Result<u32, DriveError> {
    let count = span.sectors.min(BATCH_SECTORS);
    let data = os.peripherals().drive.read_many(span.sector, count, span.format)?;
    (span.sector, span.sectors) = (span.sector.wrapping_add(count), span.sectors - count);
    match &mut span.destination {
        Destination::Iop(address) => {
            os.write_bytes(*address, &data);
            *address = address.wrapping_add(data.len() as u32);
        }
        Destination::Ee(writer, _) => writer.write(os, &data),
    }
    Ok(data.len() as u32)
}
