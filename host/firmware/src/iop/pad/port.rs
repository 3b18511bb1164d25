//! A port that PADMAN has open, and the record of it that the EE gets each frame.

use bytemuck::{Pod, Zeroable};
use sio2::pad::{ACTUATORS, COMBINATION, DualShock, MODEL, MODES, REPORT_BYTES};

use super::saved;

/// How long finding a pad or changing a setting takes. Programs wait to see it begin and end.
const BUSY_FRAMES: u8 = 2;

const PAD_STATE_DISCONN: u8 = 0;
const PAD_STATE_EXECCMD: u8 = 5;
const PAD_STATE_STABLE: u8 = 6;
const PAD_RSTAT_COMPLETE: u8 = 0;
const PAD_RSTAT_BUSY: u8 = 2;
const TASK_POLLING: u8 = 1;
const TASK_QUERYING: u8 = 2;
const CONFIGURABLE: u8 = 2;

/// PADMAN's record, libpad's `pad_data_old`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PadData {
    frame: u32,
    state: u8,
    request_state: u8,
    has_data: u8,
    unused: u8,
    data: [u8; 32],
    length: u32,
    request: u8,
    mode_config: u8,
    model: u8,
    padding: [u8; 17],
}

/// XPADMAN's record, libpad's `pad_data_new`, from which the EE also answers questions about the pad.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct XPadData {
    data: [u8; 32],
    act_settings: [u8; 16],
    actuators: [[u8; 4]; 4],
    combinations: [[u8; 4]; 4],
    modes: [u16; 4],
    frame: u32,
    retries: u32,
    length: u32,
    mode_config: u8,
    id: u8,
    model: u8,
    has_data: u8,
    mode_count: u8,
    mode: u8,
    actuator_count: u8,
    combination_count: u8,
    unused: [u8; 4],
    state: u8,
    request_state: u8,
    task: u8,
    padding: [u8; 13],
}

pub struct Port {
    /// The EE's two records, which are written in turn. It reads the one with the later frame.
    pad_area: u32,
    frame: u32,
    has_pad: bool,
    busy_frames: u8,
}

impl Port {
    pub fn new(pad_area: u32) -> Self {
        Self { pad_area, frame: 0, has_pad: false, busy_frames: 0 }
    }

    pub fn save(&self) -> saved::Port {
        let Self { pad_area, frame, has_pad, busy_frames } = *self;
        saved::Port { pad_area, frame, has_pad, busy_frames }
    }

    pub fn restore(saved::Port { pad_area, frame, has_pad, busy_frames }: saved::Port) -> Self {
        Self { pad_area, frame, has_pad, busy_frames }
    }

    /// Whether there is a pad, and no request is in progress.
    pub fn is_stable(&self) -> bool {
        self.has_pad && self.busy_frames == 0
    }

    pub fn begin_request(&mut self) {
        self.busy_frames = BUSY_FRAMES;
    }

    /// Moves on a frame. Returns the record to send and its address on the EE.
    pub fn next_record(
        &mut self,
        mut pad: Option<&mut DualShock>,
        extended: bool,
    ) -> (u32, Vec<u8>) {
        self.frame = self.frame.wrapping_add(1);
        self.busy_frames = self.busy_frames.saturating_sub(1);
        if let (Some(pad), false) = (&mut pad, self.has_pad) {
            pad.set_mode(0);
            self.begin_request();
        }
        self.has_pad = pad.is_some();

        let record = self.record(pad.as_deref());
        let bytes = if extended {
            bytemuck::bytes_of(&extend(&record, pad.as_deref())).to_vec()
        } else {
            bytemuck::bytes_of(&record).to_vec()
        };
        (self.pad_area.wrapping_add(self.frame % 2 * bytes.len() as u32), bytes)
    }

    fn record(&self, pad: Option<&DualShock>) -> PadData {
        let mut record = PadData {
            frame: self.frame,
            state: PAD_STATE_DISCONN,
            request_state: PAD_RSTAT_COMPLETE,
            ..PadData::zeroed()
        };
        // The first byte of the data is zero only when the rest is valid.
        record.data[0] = 0xFF;
        let Some(pad) = pad else { return record };
        (record.mode_config, record.model) = (CONFIGURABLE, MODEL);
        if !self.is_stable() {
            return PadData { state: PAD_STATE_EXECCMD, request_state: PAD_RSTAT_BUSY, ..record };
        }
        record.data[..2].copy_from_slice(&[0, pad.id()]);
        record.data[2..2 + REPORT_BYTES].copy_from_slice(&pad.report());
        PadData { state: PAD_STATE_STABLE, has_data: 1, length: record.data.len() as u32, ..record }
    }
}

fn extend(record: &PadData, pad: Option<&DualShock>) -> XPadData {
    let PadData { data, frame, length, mode_config, model, has_data, state, request_state, .. } =
        *record;
    let task = if state == PAD_STATE_STABLE { TASK_POLLING } else { TASK_QUERYING };
    let common = XPadData {
        data,
        frame,
        length,
        mode_config,
        model,
        has_data,
        state,
        request_state,
        task,
        ..XPadData::zeroed()
    };
    pad.map_or(common, |pad| XPadData {
        actuators: [ACTUATORS[0], ACTUATORS[1], [0; 4], [0; 4]],
        combinations: [COMBINATION, [0; 4], [0; 4], [0; 4]],
        modes: [MODES[0].into(), MODES[1].into(), 0, 0],
        id: pad.id(),
        mode_count: MODES.len() as u8,
        mode: pad.mode() as u8,
        actuator_count: ACTUATORS.len() as u8,
        combination_count: 1,
        ..common
    })
}
