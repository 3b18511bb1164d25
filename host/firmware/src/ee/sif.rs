//! The kernel's end of the SIF: its registers, and the DMA chain that carries data to the IOP.

use bytemuck::{Pod, Zeroable};

use super::call::{Answer, KernelCall};
use super::layout::{KSEG0, SIF_RING};
use super::saved;

const SIF0_CHCR: u32 = 0x1000_C000;
const SIF0_QWC: u32 = 0x1000_C020;
const SIF1_CHCR: u32 = 0x1000_C400;
const SIF1_QWC: u32 = 0x1000_C420;
const SIF1_TADR: u32 = 0x1000_C430;
const CHCR_STR: u32 = 0x100;
/// Chain mode, with tag interrupts.
const START_CHAIN: u32 = CHCR_STR | 0x84;

/// MSCOM, SMCOM, MSFLG and SMFLG lie 16 bytes apart, and the calls number them from 1.
const SIF_MSCOM: u32 = 0x1000_F200;
const SIF_REG_MAINADDR: u32 = 1;
const SIF_REG_SUBADDR: u32 = 2;
const SIF_REG_MSFLAG: u32 = 3;
const SIF_REG_SMFLAG: u32 = 4;

/// Register numbers with this bit name variables that only the kernel keeps.
const SIF_REG_ID_SYSTEM: u32 = 0x8000_0000;
/// The variables that say where the IOP takes commands, and that RPC is running.
const SIF_SYSREG_SUBADDR: u32 = SIF_REG_ID_SYSTEM;
const SIF_SYSREG_RPCINIT: u32 = SIF_REG_ID_SYSTEM | 2;

const SLOTS: u32 = 32;
const SLOT_SIZE: u32 = 0x100;
/// Each slot's chain ends here, where the next transfer is linked on.
const LAST_TAG: u32 = SLOT_SIZE - 16;
/// The console copies this much at once, so a caller may reuse its command packet straight away.
const COPIED_QUADS: u32 = 7;
/// Marks a DMA address as the scratchpad's.
const SCRATCHPAD_BIT: u32 = 1 << 31;
const MAX_QUADS_PER_TAG: u32 = 0xFFFF;
/// The IOP's whole memory.
const MAX_QUADS: u32 = 0x2_0000;

const SIF_DMA_INT_O: u32 = 0x04;
const SIF_DMA_ERT: u32 = 0x40;
/// Attributes of a transfer, and the bits of the IOP's tag that they become.
const IOP_TAG_BITS: [(u32, u32); 2] = [(SIF_DMA_INT_O, 1 << 30), (SIF_DMA_ERT, 1 << 31)];

/// No transfer is done sooner than this on the console's narrow bus. Okami waits to see one move.
const MIN_TRANSFER_CYCLES: u64 = 1000;

type Quad = [u32; 4];

#[derive(Clone, Copy)]
enum DmaTag {
    Cnt = 1,
    Next = 2,
    Ref = 3,
    End = 7,
}

impl DmaTag {
    fn with(self, quads: u32, address: u32) -> Quad {
        [(self as u32) << 28 | quads, address, 0, 0]
    }
}

/// `SifDmaTransfer_t`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SifDmaTransfer {
    source: u32,
    destination: u32,
    size: u32,
    attributes: u32,
}

#[derive(Default)]
pub(super) struct Sif {
    system_registers: [u32; 32],
    /// Transfers queued so far. Transfer n takes slot `n % SLOTS`, and its id is made from n.
    queued: u16,
    /// The cycle until which the last of them is reported as in progress.
    busy_until: u64,
}

impl Sif {
    pub fn save(&self) -> saved::Sif {
        let Self { system_registers, queued, busy_until } = *self;
        saved::Sif { system_registers, queued, busy_until }
    }

    pub fn restore(saved::Sif { system_registers, queued, busy_until }: saved::Sif) -> Self {
        Self { system_registers, queued, busy_until }
    }
}

/// Keeps ids positive and never 0, which means failure.
const ID_MARK: u32 = 0x1_0000;

fn register_address(number: u32) -> u32 {
    SIF_MSCOM + (number - SIF_REG_MAINADDR) * 16
}

fn slot_address(transfer: u16) -> u32 {
    SIF_RING + u32::from(transfer) % SLOTS * SLOT_SIZE
}

