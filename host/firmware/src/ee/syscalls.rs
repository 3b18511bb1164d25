//! The built-in system calls, by number.

use ee::reg;

use super::Request;
use super::call::{Answer, Call};
use super::handlers::Cause;
use super::handlers::Controller::{Dmac, Intc};
use super::layout::{EXCEPTION_TABLE, LINE_TABLE, SYSCALL_TABLE};
use super::threads::State;

pub(super) const RESUME_DISPATCH: i32 = 0x05;
const EXEC_PS2: i32 = 0x07;
pub(super) const EXIT_THREAD: i32 = 0x23;

impl Call<'_> {
    /// Runs a call with the CPU already set to go back to the caller.
    pub(super) fn serve(&mut self, number: u32, may_switch: bool) {
        match number as i32 {
            RESUME_DISPATCH => return self.run_next_callback(),
            EXEC_PS2 => return self.exec(),
            _ => {}
        }
        let answer = self.answer(number);
        self.set_register(reg::V0, answer.unwrap_or(u32::MAX));

        let threads = self.threads();
        let runs_on = threads.get(threads.current).is_some_and(|caller| {
            // A thread that has suspended itself runs on until it waits (thread/suspend).
            caller.state == State::Runnable && (caller.suspended || !may_switch)
        });
        if !runs_on {
            self.reschedule();
        }
        self.run_deci2_handler();
    }

    /// A call's form for handlers shares its arm: only [`Self::serve`] tells them apart.
    fn answer(&mut self, number: u32) -> Answer {
        let [a, b, c, d, e] = self.arguments();
        match number {
            0x01 => self.reset_devices(a),
            0x02 => self.set_crt(),
            0x04 => self.exit(a as i32),
            0x06 => self.load_exec(),
            0x0A => self.add_signal_handler(a, b),
            0x0B => self.remove_signal_handler(a),
            0x0C => self.signal_iop(a),
            0x0D => self.set_vector(EXCEPTION_TABLE, (1..=3).contains(&a).then_some(a), b),
            0x0E => self.set_vector(EXCEPTION_TABLE, (4..=13).contains(&a).then_some(a), b),
            0x0F => self.set_vector(LINE_TABLE, (a < 8).then_some(a), b),

            0x10 => self.add_handler(Intc),
            0x11 => self.kernel.process.handlers.remove(Cause::new(Intc, a)?, b),
            0x12 => self.add_handler(Dmac),
            0x13 => self.kernel.process.handlers.remove(Cause::new(Dmac, a)?, b),
            0x14 | 0x1A => self.set_unmasked(Intc, a, true),
            0x15 | 0x1B => self.set_unmasked(Intc, a, false),
            0x16 | 0x1C => self.set_unmasked(Dmac, a, true),
            0x17 | 0x1D => self.set_unmasked(Dmac, a, false),
            0x5C | 0x5E => self.kernel.process.handlers.set_enabled(a, true),
            0x5D | 0x5F => self.kernel.process.handlers.set_enabled(a, false),
            0x18 | 0x1E | 0xFC | 0xFD => self.set_alarm(a as u16, b, c),
            0x19 | 0x1F | 0xFE | 0xFF => self.release_alarm(a),
            0x6C => self.set_cpu_timer_handler(a),
            0x6D => self.set_cpu_timer(a),
            0x73 => self.set_vsync_flag(a, b),

            0x20 => self.create_thread(a),
            0x21 => self.threads().delete(a),
            0x22 => self.start_thread(a, b),
            0x23 => self.exit_thread(false),
            0x24 => self.exit_thread(true),
            0x25 | 0x26 => self.terminate_thread(a),
            // DisableDispatchThread and EnableDispatchThread fail on the console too.
            0x27 | 0x28 => None,
            0x29 | 0x2A => self.change_priority(a, b),
            0x2B | 0x2C => self.rotate_ready_queue(a),
            0x2D | 0x2E => self.release_wait(a),
            0x2F => Some(self.threads().current),
            0x30 | 0x31 => self.refer_thread(a, b),
            0x32 => self.sleep_thread(),
            0x33 | 0x34 => self.wake_thread(a),
            0x35 | 0x36 => self.cancel_wakeups(a),
            0x37 | 0x38 => self.set_suspended(a, true),
            0x39 | 0x3A => self.set_suspended(a, false),
            0x3C => self.setup_thread(),
            0x3D => self.setup_heap(a, b),
            0x3E => self.end_of_heap(),

            0x40 => self.create_semaphore(a),
            0x41 | 0x49 => self.delete_semaphore(a),
            0x42 | 0x43 => self.signal_semaphore(a),
            0x44 => self.wait_semaphore(a),
            0x45 | 0x46 => self.poll_semaphore(a),
            0x47 | 0x48 => self.refer_semaphore(a, b),

            0x4A => self.set_settings(a),
            0x4B => self.get_settings(a),
            0x6E => self.transfer_more_settings(true),
            0x6F => self.transfer_more_settings(false),
            0x4C => self.report_no_display_offset(&[a, b, c]),
            0x4D => self.report_no_display_offset(&[]),
            // SetGsHParam and SetGsVParam centre the picture on a television.
            0x4E | 0x4F => Some(0),
            0x80 => self.report_no_display_offset(&[b, c, d, e]),
            0x70 => self.gs_mask(),
            0x71 => self.set_gs_mask(a),

            0x55 => self.put_tlb_entry([a, b, c, d]),
            0x56 => self.set_tlb_entry(a, [b, c, d, e]),
            0x57 => self.get_tlb_entry(a, [b, c, d, e]),
            0x58 => self.probe_tlb_entry(a, [b, c, d]),
            0x59 => self.expand_scratchpad(a),
            0x82 => self.reset_tlb(),

            0x60 => self.set_kseg0_mode(a),
            0x61 => self.set_caches_enabled(a, true),
            0x62 => self.set_caches_enabled(a, false),
            0x63 | 0x67 => Some(self.cpu.cop0(a as usize % 32)),
            // FlushCache: memory is always coherent here, and stores invalidate compiled code.
            0x64 | 0x65 | 0x68 | 0x69 => Some(0),
            0x66 | 0x6A => self.configure_cpu(a),

            0x6B => self.listen_to_iop(false),
            0x76 => self.sif_dma_status(a),
            0x77 => self.send_to_iop(a, b),
            0x78 => self.listen_to_iop(true),
            0x79 => self.set_sif_register(a, b),
            0x7A => self.sif_register(a),

            0x74 => self.store(SYSCALL_TABLE.wrapping_add(a.wrapping_mul(4)), b).map(|()| 0),
            // `_print` does nothing on a retail console.
            0x75 => Some(0),
            // ExecOSD leaves for the browser.
            0x7B => self.exit(0),
            0x7C => self.deci2_call(a as i32, b),
            // MachineType: a retail console.
            0x7E => Some(0),
            0x7F => Some(ee::RAM_SIZE as u32),
            _ => self.unimplemented(format_args!("{number:#04x}")),
        }
    }

    pub(super) fn exit(&mut self, code: i32) -> Answer {
        self.request = Some(Request::Exit { code });
        None
    }

    /// Puts `handler` in a table, and returns the one that it replaces; 0 for an index out of range.
    fn set_vector(&mut self, table: u32, index: Option<u32>, handler: u32) -> Answer {
        let Some(entry) = index.map(|index| table + index * 4) else { return Some(0) };
        let old = self.load(entry);
        self.store(entry, handler);
        old
    }
}
