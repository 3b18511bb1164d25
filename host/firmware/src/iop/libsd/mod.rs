//! LIBSD, the ROM's sound library. It drives the SPU2 and its DMA channels through their
//! registers, so programs may mix its calls with their own register accesses.

mod batch;
mod effect;
mod handlers;
mod init;
mod parameters;
mod pitch;
mod presets;
mod registers;
pub mod saved;
mod transfer;

use crate::calls::Libsd::{self as Export, *};
use crate::iop::module::*;
use effect::{Effect, clear_effect_work_area};
use handlers::IntrHandler;
use pitch::{note2pitch, pitch2note};
use registers::Core;
use state::check;
use transfer::Channel;

const LIBRARY: u8 = 0;
const VERSION: u16 = 0x0104;
const FIRST_FUNCTION: u8 = sceSdInit as u8;
const EXPORTS: u8 = 34;
/// Private entries: the handlers of a DMA channel's interrupt and of the SPU2's.
const TRANSFER_INTERRUPT: u8 = 200;
const SPU2_INTERRUPT: u8 = 201;

/// What an interrupt handler returns to stay enabled.
const HANDLED: Reply = Reply::Return(1);
/// What a function returns for success, or when it has no result.
const DONE: Reply = Reply::Return(0);
const INVALID_ARGUMENT: i32 = -100;
const WRONG_CONTEXT: i32 = -202;
const CHANNEL_BUSY: i32 = -210;

/// The library's state.
#[derive(Default)]
pub struct Libsd {
    channels: [Channel; 2],
    effects: [Effect; 2],
    /// For the SPU2's own interrupt.
    intr: IntrHandler,
    /// The optical output's mode as the guest gave it.
    spdif_mode: u16,
    /// Guest memory of the library's own: see [`transfer::SCRATCH_SIZE`].
    scratch: u32,
}

impl Module for Libsd {
    fn rom_names(&self) -> &'static [&'static str] {
        &["LIBSD", "CLEARSPU"]
    }

    fn load(&mut self, os: &mut Os, rom_name: &str) -> bool {
        if rom_name == "CLEARSPU" {
            init::silence(os);
            return false;
        }
        let Some(scratch) = os.allocate(transfer::SCRATCH_SIZE) else { return false };
        if !os.export(LIBRARY, "libsd", VERSION, EXPORTS) {
            os.free(scratch);
            return false;
        }
        self.scratch = scratch;
        os.announce("Sound_Device_Library", VERSION);
        registers::enable_dma(os);
        true
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        if call.step == IntrHandler::HANDLER_RETURNED {
            return HANDLED;
        }
        match (Export::try_from(call.ordinal), call.ordinal) {
            (Ok(export), _) => self.export(os, export, call),
            (_, TRANSFER_INTERRUPT) => {
                let core = Core::new(call.args[0]);
                self.channels[core.index()].interrupt(os, core, call.step, self.scratch)
            }
            (_, SPU2_INTERRUPT) => self.spu2_interrupt(os),
            // The module's start function and two unused entries.
            (_, ..FIRST_FUNCTION) => DONE,
            _ => Reply::Unimplemented,
        }
    }
}

