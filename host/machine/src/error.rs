//! Why a machine cannot start or go on.

use firmware::ee::Crash;

/// A fault of the host, a file, a plugin or the guest. Its text names the cause.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot reserve the console's memory: {0}")]
    Memory(std::io::Error),
    #[error("cannot start {name}: {cause}")]
    Start { name: String, cause: String },
    #[error(transparent)]
    Rom(#[from] firmware::rom::RomError),
    #[error(transparent)]
    Disc(#[from] drive::disc::DiscError),
    #[error(transparent)]
    Peripheral(#[from] firmware::PeripheralError),
    #[error(transparent)]
    Graphics(#[from] threads::Error),
    #[error(transparent)]
    Crash(#[from] Crash),
    #[error("{0}")]
    Iop(String),
    #[error(transparent)]
    State(#[from] state::Error),
    #[error("the emulation reached a state that should be impossible ({0})")]
    Panic(String),
}

impl Error {
    pub(crate) fn panic(payload: Box<dyn std::any::Any + Send>) -> Self {
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or(payload.downcast_ref::<String>().map(String::as_str));
        Self::Panic(text.unwrap_or("a panic").to_owned())
    }

    pub(crate) fn start(name: &[u8], cause: impl ToString) -> Self {
        Self::Start {
            name: String::from_utf8_lossy(name).escape_debug().to_string(),
            cause: cause.to_string(),
        }
    }
}
