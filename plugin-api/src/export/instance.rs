//! The life of an exported instance, and the guard around each call into it.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::sync::{Arc, PoisonError, RwLock};

use crate::abi::text::{to_c, to_os_string};
use crate::abi::{PsHost, PsInstance};
use crate::{Context, Log, Plugin, Result};

struct HostPointer(*const PsHost);

// SAFETY: the host's table is immutable, and its functions may be called from any thread.
unsafe impl Send for HostPointer {}
// SAFETY: as for `Send`.
unsafe impl Sync for HostPointer {}

/// The host's table, until the instance is destroyed. A [`Log`] may outlive that.
#[derive(Clone)]
struct Host(Arc<RwLock<Option<HostPointer>>>);

impl Host {
    fn with(&self, call: impl FnOnce(&PsHost)) {
        if let Some(host) = &*self.0.read().unwrap_or_else(PoisonError::into_inner) {
            // SAFETY: the table is valid until `disconnect`, which waits for this lock.
            call(unsafe { &*host.0 });
        }
    }

    fn disconnect(&self) {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn context<P: Plugin>(&self) -> Context {
        let link = self.clone();
        let mut context = Context::default().with_log(Log::new(move |level, message| {
            // SAFETY: the host's own function, given its table and a C string.
            link.with(|host| unsafe { (host.log)(host, level.to_abi(), to_c(message).as_ptr()) });
        }));
        for setting in P::settings() {
            let mut value = setting.default.into();
            let key = to_c(&setting.key);
            // SAFETY: the host's own function, which returns a C string.
            self.with(|host| value = unsafe { to_os_string((host.text)(host, key.as_ptr())) });
            context = context.with(&setting.key, value);
        }
        context
    }

    /// Runs plugin code, and tells the host of its error or its panic.
    fn guard<R>(&self, call: impl FnOnce() -> Result<R>) -> Option<R> {
        match catch_unwind(AssertUnwindSafe(call)) {
            Ok(Ok(value)) => return Some(value),
            Ok(Err(error)) => {
                let message = to_c(error.to_string());
                // SAFETY: the host's own function, given its table and a C string.
                self.with(|host| unsafe { (host.error)(host, message.as_ptr()) });
            }
            Err(panic) => {
                let message = to_c(format!("it panicked: {}", panic_message(&*panic)));
                // SAFETY: as above.
                self.with(|host| unsafe { (host.give_up)(host, message.as_ptr()) });
            }
        }
        None
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

/// What a [`PsInstance`] points to. `T` is the trait object of the plugin's kind.
pub(super) struct Instance<T: ?Sized> {
    host: Host,
    plugin: Box<T>,
}

impl<T: ?Sized> Instance<T> {
    /// `PsPlugin.create`.
    ///
    /// # Safety
    /// `host` is as that function's contract says.
    pub(super) unsafe fn create<P: Plugin>(
        host: *const PsHost,
        erase: fn(P) -> Box<T>,
    ) -> PsInstance {
        let host = Host(Arc::new(RwLock::new(Some(HostPointer(host)))));
        match host.guard(|| P::create(&host.context::<P>())) {
            Some(plugin) => Box::into_raw(Box::new(Self { host, plugin: erase(plugin) })).cast(),
            None => {
                host.disconnect();
                ptr::null_mut()
            }
        }
    }

    /// `PsPlugin.destroy`.
    ///
    /// # Safety
    /// `instance` came from [`Self::create`], and is not used again.
    pub(super) unsafe extern "C" fn destroy(instance: PsInstance) {
        // SAFETY: the caller's promise.
        let Self { host, plugin } = *unsafe { Box::from_raw(instance.cast::<Self>()) };
        host.guard(|| {
            drop(plugin);
            Ok(())
        });
        host.disconnect();
    }

    /// Makes a call that can fail. `None` if it did, or panicked.
    ///
    /// # Safety
    /// `instance` came from [`Self::create`], and no other call into it is in progress.
    pub(super) unsafe fn try_call<R>(
        instance: PsInstance,
        call: impl FnOnce(&mut T) -> Result<R>,
    ) -> Option<R> {
        // SAFETY: the caller's promise.
        let Self { host, plugin } = unsafe { &mut *instance.cast::<Self>() };
        host.guard(|| call(plugin))
    }

    /// Makes a call that cannot fail. After a panic the host ignores the result.
    ///
    /// # Safety
    /// As for [`Self::try_call`].
    pub(super) unsafe fn call<R: Default>(
        instance: PsInstance,
        call: impl FnOnce(&mut T) -> R,
    ) -> R {
        // SAFETY: the caller's promise.
        unsafe { Self::try_call(instance, |plugin| Ok(call(plugin))) }.unwrap_or_default()
    }
}
