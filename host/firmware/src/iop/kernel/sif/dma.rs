//! `sifman`: SIF's registers, and DMA to and from the EE.

use crate::iop::abi::{Call, LibraryId};
use crate::iop::kernel::dmacman::{CHCR, START, channel_base};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::{Handler, Os};

const MAIN_ADDRESS: u32 = 0x1D00_0000;
pub const SUB_ADDRESS: u32 = 0x1D00_0010;
const MAIN_FLAGS: u32 = 0x1D00_0020;
const SUB_FLAGS: u32 = 0x1D00_0030;

/// The flags that say that SIF and its commands are up, and that the IOP has booted.
const BOOTED: u32 = 0x7_0000;

/// The attribute of a transfer that interrupts the EE when it has arrived.
const INTERRUPT_EE: u32 = 4;

/// With more quadwords than this waiting for the EE, a guest is told that the queue is full.
const LONG_BACKLOG: usize = 1 << 16;

/// An EE that leaves this much unread has stopped listening, and more is thrown away.
const HOPELESS_BACKLOG: usize = 3 << 20;

/// The most transfers in one call.
const QUEUE_LENGTH: u32 = 32;

pub static LIBRARY: Library = Library {
    id: LibraryId::Sifman,
    name: "sifman",
    module: Some(("IOP_SIF_manager", 0x101)),
    functions: &[
        // SIF is set up at boot, so the calls that do it again have nothing left to do.
        (4, Anywhere, |_, _| DONE),
        (5, Anywhere, |_, _| DONE),
        (6, Anywhere, start_receiving),
        (7, Anywhere, transfer),
        // sceSifDmaStat: the data is copied as a transfer is queued, so each is done at once.
        (8, Anywhere, |_, _| give(-1)),
        (9, Anywhere, |os, call| {
            send_block(os, std::array::from_fn(|index| call.args[index]));
            DONE
        }),
        // Nor is there anything to wait for.
        (10, Anywhere, |_, _| DONE),
        (11, Anywhere, |_, _| give(false)),
        (21, Anywhere, |os, _| give(os.read_io32(MAIN_FLAGS))),
        (22, Anywhere, set::<MAIN_FLAGS>),
        (23, Anywhere, |os, _| give(os.read_io32(SUB_FLAGS))),
        (24, Anywhere, set::<SUB_FLAGS>),
        (25, Anywhere, |os, _| give(os.read_io32(MAIN_ADDRESS))),
        (26, Anywhere, |os, _| give(os.read_io32(SUB_ADDRESS))),
        (27, Anywhere, set::<SUB_ADDRESS>),
        (28, Anywhere, interrupt_the_ee),
        (29, Anywhere, |_, _| give(true)),
        (30, Anywhere, |os, call| set_listener(os, call.args[0], call.args[1])),
        (31, Anywhere, |os, _| set_listener(os, 0, 0)),
        (32, Anywhere, transfer_then_call),
    ],
    ..Library::PLAIN
};

/// Starts listening to the EE, and tells it so.
pub fn announce_boot(os: &mut Os) {
    receive(os);
    os.write_io32(SUB_FLAGS, BOOTED);
}

/// Starts the channel from the EE, which stops after each command.
pub fn receive(os: &mut Os) {
    const TAGGED_SLICES: u32 = 0x300;
    os.write_io32(channel_base(10) + CHCR, START | TAGGED_SLICES);
}

fn start_receiving(os: &mut Os, _: &mut Call) -> Answer {
    receive(os);
    DONE
}

fn set<const REGISTER: u32>(os: &mut Os, call: &mut Call) -> Answer {
    os.write_io32(REGISTER, call.args[0]);
    give(os.read_io32(REGISTER))
}

impl Os<'_> {
    /// Writes to the EE's memory in whole quadwords, ahead of any later command or answer.
    pub fn send_to_ee(&mut self, address: u32, bytes: &[u8]) {
        self.send_tagged(address, bytes, false);
    }

    /// Whether so much waits for the EE that a sender should let it catch up.
    pub fn ee_is_behind(&self) -> bool {
        self.hardware.sif0_backlog() > LONG_BACKLOG
    }

    /// Sends each part behind the tag that the EE's DMA controller needs to store it.
    pub(super) fn send_tagged(&mut self, mut address: u32, bytes: &[u8], interrupt: bool) {
        const COUNT_TAG: u32 = 1 << 28;
        const LARGEST_PART: usize = 0xFFFF * 16;
        let mut parts = bytes.chunks(LARGEST_PART).peekable();
        while let Some(part) =
            parts.next().filter(|_| self.hardware.sif0_backlog() < HOPELESS_BACKLOG)
        {
            let count = part.len().div_ceil(16);
            let mut quadwords = vec![[0; 4]; 1 + count];
            let interrupt = u32::from(interrupt && parts.peek().is_none()) << 31;
            quadwords[0] = [interrupt | COUNT_TAG | count as u32, address & 0x1FFF_FFFF, 0, 0];
            bytemuck::cast_slice_mut(&mut quadwords[1..])[..part.len()].copy_from_slice(part);
            self.hardware.send_to_ee(&quadwords);
            self.spend(count as u64);
            address = address.wrapping_add(part.len() as u32);
        }
    }

    /// Sends a block of the IOP's memory, with whatever follows it in its last quadword.
    pub(in crate::iop) fn send_memory(&mut self, from: u32, to: u32, size: u32, interrupt: bool) {
        let size = (size as i32).max(0) as u32;
        self.send_tagged(to, &self.read_bytes(from, size.next_multiple_of(16)), interrupt);
    }
}

fn interrupt_the_ee(os: &mut Os, _: &mut Call) -> Answer {
    const BUS_CONTROL: u32 = 0x1F80_1450;
    const INTERRUPT: u32 = 2;
    let resting = os.read_io32(BUS_CONTROL) & !INTERRUPT;
    os.write_io32(BUS_CONTROL, resting | INTERRUPT);
    os.write_io32(BUS_CONTROL, resting);
    DONE
}

fn set_listener(os: &mut Os, function: u32, argument: u32) -> Answer {
    os.kernel.commands.transfer_listener = Handler::unless_null(os, function, argument);
    DONE
}

fn send_block(os: &mut Os, [from, to, size, attributes]: [u32; 4]) {
    os.send_memory(from, to, size, attributes & INTERRUPT_EE != 0);
}

/// `sceSifSetDma`. Its result is an id, or zero if there is no room.
fn transfer(os: &mut Os, call: &mut Call) -> Answer {
    let [list, count, ..] = call.args;
    if count > QUEUE_LENGTH || os.ee_is_behind() {
        return give(0);
    }
    for index in 0..count {
        send_block(os, os.read_words(list.wrapping_add(index * 16)));
    }
    os.notify(os.kernel.commands.transfer_listener);
    give(1 << 16 | count)
}

fn transfer_then_call(os: &mut Os, call: &mut Call) -> Answer {
    let [_, _, callback, argument, ..] = call.args;
    let answer = transfer(os, call);
    if callback != 0 && answer != DONE {
        os.post_callback(callback, [argument, 0, 0, 0], os.gp());
    }
    answer
}
