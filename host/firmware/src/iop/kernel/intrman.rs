//! `intrman`: interrupt handlers and masks.

use iop::{Status, reg};

use super::dmacman::{DICR, DICR2};
use super::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use super::step;
use crate::calls::Intrman;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, Reply, irq};
use crate::iop::os::interrupts::I_CTRL;
use crate::iop::os::{Handler, Os};

const I_STAT: u32 = 0x1F80_1070;
const I_MASK: u32 = 0x1F80_1074;

// The fields of DICR and DICR2.
const DMA_ENABLES: u32 = 16;
const DMA_MASTER_ENABLE: u32 = 1 << 23;
const DMA_FLAGS: u32 = 24;
/// Writing a flag back would clear it.
const DMA_SETTINGS: u32 = (1 << DMA_FLAGS) - 1;

/// Where a console keeps a function and an argument for each interrupt. ps2sdk's poweroff module
/// chains itself to the drive's handler there.
const HANDLER_TABLE: u32 = 0x480;

/// The low bits of a function in the table say what to save for it. This means enough for C.
const C_HANDLER: u32 = 1;
const MODE_BITS: u32 = 3;

const STACK_SIZE: u32 = 0x2000;
// The private ordinals.
const DISPATCH: u8 = 200;
const IGNORE: u8 = 201;

pub static LIBRARY: Library = Library {
    version: 0x102,
    module: Some(("Interrupt_Manager", 0x101)),
    start,
    exports,
    private: &[
        (DISPATCH, "dispatch", Interrupt(dispatch)),
        (IGNORE, "ignore", Anywhere(|_, _| returns(true))),
    ],
    ..Library::new(LibraryId::Intrman, "intrman")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Intrman::*;
    Some(match Intrman::try_from(ordinal).ok()? {
        GetIntrmanInternalData => Anywhere(|os, _| returns(os.kernel.interrupts.stack)),
        RegisterIntrHandler => Thread(register_intr_handler),
        ReleaseIntrHandler => Thread(release_intr_handler),
        EnableIntr => Anywhere(|os, call| set_enabled(os, call.args[0], true).and(KE_OK)),
        DisableIntr => Anywhere(disable_intr),
        CpuDisableIntr => Anywhere(|os, _| cpu_suspend_intr(os, 0)),
        CpuEnableIntr | intrman_syscall_08_CpuEnableIntr | CpuEnableICTRL => {
            Anywhere(|os, _| cpu_resume_intr(os, 1))
        }
        intrman_syscall_04_CpuDisableIntr | CpuGetICTRL => {
            Anywhere(|os, _| returns(os.read_io32(I_CTRL)))
        }
        CpuInvokeInKmode => Anywhere(cpu_invoke_in_kmode),
        CpuSuspendIntr | CpuSuspendIntr19 => {
            Anywhere(|os, call| cpu_suspend_intr(os, call.args[0]))
        }
        CpuResumeIntr | CpuResumeIntr20 => Anywhere(|os, call| cpu_resume_intr(os, call.args[0])),
        QueryIntrContext => Anywhere(|os, _| returns(os.in_interrupt())),
        QueryIntrStack => Anywhere(query_intr_stack),
        iCatchMultiIntr => Constant(0),
        _ => return None,
    })
}

fn start(os: &mut Os) {
    let stack = os.allocate_at_boot(STACK_SIZE);
    os.kernel.interrupts.stack = stack;
    // The far end of the stack doubles as the library's data, which leads to the table.
    os.write_words(stack, &[HANDLER_TABLE, u32::MAX, u32::MAX]);
    // The built-in drive modules need no interrupt, but others expect them to have a handler.
    os.set_interrupt_handler(irq::CDVD, LIBRARY.entry(IGNORE), 0);
}

/// Where an interrupt number's enable bit is.
enum Source {
    Line(u32),
    /// A register of DMA interrupts, and a channel's place in it.
    Dma(u32, u32),
}

impl Source {
    fn of(number: u32) -> Result<Self, KernelError> {
        match number {
            0..irq::DMA_MDEC_IN => Ok(Self::Line(number)),
            irq::DMA_MDEC_IN..=irq::DMA_GPU_OTC => Ok(Self::Dma(DICR, number - irq::DMA_MDEC_IN)),
            irq::DMA_SPU2..=irq::DMA_SIO2_OUT => Ok(Self::Dma(DICR2, number - irq::DMA_SPU2)),
            _ => Err(KE_ILLEGAL_INTRCODE),
        }
    }
}

impl Os<'_> {
    /// Has `handler` called with `argument`. It returns zero to disable its interrupt.
    pub fn set_interrupt_handler(&mut self, number: u32, handler: u32, argument: u32) {
        self.write_words(table_entry(number), &[handler | C_HANDLER, argument]);
        self.kernel.interrupts.handler_gp.insert(number, self.gp());
    }

    /// Forgets an interrupt's handler, and says whether it had one.
    pub fn release_interrupt_handler(&mut self, number: u32) -> bool {
        let had_one = handler_of(self, number).is_some();
        self.write_u32(table_entry(number), 0);
        had_one
    }

    pub fn enable_interrupt(&mut self, number: u32) {
        set_enabled(self, number, true).ok();
    }

    pub fn disable_interrupt(&mut self, number: u32) {
        set_enabled(self, number, false).ok();
    }
}

fn table_entry(number: u32) -> u32 {
    // The two software interrupts follow the DMA channels directly.
    HANDLER_TABLE + 8 * if number < 0x30 { number } else { 0x2E + number % 2 }
}

