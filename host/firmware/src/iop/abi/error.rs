//! The kernel's error codes, as ps2sdk's `kerr.h` names them.

/// What a kernel call returns when it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(non_camel_case_types, reason = "the SDK's names")]
pub enum KernelError {
    KE_ERROR = -1,
    KE_ILLEGAL_EXPCODE = -50,
    KE_EXPHANDLER_NOUSE = -51,
    KE_EXPHANDLER_USED = -52,
    KE_ILLEGAL_CONTEXT = -100,
    KE_ILLEGAL_INTRCODE = -101,
    KE_CPUDI = -102,
    KE_INTRDISABLE = -103,
    KE_FOUND_HANDLER = -104,
    KE_NOTFOUND_HANDLER = -105,
    KE_NO_TIMER = -150,
    KE_ILLEGAL_TIMERID = -151,
    KE_ILLEGAL_SOURCE = -152,
    KE_ILLEGAL_PRESCALE = -153,
    KE_TIMER_BUSY = -154,
    KE_TIMER_NOT_SETUP = -155,
    KE_TIMER_NOT_INUSE = -156,
    KE_LINKERR = -200,
    KE_ILLEGAL_OBJECT = -201,
    KE_UNKNOWN_MODULE = -202,
    KE_NOFILE = -203,
    KE_FILEERR = -204,
    KE_MEMINUSE = -205,
    KE_ALREADY_STARTED = -206,
    KE_NOT_STARTED = -207,
    KE_ALREADY_STOPPED = -208,
    KE_CAN_NOT_STOP = -209,
    KE_NOT_STOPPED = -210,
    KE_NOT_REMOVABLE = -211,
    KE_LIBRARY_FOUND = -212,
    KE_LIBRARY_NOTFOUND = -213,
    KE_ILLEGAL_LIBRARY = -214,
    KE_LIBRARY_INUSE = -215,
    KE_ILLEGAL_POSITION = -218,
    KE_ILLEGAL_ACCESS = -219,
    KE_ILLEGAL_FLAG = -220,
    KE_NO_MEMORY = -400,
    KE_ILLEGAL_ATTR = -401,
    KE_ILLEGAL_ENTRY = -402,
    KE_ILLEGAL_PRIORITY = -403,
    KE_ILLEGAL_STACK_SIZE = -404,
    KE_ILLEGAL_MODE = -405,
    KE_ILLEGAL_THID = -406,
    KE_UNKNOWN_THID = -407,
    KE_UNKNOWN_SEMID = -408,
    KE_UNKNOWN_EVFID = -409,
    KE_UNKNOWN_MBXID = -410,
    KE_UNKNOWN_VPLID = -411,
    KE_UNKNOWN_FPLID = -412,
    KE_DORMANT = -413,
    KE_NOT_DORMANT = -414,
    KE_NOT_WAIT = -416,
    KE_RELEASE_WAIT = -418,
    KE_SEMA_ZERO = -419,
    KE_SEMA_OVF = -420,
    KE_EVF_COND = -421,
    KE_EVF_MULTI = -422,
    KE_EVF_ILPAT = -423,
    KE_MBOX_NOMSG = -424,
    KE_WAIT_DELETE = -425,
    KE_ILLEGAL_MEMBLOCK = -426,
    KE_ILLEGAL_MEMSIZE = -427,
    KE_ILLEGAL_TYPE = -431,
}

impl KernelError {
    /// The code as a register holds it.
    pub const fn word(self) -> u32 {
        self as i32 as u32
    }

    /// Fails with this error if `condition` holds.
    pub fn when(self, condition: bool) -> Result<(), Self> {
        if condition { Err(self) } else { Ok(()) }
    }
}
