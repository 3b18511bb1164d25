//! The DualShock 2: its modes, its motors and its serial protocol.

use plugin_api::pad::{Button, PadState};

use crate::saved;

const SET_VREF_PARAM: u8 = 0x40;
const QUERY_BUTTON_MASK: u8 = 0x41;
const READ_DATA: u8 = 0x42;
const CONFIG_MODE: u8 = 0x43;
const SET_MAIN_MODE: u8 = 0x44;
const QUERY_MODEL: u8 = 0x45;
const QUERY_ACT: u8 = 0x46;
const QUERY_COMB: u8 = 0x47;
const QUERY_MODE: u8 = 0x4C;
const SET_ACT_ALIGN: u8 = 0x4D;
const SET_BUTTON_INFO: u8 = 0x4F;

const CONFIG_MODE_ID: u8 = 0xF3;
const READY: u8 = 0x5A;
const UNMAPPED: u8 = 0xFF;

/// The model number of a DualShock 2.
pub const MODEL: u8 = 3;
/// The high half of the pad's id in each of its modes: digital, then analogue.
pub const MODES: [u8; 2] = [4, 7];
/// The small and the large motor: function, sub-function, size of its value and current drawn.
pub const ACTUATORS: [[u8; 4]; 2] = [[1, 2, 0, 10], [1, 1, 1, 20]];
/// The motors that may run together: how many, then which.
pub const COMBINATION: [u8; 4] = [2, 0, 1, 0];
/// Bytes in a full report: two of buttons, four of sticks and twelve of pressures.
pub const REPORT_BYTES: usize = 18;
/// A bit for each byte of a full report.
pub const FULL_REPORT_MASK: u32 = (1 << REPORT_BYTES) - 1;
/// The bits of a report mask for the buttons and sticks.
pub const ANALOGUE_REPORT_MASK: u32 = 0x3F;

const PRESSURE_ORDER: [Button; 12] = {
    use Button::*;
    [Right, Left, Up, Down, Triangle, Circle, Cross, Square, L1, R1, L2, R2]
};

/// One pad. It starts in digital mode, and returns to it when unplugged.
#[derive(Clone, Debug)]
pub struct DualShock {
    connected: bool,
    report: [u8; REPORT_BYTES],
    in_config_mode: bool,
    analogue: bool,
    /// Which bytes of the report are sent in analogue mode.
    report_mask: u32,
    /// The motor that each parameter of a poll drives.
    motor_map: [u8; 6],
    motors: [u8; 2],
}

impl Default for DualShock {
    fn default() -> Self {
        Self {
            connected: false,
            report: report(&PadState::IDLE),
            in_config_mode: false,
            analogue: false,
            report_mask: ANALOGUE_REPORT_MASK,
            motor_map: [UNMAPPED; 6],
            motors: [0; 2],
        }
    }
}

impl DualShock {
    pub(crate) fn set_input(&mut self, input: PadState) {
        if input.connected {
            (self.connected, self.report) = (true, report(&input));
        } else {
            *self = Self::default();
        }
    }

    pub(crate) fn is_connected(&self) -> bool {
        self.connected
    }

    /// The speeds of the small and the large motor.
    pub fn motors(&self) -> [u8; 2] {
        self.motors
    }

    /// The full report, whatever the mode.
    pub fn report(&self) -> [u8; REPORT_BYTES] {
        self.report
    }

    /// The pad's id: its mode, then how many pairs of bytes a poll returns.
    pub fn id(&self) -> u8 {
        (MODES[self.mode()] << 4) | (self.masked_report().len() / 2) as u8
    }

    /// The current one of [`MODES`].
    pub fn mode(&self) -> usize {
        self.analogue.into()
    }

    /// Chooses one of [`MODES`], which turns pressures and motors off.
    pub fn set_mode(&mut self, mode: u8) {
        if usize::from(mode) < MODES.len() {
            (self.analogue, self.report_mask) = (mode != 0, ANALOGUE_REPORT_MASK);
            self.motors = [0; 2];
        }
    }

