//! A multitap, which switches one port between four pads and between four cards.

use crate::saved;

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
#[derive(Clone, Copy, Debug, Default)]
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

    /// Says whether there is such a slot.
    pub fn select(&mut self, for_cards: bool, slot: u8) -> bool {
        let exists = usize::from(slot) < SLOTS;
        if exists {
            *if for_cards { &mut self.card_slot } else { &mut self.pad_slot } = slot;
        }
        exists
    }

    /// Answers a command with as many bytes as it has, or not at all if it is unknown.
    pub fn exchange(&mut self, command: &[u8]) -> Option<Vec<u8>> {
        let &[_, code, slot] = command.first_chunk()?;
        let answer = match code {
            COUNT_PAD_SLOTS | COUNT_CARD_SLOTS => vec![SLOTS as u8, 0, DONE],
            SELECT_PAD_SLOT | SELECT_CARD_SLOT => match self.select(code == SELECT_CARD_SLOT, slot)
            {
                true => vec![0, 0, slot, DONE],
                false => vec![0, 0, 0xFF, FAILED],
            },
            _ => return None,
        };
        let mut reply = [&GREETING[..], &answer].concat();
        reply.resize(command.len(), 0);
        Some(reply)
    }

    pub fn save(self) -> saved::Multitap {
        let Self { pad_slot, card_slot } = self;
        saved::Multitap { pad_slot, card_slot }
    }

    pub fn restore(saved: saved::Multitap) -> Result<Self, state::Error> {
        let saved::Multitap { pad_slot, card_slot } = saved;
        state::check(usize::from(pad_slot.max(card_slot)) < SLOTS, "slot of a multitap")?;
        Ok(Self { pad_slot, card_slot })
    }
}
