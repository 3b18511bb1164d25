//! The host's end: starts a child, asks it things, and never waits for it for long.

use std::ffi::OsString;
use std::io::{self, BufReader};
use std::path::PathBuf;
use std::process::{self, ChildStdin, Command, Stdio};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use plugin_api::Log;

use super::protocol::{self, Reply, Request};

/// How to start a process that calls [`crate::serve`].
#[derive(Clone, Debug)]
pub struct ChildCommand {
    /// Usually the running program.
    pub program: PathBuf,
    /// What makes it serve.
    pub arguments: Vec<OsString>,
}

/// Why a child did not answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Lost {
    #[error("it needs a child process, and this program has no command that starts one")]
    NoCommand,
    #[error("no process could be started for it: {0}")]
    NotStarted(#[from] io::Error),
    #[error("it crashed ({0})")]
    Crashed(process::ExitStatus),
    #[error("it hung: no answer in {} s", .0.as_secs())]
    Hung(Duration),
}

/// A running child. Dropping it kills it.
pub(crate) struct Child {
    process: process::Child,
    requests: ChildStdin,
    replies: Receiver<Reply>,
}

impl Child {
    pub fn spawn(command: Option<&ChildCommand>, log: Log) -> Result<Self, Lost> {
        let command = command.ok_or(Lost::NoCommand)?;
        let mut builder = Command::new(&command.program);
        builder.args(&command.arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        // Ctrl-C is for the host, which then lets the plugin finish.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut builder, 0);
        let mut process = builder.spawn()?;
        let pipes = process.stdin.take().zip(process.stdout.take());
        let (requests, output) = pipes.ok_or_else(|| io::Error::other("it has no pipes"))?;

        let (sender, replies) = crossbeam_channel::bounded(1);
        thread::Builder::new().name("plugin replies".to_owned()).spawn(move || {
            let mut output = BufReader::new(output);
            while let Some(reply) = protocol::receive(&mut output) {
                if let Reply::Log(level, message) = reply {
                    log.write(level, message);
                } else if sender.send(reply).is_err() {
                    break;
                }
            }
        })?;
        Ok(Self { process, requests, replies })
    }

    /// Sending cannot block for long: the child reads requests on a thread that runs no plugin.
    pub fn ask(&mut self, request: &Request, timeout: Duration) -> Result<Reply, Lost> {
        let sent = protocol::send(&mut self.requests, request);
        match sent
            .map_or(Err(RecvTimeoutError::Disconnected), |()| self.replies.recv_timeout(timeout))
        {
            Ok(reply) => Ok(reply),
            Err(RecvTimeoutError::Timeout) => Err(Lost::Hung(timeout)),
            Err(RecvTimeoutError::Disconnected) => Err(Lost::Crashed(self.end()?)),
        }
    }

    /// A process that is already dying keeps its own status.
    fn end(&mut self) -> io::Result<process::ExitStatus> {
        self.process.kill()?;
        self.process.wait()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if let Err(error) = self.end() {
            tracing::debug!("cannot end a plugin's process: {error}");
        }
    }
}
