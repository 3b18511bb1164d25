//! The commands that a memory card answers on its SIO2 line.

use memcard::{BLOCK_PAGES, CARD_FLAGS, Card, CardError, PAGE_BYTES, SPARE_BYTES};

use crate::saved;

const PROBE: u8 = 0x11;
const ERASE_END: u8 = 0x12;
const SET_ERASE_PAGE: u8 = 0x21;
const SET_WRITE_PAGE: u8 = 0x22;
const SET_READ_PAGE: u8 = 0x23;
const GET_SPECS: u8 = 0x26;
const SET_TERMINATOR: u8 = 0x27;
const GET_TERMINATOR: u8 = 0x28;
const WRITE_DATA: u8 = 0x42;
const READ_DATA: u8 = 0x43;
const READ_WRITE_END: u8 = 0x81;
const ERASE_BLOCK: u8 = 0x82;
const BOOT_PROBE: u8 = 0xBF;
const AUTHENTICATE: u8 = 0xF0;
const RESET_AUTHENTICATION: u8 = 0xF3;
const SELECT_KEY: u8 = 0xF7;
/// The steps of authentication in which the card sends a number.
const STEPS_THAT_ANSWER: [u8; 6] = [0x01, 0x02, 0x04, 0x0F, 0x11, 0x13];

/// What a card sends while it has nothing to say.
const IDLE: u8 = 0xFF;
/// Ends a reply in the terminator's place when the command failed.
const FAILED: u8 = 0x66;
const RAW_PAGE_BYTES: usize = PAGE_BYTES + SPARE_BYTES;

/// The chip in a card that stands between the line and the flash.
#[derive(Debug)]
pub struct CardController {
    /// The last byte of each good reply. Drivers set their own, and know a newly inserted card by
    /// its having the default.
    terminator: u8,
    page: u32,
    offset: usize,
}

impl Default for CardController {
    fn default() -> Self {
        Self { terminator: 0x55, page: 0, offset: 0 }
    }
}

impl CardController {
    /// Answers a command with as many bytes as it has, or not at all if it is unknown. A write
    /// that the card's file refuses fails for the guest and leaves its cause in `refusal`.
    pub fn exchange(
        &mut self,
        command: &[u8],
        card: &mut Card,
        refusal: &mut Option<CardError>,
    ) -> Option<Vec<u8>> {
        let (&[_, code], parameters) = command.split_first_chunk()?;
        let first = parameters.first().copied().unwrap_or(0);
        let mut written = Ok(());
        let payload = match code {
            PROBE | ERASE_END | READ_WRITE_END | BOOT_PROBE => Vec::new(),
            // MagicGate's keys are Sony's, so its steps are acknowledged and its numbers are blank.
            AUTHENTICATE if STEPS_THAT_ANSWER.contains(&first) => with_checksum(vec![0; 8]),
            AUTHENTICATE | RESET_AUTHENTICATION | SELECT_KEY => Vec::new(),
            SET_ERASE_PAGE | SET_WRITE_PAGE | SET_READ_PAGE => {
                (self.page, self.offset) = (u32::from_le_bytes(*parameters.first_chunk()?), 0);
                Vec::new()
            }
            GET_SPECS => with_checksum(specs(card)),
            SET_TERMINATOR => {
                self.terminator = first;
                Vec::new()
            }
            GET_TERMINATOR => vec![self.terminator],
            READ_DATA => with_checksum(self.read(card, first.into())),
            WRITE_DATA => {
                written = self.write(card, parameters.get(1..=first.into())?);
                Vec::new()
            }
            ERASE_BLOCK => {
                written = card.flash_mut().map(|flash| flash.erase_block(self.page));
                Vec::new()
            }
            _ => return None,
        };
        let last = if written.is_ok() { self.terminator } else { FAILED };
        *refusal = written.err();

        // The card listens first, so its words are at the end of the exchange.
        let mut reply = vec![IDLE; command.len().saturating_sub(payload.len() + 2)];
        reply.push(CARD_FLAGS);
        reply.extend(payload);
        reply.push(last);
        reply.truncate(command.len());
        Some(reply)
    }

    fn read(&mut self, card: &Card, length: usize) -> Vec<u8> {
        let pages = [self.page, self.page.wrapping_add(1)].map(|page| card.flash().raw_page(page));
        let data = pages.into_iter().flatten().skip(self.offset).take(length).collect();
        self.advance(length);
        data
    }

    fn write(&mut self, card: &mut Card, data: &[u8]) -> Result<(), CardError> {
        let flash = card.flash_mut()?;
        let (here, beyond) =
            data.split_at(data.len().min(RAW_PAGE_BYTES.saturating_sub(self.offset)));
        flash.program(self.page, self.offset, here);
        if !beyond.is_empty() {
            flash.program(self.page.wrapping_add(1), 0, beyond);
        }
        self.advance(data.len());
        Ok(())
    }

    fn advance(&mut self, length: usize) {
        let offset = self.offset + length;
        self.page = self.page.wrapping_add((offset / RAW_PAGE_BYTES) as u32);
        self.offset = offset % RAW_PAGE_BYTES;
    }

    pub fn save(&self) -> saved::CardController {
        let Self { terminator, page, offset } = *self;
        saved::CardController { terminator, page, offset: offset as u16 }
    }

    pub fn restore(saved: saved::CardController) -> Result<Self, state::Error> {
        let saved::CardController { terminator, page, offset } = saved;
        let offset = usize::from(offset);
        state::check(offset < RAW_PAGE_BYTES, "place in a card's page")?;
        Ok(Self { terminator, page, offset })
    }
}

fn specs(card: &Card) -> Vec<u8> {
    let sizes = [PAGE_BYTES as u16, BLOCK_PAGES as u16].map(u16::to_le_bytes);
    [sizes.as_flattened(), &card.flash().shape().pages().to_le_bytes()].concat()
}

fn with_checksum(mut data: Vec<u8>) -> Vec<u8> {
    data.push(data.iter().fold(0, |sum, byte| sum ^ byte));
    data
}
