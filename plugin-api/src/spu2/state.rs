//! The one layout of SPU2 state, which every such plugin saves and loads.

use crate::plain::plain_data;

/// Everything that an SPU2 remembers.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "bytemuck", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct Spu2State {
    /// The 2 MiB of sound memory.
    pub memory: [u16; 1048576],
    /// The registers by half their offset, as a guest would read them.
    pub registers: [u16; 1024],
    /// Core 0's voices, then core 1's.
    pub voices: [Spu2Voice; 48],
    /// The two cores.
    pub cores: [Spu2Core; 2],
    /// Samples run, wrapping. Its low 9 bits are the position in the input and capture buffers.
    pub clock: u32,
}

plain_data!(Spu2State);

impl Spu2State {
    /// A chip at power-on: all zero.
    pub fn boxed() -> Box<Self> {
        Self::all_zero()
    }
}

/// The part of a voice that no register shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bytemuck", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct Spu2Voice {
    /// Decoded samples, oldest first. The first four are interpolated.
    pub queue: [i16; 16],
    /// How many of them are valid.
    pub queued: u16,
    /// The ADPCM filter's last two outputs, newest first.
    pub history: [i16; 2],
    /// The header of the ADPCM block being decoded.
    pub header: u16,
    /// The position between two samples, in 4096ths.
    pub fraction: u16,
    /// The envelope's phase: 0 off, 1 attack, 2 decay, 3 sustain, 4 release.
    pub phase: u16,
    /// Progress to the envelope's next step, out of 0x8000.
    pub envelope_counter: u16,
    /// The same for the left and right volume sweeps.
    pub sweep_counters: [u16; 2],
    /// 1 if the guest wrote the loop address, so that loop-start flags are ignored.
    pub loop_pinned: u16,
    /// Samples until a voice that was keyed on starts.
    pub start_delay: u16,
}

/// The part of a core that no register shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "bytemuck", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct Spu2Core {
    /// Halfwords into the reverb's work area.
    pub reverb_position: u32,
    /// Progress to the noise generator's next step.
    pub noise_counter: u32,
    /// The noise generator's shift register.
    pub noise: u16,
    /// Halfwords of streamed input, up to 512, received for the half that plays next.
    pub input_filled: u16,
    /// Progress of the left and right master volume sweeps.
    pub sweep_counters: [u16; 2],
    /// The left and right rings of the filter into the reverb, indexed by the clock modulo 64.
    pub reverb_input: [[i16; 64]; 2],
    /// The same for the filter out of it.
    pub reverb_output: [[i16; 64]; 2],
}
