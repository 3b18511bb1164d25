//! Runs N commands, for the registers and for the built-in cdvdman alike.
//!
//! A read fills the drive's buffer whenever sectors are due and the buffer is empty. A command ends
//! when it has nothing left to do and its last data has been taken.

use crate::drive::Drive;
use crate::mechanics::COMMAND_TIME;
use crate::n_command::{NCommand, Read};
use crate::saved;
use crate::status::{DriveError, Status};

/// Who has given a command, and so gets its data and hears of its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Issuer {
    /// A driver of the guest's, which takes data by DMA and is interrupted.
    Registers,
    /// The built-in cdvdman, which calls [`Drive::take_sectors`] after each [`Drive::update`].
    Cdvdman,
}

impl Issuer {
    /// How many of a read's sectors it is handed next.
    fn burst(self, read: Read) -> u32 {
        read.sectors.min(match self {
            Self::Registers => 1,
            Self::Cdvdman => 16,
        })
    }
}

#[derive(Default)]
pub(crate) struct Sequencer {
    /// The code of the last command that was accepted.
    pub n_command: u8,
    error: DriveError,
    running: Option<Running>,
}

struct Running {
    issuer: Issuer,
    phase: Phase,
    /// When the next data arrives, or the command ends.
    due: u64,
    /// What has been read, and the issuer has yet to take.
    buffer: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Phase {
    Seek,
    /// With the sectors that are left.
    Read {
        left: Read,
        seek_ends: u64,
    },
    GetToc,
    /// Only time is left to pass.
    Finish,
}

impl Drive {
    /// Starts a command, unless one is running. Ask [`Self::next_event`] afterwards.
    pub fn start(&mut self, command: NCommand, issuer: Issuer, now: u64) -> bool {
        use NCommand::*;
        if self.is_busy() {
            return false;
        }
        let accepted = now + COMMAND_TIME;
        let mut error = DriveError::None;
        let (phase, due) = match command {
            Nop | NopSync | Pause | SetSpindle => (Phase::Finish, accepted),
            Stop => (Phase::Finish, accepted + self.mechanics.spin_down()),
            Standby | Seek(_) | Read(_) if self.disc().is_none() => {
                error = DriveError::NoDisc;
                (Phase::Finish, accepted)
            }
            Standby => (Phase::Seek, accepted + self.mechanics.seek(0)),
            Seek(lsn) => (Phase::Seek, accepted + self.mechanics.seek(lsn)),
            Read(left) => {
                let seek_ends = accepted + self.mechanics.seek(left.lsn);
                let read_time = self.mechanics.read_time(issuer.burst(left));
                (Phase::Read { left, seek_ends }, seek_ends + read_time)
            }
            GetToc => (Phase::GetToc, accepted),
            ReadKey(request) => {
                self.read_key(request);
                (Phase::Finish, accepted)
            }
            Unknown(_) => {
                error = DriveError::UnknownCommand;
                (Phase::Finish, accepted)
            }
        };
        let running = Some(Running { issuer, phase, due, buffer: Vec::new() });
        self.sequencer = Sequencer { n_command: command.code(), error, running };
        true
    }

    /// Breaks off any running command, whoever gave it. Ask [`Self::next_event`] afterwards.
    pub fn abort(&mut self, now: u64) {
        if let Some(running) = &mut self.sequencer.running {
            (running.phase, running.due) = (Phase::Finish, now + COMMAND_TIME);
            running.buffer.clear();
            self.sequencer.error = DriveError::Aborted;
        }
    }

    /// Drops whatever cdvdman had asked for, as it starts afresh.
    pub fn reset_for_cdvdman(&mut self) {
        self.sequencer.running.take_if(|running| running.issuer == Issuer::Cdvdman);
        if !self.is_busy() {
            self.sequencer.error = DriveError::None;
        }
        self.init_stream(0);
    }

    pub fn is_busy(&self) -> bool {
        self.sequencer.running.is_some()
    }

    /// What has gone wrong with the running command, or with the last.
    pub fn error(&self) -> DriveError {
        self.sequencer.error
    }

    pub fn status(&self, now: u64) -> Status {
        let Some(running) = &self.sequencer.running else { return self.mechanics.resting_status() };
        match running.phase {
            Phase::Seek => Status::Seek,
            Phase::Read { seek_ends, .. } if now < seek_ends => Status::Seek,
            Phase::Read { .. } => Status::Read,
            _ if !running.buffer.is_empty() => Status::Read,
            Phase::GetToc | Phase::Finish => self.mechanics.resting_status(),
        }
    }

    /// When [`Self::update`] next has work to do. It has none while the buffer holds data.
    #[inline]
    pub fn next_event(&self) -> Option<u64> {
        let running = self.sequencer.running.as_ref()?;
        running.buffer.is_empty().then_some(running.due)
    }

