//! The protocol of the FILEIO that discs bring from release 2.2 on. A call is answered at once with
//! "accepted", so that the EE can go on during a read. A thread does the calls in turn, puts each
//! result in a buffer on the EE, and sends a command that tells it to look.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::transfer::DETAILS_SIZE;
use super::{REQUEST_SIZE, Transfer};
use crate::iop::files::device::HIGH_RESULT;
use crate::iop::kernel::ioman::Operation::*;
use crate::iop::kernel::threads::Blueprint;
use crate::iop::module::*;

const RESULT_READY: u32 = 0x8000_0011;
/// A request begins with a semaphore to signal, and the address and size of its result.
const HEADER_SIZE: u32 = 12;
/// The room for a path, or for a block of arguments, where a request has more after it.
const FIELD: u32 = 0x400;
/// A client has 32 descriptors, and at most one call on each.
const MOST_WAITING: usize = 64;
/// About 100 µs before each call: time for the EE to hear that it was accepted, and to be done with
/// the last result.
const PAUSE: u64 = 30_000;

// The private entries, and the signal that a call has come.
const WORK: u8 = 200;
const PERFORM: u8 = 201;
const ARRIVED: u32 = 0;

/// The thread that does the calls.
#[derive(Serialize, Deserialize)]
pub struct Worker {
    /// Where the client wants its results.
    pub results: u32,
    /// Where the running call's request lies.
    buffer: u32,
    /// The function and request of each call that waits.
    waiting: VecDeque<(u32, ByteBuf)>,
}

impl Worker {
    pub fn start(os: &mut Os, results: u32) -> Option<Self> {
        let buffer = os.allocate(REQUEST_SIZE)?;
        let entry = os.entry(0, WORK);
        let thread = os.create_thread(Blueprint {
            entry,
            stack_size: 0x1800,
            priority: 80,
            ..Blueprint::default()
        });
        os.start_thread(thread.ok()?, [0; 4], 0);
        Some(Self { results, buffer, waiting: VecDeque::new() })
    }

    /// Queues a call, if there is room.
    pub fn accept(&mut self, os: &mut Os, request: &mut Request) -> bool {
        let has_room = self.waiting.len() < MOST_WAITING;
        if has_room {
            self.waiting.push_back((request.function, std::mem::take(&mut request.data).into()));
            os.signal(ARRIVED);
        }
        has_room
    }

    pub fn call(&mut self, os: &mut Os, transfer: &mut Transfer, call: &mut Call) -> Reply {
        const PAUSED: u32 = 1;
        if call.ordinal == PERFORM {
            let Call { args: [function, ..], step, result, locals, .. } = *call;
            let mut request = Request {
                function,
                buffer: self.buffer,
                step,
                result,
                locals,
                ..Request::default()
            };
            let reply = self.perform(os, transfer, &mut request);
            call.locals = request.locals;
            return reply;
        }
        match self.waiting.pop_front_if(|_| call.step == PAUSED) {
            Some((function, request)) => {
                os.fill(self.buffer, REQUEST_SIZE, 0);
                os.write_bytes(self.buffer, &request);
                Reply::call(os.entry(0, PERFORM), &[function], 0)
            }
            None if self.waiting.is_empty() => Reply::Wait { signal: ARRIVED, then: 0 },
            None => Reply::Delay { cycles: PAUSE, then: PAUSED },
        }
    }

    fn perform(&self, os: &mut Os, transfer: &mut Transfer, request: &mut Request) -> Reply {
        let (fields, chunk) = (self.buffer.wrapping_add(HEADER_SIZE), transfer.chunk);
        let at = |offset: u32| fields.wrapping_add(offset);
        let [first, second, third, fourth] = os.read_words(fields);
        // What follows one, two or three long fields.
        let [after_one, after_two, after_three] =
            [FIELD + 8, 2 * FIELD, 3 * FIELD].map(|offset| os.read_words::<4>(at(offset)));
        let sync_flags = os.read_u32(at(FIELD));
        let function = request.function;
        let mut simple = |operation, args: &[u32]| transfer.simple(os, request, operation, args);
        // Where the EE wants what a device has to say, and how much.
        let mut output = None;
        let reply = match function {
            0 => simple(Open, &[at(8), first, second]),
            1 => simple(Close, &[first]),
            2 => transfer.read(os, request, fields),
            3 => transfer.write(os, request, fields),
            4 => simple(Seek, &[first, second, third]),
            5 => simple(Control, &[first, second, at(8)]),
            6 => simple(Remove, &[fields]),
            7 => simple(MakeDirectory, &[at(4), first]),
            8 => simple(RemoveDirectory, &[fields]),
            9 => simple(OpenDirectory, &[fields]),
            10 => simple(CloseDirectory, &[first]),
            11 => simple(ReadDirectory, &[first, chunk]),
            12 => simple(GetStatus, &[at(4), chunk]),
            13 => simple(SetStatus, &[at(4 + Stat::EXTENDED_SIZE), at(4), first]),
            14 => simple(Format, &[fields, at(FIELD), at(2 * FIELD), after_three[0]]),
            15 => simple(AddDevice, &[first]),
            16 => simple(DeleteDevice, &[fields]),
            17 => simple(Rename, &[fields, at(FIELD)]),
            18 => simple(ChangeDirectory, &[fields]),
            19 => simple(Sync, &[fields, sync_flags]),
            20 => {
                let [flags, size, ..] = after_three;
                simple(Mount, &[fields, at(FIELD), flags, at(2 * FIELD), size])
            }
            21 => simple(Unmount, &[fields]),
            22 => simple(LongSeek, &[first, 0, second, third, fourth]),
            23 => {
                let [command, size, to, room] = after_two;
                let room = room.min(DETAILS_SIZE);
                output = Some([to, room]);
                simple(ControlDevice, &[fields, command, at(FIELD), size, chunk, room])
            }
            26 => {
                let [to, room, size, _] = after_one;
                let room = room.min(DETAILS_SIZE);
                output = Some([to, room]);
                simple(ControlFile, &[first, second, at(8), size, chunk, room])
            }
            other => {
                os.kernel.journal.unimplemented.note(format!("fileio {other:#04x}"));
                Errno::UNSUPPORTED.into()
            }
        };
        let Reply::Return(result) = reply else { return reply };
        let details = match (function, output) {
            (_, Some(output @ [_, size])) => {
                [bytemuck::bytes_of(&output), &os.read_bytes(chunk, size)].concat()
            }
            (2, _) => transfer.edge_record(second, result, 64),
            (11, _) => {
                [&second.to_le_bytes()[..], &status_and(os, chunk, DirEntry::NAME_SIZE)].concat()
            }
            (12, _) => [&first.to_le_bytes()[..], &status_and(os, chunk, 0)].concat(),
            (22, _) => os.cpu.regs.gpr[HIGH_RESULT].to_le_bytes().into(),
            _ => Vec::new(),
        };
        let [semaphore, address, size] = os.read_words(self.buffer);
        let summary = [semaphore, function, address, size, result];
        os.send_to_ee(self.results, &[bytemuck::bytes_of(&summary), &details[..]].concat());
        os.send_command(RESULT_READY, &[]);
        reply
    }
}

/// The status at `address` in its later form, and `more` bytes that follow it.
fn status_and(os: &Os, address: u32, more: u32) -> Vec<u8> {
    if os.has_extended_files() {
        return os.read_bytes(address, Stat::EXTENDED_SIZE + more);
    }
    [Stat::extend(os.read_bytes(address, Stat::SIZE)), os.read_bytes(address + Stat::SIZE, more)]
        .concat()
}
