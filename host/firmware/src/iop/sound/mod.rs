//! LIBSD, the ROM's sound library. It drives the SPU2 and its DMA channels through their
//! registers, so programs may mix its calls with their own register accesses.

mod batch;
mod effect;
mod hardware;
mod parameters;
mod pitch;
mod presets;
mod reset;
mod transfer;

use crate::iop::module::*;
use effect::Effect;
use hardware::Core;
use serde::{Deserialize, Serialize};
use transfer::Channel;

const LIBRARY: u8 = 0;
const VERSION: u16 = 0x0104;
const EXPORTS: u8 = 34;
/// Private entries: the handlers of a DMA channel's interrupt and of the chip's.
const TRANSFER_INTERRUPT: u8 = 200;
const CHIP_INTERRUPT: u8 = 201;

/// What an interrupt handler returns to stay enabled.
const HANDLED: Reply = Reply::Return(1);
/// What a function returns for success, or when it has no result.
const DONE: Reply = Reply::Return(0);
const INVALID_ARGUMENT: i32 = -100;
const WRONG_CONTEXT: i32 = -202;
const CHANNEL_BUSY: i32 = -210;

/// A guest function, with the global pointer of the module that registered it.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Function {
    address: u32,
    gp: u32,
}

impl Function {
    fn new(os: &Os, address: u32) -> Self {
        Self { address, gp: os.gp() }
    }

    /// Runs the function, if there is one, and comes back at step `then`.
    fn call(self, args: [u32; 4], then: u32) -> Option<Reply> {
        let Self { address: function, gp } = self;
        (function != 0).then(|| Reply::call_with_gp(function, gp, &args, then))
    }
}

/// Who hears of an interrupt: a handler with its argument, or else the older kind of callback.
#[derive(Default, Serialize, Deserialize)]
struct Listener {
    handler: Function,
    argument: u32,
    callback: Function,
}

impl Listener {
    /// The step at which an interrupt handler resumes after its listener has run.
    const TOLD: u32 = u32::MAX;

    /// Returns the handler that was there before.
    fn set_handler(&mut self, os: &Os, address: u32, argument: u32) -> Reply {
        self.argument = argument;
        Reply::Return(std::mem::replace(&mut self.handler, Function::new(os, address)).address)
    }

    /// Returns the callback that was there before.
    fn set_callback(&mut self, os: &Os, address: u32) -> Reply {
        Reply::Return(std::mem::replace(&mut self.callback, Function::new(os, address)).address)
    }

    fn tell(&self, subject: u32) -> Reply {
        let handler = self.handler.call([subject, self.argument, 0, 0], Self::TOLD);
        handler.or_else(|| self.callback.call([0; 4], Self::TOLD)).unwrap_or(HANDLED)
    }
}

/// The library's state.
#[derive(Default, Serialize, Deserialize)]
pub struct Sound {
    channels: [Channel; 2],
    effects: [Effect; 2],
    /// Hears of the chip's interrupt.
    listener: Listener,
    /// The optical output's mode as the guest gave it.
    digital_mode: u16,
    /// Guest memory of the library's own: see [`transfer::SCRATCH_SIZE`].
    scratch: u32,
}

impl Module for Sound {
    fn rom_names(&self) -> &'static [&'static str] {
        &["LIBSD", "CLEARSPU"]
    }

    fn load(&mut self, os: &mut Os, rom_name: &str) -> bool {
        if rom_name == "CLEARSPU" {
            reset::silence(os);
            return false;
        }
        let Some(scratch) = os.allocate(transfer::SCRATCH_SIZE) else { return false };
        if !os.export(LIBRARY, "libsd", VERSION, EXPORTS) {
            os.free(scratch);
            return false;
        }
        self.scratch = scratch;
        os.announce("Sound_Device_Library", VERSION);
        hardware::enable_dma(os);
        true
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        if call.step == Listener::TOLD {
            return HANDLED;
        }
        let [a, b, c, d, ..] = call.args;
        // Every call that names a core or a channel does so first.
        let core = Core::new(a);
        let channel = &mut self.channels[core.index()];
        match call.ordinal {
            0 | 1 | 3 => DONE,
            2 => self.quit(os),
            4 => self.initialise(os, call),
            5 => {
                parameters::set_parameter(os, a.into(), b as u16);
                DONE
            }
            6 => Reply::Return(parameters::parameter(os, a.into()).into()),
            7 => {
                parameters::set_switch(os, a.into(), b);
                DONE
            }
            8 => Reply::Return(parameters::switch(os, a.into())),
            9 => {
                parameters::set_address(os, a.into(), b);
                DONE
            }
            10 => Reply::Return(parameters::address(os, a.into())),
            11 => {
                self.set_core_attribute(os, a as u16, b as u16);
                DONE
            }
            12 => Reply::Return(self.core_attribute(os, a as u16).into()),
            13 => Reply::Return(pitch::of_note(a as u16, b as u16, c as u16, d as i16).into()),
            14 => Reply::Return(pitch::to_note(a as u16, b as u16, c as u16).into()),
            15 => self.run_batch(os, a, b, c, None),
            16 => self.run_batch(os, a, b, c, Some(d)),
            17 => channel.voice_transfer(os, core, call),
            18 => channel.block_transfer(os, core, call),
            19 => channel.voice_status(os, core, b & 1 != 0),
            20 => Reply::Return(channel.block_status(os, core)),
            21 => channel.listener.set_callback(os, b),
            22 => self.listener.set_callback(os, a),
            23 => self.effects[core.index()].set_attributes(os, core, b),
            24 => self.effects[core.index()].write_attributes(os, core, b),
            25 => effect::clear_work_area(os, core, Core::new(b), c),
            26 => channel.listener.set_handler(os, b, c),
            27 => self.listener.set_handler(os, a, b),
            28 => Reply::Return(channel.listener.argument),
            29 => Reply::Return(self.listener.argument),
            30 => Reply::Return(channel.stop(os, core)),
            31 => self.clean_work_area(os, core, Core::new(b), c),
            32 => self.effects[core.index()].set_mode(os, core, b),
            33 => self.effects[core.index()].set_parameters(os, core, b),
            TRANSFER_INTERRUPT => channel.interrupt(os, core, call.step, self.scratch),
            CHIP_INTERRUPT => self.chip_interrupt(os),
            _ => Reply::Unimplemented,
        }
    }
}

impl Sound {
    /// Acknowledges the interrupt, which disables it until the guest enables it again.
    fn chip_interrupt(&self, os: &mut Os) -> Reply {
        let cores = hardware::interrupting_cores(os);
        for core in Core::BOTH.into_iter().filter(|core| cores & core.bit() != 0) {
            core.change_attributes(os, |all| all.with_interrupt_enabled(false));
        }
        if cores == 0 { HANDLED } else { self.listener.tell(cores.into()) }
    }
}
