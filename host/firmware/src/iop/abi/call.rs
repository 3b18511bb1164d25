//! What a built-in function is given, and what it gives back.

/// A call of a built-in function.
#[derive(Debug, Default)]
pub struct Call {
    /// The module's own number for the library.
    pub library: u8,
    /// The function's place in the library.
    pub ordinal: u8,
    /// Four arguments from registers and four from the stack.
    pub args: [u32; 8],
    /// 0 at first, and the `then` of the last reply afterwards.
    pub step: u32,
    /// What the function that was just called has returned.
    pub result: u32,
    /// Values that are kept from step to step.
    pub locals: [u32; 6],
}

/// A request to a built-in RPC server.
#[derive(Debug, Default)]
pub struct Request {
    /// The server's number.
    pub server: u32,
    /// The function's number.
    pub function: u32,
    /// What the EE sent.
    pub data: Vec<u8>,
    /// Where that lies in the IOP's memory.
    pub buffer: u32,
    /// As [`Call::step`].
    pub step: u32,
    /// As [`Call::result`].
    pub result: u32,
    /// As [`Call::locals`].
    pub locals: [u32; 6],
}

impl Request {
    /// The word at `index`, with zeros for bytes that were not sent.
    pub fn word(&self, index: usize) -> u32 {
        let byte = |at: usize| self.data.get(index * 4 + at).copied().unwrap_or(0);
        u32::from_le_bytes(std::array::from_fn(byte))
    }

    /// The C string at byte `offset`, without its terminator.
    pub fn string(&self, offset: usize) -> Vec<u8> {
        self.data.iter().skip(offset).copied().take_while(|&byte| byte != 0).collect()
    }
}

/// How a built-in function goes on.
#[derive(Debug, PartialEq, Eq)]
pub enum Reply {
    /// It returns a value. For an RPC, that is the first word of the answer.
    Return(u32),
    /// It answers an RPC with bytes that replace the start of the request.
    Data(Vec<u8>),
    /// It does not exist: this is reported, and it returns -1.
    Unimplemented,
    /// It blocks until [`Os::signal`], and is entered again at step `then`. Where there is no
    /// thread to block it is entered again soon, so it has to check what it waited for.
    Wait { signal: u32, then: u32 },
    /// It blocks for a time, and is entered again at step `then`.
    Delay { cycles: u64, then: u32 },
    /// It calls a function, and is entered again at step `then`.
    Call { function: u32, args: [u32; 8], gp: Option<u32>, then: u32 },
    /// It has set the registers itself.
    Continue,
}

impl Reply {
    /// A call with up to eight arguments that leaves the global pointer alone.
    pub fn call(function: u32, given: &[u32], then: u32) -> Self {
        Self::Call { function, args: padded(given), gp: None, then }
    }

    /// The same, with the global pointer of the function's own module.
    pub fn call_with_gp(function: u32, gp: u32, given: &[u32], then: u32) -> Self {
        Self::Call { function, args: padded(given), gp: Some(gp), then }
    }

    /// The answer to an RPC, as words.
    pub fn words(words: &[u32]) -> Self {
        Self::Data(words.iter().flat_map(|word| word.to_le_bytes()).collect())
    }
}

/// All eight arguments of a call, of which `given` are the first.
pub fn padded(given: &[u32]) -> [u32; 8] {
    std::array::from_fn(|index| given.get(index).copied().unwrap_or(0))
}

impl From<u32> for Reply {
    fn from(value: u32) -> Self {
        Self::Return(value)
    }
}

impl From<i32> for Reply {
    fn from(value: i32) -> Self {
        Self::Return(value as u32)
    }
}

impl From<bool> for Reply {
    fn from(value: bool) -> Self {
        Self::Return(value.into())
    }
}
