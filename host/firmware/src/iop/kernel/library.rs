//! How a library of the kernel lists its functions.

use crate::iop::abi::{Call, KernelError, LibraryId, Reply};
use crate::iop::os::Os;

/// Ordinals below this start, restart and shut down a module, which built-in ones have no need of.
const LIFECYCLE: u8 = 3;

/// What a function of the kernel gives back.
pub type Answer = Result<Reply, KernelError>;

/// Success, with nothing else to say.
pub const DONE: Answer = Ok(Reply::Return(0));

/// Success, with a value.
pub fn give(value: impl Into<Reply>) -> Answer {
    Ok(value.into())
}

/// Where a function may be called from.
#[derive(Clone, Copy)]
pub enum Context {
    Thread,
    Interrupt,
    Anywhere,
}

/// An ordinal, where it may be called from, and what it does.
pub type Function = (u8, Context, fn(&mut Os, &mut Call) -> Answer);

/// A library of the kernel.
pub struct Library {
    pub id: LibraryId,
    /// The name that modules import. A library without one exports nothing.
    pub name: &'static str,
    pub version: u16,
    /// The name and version of the module that holds it on a console, if it is that module's first.
    pub module: Option<(&'static str, u16)>,
    /// Runs at boot, once the library is exported.
    pub start: fn(&mut Os),
    pub functions: &'static [Function],
}

impl Library {
    /// The fields that most libraries leave as they are.
    pub const PLAIN: Self = Self {
        id: LibraryId::Agenda,
        name: "",
        version: 0x101,
        module: None,
        start: |_| {},
        functions: &[],
    };

    /// The address of one of its functions.
    pub fn entry(&self, ordinal: u8) -> u32 {
        self.id.entry(ordinal)
    }

    pub(super) fn call(&self, os: &mut Os, call: &mut Call) -> Reply {
        let found = self.functions.iter().find(|&&(ordinal, ..)| ordinal == call.ordinal);
        let answer = match (found, os.in_interrupt()) {
            (None, _) if call.ordinal < LIFECYCLE => DONE,
            (None, _) => Ok(Reply::Unimplemented),
            (Some((_, Context::Thread, _)), true) | (Some((_, Context::Interrupt, _)), false) => {
                Err(KernelError::IllegalContext)
            }
            (Some((.., function)), _) => function(os, call),
        };
        answer.unwrap_or_else(|error| Reply::Return(error.word()))
    }
}
