//! The two front ports, each with a pad and a memory card, or with a multitap.

use crate::memory_card::CardController;
use crate::multitap::{Multitap, SLOTS};
use crate::pad::DualShock;
use crate::saved;
use memcard::{Card, CardError, Flash};
use plugin_api::pad::{MOST_PORTS, PORTS, Pad, PadState};

/// The first byte of a command chooses the device that answers.
const PAD_ADDRESS: u8 = 0x01;
const MULTITAP_ADDRESS: u8 = 0x21;
const CARD_ADDRESS: u8 = 0x81;

/// The pads and cards, and the plugin and files behind them.
pub struct Ports {
    plugin: Box<dyn Pad>,
    multitaps: [Option<Multitap>; PORTS],
    /// In the order of their sockets.
    pads: [DualShock; MOST_PORTS],
    /// What the plugin was last told of each pad's motors.
    motors: [[u8; 2]; MOST_PORTS],
    cards: [Option<Card>; PORTS],
    card_controllers: [CardController; PORTS],
    /// Warnings already given.
    warnings: Vec<String>,
}

/// Saved ports that have been validated, and await [`Ports::restore`].
pub struct RestoredPorts {
    multitaps: [Multitap; PORTS],
    pads: [DualShock; MOST_PORTS],
    card_controllers: [CardController; PORTS],
    card_hashes: [Option<u64>; PORTS],
}

impl RestoredPorts {
    pub fn new(saved: saved::Ports) -> Result<Self, state::Error> {
        let saved::Ports { multitaps, pads, card_controllers, card_hashes } = saved;
        let [tap1, tap2] =
            multitaps.map(|it| it.map_or(Ok(Multitap::default()), Multitap::restore));
        let [card1, card2] = card_controllers.map(CardController::restore);
        Ok(Self {
            multitaps: [tap1?, tap2?],
            pads: pads.map(DualShock::restore),
            card_controllers: [card1?, card2?],
            card_hashes,
        })
    }
}

impl Ports {
    pub fn new(
        plugin: Box<dyn Pad>,
        cards: [Option<Card>; PORTS],
        multitaps: [bool; PORTS],
    ) -> Self {
        let mut pads = <[DualShock; MOST_PORTS]>::default();
        for (port, pad) in (0..).zip(&mut pads) {
            pad.set_input(PadState::at_rest(port));
        }
        Self {
            plugin,
            multitaps: multitaps.map(|is_there| is_there.then(Multitap::default)),
            pads,
            motors: Default::default(),
            cards,
            card_controllers: Default::default(),
            warnings: Vec::new(),
        }
    }

    /// How many pads a port has room for. As on the console, ports 2 and 3 are 0 and 1 again.
    pub fn slots(&self, port: usize) -> usize {
        if self.multitaps[port % PORTS].is_some() { SLOTS } else { 1 }
    }

    /// Has the multitap on a line, if there is one, lead to a slot. Lines 2 and 3 are the cards'.
    pub fn select(&mut self, line: usize, slot: u8) {
        if let Some(multitap) = &mut self.multitaps[line % PORTS] {
            multitap.select(line >= PORTS, slot);
        }
    }

    /// The pad in a slot of a port, if there is one.
    pub fn pad(&mut self, port: usize, slot: usize) -> Option<&mut DualShock> {
        let before = if port.is_multiple_of(PORTS) { 0 } else { self.slots(0) };
        let socket = (slot < self.slots(port)).then(|| before + slot)?;
        Some(&mut self.pads[socket]).filter(|pad| pad.is_connected())
    }

    /// The contents of the card in a port, if there is one.
    pub fn card(&mut self, port: usize) -> Option<&Flash> {
        let card = self.cards[port % PORTS].as_mut()?;
        if card.is_new() {
            // A new card gets its file at first use. If it cannot, the first write will say so.
            card.flash_mut().ok();
        }
        Some(card.flash())
    }

    /// The contents of a card, to change. `None` if there is none or its file cannot be written.
    pub fn card_mut(&mut self, port: usize) -> Option<&mut Flash> {
        let result = self.cards[port % PORTS].as_mut()?.flash_mut();
        result.map_err(|error| warn_of_refusal(&mut self.warnings, &error)).ok()
    }