impl Libsd {
    fn export(&mut self, os: &mut Os, export: Export, call: &Call) -> Reply {
        let [a0, a1, a2, a3, ..] = call.args;
        // Every call that names a core or a channel does so first.
        let core = Core::new(a0);
        let (channel, effect) = (&mut self.channels[core.index()], &mut self.effects[core.index()]);
        match export {
            sceSdInit => self.init(os, call),
            sceSdQuit => self.quit(os),

            sceSdSetParam => {
                parameters::set_param(os, a0.into(), a1 as u16);
                DONE
            }
            sceSdSetSwitch => {
                parameters::set_switch(os, a0.into(), a1);
                DONE
            }
            sceSdSetAddr => {
                parameters::set_addr(os, a0.into(), a1);
                DONE
            }
            sceSdSetCoreAttr => {
                self.set_core_attr(os, a0 as u16, a1 as u16);
                DONE
            }
            sceSdGetParam => Reply::Return(parameters::get_param(os, a0.into()).into()),
            sceSdGetSwitch => Reply::Return(parameters::get_switch(os, a0.into())),
            sceSdGetAddr => Reply::Return(parameters::get_addr(os, a0.into())),
            sceSdGetCoreAttr => Reply::Return(self.get_core_attr(os, a0 as u16).into()),
            sceSdProcBatch => self.proc_batch(os, a0, a1, a2, None),
            sceSdProcBatchEx => self.proc_batch(os, a0, a1, a2, Some(a3)),

            sceSdNote2Pitch => {
                Reply::Return(note2pitch(a0 as u16, a1 as u16, a2 as u16, a3 as i16).into())
            }
            sceSdPitch2Note => Reply::Return(pitch2note(a0 as u16, a1 as u16, a2 as u16).into()),

            sceSdVoiceTrans => channel.voice_trans(os, core, call),
            sceSdBlockTrans => channel.block_trans(os, core, call),
            sceSdVoiceTransStatus => channel.voice_trans_status(os, core, a1 & 1 != 0),
            sceSdBlockTransStatus => Reply::Return(channel.block_trans_status(os, core)),
            sceSdStopTrans => Reply::Return(channel.stop(os, core)),

            sceSdSetTransCallback => channel.intr.set_callback(os, a1),
            sceSdSetTransIntrHandler => channel.intr.set_handler(os, a1, a2),
            sceSdGetTransIntrHandlerArgument => Reply::Return(channel.intr.argument),
            sceSdSetIRQCallback => self.intr.set_callback(os, a0),
            sceSdSetSpu2IntrHandler => self.intr.set_handler(os, a0, a1),
            sceSdGetSpu2IntrHandlerArgument => Reply::Return(self.intr.argument),

            sceSdSetEffectAttr => effect.set_attr(os, core, a1),
            sceSdGetEffectAttr => effect.get_attr(os, core, a1),
            sceSdSetEffectMode => effect.set_mode(os, core, a1),
            sceSdSetEffectModeParams => effect.set_mode_params(os, core, a1),
            sceSdClearEffectWorkArea => clear_effect_work_area(os, core, Core::new(a1), a2),
            sceSdCleanEffectWorkArea => self.clean_effect_work_area(os, core, Core::new(a1), a2),
        }
    }

    /// Acknowledges the interrupt, which disables it until the guest enables it again.
    fn spu2_interrupt(&self, os: &mut Os) -> Reply {
        let cores = registers::interrupting_cores(os);
        for core in Core::BOTH.into_iter().filter(|core| cores & core.bit() != 0) {
            core.change_attr(os, |attr| attr.with_irq_enabled(false));
        }
        if cores == 0 { HANDLED } else { self.intr.notify(cores.into()) }
    }

    pub fn save(&self) -> saved::Libsd {
        let Self { ref channels, effects, ref intr, spdif_mode, scratch } = *self;
        saved::Libsd {
            channels: channels.each_ref().map(Channel::save),
            effects: effects.map(Effect::save),
            intr: intr.save(),
            spdif_mode,
            scratch,
        }
    }

    pub fn restore(saved: saved::Libsd) -> Result<Self, state::Error> {
        check((saved.scratch as usize) < iop::RAM_SIZE, "buffer in LIBSD")?;
        let [channel0, channel1] = saved.channels.map(Channel::restore);
        let [effect0, effect1] = saved.effects.map(Effect::restore);
        Ok(Self {
            channels: [channel0?, channel1?],
            effects: [effect0?, effect1?],
            intr: IntrHandler::restore(saved.intr),
            spdif_mode: saved.spdif_mode,
            scratch: saved.scratch,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_and_steps_keep_the_numbers_that_save_states_hold() {
        assert_eq!([LIBRARY, TRANSFER_INTERRUPT, SPU2_INTERRUPT], [0, 200, 201]);
        assert_eq!(IntrHandler::HANDLER_RETURNED, 0xFFFF_FFFF);
    }
}
