//! PADMAN and XPADMAN: the requests of libpad, and a record for each open port each frame.

use super::PADMAN;
use super::port::Port;
use crate::iop::module::*;
use serde::{Deserialize, Serialize};
use sio2::SLOTS;
use sio2::pad::{ACTUATORS, ANALOGUE_REPORT_MASK, COMBINATION, DualShock, FULL_REPORT_MASK, MODES};

/// libpad binds both servers of a pair, and calls only the first.
const SERVERS: [u32; 2] = [0x8000_010F, 0x8000_011F];
const EXTENDED_SERVERS: [u32; 2] = [0x8000_0100, 0x8000_0101];
const REQUEST_WORDS: usize = 32;
const VERSION: u16 = 0x114;
const EXTENDED_VERSION: u16 = 0x306;
const EXPORTS: u8 = 19;

// XPADMAN's numbers. PADMAN's have the same order, from `FIRST_PLAIN_COMMAND`.
const OPEN: u32 = 0x01;
const ACTUATOR_INFO: u32 = 0x03;
const COMBINATION_INFO: u32 = 0x04;
const MODE_INFO: u32 = 0x05;
const SET_MODE: u32 = 0x06;
const DRIVE_MOTORS: u32 = 0x07;
const MAP_MOTORS: u32 = 0x08;
const REPORT_MASK: u32 = 0x09;
const SET_PRESSURES: u32 = 0x0A;
const SET_SENSITIVITY: u32 = 0x0B;
const PORT_COUNT: u32 = 0x0C;
const SLOT_COUNT: u32 = 0x0D;
const CLOSE: u32 = 0x0E;
const END: u32 = 0x0F;
const START: u32 = 0x10;
const MODULE_VERSION: u32 = 0x12;
const FIRST_PLAIN_COMMAND: u32 = 0x8000_0100;
/// Early versions of libpad send this as they start, and PADMAN ignores it.
const GREETING: u32 = 0x100;

const PORTS: usize = 2;
const COUNT: u32 = u32::MAX;
const NO_SUCH_ITEM: u32 = u32::MAX;

#[derive(Default, Serialize, Deserialize)]
pub struct Padman {
    extended: bool,
    ports: [[Option<Port>; SLOTS]; PORTS],
    /// The EE's two records of which slots have pads.
    connection_area: Option<u32>,
    frame: u32,
}

impl Padman {
    pub fn load(&mut self, os: &mut Os, extended: bool) -> bool {
        if !os.export(PADMAN, "padman", 0x102, EXPORTS) {
            return false;
        }
        self.extended = extended;
        os.announce("padman", if extended { EXTENDED_VERSION } else { VERSION });
        for server in if extended { EXTENDED_SERVERS } else { SERVERS } {
            os.serve_rpc(server, 4 * REQUEST_WORDS as u32);
        }
        true
    }

    pub fn vblank(&mut self, os: &mut Os) {
        const CONNECTION_RECORD_BYTES: u32 = 128;
        for (number, slots) in self.ports.iter_mut().enumerate() {
            for (slot, port) in slots.iter_mut().enumerate() {
                let Some(port) = port else { continue };
                let pad = os.peripherals().ports.pad(number, slot);
                let (address, record) = port.next_record(pad, self.extended);
                os.send_to_ee(address, &record);
            }
        }
        if let Some(area) = self.connection_area {
            self.frame = self.frame.wrapping_add(1);
            let [first, second] = [0, 1].map(|port| {
                let connected =
                    (0..SLOTS).filter(|&slot| os.peripherals().ports.pad(port, slot).is_some());
                connected.fold(0, |bits, slot| bits | 1 << slot)
            });
            let address = area.wrapping_add(self.frame % 2 * CONNECTION_RECORD_BYTES);
            os.send_to_ee(address, bytemuck::bytes_of(&[self.frame, first, second]));
        }
    }

    /// The answer is the request, with the result in a word that depends on the command.
    pub fn rpc(&mut self, os: &mut Os, request: &Request) -> Reply {
        let mut words: [u32; REQUEST_WORDS] = std::array::from_fn(|index| request.word(index));
        let command = match words[0] {
            GREETING => return Reply::words(&words),
            plain @ FIRST_PLAIN_COMMAND.. => plain - FIRST_PLAIN_COMMAND + OPEN,
            extended => extended,
        };
        let Some(result) = self.perform(os, command, [words[1], words[2], words[3], words[4]])
        else {
            return Reply::Unimplemented;
        };
        let result_word = match command {
            ACTUATOR_INFO..=MAP_MOTORS => 5,
            SET_PRESSURES => 4,
            SET_SENSITIVITY => 7,
            _ => 3,
        };
        words[result_word] = result;
        Reply::words(&words)
    }