    /// Does what is due, and says whether to interrupt the IOP.
    #[must_use]
    pub fn update(&mut self, now: u64) -> bool {
        let is_due = |running: &mut Running| running.buffer.is_empty() && running.due <= now;
        let Some(mut running) = self.sequencer.running.take_if(is_due) else { return false };
        let data = match &mut running.phase {
            Phase::Read { left, .. } if left.sectors > 0 => {
                let burst = Read { sectors: running.issuer.burst(*left), ..*left };
                left.lsn = left.lsn.wrapping_add(burst.sectors);
                left.sectors -= burst.sectors;
                running.due += self.mechanics.read_time(running.issuer.burst(*left));
                self.read_sectors(burst)
            }
            Phase::GetToc => {
                running.phase = Phase::Finish;
                self.toc()
            }
            _ => return self.report_end(running.issuer),
        };
        match data {
            Ok(buffer) => {
                self.sequencer.running = Some(Running { buffer, ..running });
                false
            }
            Err(error) => {
                self.sequencer.error = error;
                self.report_end(running.issuer)
            }
        }
    }

    /// Gives DMA channel 3 what has been read for the registers, and returns how many bytes that
    /// was. Ask [`Self::next_event`] afterwards.
    pub fn dma_read(&mut self, out: &mut [u8], now: u64) -> usize {
        let Some(running) = self.running_for(Issuer::Registers) else { return 0 };
        let length = out.len().min(running.buffer.len());
        out[..length].copy_from_slice(&running.buffer[..length]);
        running.buffer.drain(..length);
        if length > 0 {
            running.due = running.due.max(now);
        }
        length
    }

    /// Gives cdvdman what has been read for it. If that was the last, its command has ended.
    /// [`Self::sectors_stored`] has to follow.
    pub fn take_sectors(&mut self) -> Vec<u8> {
        let Some(running) = self.running_for(Issuer::Cdvdman) else { return Vec::new() };
        let data = std::mem::take(&mut running.buffer);
        if !data.is_empty()
            && matches!(running.phase, Phase::Read { left, .. } if left.sectors == 0)
        {
            self.sequencer.running = None;
        }
        data
    }

    /// Reads on for cdvdman, which took a while if it sent the sectors to the EE. Ask
    /// [`Self::next_event`] afterwards.
    pub fn sectors_stored(&mut self, now: u64) {
        if let Some(Running {
            issuer: Issuer::Cdvdman, phase: Phase::Read { left, .. }, due, ..
        }) = &mut self.sequencer.running
        {
            *due = now + self.mechanics.read_time(Issuer::Cdvdman.burst(*left));
        }
    }

    fn running_for(&mut self, issuer: Issuer) -> Option<&mut Running> {
        self.sequencer.running.as_mut().filter(|running| running.issuer == issuer)
    }

    /// Says whether to interrupt. A console's cdvdman would acknowledge its own interrupt at once.
    fn report_end(&mut self, issuer: Issuer) -> bool {
        let interrupts = issuer == Issuer::Registers;
        if interrupts {
            self.registers.flag_command_complete();
        }
        interrupts
    }
}

impl Sequencer {
    pub fn save(&self) -> saved::Sequencer {
        let Self { n_command, error, running } = self;
        let running =
            running.as_ref().map(|Running { issuer, phase, due, buffer }| saved::Running {
                for_cdvdman: *issuer == Issuer::Cdvdman,
                phase: match *phase {
                    Phase::Seek => saved::Phase::Seek,
                    Phase::Read { left, seek_ends } => {
                        saved::Phase::Read { left: left.save(), seek_ends }
                    }
                    Phase::GetToc => saved::Phase::GetToc,
                    Phase::Finish => saved::Phase::Finish,
                },
                due: *due,
                buffer: buffer.clone(),
            });
        saved::Sequencer { n_command: *n_command, error: *error as u8, running }
    }

    pub fn restore(saved: saved::Sequencer) -> Result<Self, state::Error> {
        let saved::Sequencer { n_command, error, running } = saved;
        let error = DriveError::from_code(error);
        state::check(error.is_some(), "error code of the drive")?;
        let running = running.map(Running::restore).transpose()?;
        Ok(Self { n_command, error: error.unwrap_or_default(), running })
    }
}

impl Running {
    fn restore(saved: saved::Running) -> Result<Self, state::Error> {
        let saved::Running { for_cdvdman, phase, due, buffer } = saved;
        let issuer = if for_cdvdman { Issuer::Cdvdman } else { Issuer::Registers };
        let phase = match phase {
            saved::Phase::Seek => Phase::Seek,
            saved::Phase::Read { left, seek_ends } => {
                Phase::Read { left: Read::restore(left)?, seek_ends }
            }
            saved::Phase::GetToc => Phase::GetToc,
            saved::Phase::Finish => Phase::Finish,
        };
        Ok(Self { issuer, phase, due, buffer })
    }
}