impl KernelCall<'_> {
    /// On the console a program is loaded over RPC, so it finds the handshake with the IOP already
    /// done. Dreamtime's Plasma Tunnel cannot do it by itself.
    pub(super) fn inherit_sif(&mut self) {
        let buffer = self.sif_get_reg(SIF_REG_SUBADDR).unwrap_or(0);
        self.sif_set_reg(SIF_SYSREG_SUBADDR, buffer);
        self.sif_set_reg(SIF_SYSREG_RPCINIT, 1);
    }

    pub(super) fn sif_get_reg(&mut self, number: u32) -> Answer {
        Some(match number {
            SIF_REG_MAINADDR..=SIF_REG_SMFLAG => self.hardware.read(register_address(number)),
            _ => self
                .kernel
                .sif
                .system_registers
                .get((number ^ SIF_REG_ID_SYSTEM) as usize)
                .copied()
                .unwrap_or(0),
        })
    }

    pub(super) fn sif_set_reg(&mut self, number: u32, value: u32) -> Answer {
        if let SIF_REG_MAINADDR | SIF_REG_MSFLAG | SIF_REG_SMFLAG = number {
            self.hardware.write(register_address(number), value);
        } else if let Some(register) =
            self.kernel.sif.system_registers.get_mut((number ^ SIF_REG_ID_SYSTEM) as usize)
        {
            *register = value;
        }
        self.sif_get_reg(number)
    }

    /// Stops SIF0. Returns its CHCR.
    pub(super) fn sif_stop_dma(&mut self) -> Answer {
        self.stop_sif0();
        Some(self.hardware.read(SIF0_CHCR))
    }

    /// Makes SIF0 ready for whatever the IOP sends next. Returns its CHCR.
    pub(super) fn sif_set_dchain(&mut self) -> Answer {
        self.stop_sif0();
        self.hardware.write(SIF0_CHCR, START_CHAIN);
        Some(self.hardware.read(SIF0_CHCR))
    }

    fn stop_sif0(&mut self) {
        self.hardware.write(SIF0_CHCR, 0);
        self.hardware.write(SIF0_QWC, 0);
    }

    /// The loaders that start programs from `host:` stay resident and restart SIF0 after each
    /// packet. Programs written under them leave that out (ooPo's The Cube).
    pub(super) fn restart_sif0_as_loader(&mut self) {
        if self.started_from_host() && self.hardware.read(SIF0_CHCR) & CHCR_STR == 0 {
            self.sif_set_dchain();
        }
    }

    /// How many transfers the DMAC has not finished.
    fn pending_transfers(&mut self) -> u32 {
        let control = self.hardware.read(SIF1_CHCR);
        if control & CHCR_STR == 0 || control >> 28 & 7 == DmaTag::End as u32 {
            return 0;
        }
        let slot = self.hardware.read(SIF1_TADR).wrapping_sub(SIF_RING - KSEG0) / SLOT_SIZE;
        u32::from(self.kernel.sif.queued).wrapping_sub(slot) % SLOTS
    }

    /// Positive while the transfer waits, 0 while it moves, negative once it is done.
    pub(super) fn sif_dma_stat(&mut self, id: u32) -> Answer {
        let behind = u32::from(self.kernel.sif.queued.wrapping_sub(id as u16));
        let is_busy = self.cpu.cycle() < self.kernel.sif.busy_until;
        let ahead = self.pending_transfers().max(is_busy.into()).checked_sub(behind + 1)?;
        Some(ahead.min(1))
    }

    /// Queues `count` transfers. Returns the last one's id, or 0 if they do not all fit.
    pub(super) fn sif_set_dma(&mut self, transfers: u32, count: u32) -> Answer {
        let outstanding = self.pending_transfers();
        if count == 0 || count >= SLOTS - outstanding {
            return Some(0);
        }
        let chains: Option<Vec<Vec<Quad>>> = (0..count)
            .map(|index| {
                let transfer =
                    self.load(transfers.wrapping_add(index * size_of::<SifDmaTransfer>() as u32))?;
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
        self.kernel.sif.busy_until = self.cpu.cycle() + MIN_TRANSFER_CYCLES;
        Some(ID_MARK | u32::from(self.kernel.sif.queued))
    }

    /// The tags and copied data of one transfer.
    fn chain_for(&mut self, transfer: SifDmaTransfer) -> Option<Vec<Quad>> {
        let quads = transfer.size.div_ceil(16).min(MAX_QUADS);
        let source = self.dma_address(transfer.source);
        let flags: u32 = IOP_TAG_BITS
            .iter()
            .filter(|(attribute, _)| transfer.attributes & attribute != 0)
            .map(|(_, bit)| bit)
            .sum();
        let copied = quads.min(COPIED_QUADS);

        let mut chain = vec![
            DmaTag::Cnt.with(1 + copied, 0),
            [transfer.destination & 0xFF_FFFF | flags, quads * 4, 0, 0],
        ];
        let physical = if source & SCRATCHPAD_BIT == 0 {
            source
        } else {
            source - SCRATCHPAD_BIT + ee::SCRATCHPAD_BASE
        };
        chain.extend(self.hardware.memory().quads(physical, copied as usize)?);
        for start in (copied..quads).step_by(MAX_QUADS_PER_TAG as usize) {
            chain.push(
                DmaTag::Ref.with((quads - start).min(MAX_QUADS_PER_TAG), source + start * 16),
            );
        }
        Some(chain)
    }

    /// The DMAC's address of the quadword at a virtual address.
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
        chain.push(DmaTag::Next.with(0, slot + LAST_TAG - KSEG0));
        self.store_bytes(slot, bytemuck::cast_slice(&chain));
        self.store(slot + LAST_TAG, DmaTag::End.with(0, 0));
        self.store(
            slot_address(index.wrapping_sub(1)) + LAST_TAG,
            DmaTag::Next.with(0, slot - KSEG0),
        );
        self.kernel.sif.queued = index.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ring_and_its_ids_keep_the_layout_that_save_states_hold() {
        assert_eq!([0, 31, 32].map(slot_address), [0x8002_0000, 0x8002_1F00, 0x8002_0000]);
        assert_eq!([LAST_TAG, ID_MARK], [0xF0, 0x1_0000]);
    }
}
