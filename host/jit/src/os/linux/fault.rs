//! Turns a memory fault in generated code into a jump.
//!
//! Signal handlers belong to the process, so the handler is installed once. What it does is set
//! per thread, so any number of machines can run side by side.

use std::cell::Cell;
use std::ops::Range;
use std::sync::OnceLock;
use std::{mem, ptr};

use libc::{c_int, c_void, siginfo_t};

#[derive(Clone, Copy)]
struct Catch {
    code_start: usize,
    code_end: usize,
    recovery: usize,
}

thread_local! {
    static CATCH: Cell<Option<Catch>> = const { Cell::new(None) };
}

/// The handler that ours displaced: normally Rust's, which reports stack overflows.
static PREVIOUS: OnceLock<libc::sigaction> = OnceLock::new();

/// Calls `run`. If an instruction in `code` faults meanwhile on this thread, execution goes on at
/// `recovery`, with the instruction's address in rax and all other registers as they were.
///
/// # Safety
///
/// `recovery` must be code that can take over from any instruction in `code` that may fault.
#[inline]
pub unsafe fn catching<R>(code: Range<usize>, recovery: usize, run: impl FnOnce() -> R) -> R {
    PREVIOUS.get_or_init(install);
    let outer = CATCH.replace(Some(Catch { code_start: code.start, code_end: code.end, recovery }));
    let result = run();
    CATCH.set(outer);
    result
}

fn install() -> libc::sigaction {
    // SAFETY: zeroes are a valid sigaction, and `handle` has the signature that SA_SIGINFO asks
    // for.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        let mut previous: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handle as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGSEGV, &action, &mut previous);
        previous
    }
}

extern "C" fn handle(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes the interrupted thread's context, ours alone until we return.
    let registers = unsafe { &mut (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs };
    let address = registers[libc::REG_RIP as usize] as usize;
    match CATCH.get() {
        Some(catch) if (catch.code_start..catch.code_end).contains(&address) => {
            registers[libc::REG_RAX as usize] = address as i64;
            registers[libc::REG_RIP as usize] = catch.recovery as i64;
        }
        _ => pass_on(signal, info, context),
    }
}

/// Treats a fault that is not ours as if our handler had never been installed.
fn pass_on(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
    type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);
    let Some(previous) = PREVIOUS.get() else { return };
    if previous.sa_flags & libc::SA_SIGINFO != 0 {
        // SAFETY: with SA_SIGINFO, the field holds a function of this type.
        let handler = unsafe { mem::transmute::<usize, Handler>(previous.sa_sigaction) };
        handler(signal, info, context);
    } else {
        // SAFETY: this restores an action that the kernel gave us. The fault then recurs under it.
        unsafe { libc::sigaction(signal, previous, ptr::null_mut()) };
    }
}
