//! What a run has done so far.

use std::collections::BTreeMap;

use config::Core;
use firmware::Processor;
use serde::Serialize;
use threads::Executors;

/// The figures of the report.
#[derive(Clone, Debug)]
pub struct Summary {
    /// Vertical blanks since boot.
    pub frames: u64,
    pub hashes: Hashes,
    /// A GS dump, which runs no processor, has none.
    pub cores: Option<Cores>,
    /// Whether MTVU and MTGS really had threads.
    pub executors: Executors,
    pub load: Load,
    pub counts: BTreeMap<String, u64>,
    /// The firmware calls that the guest made and did not get, by library and number.
    pub unimplemented: Vec<String>,
    /// The SDK's name for each of those, in the same order.
    pub unimplemented_names: Vec<String>,
}

/// XXH3 hashes, which no choice of threads or cores may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hashes {
    pub last_frame: u64,
    pub all_frames: u64,
    pub audio: u64,
    pub ee_ram: u64,
}

/// The core that really ran each processor. Where the host cannot run generated code, that is the
/// interpreter, whatever the settings ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cores {
    pub ee: Core,
    /// The recompiler only if both vector units had it.
    pub vu: Core,
    pub iop: Core,
}

/// Each thread's busy share of the time since the machine was made.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub ee: f64,
    pub vu1: f64,
    pub gs: f64,
}

/// Where everything stands, which tells why a program that has stopped making progress did so.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Whereabouts {
    pub ee: Processor,
    pub iop: Processor,
    /// The DMA channels and other units that are in the middle of something.
    pub units: Vec<String>,
}
