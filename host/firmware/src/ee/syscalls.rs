//! Dispatch of the built-in system calls.

use std::ops::Range;

use ee::reg;

use super::Request;
use super::call::{Answer, KernelCall};
use super::handlers::Cause;
use super::handlers::Controller::{Dmac, Intc};
use super::layout::{EXCEPTION_TABLE, INTERRUPT_TABLE, SYSCALL_TABLE};
use super::threads::ThreadState;
use crate::calls::Syscall::{self, *};

impl KernelCall<'_> {
    /// Runs a system call with the CPU already set to go back to the caller.
    pub(super) fn syscall(&mut self, number: u32, may_switch: bool) {
        let answer = match Syscall::from_word(number) {
            // These two do not return.
            Some(ResumeIntrDispatch) => return self.run_next_callback(),
            Some(ExecPS2) => return self.exec_ps2(),
            Some(syscall) => self.answer(syscall),
            None => self.unimplemented(format_args!("{number:#04x}")),
        };
        self.set_register(reg::V0, answer.unwrap_or(u32::MAX));

        let threads = self.threads();
        let keeps_cpu = threads.get(threads.current).is_some_and(|caller| {
            // A thread that has suspended itself runs on until it waits (thread/suspend).
            caller.state == ThreadState::Runnable && (caller.suspended || !may_switch)
        });
        if !keeps_cpu {
            self.reschedule();
        }
        self.run_deci2_handler();
    }

    /// A call's `i` form, for interrupt handlers, shares its arm. The two differ only in whether
    /// [`Self::syscall`] may switch threads afterwards.
    fn answer(&mut self, syscall: Syscall) -> Answer {
        let [a0, a1, a2, a3, t0] = self.arguments();
        tracing::trace!("{syscall:?}{:x?}", [a0, a1, a2, a3]);
        match syscall {
            ResetEE => self.reset_ee(a0),
            KExit => self.exit(a0 as i32),
            // There is no browser to leave for.
            ExecOSD => self.exit(0),
            LoadExecPS2 => self.load_exec_ps2(),
            SetupThread => self.setup_thread(),
            SetupHeap => self.setup_heap(a0, a1),
            EndOfHeap => self.end_of_heap(),

            SetVTLBRefillHandler => self.set_vector(EXCEPTION_TABLE, 1..4, a0, a1),
            SetVCommonHandler => self.set_vector(EXCEPTION_TABLE, 4..14, a0, a1),
            SetVInterruptHandler => self.set_vector(INTERRUPT_TABLE, 0..8, a0, a1),
            SetSyscall => self.set_syscall(a0, a1),

            AddIntcHandler => self.add_handler(Intc),
            AddDmacHandler => self.add_handler(Dmac),
            RemoveIntcHandler => self.handlers().remove(Cause::new(Intc, a0)?, a1),
            RemoveDmacHandler => self.handlers().remove(Cause::new(Dmac, a0)?, a1),
            EnableIntc | iEnableIntc => self.set_cause_enabled(Intc, a0, true),
            DisableIntc | iDisableIntc => self.set_cause_enabled(Intc, a0, false),
            EnableDmac | iEnableDmac => self.set_cause_enabled(Dmac, a0, true),
            DisableDmac | iDisableDmac => self.set_cause_enabled(Dmac, a0, false),
            EnableIntcHandler | EnableDmacHandler => self.handlers().set_enabled(a0, true),
            DisableIntcHandler | DisableDmacHandler => self.handlers().set_enabled(a0, false),
            SetAlarm | iSetAlarm | _SetAlarm | _iSetAlarm => self.set_alarm(a0 as u16, a1, a2),
            ReleaseAlarm | iReleaseAlarm | _ReleaseAlarm | _iReleaseAlarm => self.release_alarm(a0),
            SetCPUTimerHandler => self.set_cpu_timer_handler(a0),
            SetCPUTimer => self.set_cpu_timer(a0),
            SetVSyncFlag => self.set_vsync_flag(a0, a1),

            CreateThread => self.create_thread(a0),
            DeleteThread => self.threads().delete(a0),
            StartThread => self.start_thread(a0, a1),
            ExitThread => self.exit_thread(false),
            ExitDeleteThread => self.exit_thread(true),
            TerminateThread | iTerminateThread => self.terminate_thread(a0),
            ChangeThreadPriority | iChangeThreadPriority => self.change_thread_priority(a0, a1),
            RotateThreadReadyQueue | iRotateThreadReadyQueue => self.rotate_thread_ready_queue(a0),
            ReleaseWaitThread | iReleaseWaitThread => self.release_wait_thread(a0),
            GetThreadId => Some(self.threads().current),
            ReferThreadStatus | iReferThreadStatus => self.refer_thread_status(a0, a1),
            SleepThread => self.sleep_thread(),
            WakeupThread | iWakeupThread => self.wakeup_thread(a0),
            CancelWakeupThread | iCancelWakeupThread => self.cancel_wakeup_thread(a0),
            SuspendThread | iSuspendThread => self.set_suspended(a0, true),
            ResumeThread | iResumeThread => self.set_suspended(a0, false),

            CreateSema => self.create_sema(a0),
            DeleteSema | iDeleteSema => self.delete_sema(a0),
            SignalSema | iSignalSema => self.signal_sema(a0),
            WaitSema => self.wait_sema(a0),
            PollSema | iPollSema => self.poll_sema(a0),
            ReferSemaStatus | iReferSemaStatus => self.refer_sema_status(a0, a1),

            SetOsdConfigParam => self.set_osd_config_param(a0),
            GetOsdConfigParam => self.get_osd_config_param(a0),
            SetOsdConfigParam2 => self.transfer_osd_config_param2(true),
            GetOsdConfigParam2 => self.transfer_osd_config_param2(false),

            SetGsCrt => self.set_gs_crt(),
            GsGetIMR => self.gs_get_imr(),
            GsPutIMR => self.gs_put_imr(a0),

            PutTLBEntry => self.put_tlb_entry([a0, a1, a2, a3]),
            SetTLBEntry => self.set_tlb_entry(a0, [a1, a2, a3, t0]),
            GetTLBEntry => self.get_tlb_entry(a0, [a1, a2, a3, t0]),
            ProbeTLBEntry => self.probe_tlb_entry(a0, [a1, a2, a3]),
            ExpandScratchPad => self.expand_scratch_pad(a0),
            InitTLB => self.init_tlb(),

            KSeg0 => self.kseg0(a0),
            EnableCache => self.set_caches_enabled(a0, true),
            DisableCache => self.set_caches_enabled(a0, false),
            GetCop0 | iGetCop0 => Some(self.cpu.cop0(a0 as usize % 32)),
            CpuConfig | iCpuConfig => self.cpu_config(a0),

            sceSifSetDma => self.sif_set_dma(a0, a1),
            sceSifDmaStat => self.sif_dma_stat(a0),
            sceSifSetDChain => self.sif_set_dchain(),
            sceSifStopDma => self.sif_stop_dma(),
            sceSifSetReg => self.sif_set_reg(a0, a1),
            sceSifGetReg => self.sif_get_reg(a0),
            AddSbusIntcHandler => self.add_sbus_intc_handler(a0, a1),
            RemoveSbusIntcHandler => self.remove_sbus_intc_handler(a0),
            Interrupt2Iop => self.interrupt2iop(a0),

            Deci2Call => self.deci2_call(a0 as i32, a1),

            // Constant answers. The table gives the reason for each.
            DisableDispatchThread | EnableDispatchThread => None,
            FlushCache | iFlushCache | RFU101 | RFU105 | _print => Some(0),
            GetGsVParam | SetGsHParam | SetGsVParam => Some(0),
            GetGsHParam => self.store_zeros(&[a0, a1, a2]),
            GetGsDxDyOffset => self.store_zeros(&[a1, a2, a3, t0]),
            MachineType => Some(0),
            GetMemorySize => Some(ee::RAM_SIZE as u32),

            missing => self.unimplemented(format_args!("{:#04x}", missing as u8)),
        }
    }

    pub(super) fn exit(&mut self, code: i32) -> Answer {
        self.request = Some(Request::Exit { code });
        None
    }

    /// Puts `handler` in a table, and returns the one that it replaces; 0 for an index out of range.
    fn set_vector(&mut self, table: u32, indices: Range<u32>, index: u32, handler: u32) -> Answer {
        if !indices.contains(&index) {
            return Some(0);
        }
        let entry = table + index * 4;
        let old = self.load(entry);
        self.store(entry, handler);
        old
    }

    /// As on the console, any number will do: see [`SYSCALL_TABLE`].
    fn set_syscall(&mut self, number: u32, function: u32) -> Answer {
        self.store(SYSCALL_TABLE.wrapping_add(number.wrapping_mul(4)), function).map(|()| 0)
    }

    fn store_zeros(&mut self, pointers: &[u32]) -> Answer {
        for &pointer in pointers {
            self.store(pointer, 0u32);
        }
        Some(0)
    }
}
