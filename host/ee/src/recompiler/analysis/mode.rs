//! What a region is specialised for, besides its address.

use crate::Status;
use crate::cop0::Privilege;
use crate::decode::Coprocessor;

/// The part of Status that compiled code takes for granted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mode {
    pub privilege: Privilege,
    /// All three coprocessors may be used.
    pub coprocessors: bool,
}

impl Mode {
    pub const COUNT: usize = 6;

    #[inline]
    pub fn of(status: Status) -> Self {
        let coprocessors = status.can_use(Coprocessor::Cop0)
            && status.can_use(Coprocessor::Cop1)
            && status.can_use(Coprocessor::Cop2);
        Self { privilege: status.privilege(), coprocessors }
    }

    #[inline]
    pub fn index(self) -> usize {
        self.privilege as usize * 2 + usize::from(self.coprocessors)
    }
}
