//! The protocol of the FILEIO that discs bring from release 2.2 on. A call is answered at once with
//! "accepted", so that the EE can go on during a read. A thread does the calls in turn, puts each
//! result in a buffer on the EE, and sends a command that tells it to look.

use std::collections::VecDeque;

use state::check;

use super::transfer::DETAILS_SIZE;
use super::{REQUEST_SIZE, Transfer, saved};
use crate::calls::FileioFunction::{self, *};
use crate::calls::Ioman;
use crate::iop::abi::HIGH_RESULT;
use crate::iop::module::*;
use crate::iop::os::threads::ThreadParam;

const RESULT_READY: u32 = 0x8000_0011;
/// A request begins with a semaphore to signal, and the address and size of its result.
const HEADER_SIZE: u32 = 12;
/// The room for a path, or for a block of arguments, where a request has more after it.
const FIELD: u32 = 0x400;
/// A client has 32 descriptors, and at most one call on each.
const MAX_WAITING: usize = 64;
/// About 100 µs before each call: time for the EE to learn that it was accepted, and to be done with
/// the last result.
const PAUSE: u64 = 30_000;

// The private entries: the thread's function, and the one that it calls for each request.
const LIBRARY: u8 = 0;
const WORK: u8 = 200;
const PERFORM: u8 = 201;

// The steps of the thread's function.
const IDLE: u32 = 0;
const PAUSED: u32 = 1;

/// The signal that a call has been queued.
const QUEUED: u32 = 0;

/// The thread that does the calls.
pub struct Worker {
    /// Where the client wants its results.
    pub results: u32,
    /// Where the running call's request lies.
    buffer: u32,
    /// The function and request of each call that waits.
    waiting: VecDeque<(u32, Vec<u8>)>,
}

impl Worker {
    pub fn start(os: &mut Os, results: u32) -> Option<Self> {
        let buffer = os.allocate(REQUEST_SIZE)?;
        let entry = os.entry(LIBRARY, WORK);
        let thread = os.create_thread(ThreadParam {
            entry,
            stack_size: 0x1800,
            priority: 80,
            ..ThreadParam::default()
        });
        os.start_thread(thread.ok()?, [0; 4], 0);
        Some(Self { results, buffer, waiting: VecDeque::new() })
    }

    /// Queues a call, if there is room.
    pub fn accept(&mut self, os: &mut Os, request: &mut Request) -> bool {
        let has_room = self.waiting.len() < MAX_WAITING;
        if has_room {
            self.waiting.push_back((request.function, std::mem::take(&mut request.data)));
            os.signal(QUEUED);
        }
        has_room
    }

