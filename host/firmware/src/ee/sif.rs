//! The kernel's end of the SIF: its registers, and the DMA chain that carries data to the IOP.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::call::{Answer, Call};
use super::layout::{KSEG0, SIF_RING};

const SIF0_CHCR: u32 = 0x1000_C000;
const SIF0_QWC: u32 = 0x1000_C020;
const SIF1_CHCR: u32 = 0x1000_C400;
const SIF1_QWC: u32 = 0x1000_C420;
const SIF1_TADR: u32 = 0x1000_C430;
const STARTED: u32 = 0x100;
/// Chain mode, with tag interrupts.
const START_CHAIN: u32 = STARTED | 0x84;

/// MSCOM, SMCOM, MSFLG and SMFLG are registers 1 to 4, 16 bytes apart.
const SIF_MSCOM: u32 = 0x1000_F200;
/// Register numbers with this bit name variables that only the kernel keeps.
const SYSTEM_REGISTER: u32 = 0x8000_0000;

const SMCOM: u32 = 2;
/// The variables that say where the IOP takes commands, and that RPC is running.
const IOP_COMMAND_BUFFER: u32 = SYSTEM_REGISTER;
const RPC_STARTED: u32 = SYSTEM_REGISTER | 2;

const SLOTS: u32 = 32;
const SLOT_SIZE: u32 = 0x100;
/// Each slot's chain ends here, where the next transfer is linked on.
const LAST_TAG: u32 = SLOT_SIZE - 16;
/// The console copies this much at once, so a caller may reuse its command packet straight away.
const COPIED_QUADS: u32 = 7;
/// Marks a DMA address as the scratchpad's.
const SCRATCHPAD_BIT: u32 = 1 << 31;
const MOST_QUADS_PER_TAG: u32 = 0xFFFF;
/// The IOP's whole memory.
const MOST_QUADS: u32 = 0x2_0000;

/// Attributes of a transfer, and the bits of the IOP's tag that they become.
const IOP_TAG_BITS: [(u32, u32); 2] = [(0x04, 1 << 30), (0x40, 1 << 31)];

/// No transfer is done sooner than this on the console's narrow bus. Okami waits to see one move.
const SHORTEST_TRANSFER: u64 = 1000;

type Quad = [u32; 4];

#[derive(Clone, Copy)]
enum Tag {
    Count = 1,
    Next = 2,
    Reference = 3,
    End = 7,
}

impl Tag {
    fn with(self, quads: u32, address: u32) -> Quad {
        [(self as u32) << 28 | quads, address, 0, 0]
    }
}

/// `SifDmaTransfer_t`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Transfer {
    source: u32,
    destination: u32,
    size: u32,
    attributes: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Sif {
    system_registers: [u32; 32],
    /// Transfers queued so far. Transfer n takes slot `n % SLOTS`, and its id is made from n.
    queued: u16,
    /// The cycle until which the last of them is said to be moving.
    moving_until: u64,
}

/// Keeps ids positive and never 0, which means failure.
const ID_MARK: u32 = 0x1_0000;

fn slot_address(transfer: u16) -> u32 {
    SIF_RING + u32::from(transfer) % SLOTS * SLOT_SIZE
}

