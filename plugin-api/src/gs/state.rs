//! The one layout of GS state, which every renderer saves and loads.

use crate::plain::plain_data;

/// Everything that a GS remembers, apart from the privileged registers.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "bytemuck", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct State {
    /// The last value at each A+D address. TEX2 is merged into TEX0; RGBAQ, ST, UV and FOG are the
    /// current vertex's.
    pub registers: [u64; 128],
    /// The vertex queue, oldest first.
    pub vertices: [Vertex; 2],
    /// How many of them are valid: 0 to 2.
    pub vertex_count: u32,
    /// The Q that a PACKED ST left for the next PACKED RGBAQ, as a float's bits.
    pub packed_q: u32,
    /// The packet in progress on each path.
    pub paths: [PathState; 3],
    /// The image transfer in progress.
    pub transfer: TransferState,
    /// CBP0 and CBP1.
    pub palette_bases: [u32; 2],
    /// 1 if the palette buffer is unknown and has to be reloaded as TEX0 says.
    pub palette_stale: u32,
    /// Zero.
    pub reserved: u32,
    /// The palette buffer. A 32-bit entry has its low half in the first 256, its high in the rest.
    pub palette: [u16; 512],
    /// The 4 MiB of local memory, swizzled as on the console.
    pub memory: [u32; 1048576],
}

plain_data!(State);

impl State {
    /// A GS at power-on: all zero, but for PRMODECONT and Q, which are 1.
    pub fn boxed() -> Box<Self> {
        const RGBAQ: usize = 0x01;
        const PRMODECONT: usize = 0x1A;
        let mut state = Self::all_zero();
        state.packed_q = 1.0_f32.to_bits();
        state.registers[RGBAQ] = u64::from(state.packed_q) << 32;
        state.registers[PRMODECONT] = 1;
        state
    }
}

/// A queued vertex, as the registers that made it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bytemuck", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct Vertex {
    /// RGBAQ.
    pub rgbaq: u64,
    /// ST.
    pub st: u64,
    /// The position, laid out as XYZ2.
    pub xyz: u64,
    /// UV.
    pub uv: u32,
    /// The fog coefficient.
    pub fog: u32,
}

/// How far one path is into its packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bytemuck", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PathState {
    /// The GIF tag, with NLOOP counting the loops left. At 0 the path expects a tag.
    pub tag: [u64; 2],
    /// The index of the next register descriptor.
    pub register: u32,
    /// Zero.
    pub reserved: u32,
}

/// How far an image transfer has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bytemuck", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct TransferState {
    /// BITBLTBUF, as the write to TRXDIR latched it.
    pub bitbltbuf: u64,
    /// TRXPOS, likewise.
    pub trxpos: u64,
    /// TRXREG, likewise.
    pub trxreg: u64,
    /// 0 for none, 1 for host to local, 2 for local to host.
    pub direction: u32,
    /// Pixels moved, of TRXREG's width times height.
    pub pixels_done: u32,
    /// The bytes of a 24-bit pixel that is split between two quadwords.
    pub partial: u32,
    /// How many of them there are.
    pub partial_bytes: u32,
}