    /// Chooses the bytes that polls return, which also makes the pad analogue.
    pub fn set_report_mask(&mut self, mask: u32) {
        (self.analogue, self.report_mask) = (true, mask & FULL_REPORT_MASK);
    }

    /// Says which motor each parameter of a poll drives: 0 the small, 1 the large.
    pub fn map_motors(&mut self, map: [u8; 6]) {
        (self.motor_map, self.motors) = (map, [0; 2]);
    }

    /// Sets the motors from the parameters of a poll. The small one is only on or off.
    pub fn drive_motors(&mut self, parameters: &[u8]) {
        for (motor, &value) in self.motor_map.into_iter().zip(parameters) {
            match motor {
                0 => self.motors[0] = (value & 1) * u8::MAX,
                1 => self.motors[1] = value,
                _ => {}
            }
        }
    }

    /// Answers a command with as many bytes as it has. Outside config mode, only a poll and the
    /// request to enter it are answered.
    pub(crate) fn exchange(&mut self, command: &[u8]) -> Option<Vec<u8>> {
        let code = *command.get(1)?;
        let parameters = std::array::from_fn(|index| command.get(3 + index).copied().unwrap_or(0));
        let id = if self.in_config_mode { CONFIG_MODE_ID } else { self.id() };
        let data = match (code, self.in_config_mode) {
            (READ_DATA | CONFIG_MODE, false) => self.masked_report(),
            (_, false) => return None,
            (_, true) => self.configure(code, parameters).to_vec(),
        };
        match code {
            READ_DATA => self.drive_motors(&parameters),
            CONFIG_MODE => self.in_config_mode = parameters[0] == 1,
            _ => {}
        }
        let mut reply = [&[0xFF, id, READY], &data[..]].concat();
        reply.resize(command.len(), 0xFF);
        Some(reply)
    }

    fn configure(&mut self, code: u8, parameters: [u8; 6]) -> [u8; 6] {
        let index = usize::from(parameters[0]);
        let record = |[a, b, c, d]: [u8; 4]| [0, 0, a, b, c, d];
        match code {
            SET_VREF_PARAM => [0, 0, 2, 0, 0, READY],
            QUERY_BUTTON_MASK if self.analogue => {
                // Drivers ask before enabling pressures, to learn whether the pad has them.
                let [low, middle, high, _] = FULL_REPORT_MASK.to_le_bytes();
                [low, middle, high, 0, 0, READY]
            }
            READ_DATA => std::array::from_fn(|index| self.report[index]),
            SET_MAIN_MODE => {
                // The next parameter locks the pad's Analog button, which input plugins lack.
                self.set_mode(parameters[0]);
                [0; 6]
            }
            QUERY_MODEL => {
                [MODEL, MODES.len() as u8, self.analogue.into(), ACTUATORS.len() as u8, 1, 0]
            }
            QUERY_ACT => record(ACTUATORS.get(index).copied().unwrap_or_default()),
            QUERY_COMB if index == 0 => record(COMBINATION),
            QUERY_MODE => record([0, MODES.get(index).copied().unwrap_or(0), 0, 0]),
            SET_ACT_ALIGN => {
                let old = self.motor_map;
                self.map_motors(parameters);
                old
            }
            SET_BUTTON_INFO => {
                self.set_report_mask(u32::from_le_bytes([
                    parameters[0],
                    parameters[1],
                    parameters[2],
                    0,
                ]));
                [0, 0, 0, 0, 0, READY]
            }
            _ => [0; 6],
        }
    }

    fn masked_report(&self) -> Vec<u8> {
        let mask = if self.analogue { self.report_mask } else { 0b11 };
        let chosen = (0..REPORT_BYTES).filter(|index| mask >> index & 1 != 0);
        let mut report: Vec<u8> = chosen.map(|index| self.report[index]).collect();
        report.resize(report.len().next_multiple_of(2), 0);
        report
    }

    pub(crate) fn save(&self) -> saved::DualShock {
        let Self { connected, report, in_config_mode, analogue, report_mask, motor_map, motors } =
            *self;
        saved::DualShock {
            connected,
            report,
            in_config_mode,
            analogue,
            report_mask,
            motor_map,
            motors,
        }
    }

