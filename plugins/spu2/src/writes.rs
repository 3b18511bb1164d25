//! What writing to a register sets off. Reading one sets off nothing.

use crate::chip::Chip;
use crate::memory::interrupt_flag;
use crate::registers::{
    CoreRegisters, CoreVolumes, RegisterFile, Status, VOICES, VoiceAddresses, VoiceControls, Volume,
};
use std::mem::offset_of;

const KON: usize = offset_of!(CoreRegisters, kon);
const KOFF: usize = offset_of!(CoreRegisters, koff);
const ENDX: usize = offset_of!(CoreRegisters, endx);
const STATX: usize = offset_of!(CoreRegisters, statx);
const ATTR: usize = offset_of!(CoreRegisters, attr);
const TRANSFER_DATA: usize = offset_of!(CoreRegisters, transfer_data);
const ADMAS: usize = offset_of!(CoreRegisters, admas);
const ESA: usize = offset_of!(CoreRegisters, reverb.esa);
const VOICES_END: usize = offset_of!(CoreRegisters, pmon);
const ADDRESSES: usize = offset_of!(CoreRegisters, addresses);
const VOLUMES: usize = offset_of!(RegisterFile, volumes);
const VOLUMES_END: usize = VOLUMES + 2 * size_of::<CoreVolumes>();

impl Chip<'_> {
    /// Writes the register at byte `offset`, which is even and within the register file.
    pub fn write(&mut self, offset: usize, value: u16) {
        let (core, local) =
            (offset / RegisterFile::CORE_STRIDE, offset % RegisterFile::CORE_STRIDE);
        let was_streaming = self.is_streaming(core);
        let words: &mut [u16] = bytemuck::cast_slice_mut(std::slice::from_mut(self.registers));
        // Wide registers are matched by their first half, and `half` tells which was written.
        let (wide, half) = (local & !3, local / 2 % 2);
        match (wide, local) {
            (ENDX, _) => words[offset / 2] = 0,
            (_, STATX) => {}
            _ => words[offset / 2] = value,
        }
        let chosen = (0..16).filter(|bit| value >> bit & 1 != 0).map(|bit| half * 16 + bit);
        let chosen = chosen.filter(|&voice| voice < VOICES);
        match (wide, local) {
            (KON, _) => chosen.for_each(|voice| {
                self.voice(core, voice).key_on();
                self.registers.core_mut(core).endx.set(voice, false);
            }),
            (KOFF, _) => chosen.for_each(|voice| self.voice(core, voice).key_off()),
            (ESA, _) => self.cores[core].reverb_position = 0,
            (_, ..VOICES_END) => {
                let voice =
                    &mut self.registers.core_mut(core).voices[local / size_of::<VoiceControls>()];
                let field = local % size_of::<VoiceControls>();
                apply_fixed_volume(&voice.volume, &mut voice.volx, field);
            }
            (_, ADDRESSES..ESA) => {
                let (within, size) = (wide - ADDRESSES, size_of::<VoiceAddresses>());
                if within % size == offset_of!(VoiceAddresses, lsax) {
                    self.voice(core, within / size).pin_repeat_address();
                }
            }
            (_, ATTR) => self.apply_attributes(core),
            (_, TRANSFER_DATA) => self.write_memory(core, &[value]),
            (_, ADMAS) if was_streaming && !self.is_streaming(core) => self.end_stream(core),
            _ if (VOLUMES..VOLUMES_END).contains(&offset) => {
                let (within, size) = (offset - VOLUMES, size_of::<CoreVolumes>());
                let volumes = &mut self.registers.volumes[within / size];
                apply_fixed_volume(&volumes.mvol, &mut volumes.mvolx, within % size);
            }
            _ => {}
        }
    }

    fn apply_attributes(&mut self, core: usize) {
        let registers = self.registers.core_mut(core);
        let attributes = registers.attr;
        registers.statx = Status::new().with_transfer_ready(attributes.transfer_mode() != 0);
        if !attributes.interrupt_enabled() {
            self.registers.spdif_irqinfo &= !interrupt_flag(core);
        }
    }
}

/// Makes a fixed volume current, if byte `field` of a group that begins with `volumes` is one.
fn apply_fixed_volume(volumes: &[Volume; 2], current: &mut [i16; 2], field: usize) {
    let side = field / size_of::<Volume>();
    if let Some(level) = volumes.get(side).and_then(|volume| volume.fixed()) {
        current[side] = level;
    }
}