    pub fn call(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [port, slot, third, fourth, ..] = call.args;
        let (command, [third, fourth]) = match call.ordinal {
            4 => (START, [0, port]),
            5 => (END, [0, 0]),
            6 => (OPEN, [0, third]),
            7 => (CLOSE, [0, 0]),
            11 => (ACTUATOR_INFO, [third, fourth]),
            12 => (COMBINATION_INFO, [third, fourth]),
            13 => (MODE_INFO, [third, fourth]),
            14 => (SET_MODE, [third, fourth]),
            15 => (DRIVE_MOTORS, bytemuck::pod_read_unaligned(&os.read_bytes(third, 8))),
            16 => (MAP_MOTORS, bytemuck::pod_read_unaligned(&os.read_bytes(third, 8))),
            17 => (REPORT_MASK, [0, 0]),
            18 => (SET_PRESSURES, [third, 0]),
            _ => return Reply::Unimplemented,
        };
        self.perform(os, command, [port, slot, third, fourth])
            .map_or(Reply::Unimplemented, Reply::Return)
    }

    /// A command's result, in which 0 is failure, or `None` if there is no such command.
    fn perform(
        &mut self,
        os: &mut Os,
        command: u32,
        [number, slot, first, second]: [u32; 4],
    ) -> Option<u32> {
        let place =
            self.ports.get_mut(number as usize).and_then(|slots| slots.get_mut(slot as usize));
        Some(match command {
            OPEN => place.map(|place| *place = Some(Port::new(second))).is_some().into(),
            CLOSE => place.and_then(Option::take).is_some().into(),
            START => {
                self.connection_area = Some(second).filter(|&area| area != 0);
                1
            }
            END => {
                *self = Self { extended: self.extended, ..Self::default() };
                1
            }
            PORT_COUNT => PORTS as u32,
            SLOT_COUNT => os.peripherals().ports.slots(number as usize) as u32,
            MODULE_VERSION => EXTENDED_VERSION.into(),
            ACTUATOR_INFO..=SET_SENSITIVITY => {
                let port = place.and_then(Option::as_mut).filter(|port| port.is_stable());
                let pad = os.peripherals().ports.pad(number as usize, slot as usize);
                port.zip(pad).map_or(0, |(port, pad)| ask_pad(port, pad, command, [first, second]))
            }
            _ => return None,
        })
    }
}

fn ask_pad(
    port: &mut Port,
    pad: &mut DualShock,
    command: u32,
    arguments @ [first, second]: [u32; 2],
) -> u32 {
    let [motors @ .., _, _]: [u8; 8] = bytemuck::cast(arguments);
    let item = |list: Option<&[u8; 4]>, index: u32| {
        list.and_then(|list| list.get(index as usize)).map_or(NO_SUCH_ITEM, |&item| item.into())
    };
    match command {
        ACTUATOR_INFO if first == COUNT => return ACTUATORS.len() as u32,
        ACTUATOR_INFO => return item(ACTUATORS.get(first as usize), second.wrapping_sub(1)),
        COMBINATION_INFO if first == COUNT => return 1,
        COMBINATION_INFO => {
            return item((first == 0).then_some(&COMBINATION), second.wrapping_add(1));
        }
        MODE_INFO => return mode_info(pad, first, second),
        REPORT_MASK => return FULL_REPORT_MASK,
        DRIVE_MOTORS => {
            pad.drive_motors(&motors);
            return 1;
        }
        SET_MODE if first as usize >= MODES.len() => return 0,
        SET_MODE => pad.set_mode(first as u8),
        MAP_MOTORS => pad.map_motors(motors),
        SET_PRESSURES => {
            pad.set_report_mask((first << ANALOGUE_REPORT_MASK.count_ones()) | ANALOGUE_REPORT_MASK)
        }
        // The input plugin decides how sensitive the buttons are.
        _ => {}
    }
    port.begin_request();
    1
}

fn mode_info(pad: &DualShock, question: u32, index: u32) -> u32 {
    const ID: u32 = 1;
    const EXTENDED_ID: u32 = 2;
    const INDEX: u32 = 3;
    const TABLE: u32 = 4;
    match question {
        ID | EXTENDED_ID => MODES[pad.mode()].into(),
        INDEX => pad.mode() as u32,
        TABLE if index == COUNT => MODES.len() as u32,
        TABLE => MODES.get(index as usize).map_or(0, |&mode| mode.into()),
        _ => 0,
    }
}
