//! cdvdman's side of an N command: it gives the command to the drive, stores the sectors that come,
//! and tells of the end.

use std::collections::VecDeque;

use drive::{DriveError, Issuer, NCommand, Read};

use super::pinned::signal::COMMAND_ENDED;
use super::saved;
use crate::iop::ee_writer::EeWriter;
use crate::iop::module::*;

/// The most reads that `sceCdReadChain` takes.
pub const MAX_CHAIN_LINKS: usize = 64;
/// The bits of the event flag that mean that cdvdman is idle. A command clears the lowest.
const IDLE_BITS: u32 = 0x29;

/// What the guest's callback is told has ended: `SCECdFuncRead` and its like.
#[derive(Clone, Copy)]
pub enum Function {
    Read = 1,
    ReadCdda = 2,
    Seek = 4,
    Standby = 5,
    Stop = 6,
    Pause = 7,
    Break = 8,
}

pub enum Destination {
    Iop(u32),
    /// With the address of the record for the unaligned ends, or 0.
    Ee {
        writer: EeWriter,
        record: u32,
    },
}

/// Sectors to read, and where they go.
pub struct Transfer {
    pub read: Read,
    pub destination: Destination,
}

/// The function that `sceCdCallback` has set, or 0, and its global pointer.
#[derive(Clone, Copy, Default)]
pub struct Callback {
    pub function: u32,
    pub gp: u32,
}

/// A call whose command the drive is running.
struct Command {
    function: Function,
    destination: Option<Destination>,
    /// The reads that come after the running one.
    chain: VecDeque<Transfer>,
    /// Where the EE wants to be told of progress, or 0.
    progress_address: u32,
    /// Whether the EE asked, in which case the IOP's callback is not called.
    for_ee: bool,
}

#[derive(Default)]
pub struct NCommands {
    current: Option<Command>,
    /// How much the current read has delivered.
    pub bytes_read: u32,
    pub callback: Callback,
    event_flag: Option<u32>,
}

/// Blocks the caller while the drive is busy, to be entered again at step `then`.
pub fn wait_for_drive(os: &mut Os, then: u32) -> Option<Reply> {
    os.peripherals().drive.is_busy().then_some(Reply::Wait { signal: COMMAND_ENDED, then })
}

/// `sceCdBreak`.
pub fn abort(os: &mut Os) -> Reply {
    let now = os.now();
    os.peripherals().drive.abort(now);
    Reply::Return(1)
}

fn issue(os: &mut Os, command: NCommand) -> bool {
    let now = os.now();
    os.peripherals().drive.start(command, Issuer::Cdvdman, now)
}

impl NCommands {
    /// The event flag on which other modules wait for N commands.
    pub fn event_flag(&mut self, os: &mut Os) -> u32 {
        *self.event_flag.get_or_insert_with(|| os.create_event_flag(IDLE_BITS))
    }

    /// Starts a command, unless the drive is busy or it would need somewhere to put its data.
    pub fn start(&mut self, os: &mut Os, command: NCommand) -> bool {
        let function = match command {
            NCommand::Nop | NCommand::NopSync | NCommand::Pause => Function::Pause,
            NCommand::Standby => Function::Standby,
            NCommand::Stop => Function::Stop,
            NCommand::Seek(_) => Function::Seek,
            NCommand::ReadKey(request) => {
                return super::s_commands::read_key(os, request).is_some();
            }
            NCommand::Read(_) | NCommand::GetToc | NCommand::SetSpindle | NCommand::Unknown(_) => {
                return false;
            }
        };
        issue(os, command) && self.begin(os, function, None, VecDeque::new())
    }

    /// Starts a chain of reads, unless the drive is busy.
    pub fn start_reads(
        &mut self,
        os: &mut Os,
        function: Function,
        transfers: impl Into<VecDeque<Transfer>>,
    ) -> bool {
        let mut chain = transfers.into();
        let (read, destination) = chain.pop_front().map(|it| (it.read, it.destination)).unzip();
        issue(os, read.map_or(NCommand::Nop, NCommand::Read))
            && self.begin(os, function, destination, chain)
    }

    /// Marks the command just started as the EE's.
    pub fn report_to_ee(&mut self, progress_address: u32) {
        if let Some(command) = &mut self.current {
            (command.for_ee, command.progress_address) = (true, progress_address);
        }
    }

    /// Stores the sectors that the drive has read, and goes on if its command has ended.
    pub fn handle_interrupt(&mut self, os: &mut Os) {
        let drive = &mut os.peripherals().drive;
        let (data, has_ended, error) = (drive.take_sectors(), !drive.is_busy(), drive.error());
        if let Some(Command { destination: Some(destination), progress_address, .. }) =
            &mut self.current
            && (has_ended || !data.is_empty())
        {
            destination.write(os, &data);
            self.bytes_read = self.bytes_read.wrapping_add(data.len() as u32);
            if *progress_address != 0 {
                os.send_to_ee(*progress_address, &self.bytes_read.to_le_bytes());
            }
        }
        if has_ended {
            self.go_on(os, error);
        } else if !data.is_empty() {
            let now = os.now();
            os.peripherals().drive.sectors_stored(now);
        }
    }

