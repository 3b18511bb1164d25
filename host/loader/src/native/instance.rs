//! A live instance, and the host's services that it calls back.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};
use std::ptr;
use std::sync::Arc;

use parking_lot::Mutex;
use plugin_api::abi::{self, PsHost, PsInstance, text};
use plugin_api::{Context, Error, Level, Log, Result};

use super::Descriptor;
use crate::{Health, Info};

/// What `PsHost.context` points to.
struct Services {
    info: Info,
    values: BTreeMap<String, CString>,
    log: Log,
    error: Mutex<Option<String>>,
    health: Health,
}

impl Services {
    /// Why a call returned false or NULL.
    fn failure(&self) -> Error {
        let cause = self.error.lock().take();
        let named = || self.info.error(cause.as_deref().unwrap_or("it failed without saying why"));
        self.health.check().err().unwrap_or_else(named)
    }
}

struct HostTable(PsHost);

// SAFETY: the table never changes, and its context is a `Services`, which is `Sync`.
unsafe impl Send for HostTable {}
// SAFETY: as for `Send`.
unsafe impl Sync for HostTable {}

/// Owns a plugin's instance, and stops calling it once it has given up.
pub(super) struct Instance {
    handle: PsInstance,
    destroy: unsafe extern "C" fn(PsInstance),
    services: Arc<Services>,
    _table: Arc<HostTable>,
}

// SAFETY: an instance may move between threads. It is not `Sync`, so calls never overlap.
unsafe impl Send for Instance {}

impl Instance {
    pub fn create(descriptor: &Descriptor, context: &Context, health: Health) -> Result<Self> {
        let services = Arc::new(Services {
            info: descriptor.info.clone(),
            values: context
                .values()
                .map(|(key, value)| (key.to_owned(), text::to_c(value)))
                .collect(),
            log: context.log(),
            error: Mutex::new(None),
            health,
        });
        let table = Arc::new(HostTable(PsHost {
            abi_version: abi::PS_ABI_VERSION,
            context: Arc::as_ptr(&services).cast_mut().cast(),
            log,
            error,
            give_up,
            text: setting_text,
            number: setting_number,
            table: further_table,
        }));
        // SAFETY: the table and the services are kept until after `destroy`.
        let handle = unsafe { (descriptor.create)(&table.0) };
        if handle.is_null() {
            return Err(services.failure());
        }
        let instance = Self { handle, destroy: descriptor.destroy, services, _table: table };
        instance.services.health.check().map(|()| instance)
    }

    /// Calls one function of a table. `None` if it is absent, or the instance has given up.
    pub fn call<F, R>(
        &self,
        function: Option<F>,
        call: impl FnOnce(F, PsInstance) -> R,
    ) -> Option<R> {
        let health = &self.services.health;
        let result = call(function.filter(|_| health.is_good())?, self.handle);
        health.is_good().then_some(result)
    }

    /// Calls a function that returns whether it succeeded. An absent one does.
    pub fn try_call<F>(
        &self,
        function: Option<F>,
        call: impl FnOnce(F, PsInstance) -> bool,
    ) -> Result<()> {
        match self.call(function, call) {
            Some(true) => Ok(()),
            Some(false) => Err(self.services.failure()),
            None => self.services.health.check(),
        }
    }

    /// Stops using an instance that broke the contract.
    pub fn disable(&self, cause: impl std::fmt::Display) -> Error {
        let error = self.services.info.error(cause);
        self.services.health.fail(error.clone());
        error
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: a live instance, which is not used again.
        unsafe { (self.destroy)(self.handle) }
    }
}

/// # Safety
/// `host` is a table that `Instance::create` made and that is still valid, and `text` is a C string.
unsafe fn arguments<'a>(host: *const PsHost, text: *const c_char) -> (&'a Services, String) {
    // SAFETY: the caller's promise.
    unsafe { (&*(*host).context.cast::<Services>(), text::to_string(text)) }
}

unsafe extern "C" fn log(host: *const PsHost, level: u32, message: *const c_char) {
    // SAFETY: the plugin passes its table and a C string.
    let (services, message) = unsafe { arguments(host, message) };
    services.log.write(Level::from_abi(level), services.info.error(message));
}

unsafe extern "C" fn error(host: *const PsHost, message: *const c_char) {
    // SAFETY: the plugin passes its table and a C string.
    let (services, message) = unsafe { arguments(host, message) };
    *services.error.lock() = Some(message);
}

unsafe extern "C" fn give_up(host: *const PsHost, message: *const c_char) {
    // SAFETY: the plugin passes its table and a C string.
    let (services, message) = unsafe { arguments(host, message) };
    services.health.fail(services.info.error(message));
}

unsafe extern "C" fn setting_text(host: *const PsHost, key: *const c_char) -> *const c_char {
    // SAFETY: the plugin passes its table and a C string.
    let (services, key) = unsafe { arguments(host, key) };
    services.values.get(&key).map_or(c"".as_ptr(), |value| value.as_ptr())
}

unsafe extern "C" fn setting_number(host: *const PsHost, key: *const c_char) -> f64 {
    // SAFETY: the plugin passes its table and a C string.
    let (services, key) = unsafe { arguments(host, key) };
    match services.values.get(&key).and_then(|value| value.to_str().ok()) {
        Some("true") => 1.0,
        value => value.and_then(|value| value.parse().ok()).unwrap_or_default(),
    }
}

extern "C" fn further_table(_: *const PsHost, _: *const c_char) -> *const () {
    ptr::null()
}