    /// Sends one command on a port's serial line. The reply is as long, or `None` if nothing answers.
    pub fn exchange(&mut self, port: usize, command: &[u8]) -> Option<Vec<u8>> {
        let selected = self.multitaps[port % PORTS].unwrap_or_default();
        match *command.first()? {
            MULTITAP_ADDRESS => self.multitaps[port % PORTS].as_mut()?.exchange(command),
            PAD_ADDRESS => self.pad(port, selected.pad_slot())?.exchange(command),
            // A port's card is in its multitap's first slot.
            CARD_ADDRESS if selected.card_slot() == 0 => {
                self.card(port)?;
                let card = self.cards[port % PORTS].as_mut()?;
                let mut refusal = None;
                let reply =
                    self.card_controllers[port % PORTS].exchange(command, card, &mut refusal);
                if let Some(error) = refusal {
                    warn_of_refusal(&mut self.warnings, &error);
                }
                reply
            }
            _ => None,
        }
    }

    pub fn save(&self) -> saved::Ports {
        let Self { multitaps, pads, card_controllers, plugin: _, motors: _, cards: _, warnings: _ } =
            self;
        saved::Ports {
            multitaps: multitaps.map(|multitap| multitap.map(Multitap::save)),
            pads: pads.each_ref().map(DualShock::save),
            card_controllers: card_controllers.each_ref().map(CardController::save),
            card_hashes: self.card_hashes(),
        }
    }

    /// Keeps its own cards, and says which are not as they were. Those answer as if just inserted.
    pub fn restore(&mut self, restored: RestoredPorts) -> [bool; PORTS] {
        let RestoredPorts { multitaps, pads, card_controllers, card_hashes } = restored;
        (self.pads, self.card_controllers) = (pads, card_controllers);
        // The settings say where a multitap is, and the state what it had selected.
        for (present, saved) in self.multitaps.iter_mut().zip(multitaps) {
            *present = present.map(|_| saved);
        }
        let present = self.card_hashes();
        std::array::from_fn(|port| {
            let has_changed = present[port] != card_hashes[port];
            if has_changed {
                self.card_controllers[port] = CardController::default();
            }
            has_changed
        })
    }

    fn card_hashes(&self) -> [Option<u64>; PORTS] {
        self.cards.each_ref().map(|card| Some(card.as_ref()?.flash().fingerprint()))
    }

    /// The input plugin, for key events.
    pub fn plugin(&mut self) -> &mut dyn Pad {
        &mut *self.plugin
    }

    /// Polls the pads, and saves the cards that have gone quiet.
    pub fn vblank(&mut self, frame: u64) {
        let sockets = (self.slots(0) + self.slots(1)) as u32;
        for ((port, pad), told) in (0..sockets).zip(&mut self.pads).zip(&mut self.motors) {
            let input = self.plugin.poll(port, frame).unwrap_or_else(|error| {
                warn_once(&mut self.warnings, format!("the pad plugin failed: {error}"));
                PadState::at_rest(port)
            });
            pad.set_input(input);
            if *told != pad.motors() {
                *told = pad.motors();
                self.plugin.rumble(port, told[0], told[1]);
            }
        }
        for card in self.cards.iter_mut().flatten() {
            if let Err(error) = card.end_frame() {
                warn_once(&mut self.warnings, format!("{error}; saving will be tried again"));
            }
        }
    }

    /// Saves both cards now.
    pub fn save_cards(&mut self) -> Result<(), CardError> {
        let results: Vec<_> = self.cards.iter_mut().flatten().map(Card::save).collect();
        results.into_iter().collect()
    }
}

fn warn_of_refusal(given: &mut Vec<String>, error: &CardError) {
    warn_once(given, format!("{error}; the program cannot save to it"));
}

fn warn_once(given: &mut Vec<String>, warning: String) {
    /// A plugin may word its error differently each frame.
    const MAX_WARNINGS: usize = 16;
    if given.len() < MAX_WARNINGS && !given.contains(&warning) {
        tracing::warn!("{warning}");
        given.push(warning);
    }
}
