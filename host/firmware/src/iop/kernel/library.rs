//! How a library of the kernel lists its functions.

use crate::iop::abi::KernelError::{self, KE_ILLEGAL_CONTEXT};
use crate::iop::abi::{Call, LibraryId, Reply};
use crate::iop::os::Os;

/// Ordinals below this start, restart and shut down a module, which built-in ones have no need of.
const FIRST_EXPORT: u8 = 3;

/// What a function of the kernel gives back.
pub type CallResult = Result<Reply, KernelError>;

/// Success, with nothing else to say.
pub const KE_OK: CallResult = Ok(Reply::Return(0));

/// Success, with a value.
pub fn returns(value: impl Into<Reply>) -> CallResult {
    Ok(value.into())
}

type Body = fn(&mut Os, &mut Call) -> CallResult;

/// A function, by the context that it may be called from.
#[derive(Clone, Copy)]
pub enum Function {
    Thread(Body),
    Interrupt(Body),
    Anywhere(Body),
    /// It only returns this. Its row in [`crate::calls`] says why.
    Constant(i32),
}

/// A library of the kernel.
pub struct Library {
    pub id: LibraryId,
    /// The name that modules import.
    pub name: &'static str,
    pub version: u16,
    /// The name and version of the module that holds it on a console, if it is that module's first.
    pub module: Option<(&'static str, u16)>,
    /// Runs at boot, once the library is exported.
    pub start: fn(&mut Os),
    /// The export with an ordinal.
    pub exports: fn(u8) -> Option<Function>,
    /// Handlers and thread functions that are not exported, each with its ordinal and its name.
    pub private: &'static [(u8, &'static str, Function)],
}

impl Library {
    /// A library with no functions.
    pub const fn new(id: LibraryId, name: &'static str) -> Self {
        Self {
            id,
            name,
            version: 0x101,
            module: None,
            start: |_| {},
            exports: |_| None,
            private: &[],
        }
    }

    /// The address of one of its functions.
    pub fn entry(&self, ordinal: u8) -> u32 {
        self.id.entry(ordinal)
    }

    pub(super) fn call(&self, os: &mut Os, call: &mut Call) -> Reply {
        let private = || self.private.iter().find(|&&(ordinal, ..)| ordinal == call.ordinal);
        let function = (self.exports)(call.ordinal).or_else(|| Some(private()?.2));
        let result = match (function, os.in_interrupt()) {
            (None, _) if call.ordinal < FIRST_EXPORT => KE_OK,
            (None, _) => Ok(Reply::Unimplemented),
            (Some(Function::Constant(value)), _) => returns(value),
            (Some(Function::Thread(_)), true) | (Some(Function::Interrupt(_)), false) => {
                Err(KE_ILLEGAL_CONTEXT)
            }
            (
                Some(Function::Thread(body) | Function::Interrupt(body) | Function::Anywhere(body)),
                _,
            ) => body(os, call),
        };
        result.unwrap_or_else(|error| Reply::Return(error.word()))
    }
}
