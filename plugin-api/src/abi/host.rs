//! What the host offers to each instance.

use std::ffi::c_char;

use crate::Level;

/// Something failed.
pub const PS_LOG_ERROR: u32 = 1;
/// The user should know, and the run goes on. Say it once.
pub const PS_LOG_WARNING: u32 = 2;
/// Shown to a user who asks for detail.
pub const PS_LOG_INFO: u32 = 3;
/// Of use to the plugin's author.
pub const PS_LOG_DEBUG: u32 = 4;

/// The host's services. No function is NULL, and each takes the `host` that it was found in.
/// The host copies the strings that it is given.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsHost {
    /// The newest ABI version that this host knows.
    pub abi_version: u32,
    /// The host's own. Plugins leave it alone.
    pub context: *mut (),
    /// Logs one line at a `PS_LOG_` level. The host adds the plugin's name.
    /// [any thread]
    pub log: unsafe extern "C" fn(host: *const PsHost, level: u32, message: *const c_char),
    /// Says why the call in progress is about to return false or NULL.
    /// [the thread of that call]
    pub error: unsafe extern "C" fn(host: *const PsHost, message: *const c_char),
    /// Says that the instance cannot go on. The host ignores the results of the call in progress,
    /// and makes no other but `destroy`. A game goes on without input or sound output, and ends
    /// without a renderer, a sound chip or its disc.
    /// [any thread]
    pub give_up: unsafe extern "C" fn(host: *const PsHost, message: *const c_char),
    /// A setting's value as text, or "" for a key that the plugin did not describe. The string
    /// belongs to the host, and lasts as long as `host`.
    /// [any thread]
    pub text: unsafe extern "C" fn(host: *const PsHost, key: *const c_char) -> *const c_char,
    /// A setting's value as a number. A switch is 1 or 0, and anything else 0.
    /// [any thread]
    pub number: unsafe extern "C" fn(host: *const PsHost, key: *const c_char) -> f64,
    /// A further table of services by name, or NULL. Version 1 defines none.
    /// [any thread]
    pub table: unsafe extern "C" fn(host: *const PsHost, name: *const c_char) -> *const (),
}

impl Level {
    /// Its `PS_LOG_` constant.
    pub const fn to_abi(self) -> u32 {
        match self {
            Self::Error => PS_LOG_ERROR,
            Self::Warning => PS_LOG_WARNING,
            Self::Info => PS_LOG_INFO,
            Self::Debug => PS_LOG_DEBUG,
        }
    }

    /// The level that a `PS_LOG_` constant stands for. An unknown one is the least important.
    pub const fn from_abi(code: u32) -> Self {
        match code {
            PS_LOG_ERROR => Self::Error,
            PS_LOG_WARNING => Self::Warning,
            PS_LOG_INFO => Self::Info,
            _ => Self::Debug,
        }
    }
}
