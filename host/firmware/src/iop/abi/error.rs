//! The kernel's error codes.

/// What a kernel call returns when it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelError {
    General = -1,
    IllegalException = -50,
    ExceptionHandlerUnused = -51,
    ExceptionHandlerInUse = -52,
    IllegalContext = -100,
    IllegalInterrupt = -101,
    InterruptsAlreadyOff = -102,
    InterruptAlreadyDisabled = -103,
    HandlerExists = -104,
    NoSuchHandler = -105,
    NoTimer = -150,
    UnknownTimer = -151,
    IllegalSource = -152,
    IllegalPrescale = -153,
    TimerBusy = -154,
    TimerNotSetUp = -155,
    TimerNotInUse = -156,
    Link = -200,
    IllegalObject = -201,
    UnknownModule = -202,
    NoFile = -203,
    File = -204,
    MemoryInUse = -205,
    AlreadyStarted = -206,
    NotStarted = -207,
    AlreadyStopped = -208,
    CannotStop = -209,
    NotStopped = -210,
    NotRemovable = -211,
    LibraryExists = -212,
    NoSuchLibrary = -213,
    IllegalLibrary = -214,
    LibraryInUse = -215,
    IllegalPosition = -218,
    IllegalAccess = -219,
    IllegalFlag = -220,
    NoMemory = -400,
    IllegalAttribute = -401,
    IllegalEntry = -402,
    IllegalPriority = -403,
    IllegalStackSize = -404,
    IllegalMode = -405,
    IllegalThread = -406,
    UnknownThread = -407,
    UnknownSemaphore = -408,
    UnknownEventFlag = -409,
    UnknownMailbox = -410,
    UnknownVariablePool = -411,
    UnknownFixedPool = -412,
    Dormant = -413,
    NotDormant = -414,
    NotWaiting = -416,
    WaitReleased = -418,
    SemaphoreZero = -419,
    SemaphoreOverflow = -420,
    FlagsUnmet = -421,
    FlagAlreadyAwaited = -422,
    IllegalPattern = -423,
    NoMessage = -424,
    WaitDeleted = -425,
    IllegalBlock = -426,
    IllegalSize = -427,
    IllegalType = -431,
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
