//! Reading into and writing from the EE's memory, a chunk at a time.

use state::check;

use super::saved;
use crate::calls::Ioman;
use crate::iop::kernel::ioman::invoke;
use crate::iop::kernel::sif::fetch_from_ee;
use crate::iop::module::*;

/// The most bytes that go through the IOP's memory at a time.
const CHUNK: u32 = 0x4000;

/// The most that any other call leaves there.
pub const DETAILS_SIZE: u32 = 0x400;
/// Room ahead of the chunk for the record of a fetch from the EE.
const CLIENT_SIZE: u32 = 0x100;

/// EE cycles to wait before looking again whether the EE has taken what was sent.
const CATCH_UP_TIME: u64 = 30_000;

/// The first step of any request.
const ARRIVED: u32 = 0;
// The later steps of a forwarded call, of a read and of a write.
const RETURNED: u32 = 1;
const HAVE_READ: u32 = 1;
const WAITED: u32 = 2;
const WRITTEN: u32 = 1;
const FETCHED: u32 = 2;

/// The state of the running transfer.
#[derive(Default)]
pub struct Transfer {
    /// Where data passes through the IOP's memory.
    pub chunk: u32,
    /// The bytes of a read before and after the quadwords that DMA can write.
    unaligned: [Vec<u8>; 2],
}

impl Transfer {
    pub fn new(os: &mut Os) -> Self {
        Self { chunk: os.allocate_at_boot(CLIENT_SIZE + CHUNK) + CLIENT_SIZE, ..Self::default() }
    }

    pub fn save(&self) -> saved::Transfer {
        let Self { chunk, unaligned: [head, tail] } = self;
        saved::Transfer { chunk: *chunk, head: head.clone(), tail: tail.clone() }
    }

    pub fn restore(
        saved::Transfer { chunk, head, tail }: saved::Transfer,
    ) -> Result<Self, state::Error> {
        check((CLIENT_SIZE..iop::RAM_SIZE as u32).contains(&chunk), "buffer in FILEIO")?;
        Ok(Self { chunk, unaligned: [head, tail] })
    }

    /// Calls a function of ioman that may leave details, such as a status, in the chunk.
    pub fn forward(&self, os: &mut Os, request: &Request, export: Ioman, args: &[u32]) -> Reply {
        if request.step != ARRIVED {
            return Reply::Return(request.result);
        }
        os.fill(self.chunk, DETAILS_SIZE, 0);
        invoke(os, export, args, RETURNED)
    }

    /// Reads as the file, address and size at `fields` ask. Whole quadwords go straight to their
    /// place, and the rest is left for [`Transfer::read_data`].
    pub fn read(&mut self, os: &mut Os, request: &mut Request, fields: u32) -> Reply {
        let [file, to, size] = os.read_words(fields);
        let size = (size as i32).max(0) as u32;
        let head = if size < 16 { size } else { to.wrapping_neg() % 16 };
        let [done, asked, ..] = &mut request.locals;
        if request.step == HAVE_READ {
            if (request.result as i32) < 0 && *done == 0 {
                return Reply::Return(request.result);
            }
            let got = ((request.result as i32).max(0) as u32).min(*asked).min(CHUNK);
            let whole = if *done < head { 0 } else { got / 16 * 16 };
            os.send_memory(self.chunk, to.wrapping_add(*done), whole, false);
            self.unaligned[usize::from(*done >= head)] =
                os.read_bytes(self.chunk + whole, got - whole);
            *done = done.saturating_add(got);
            if got < *asked {
                return Reply::Return(*done);
            }
        }
        if *done >= size {
            return Reply::Return(*done);
        }
        if os.ee_is_behind() {
            return Reply::Delay { cycles: CATCH_UP_TIME, then: WAITED };
        }
        *asked = if *done < head { head } else { CHUNK.min(size - *done) };
        invoke(os, Ioman::read, &[file, self.chunk, *asked], HAVE_READ)
    }

    /// What the EE needs to finish a read of `total` bytes to `to`: the size of the unaligned head and tail, the
    /// address of each, and each in `room` bytes.
    pub fn read_data(&mut self, to: u32, total: u32, room: usize) -> Vec<u8> {
        let [mut head, mut tail] = std::mem::take(&mut self.unaligned);
        let [head_size, tail_size] = [head.len() as u32, tail.len() as u32];
        let places = [head_size, tail_size, to, to.wrapping_add(total).wrapping_sub(tail_size)];
        head.resize(room, 0);
        tail.resize(room, 0);
        [bytemuck::bytes_of(&places), &head, &tail].concat()
    }

    /// Writes as the file, address and size at `fields` ask. After them come the number of bytes
    /// before the first quadword, and those bytes. The rest is fetched.
    pub fn write(&self, os: &mut Os, request: &mut Request, fields: u32) -> Reply {
        let [file, from, size, head] = os.read_words(fields);
        let size = (size as i32).max(0) as u32;
        let [done, asked, ..] = &mut request.locals;
        match request.step {
            ARRIVED if head != 0 => {
                *asked = head.min(size).min(64);
                return invoke(os, Ioman::write, &[file, fields + 16, *asked], WRITTEN);
            }
            FETCHED => return invoke(os, Ioman::write, &[file, self.chunk, *asked], WRITTEN),
            WRITTEN if request.result == *asked => *done = done.wrapping_add(*asked),
            WRITTEN if (request.result as i32) < 0 && *done == 0 => return request.result.into(),
            WRITTEN => return done.wrapping_add((request.result as i32).max(0) as u32).into(),
            _ => {}
        }
        *asked = CHUNK.min(size.saturating_sub(*done));
        if *asked == 0 {
            return Reply::Return(*done);
        }
        fetch_from_ee(
            self.chunk - CLIENT_SIZE,
            from.wrapping_add(*done),
            self.chunk,
            *asked,
            FETCHED,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_keep_the_numbers_that_save_states_hold() {
        assert_eq!([ARRIVED, RETURNED], [0, 1]);
        assert_eq!([HAVE_READ, WAITED], [1, 2]);
        assert_eq!([WRITTEN, FETCHED], [1, 2]);
    }
}