fn handler_of(os: &Os, number: u32) -> Option<Handler> {
    let [function, argument] = os.read_words(table_entry(number));
    let gp = os.kernel.interrupts.handler_gp.get(&number).copied().unwrap_or(0);
    (function != 0).then_some(Handler { function: function & !MODE_BITS, argument, gp })
}

/// Leaves the interrupted thread for the dispatcher.
pub fn enter(os: &mut Os) {
    os.save_context();
    os.kernel.interrupts.in_handler = true;
    let regs = &mut os.cpu.regs;
    regs.cop0.status = Status::INTERRUPTIBLE.with_iec(false);
    regs.gpr[reg::SP] = os.kernel.interrupts.stack.wrapping_add(STACK_SIZE - 32);
    regs.pc = LIBRARY.entry(DISPATCH);
}

/// Gives up on the running handler, which has crashed.
pub fn abandon_handler(os: &mut Os) {
    os.disable_interrupt(os.kernel.interrupts.irq);
    os.kernel.interrupts.in_handler = false;
}

/// Calls the handler of each interrupt that is pending, then hands the CPU back to the threads.
fn dispatch(os: &mut Os, call: &mut Call) -> CallResult {
    if call.step != step::START && call.result == 0 {
        os.disable_interrupt(os.kernel.interrupts.irq);
    }
    while let Some(number) = acknowledge_next(os) {
        os.kernel.interrupts.irq = number;
        match handler_of(os, number) {
            Some(handler) => return Ok(handler.call(step::RESUMED)),
            None => os.disable_interrupt(number),
        }
    }
    os.kernel.interrupts.in_handler = false;
    Ok(Reply::Continue)
}

fn acknowledge_next(os: &mut Os) -> Option<u32> {
    loop {
        let pending = os.read_io32(I_STAT) & os.read_io32(I_MASK);
        let line = (pending != 0).then(|| pending.trailing_zeros())?;
        // The shared line stays raised until no channel is left.
        if line == irq::DMA
            && let Some(number) = acknowledge_dma(os)
        {
            return Some(number);
        }
        os.write_io32(I_STAT, !(1 << line));
        if line != irq::DMA {
            return Some(line);
        }
    }
}

fn acknowledge_dma(os: &mut Os) -> Option<u32> {
    let registers = [(DICR, irq::DMA_MDEC_IN, 7), (DICR2, irq::DMA_SPU2, 6)];
    registers.into_iter().find_map(|(register, first, channels)| {
        let value = os.read_io32(register);
        let channel = (0..channels).find(|channel| value >> DMA_FLAGS >> channel & 1 != 0)?;
        os.write_io32(register, value & DMA_SETTINGS | 1 << DMA_FLAGS << channel);
        Some(first + channel)
    })
}

/// Sets an interrupt's enable bit, and gives its last value. Only the number's low byte counts.
fn set_enabled(os: &mut Os, number: u32, enabled: bool) -> Result<bool, KernelError> {
    let (register, bit, kept) = match Source::of(number & 0xFF)? {
        Source::Line(line) => (I_MASK, line, u32::MAX),
        Source::Dma(register, channel) => {
            if enabled {
                let settings = os.read_io32(DICR) & DMA_SETTINGS;
                os.write_io32(DICR, settings | DMA_MASTER_ENABLE);
                os.enable_interrupt(irq::DMA);
            }
            (register, DMA_ENABLES + channel, DMA_SETTINGS)
        }
    };
    let old = os.read_io32(register) & kept;
    os.write_io32(register, old & !(1 << bit) | u32::from(enabled) << bit);
    Ok(old >> bit & 1 != 0)
}

fn check_number(number: u32) -> Result<(), KernelError> {
    KE_ILLEGAL_INTRCODE.when(!matches!(number, 0..=irq::DMA_SIO2_OUT | irq::SW1 | irq::SW2))
}

fn register_intr_handler(os: &mut Os, call: &mut Call) -> CallResult {
    let [number, _mode, handler, argument, ..] = call.args;
    check_number(number)?;
    KE_FOUND_HANDLER.when(handler_of(os, number).is_some())?;
    if handler != 0 {
        os.set_interrupt_handler(number, handler, argument);
    }
    KE_OK
}

fn release_intr_handler(os: &mut Os, call: &mut Call) -> CallResult {
    check_number(call.args[0])?;
    KE_NOTFOUND_HANDLER.when(!os.release_interrupt_handler(call.args[0]))?;
    KE_OK
}

fn disable_intr(os: &mut Os, call: &mut Call) -> CallResult {
    let [number, result, ..] = call.args;
    let outcome =
        set_enabled(os, number, false).and_then(|was_enabled| KE_INTRDISABLE.when(!was_enabled));
    os.write_result(result, outcome.map_or(KE_INTRDISABLE.word(), |()| number));
    outcome.and(KE_OK)
}

fn cpu_suspend_intr(os: &mut Os, result: u32) -> CallResult {
    let state = os.read_io32(I_CTRL);
    os.write_result(result, state);
    KE_CPUDI.when(state == 0).and(KE_OK)
}

fn cpu_resume_intr(os: &mut Os, state: u32) -> CallResult {
    os.write_io32(I_CTRL, state);
    KE_OK
}

fn cpu_invoke_in_kmode(_: &mut Os, call: &mut Call) -> CallResult {
    match call.step {
        step::START => Ok(Reply::call(call.args[0], &call.args[1..4], step::RESUMED)),
        _ => returns(call.result),
    }
}

fn query_intr_stack(os: &mut Os, call: &mut Call) -> CallResult {
    returns(call.args[0].wrapping_sub(os.kernel.interrupts.stack) < STACK_SIZE)
}
