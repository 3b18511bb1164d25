//! A multitap, which switches one port between four pads and between four cards.

use serde::{Deserialize, Serialize};

/// The sockets for pads, and for cards.
pub const SLOTS: usize = 4;

const COUNT_PAD_SLOTS: u8 = 0x12;
const COUNT_CARD_SLOTS: u8 = 0x13;
const SELECT_PAD_SLOT: u8 = 0x21;
const SELECT_CARD_SLOT: u8 = 0x22;

const GREETING: [u8; 3] = [0xFF, 0x80, DONE];
const DONE: u8 = 0x5A;
const FAILED: u8 = 0x66;

/// Which sockets the port reaches.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Multitap {
    pad_slot: u8,
    card_slot: u8,
}

impl Multitap {
    pub fn pad_slot(self) -> usize {
        self.pad_slot.into()
    }

    pub fn card_slot(self) -> usize {
        self.card_slot.into()
    }

    /// Answers a command with as many bytes as it has, or not at all if it is unknown.
    pub fn exchange(&mut self, command: &[u8]) -> Option<Vec<u8>> {
        let &[_, code, slot] = command.first_chunk()?;
        let select = |selected: &mut u8| {
            if usize::from(slot) >= SLOTS {
                return vec![0, 0, 0xFF, FAILED];
            }
            *selected = slot;
            vec![0, 0, slot, DONE]
        };
        let answer = match code {
            COUNT_PAD_SLOTS | COUNT_CARD_SLOTS => vec![SLOTS as u8, 0, DONE],
            SELECT_PAD_SLOT => select(&mut self.pad_slot),
            SELECT_CARD_SLOT => select(&mut self.card_slot),
            _ => return None,
        };
        let mut reply = [&GREETING[..], &answer].concat();
        reply.resize(command.len(), 0);
        Some(reply)
    }
}