    pub(crate) fn restore(saved: saved::DualShock) -> Self {
        let saved::DualShock {
            connected,
            report,
            in_config_mode,
            analogue,
            report_mask,
            motor_map,
            motors,
        } = saved;
        Self { connected, report, in_config_mode, analogue, report_mask, motor_map, motors }
    }
}

fn report(input: &PadState) -> [u8; REPORT_BYTES] {
    let released = (0..)
        .zip(input.buttons)
        .fold(0u16, |bits, (bit, pressure)| bits | (u16::from(pressure == 0) << bit));
    let mut report = [0; REPORT_BYTES];
    report[..6].copy_from_slice([released.to_le_bytes(), input.right, input.left].as_flattened());
    report[6..].copy_from_slice(&PRESSURE_ORDER.map(|button| input.buttons[button as usize]));
    report
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pad_with_cross_down() -> DualShock {
        let mut input = PadState { left: [10, 20], right: [30, 40], ..PadState::IDLE };
        input.buttons[Button::Cross as usize] = 99;
        let mut pad = DualShock::default();
        pad.set_input(input);
        pad
    }

    fn send(pad: &mut DualShock, code: u8, parameters: &[u8]) -> Vec<u8> {
        pad.exchange(&[&[1, code, 0], parameters].concat()).unwrap()
    }

    fn configure(pad: &mut DualShock, code: u8, parameters: [u8; 6]) -> Vec<u8> {
        send(pad, CONFIG_MODE, &[1, 0]);
        let reply = send(pad, code, &parameters);
        send(pad, CONFIG_MODE, &[0; 6]);
        reply
    }

    #[test]
    fn polls_grow_from_buttons_to_sticks_to_pressures() {
        let mut pad = pad_with_cross_down();
        assert_eq!(send(&mut pad, READ_DATA, &[0; 2]), [0xFF, 0x41, 0x5A, 0xFF, 0xBF]);
        configure(&mut pad, SET_MAIN_MODE, [1, 3, 0, 0, 0, 0]);
        assert_eq!(
            send(&mut pad, READ_DATA, &[0; 6]),
            [0xFF, 0x73, 0x5A, 0xFF, 0xBF, 30, 40, 10, 20]
        );
        configure(&mut pad, SET_BUTTON_INFO, [0xFF, 0xFF, 3, 0, 0, 0]);
        let reply = send(&mut pad, READ_DATA, &[0; 18]);
        assert_eq!((reply[1], &reply[9..]), (0x79, &[0, 0, 0, 0, 0, 0, 99, 0, 0, 0, 0, 0][..]));
    }

    #[test]
    fn queries_are_answered_only_while_configuring() {
        let mut pad = pad_with_cross_down();
        assert_eq!(pad.exchange(&[1, QUERY_MODEL, 0, 0, 0]), None);
        assert_eq!(configure(&mut pad, QUERY_MODEL, [0; 6]), [0xFF, 0xF3, 0x5A, 3, 2, 0, 2, 1, 0]);
        assert_eq!(configure(&mut pad, QUERY_ACT, [1; 6])[3..], [0, 0, 1, 1, 1, 20]);
        assert_eq!(configure(&mut pad, QUERY_MODE, [1; 6])[3..], [0, 0, 0, 7, 0, 0]);
    }

    #[test]
    fn motors_follow_polls_once_mapped_and_stop_when_unplugged() {
        let mut pad = pad_with_cross_down();
        send(&mut pad, READ_DATA, &[1, 200]);
        assert_eq!(pad.motors(), [0, 0]);
        configure(&mut pad, SET_ACT_ALIGN, [0, 1, 0xFF, 0xFF, 0xFF, 0xFF]);
        send(&mut pad, READ_DATA, &[1, 200]);
        assert_eq!(pad.motors(), [255, 200]);
        pad.set_input(PadState::ABSENT);
        assert_eq!(pad.motors(), [0, 0]);
    }
}
