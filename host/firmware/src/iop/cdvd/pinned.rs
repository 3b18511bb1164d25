//! Numbers that end up in guest memory or in save states, and so may never change.

pub mod library {
    pub const CDVDMAN: u8 = 0;
    pub const CDVDFSV: u8 = 1;
}

/// Where a call or a request that has blocked goes on.
pub mod step {
    /// From its beginning.
    pub const BEGIN: u32 = 0;
    /// It has started its N command, and waits for the end.
    pub const STARTED: u32 = 1;
}

pub mod signal {
    pub const COMMAND_ENDED: u32 = 0;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_numbers_are_those_that_states_hold() {
        assert_eq!([library::CDVDMAN, library::CDVDFSV], [0, 1]);
        assert_eq!([step::BEGIN, step::STARTED], [0, 1]);
        assert_eq!(signal::COMMAND_ENDED, 0);
    }
}