    pub fn call(&mut self, os: &mut Os, transfer: &mut Transfer, call: &mut Call) -> Reply {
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
                Reply::call(os.entry(LIBRARY, PERFORM), &[function], IDLE)
            }
            None if self.waiting.is_empty() => Reply::Wait { signal: QUEUED, then: IDLE },
            None => Reply::Delay { cycles: PAUSE, then: PAUSED },
        }
    }

    pub fn save(&self) -> saved::Worker {
        let Self { results, buffer, ref waiting } = *self;
        let queue =
            waiting.iter().cloned().map(|(function, request)| saved::Call { function, request });
        saved::Worker { results, buffer, queue: queue.collect() }
    }

    pub fn restore(
        saved::Worker { results, buffer, queue }: saved::Worker,
    ) -> Result<Self, state::Error> {
        check((buffer as usize) < iop::RAM_SIZE, "buffer in FILEIO")?;
        let waiting = queue.into_iter().map(|call| (call.function, call.request));
        Ok(Self { results, buffer, waiting: waiting.collect() })
    }

    fn perform(&self, os: &mut Os, transfer: &mut Transfer, request: &mut Request) -> Reply {
        let (fields, chunk) = (self.buffer.wrapping_add(HEADER_SIZE), transfer.chunk);
        let at = |offset: u32| fields.wrapping_add(offset);
        let [first, second, third, fourth] = os.read_words(fields);
        // What follows one, two or three long fields.
        let [after_one, after_two, after_three] =
            [FIELD + 8, 2 * FIELD, 3 * FIELD].map(|offset| os.read_words::<4>(at(offset)));
        let sync_flags = os.read_u32(at(FIELD));
        let (number, function) = (request.function, FileioFunction::from_word(request.function));
        let mut forward = |export, args: &[u32]| transfer.forward(os, request, export, args);
        // Where the EE wants a device's output, and how much.
        let mut output = None;
        let reply = match function {
            Some(FIO_F_OPEN) => forward(Ioman::open, &[at(8), first, second]),
            Some(FIO_F_CLOSE) => forward(Ioman::close, &[first]),
            Some(FIO_F_READ) => transfer.read(os, request, fields),
            Some(FIO_F_WRITE) => transfer.write(os, request, fields),
            Some(FIO_F_LSEEK) => forward(Ioman::lseek, &[first, second, third]),
            Some(FIO_F_IOCTL) => forward(Ioman::ioctl, &[first, second, at(8)]),
            Some(FIO_F_REMOVE) => forward(Ioman::remove, &[fields]),
            Some(FIO_F_MKDIR) => forward(Ioman::mkdir, &[at(4), first]),
            Some(FIO_F_RMDIR) => forward(Ioman::rmdir, &[fields]),
            Some(FIO_F_DOPEN) => forward(Ioman::dopen, &[fields]),
            Some(FIO_F_DCLOSE) => forward(Ioman::dclose, &[first]),
            Some(FIO_F_DREAD) => forward(Ioman::dread, &[first, chunk]),
            Some(FIO_F_GETSTAT) => forward(Ioman::getstat, &[at(4), chunk]),
            Some(FIO_F_CHSTAT) => {
                forward(Ioman::chstat, &[at(4 + Stat::EXTENDED_SIZE), at(4), first])
            }
            Some(FIO_F_FORMAT) => {
                forward(Ioman::format, &[fields, at(FIELD), at(2 * FIELD), after_three[0]])
            }
            Some(FIO_F_ADDDRV) => forward(Ioman::AddDrv, &[first]),
            Some(FIO_F_DELDRV) => forward(Ioman::DelDrv, &[fields]),
            Some(FIO_F_RENAME) => forward(Ioman::rename, &[fields, at(FIELD)]),
            Some(FIO_F_CHDIR) => forward(Ioman::chdir, &[fields]),
            Some(FIO_F_SYNC) => forward(Ioman::sync, &[fields, sync_flags]),
            Some(FIO_F_MOUNT) => {
                let [flags, size, ..] = after_three;
                forward(Ioman::mount, &[fields, at(FIELD), flags, at(2 * FIELD), size])
            }
            Some(FIO_F_UMOUNT) => forward(Ioman::umount, &[fields]),
            Some(FIO_F_LSEEK64) => forward(Ioman::lseek64, &[first, 0, second, third, fourth]),
            Some(FIO_F_DEVCTL) => {
                let [command, size, to, room] = after_two;
                let room = room.min(DETAILS_SIZE);
                output = Some([to, room]);
                forward(Ioman::devctl, &[fields, command, at(FIELD), size, chunk, room])
            }
            Some(FIO_F_IOCTL2) => {
                let [to, room, size, _] = after_one;
                let room = room.min(DETAILS_SIZE);
                output = Some([to, room]);
                forward(Ioman::ioctl2, &[first, second, at(8), size, chunk, room])
            }
            Some(FIO_F_GET_VERSION) | None => {
                os.kernel.journal.unimplemented.note(format!("fileio {number:#04x}"));
                Errno::EUNSUP.into()
            }
        };
        let Reply::Return(result) = reply else { return reply };
        let details = match (function, output) {
            (_, Some(output @ [_, size])) => {
                [bytemuck::bytes_of(&output), &os.read_bytes(chunk, size)].concat()
            }
            (Some(FIO_F_READ), _) => transfer.read_data(second, result, 64),
            (Some(FIO_F_DREAD), _) => {
                [&second.to_le_bytes()[..], &status_and(os, chunk, DirEntry::NAME_SIZE)].concat()
            }
            (Some(FIO_F_GETSTAT), _) => {
                [&first.to_le_bytes()[..], &status_and(os, chunk, 0)].concat()
            }
            (Some(FIO_F_LSEEK64), _) => os.cpu.regs.gpr[HIGH_RESULT].to_le_bytes().into(),
            _ => Vec::new(),
        };
        let [semaphore, address, size] = os.read_words(self.buffer);
        let summary = [semaphore, number, address, size, result];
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_steps_and_signals_keep_the_numbers_that_save_states_hold() {
        assert_eq!([LIBRARY, WORK, PERFORM], [0, 200, 201]);
        assert_eq!([IDLE, PAUSED, QUEUED], [0, 1, 0]);
    }
}