impl Call<'_> {
    /// On the console a program is loaded over RPC, so it finds the greeting with the IOP already
    /// done. Dreamtime's Plasma Tunnel cannot do it by itself.
    pub(super) fn inherit_sif(&mut self) {
        let buffer = self.sif_register(SMCOM).unwrap_or(0);
        self.set_sif_register(IOP_COMMAND_BUFFER, buffer);
        self.set_sif_register(RPC_STARTED, 1);
    }

    pub(super) fn sif_register(&mut self, number: u32) -> Answer {
        Some(match number {
            1..=4 => self.hardware.read(SIF_MSCOM + (number - 1) * 16),
            _ => self
                .kernel
                .sif
                .system_registers
                .get((number ^ SYSTEM_REGISTER) as usize)
                .copied()
                .unwrap_or(0),
        })
    }

    pub(super) fn set_sif_register(&mut self, number: u32, value: u32) -> Answer {
        if let 1 | 3 | 4 = number {
            self.hardware.write(SIF_MSCOM + (number - 1) * 16, value);
        } else if let Some(register) =
            self.kernel.sif.system_registers.get_mut((number ^ SYSTEM_REGISTER) as usize)
        {
            *register = value;
        }
        self.sif_register(number)
    }

    /// Makes SIF0 ready for whatever the IOP sends next, or stops it.
    pub(super) fn listen_to_iop(&mut self, listen: bool) -> Answer {
        self.hardware.write(SIF0_CHCR, 0);
        self.hardware.write(SIF0_QWC, 0);
        if listen {
            self.hardware.write(SIF0_CHCR, START_CHAIN);
        }
        Some(self.hardware.read(SIF0_CHCR))
    }

    /// The loaders that start programs from `host:` stay resident and restart SIF0 after each
    /// packet. Programs written under them leave that out (ooPo's The Cube).
    pub(super) fn listen_as_loader_would(&mut self) {
        if self.started_from_host() && self.hardware.read(SIF0_CHCR) & STARTED == 0 {
            self.listen_to_iop(true);
        }
    }

    /// How many transfers the DMAC has not finished.
    fn transfers_outstanding(&mut self) -> u32 {
        let control = self.hardware.read(SIF1_CHCR);
        if control & STARTED == 0 || control >> 28 & 7 == Tag::End as u32 {
            return 0;
        }
        let slot = self.hardware.read(SIF1_TADR).wrapping_sub(SIF_RING - KSEG0) / SLOT_SIZE;
        u32::from(self.kernel.sif.queued).wrapping_sub(slot) % SLOTS
    }

    /// Positive while the transfer waits, 0 while it moves, negative once it is done.
    pub(super) fn sif_dma_status(&mut self, id: u32) -> Answer {
        let behind = u32::from(self.kernel.sif.queued.wrapping_sub(id as u16));
        let is_moving = self.cpu.cycle() < self.kernel.sif.moving_until;
        let ahead = self.transfers_outstanding().max(is_moving.into()).checked_sub(behind + 1)?;
        Some(ahead.min(1))
    }

    /// Queues `count` transfers. Returns the last one's id, or 0 if they do not all fit.
    pub(super) fn send_to_iop(&mut self, transfers: u32, count: u32) -> Answer {
        let outstanding = self.transfers_outstanding();
        if count == 0 || count >= SLOTS - outstanding {
            return Some(0);
        }
        let chains: Option<Vec<Vec<Quad>>> = (0..count)
            .map(|index| {
                let transfer =
                    self.load(transfers.wrapping_add(index * size_of::<Transfer>() as u32))?;
                self.chain_for(transfer)
            })
            .collect();
        let Some(chains) = chains else { return Some(0) };

        let first_slot = slot_address(self.kernel.sif.queued);
        for chain in chains {
            self.append_to_ring(chain);
        }
        if outstanding == 0 {
            self.hardware.write(SIF1_CHCR, 0);
            self.hardware.write(SIF1_QWC, 0);
            self.hardware.write(SIF1_TADR, first_slot - KSEG0);
            self.hardware.write(SIF1_CHCR, START_CHAIN);
        }
        self.kernel.sif.moving_until = self.cpu.cycle() + SHORTEST_TRANSFER;
        Some(ID_MARK | u32::from(self.kernel.sif.queued))
    }

    /// The tags and copied data of one transfer.
    fn chain_for(&mut self, transfer: Transfer) -> Option<Vec<Quad>> {
        let quads = transfer.size.div_ceil(16).min(MOST_QUADS);
        let source = self.dma_address(transfer.source);
        let flags: u32 = IOP_TAG_BITS
            .iter()
            .filter(|(attribute, _)| transfer.attributes & attribute != 0)
            .map(|(_, bit)| bit)
            .sum();
        let copied = quads.min(COPIED_QUADS);

        let mut chain = vec![
            Tag::Count.with(1 + copied, 0),
            [transfer.destination & 0xFF_FFFF | flags, quads * 4, 0, 0],
        ];
        let physical = if source & SCRATCHPAD_BIT == 0 {
            source
        } else {
            source - SCRATCHPAD_BIT + ee::SCRATCHPAD_BASE
        };
        chain.extend(self.hardware.memory().quads(physical, copied as usize)?);
        for start in (copied..quads).step_by(MOST_QUADS_PER_TAG as usize) {
            chain.push(
                Tag::Reference.with((quads - start).min(MOST_QUADS_PER_TAG), source + start * 16),
            );
        }
        Some(chain)
    }

    /// The DMAC's name for the quadword at a virtual address.
    fn dma_address(&self, address: u32) -> u32 {
        match self
            .cpu
            .translate(address)
            .and_then(|physical| physical.checked_sub(ee::SCRATCHPAD_BASE))
        {
            Some(offset) => SCRATCHPAD_BIT | offset & !0xF,
            None => address & 0x0FFF_FFF0,
        }
    }

    fn append_to_ring(&mut self, mut chain: Vec<Quad>) {
        let index = self.kernel.sif.queued;
        let slot = slot_address(index);
        chain.push(Tag::Next.with(0, slot + LAST_TAG - KSEG0));
        self.store_bytes(slot, bytemuck::cast_slice(&chain));
        self.store(slot + LAST_TAG, Tag::End.with(0, 0));
        self.store(slot_address(index.wrapping_sub(1)) + LAST_TAG, Tag::Next.with(0, slot - KSEG0));
        self.kernel.sif.queued = index.wrapping_add(1);
    }
}