    fn begin(
        &mut self,
        os: &mut Os,
        function: Function,
        destination: Option<Destination>,
        chain: VecDeque<Transfer>,
    ) -> bool {
        let command = Command { function, destination, chain, progress_address: 0, for_ee: false };
        (self.current, self.bytes_read) = (Some(command), 0);
        if let Some(flag) = self.event_flag {
            os.clear_event_flag(flag, !1);
        }
        true
    }

    /// Starts the next read of a chain, or ends the call.
    fn go_on(&mut self, os: &mut Os, error: DriveError) {
        if let Some(mut command) = self.current.take() {
            if let Some(Destination::Ee { writer, record }) = command.destination.take() {
                writer.finish(os, record, true);
            }
            if let (Some(next), DriveError::None) = (command.chain.pop_front(), error) {
                issue(os, NCommand::Read(next.read));
                self.current = Some(Command { destination: Some(next.destination), ..command });
                return;
            }
            self.bytes_read = 0;
            if let Some(flag) = self.event_flag {
                os.set_event_flag(flag, IDLE_BITS);
            }
            if self.callback.function != 0 && !command.for_ee {
                let ended =
                    if error == DriveError::Aborted { Function::Break } else { command.function };
                os.post_callback(self.callback.function, [ended as u32, 0, 0, 0], self.callback.gp);
            }
        }
        // Threads wait as well for a command that came through the registers.
        os.signal(COMMAND_ENDED);
    }

    pub fn save(&self) -> saved::NCommands {
        let Self { current, bytes_read, callback: Callback { function, gp }, event_flag } = self;
        saved::NCommands {
            current: current.as_ref().map(Command::save),
            bytes_read: *bytes_read,
            callback: *function,
            callback_gp: *gp,
            event_flag: *event_flag,
        }
    }

    pub fn restore(saved: saved::NCommands) -> Result<Self, state::Error> {
        let saved::NCommands { current, bytes_read, callback, callback_gp, event_flag } = saved;
        let current = current.map(Command::restore).transpose()?;
        let callback = Callback { function: callback, gp: callback_gp };
        Ok(Self { current, bytes_read, callback, event_flag })
    }
}

impl Command {
    fn save(&self) -> saved::Command {
        let Self { function, destination, chain, progress_address, for_ee } = self;
        let transfer = |Transfer { read, destination }: &Transfer| saved::Transfer {
            read: read.save(),
            destination: destination.save(),
        };
        saved::Command {
            function: *function as u32,
            destination: destination.as_ref().map(Destination::save),
            chain: chain.iter().map(transfer).collect(),
            progress_address: *progress_address,
            for_ee: *for_ee,
        }
    }

    fn restore(saved: saved::Command) -> Result<Self, state::Error> {
        use Function::{Break, Pause, ReadCdda, Seek, Standby, Stop};
        let saved::Command { function, destination, chain, progress_address, for_ee } = saved;
        let all = [Function::Read, ReadCdda, Seek, Standby, Stop, Pause, Break];
        let function = all.into_iter().find(|&each| each as u32 == function);
        state::check(function.is_some() && chain.len() <= MAX_CHAIN_LINKS, "call of cdvdman")?;
        let transfer = |saved::Transfer { read, destination }| {
            Ok(Transfer {
                read: Read::restore(read)?,
                destination: Destination::restore(destination)?,
            })
        };
        Ok(Self {
            function: function.unwrap_or(Break),
            destination: destination.map(Destination::restore).transpose()?,
            chain: chain.into_iter().map(transfer).collect::<Result<_, state::Error>>()?,
            progress_address,
            for_ee,
        })
    }
}

impl Destination {
    pub fn ee(address: u32, record: u32) -> Self {
        Self::Ee { writer: EeWriter::new(address), record }
    }

    fn write(&mut self, os: &mut Os, data: &[u8]) {
        match self {
            Self::Iop(address) => {
                os.write_bytes(*address, data);
                *address = address.wrapping_add(data.len() as u32);
            }
            Self::Ee { writer, .. } => writer.write(os, data),
        }
    }

    fn save(&self) -> saved::Destination {
        match self {
            Self::Iop(address) => saved::Destination::Iop(*address),
            Self::Ee { writer: EeWriter { start, head, tail, tail_address }, record } => {
                let (start, tail_address) = (*start, *tail_address);
                let (head, tail) = (head.clone(), tail.clone());
                let writer = saved::EeWriter { start, head, tail, tail_address };
                saved::Destination::Ee { writer, record: *record }
            }
        }
    }

    fn restore(saved: saved::Destination) -> Result<Self, state::Error> {
        Ok(match saved {
            saved::Destination::Iop(address) => Self::Iop(address),
            saved::Destination::Ee { writer, record } => {
                let saved::EeWriter { start, head, tail, tail_address } = writer;
                let writer = EeWriter { start, head, tail, tail_address };
                writer.validate()?;
                Self::Ee { writer, record }
            }
        })
    }
}
