//! A core's noise generator: a shift register clocked by a divider.

use crate::registers::Attributes;
use plugin_api::spu2::Spu2Core;

/// The bits whose parity feeds the shift register.
const TAPS: u16 = 0x9C00;

/// Runs the generator for `output.len()` samples.
pub fn generate(core: &mut Spu2Core, attributes: Attributes, output: &mut [i16]) {
    let step = 4 + u32::from(attributes.noise_step());
    let period = 0x2_0000 >> attributes.noise_shift();
    if let Some(left) = core.noise_counter.checked_sub(step * output.len() as u32) {
        core.noise_counter = left;
        return output.fill(core.noise as i16);
    }
    for sample in output {
        if core.noise_counter < step {
            core.noise = core.noise << 1 | u16::from((core.noise & TAPS).count_ones() & 1 == 0);
        }
        while core.noise_counter < step {
            core.noise_counter += period;
        }
        core.noise_counter -= step;
        *sample = core.noise as i16;
    }
}
