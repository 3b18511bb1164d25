//! The EE kernel.
//!
//! Its vectors, stubs and tables are real code and data in guest memory ([`layout`]), because
//! programs read and patch them. The stubs jump into the ROM's address range, where the machine
//! stops the CPU and calls [`Kernel::enter`].

mod alarms;
mod call;
mod context;
mod crash;
mod deci2;
mod dispatch;
mod elf;
mod exceptions;
mod exec;
mod handlers;
mod interrupts;
mod layout;
#[cfg(test)]
pub(crate) mod probe;
pub mod saved;
mod sbus;
mod semaphores;
mod sif;
mod syscalls;
mod system;
mod thread_calls;
mod threads;
mod tlb;
mod whereabouts;

use ee::{Cpu, Memory};

use crate::Unimplemented;
use alarms::Alarms;
use call::KernelCall;
pub use crash::Crash;
use deci2::Deci2;
pub use elf::{Elf, ElfError, is_irx};
pub use exec::check_arguments;
use handlers::Handlers;
use interrupts::Interrupts;
pub use layout::TRAP_WINDOW;
use sbus::SbusHandlers;
use semaphores::Semaphores;
use sif::Sif;
use system::System;
use threads::Threads;

/// What the kernel needs of the console.
pub trait Hardware {
    /// Main memory and the scratchpad.
    fn memory(&mut self) -> &mut Memory;
    /// Reads a device register by physical address.
    fn read(&mut self, address: u32) -> u32;
    /// Writes a device register by physical address.
    fn write(&mut self, address: u32, value: u32);
    /// Sets the video mode, with the arguments of `SetGsCrt`.
    fn set_crt(&mut self, interlaced: bool, mode: u32, frame_mode: bool);
    /// Resets the vector units that the bits of an FBRST value name.
    fn reset_vector_units(&mut self, fbrst: u32);
    /// Shows the guest's text.
    fn print(&mut self, text: &[u8]);
}

/// Something that the kernel cannot do by itself.
#[derive(Debug)]
pub enum Request {
    /// The program has ended.
    Exit { code: i32 },
    /// The program wants the file at `path` started in its place, by [`Kernel::start`].
    Load { path: Vec<u8>, arguments: Vec<Vec<u8>> },
    /// The program took an exception that nothing handles.
    Crash(Crash),
}

/// The state that the kernel keeps outside guest memory.
#[derive(Default)]
pub struct Kernel {
    process: Process,
    sif: Sif,
    system: System,
    unimplemented: Unimplemented,
}

/// The part of the kernel's state that ends with the program.
#[derive(Default)]
struct Process {
    threads: Threads,
    semaphores: Semaphores,
    handlers: Handlers,
    sbus_handlers: SbusHandlers,
    alarms: Alarms,
    interrupts: Interrupts,
    deci2: Deci2,
    arguments: Vec<Vec<u8>>,
}

impl Kernel {
    /// The kernel of a console whose OSD is set up like this.
    pub fn new(config: drive::OsdConfig) -> Self {
        Self { system: System::new(config), ..Self::default() }
    }

    /// Installs the kernel, loads `elf` and points the CPU at its entry.
    pub fn start(
        &mut self,
        cpu: &mut Cpu,
        hardware: &mut dyn Hardware,
        elf: &Elf,
        arguments: Vec<Vec<u8>>,
    ) {
        KernelCall::new(self, cpu, hardware).start_program(elf, arguments);
    }

    /// Does the work behind the address in [`TRAP_WINDOW`] that the CPU has reached.
    #[must_use]
    pub fn enter(
        &mut self,
        cpu: &mut Cpu,
        hardware: &mut dyn Hardware,
        physical: u32,
    ) -> Option<Request> {
        let mut call = KernelCall::new(self, cpu, hardware);
        call.trap(layout::Trap::at(physical));
        call.request
    }

    /// The kernel's part of a save state.
    pub fn save(&self) -> saved::Kernel {
        let Self { process, sif, system, unimplemented } = self;
        let Process {
            threads,
            semaphores,
            handlers,
            sbus_handlers,
            alarms,
            interrupts,
            deci2,
            arguments,
        } = process;
        saved::Kernel {
            threads: threads.save(),
            semaphores: semaphores.save(),
            handlers: handlers.save(),
            sbus_handlers: sbus_handlers.save(),
            alarms: alarms.save(),
            interrupts: interrupts.save(),
            deci2_sockets: deci2.save(),
            arguments: arguments.iter().cloned().map(Into::into).collect(),
            sif: sif.save(),
            system: system.save(),
            unimplemented: unimplemented.names().map(str::to_owned).collect(),
        }
    }

    /// The kernel that [`Self::save`] described.
    pub fn restore(saved: saved::Kernel) -> Result<Self, state::Error> {
        let process = Process {
            threads: Threads::restore(saved.threads)?,
            semaphores: Semaphores::restore(saved.semaphores)?,
            handlers: Handlers::restore(saved.handlers)?,
            sbus_handlers: SbusHandlers::restore(saved.sbus_handlers),
            alarms: Alarms::restore(saved.alarms),
            interrupts: Interrupts::restore(saved.interrupts)?,
            deci2: Deci2::restore(saved.deci2_sockets),
            arguments: saved.arguments.into_iter().map(|argument| argument.into_vec()).collect(),
        };
        Ok(Self {
            process,
            sif: Sif::restore(saved.sif),
            system: System::restore(saved.system),
            unimplemented: saved.unimplemented.into_iter().collect(),
        })
    }

    /// The calls that the program made and the kernel lacks.
    pub fn unimplemented(&self) -> &Unimplemented {
        &self.unimplemented
    }
}
