//! PADMAN and XPADMAN: the requests of libpad, and a record for each open port each frame.

use super::port::Port;
use super::{PADMAN, saved};
use crate::calls::Padman::{self as Export, *};
use crate::calls::PadmanCommand::{self, *};
use crate::iop::module::*;
use sio2::SLOTS;
use sio2::pad::{ACTUATORS, ANALOGUE_REPORT_MASK, COMBINATION, DualShock, FULL_REPORT_MASK, MODES};

/// libpad binds both servers of a pair, and calls only the first.
const PADMAN_SERVERS: [u32; 2] = [0x8000_010F, 0x8000_011F];
const XPADMAN_SERVERS: [u32; 2] = [0x8000_0100, 0x8000_0101];
const REQUEST_WORDS: usize = 32;
const PADMAN_VERSION: u16 = 0x114;
const XPADMAN_VERSION: u16 = 0x306;
const EXPORTS: u8 = 19;

/// PADMAN's commands are in the order of XPADMAN's, from this number on.
const PAD_RPCCMD_OPEN_OLD: u32 = 0x8000_0100;
/// Early versions of libpad send this as they start, and PADMAN ignores it.
const EARLY_INIT: u32 = 0x100;

const PORTS: usize = 2;
/// In place of an index, this asks how many there are.
const COUNT: u32 = u32::MAX;
const NO_SUCH_ITEM: u32 = u32::MAX;

#[derive(Default)]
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
        os.announce("padman", if extended { XPADMAN_VERSION } else { PADMAN_VERSION });
        for server in if extended { XPADMAN_SERVERS } else { PADMAN_SERVERS } {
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
        let number = match words[0] {
            EARLY_INIT => return Reply::words(&words),
            old @ PAD_RPCCMD_OPEN_OLD.. => old - PAD_RPCCMD_OPEN_OLD + PAD_RPCCMD_OPEN as u32,
            new => new,
        };
        let Some(command) = PadmanCommand::from_word(number) else { return Reply::Unimplemented };
        let result_word = match command {
            PAD_RPCCMD_INFO_ACT | PAD_RPCCMD_INFO_COMB | PAD_RPCCMD_INFO_MODE => 5,
            PAD_RPCCMD_SET_MMODE | PAD_RPCCMD_SET_ACTDIR | PAD_RPCCMD_SET_ACTALIGN => 5,
            PAD_RPCCMD_SET_BTNINFO => 4,
            PAD_RPCCMD_SET_VREF => 7,
            _ => 3,
        };
        words[result_word] = self.perform(os, command, [words[1], words[2], words[3], words[4]]);
        Reply::words(&words)
    }

    /// Each export does what one of the commands does.
    pub fn call(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [a0, a1, a2, a3, ..] = call.args;
        let actuator_bytes = || bytemuck::pod_read_unaligned(&os.read_bytes(a2, 8));
        let (command, [first, second]) = match Export::try_from(call.ordinal) {
            Ok(padInit) => (PAD_RPCCMD_INIT, [0, a0]),
            Ok(padEnd) => (PAD_RPCCMD_END, [0, 0]),
            Ok(padPortOpen) => (PAD_RPCCMD_OPEN, [0, a2]),
            Ok(padPortClose) => (PAD_RPCCMD_CLOSE, [0, 0]),
            Ok(padInfoAct) => (PAD_RPCCMD_INFO_ACT, [a2, a3]),
            Ok(padInfoComb) => (PAD_RPCCMD_INFO_COMB, [a2, a3]),
            Ok(padInfoMode) => (PAD_RPCCMD_INFO_MODE, [a2, a3]),
            Ok(padSetMainMode) => (PAD_RPCCMD_SET_MMODE, [a2, a3]),
            Ok(padSetActDirect) => (PAD_RPCCMD_SET_ACTDIR, actuator_bytes()),
            Ok(padSetActAlign) => (PAD_RPCCMD_SET_ACTALIGN, actuator_bytes()),
            Ok(padGetButtonMask) => (PAD_RPCCMD_GET_BTNMASK, [0, 0]),
            Ok(padSetButtonInfo) => (PAD_RPCCMD_SET_BTNINFO, [a2, 0]),
            _ => return Reply::Unimplemented,
        };
        Reply::Return(self.perform(os, command, [a0, a1, first, second]))
    }

    /// A command's result, in which 0 is failure.
    fn perform(
        &mut self,
        os: &mut Os,
        command: PadmanCommand,
        [number, slot, first, second]: [u32; 4],
    ) -> u32 {
        let entry =
            self.ports.get_mut(number as usize).and_then(|slots| slots.get_mut(slot as usize));
        match command {
            PAD_RPCCMD_OPEN => entry.map(|entry| *entry = Some(Port::new(second))).is_some().into(),
            PAD_RPCCMD_CLOSE => entry.and_then(Option::take).is_some().into(),
            PAD_RPCCMD_INIT => {
                self.connection_area = Some(second).filter(|&area| area != 0);
                1
            }
            PAD_RPCCMD_END => {
                *self = Self { extended: self.extended, ..Self::default() };
                1
            }
            PAD_RPCCMD_GET_PORTMAX => PORTS as u32,
            PAD_RPCCMD_GET_SLOTMAX => os.peripherals().ports.slots(number as usize) as u32,
            PAD_RPCCMD_GET_MODVER => XPADMAN_VERSION.into(),
            _ => {
                let port = entry.and_then(Option::as_mut).filter(|port| port.is_stable());
                let pad = os.peripherals().ports.pad(number as usize, slot as usize);
                port.zip(pad)
                    .map_or(0, |(port, pad)| pad_command(port, pad, command, [first, second]))
            }
        }
    }

    pub fn save(&self) -> saved::Padman {
        let Self { extended, ref ports, connection_area, frame } = *self;
        let ports = ports
            .each_ref()
            .map(|slots| slots.each_ref().map(|port| port.as_ref().map(Port::save)));
        saved::Padman { extended, ports, connection_area, frame }
    }

    pub fn restore(saved: saved::Padman) -> Self {
        let saved::Padman { extended, ports, connection_area, frame } = saved;
        let ports = ports.map(|slots| slots.map(|port| port.map(Port::restore)));
        Self { extended, ports, connection_area, frame }
    }
}

/// A command that needs an open port with a pad in it.
fn pad_command(
    port: &mut Port,
    pad: &mut DualShock,
    command: PadmanCommand,
    arguments @ [first, second]: [u32; 2],
) -> u32 {
    let [motors @ .., _, _]: [u8; 8] = bytemuck::cast(arguments);
    let item = |list: Option<&[u8; 4]>, index: u32| {
        list.and_then(|list| list.get(index as usize)).map_or(NO_SUCH_ITEM, |&item| item.into())
    };
    match command {
        PAD_RPCCMD_INFO_ACT if first == COUNT => return ACTUATORS.len() as u32,
        PAD_RPCCMD_INFO_ACT => return item(ACTUATORS.get(first as usize), second.wrapping_sub(1)),
        PAD_RPCCMD_INFO_COMB if first == COUNT => return 1,
        PAD_RPCCMD_INFO_COMB => {
            return item((first == 0).then_some(&COMBINATION), second.wrapping_add(1));
        }
        PAD_RPCCMD_INFO_MODE => return info_mode(pad, first, second),
        PAD_RPCCMD_GET_BTNMASK => return FULL_REPORT_MASK,
        PAD_RPCCMD_SET_ACTDIR => {
            pad.drive_motors(&motors);
            return 1;
        }
        PAD_RPCCMD_SET_MMODE if first as usize >= MODES.len() => return 0,
        PAD_RPCCMD_SET_MMODE => pad.set_mode(first as u8),
        PAD_RPCCMD_SET_ACTALIGN => pad.map_motors(motors),
        PAD_RPCCMD_SET_BTNINFO => {
            pad.set_report_mask((first << ANALOGUE_REPORT_MASK.count_ones()) | ANALOGUE_REPORT_MASK)
        }
        // PAD_RPCCMD_SET_VREF: the input plugin decides how sensitive the buttons are.
        _ => {}
    }
    port.begin_request();
    1
}

fn info_mode(pad: &DualShock, term: u32, index: u32) -> u32 {
    const PAD_MODECURID: u32 = 1;
    const PAD_MODECUREXID: u32 = 2;
    const PAD_MODECUROFFS: u32 = 3;
    const PAD_MODETABLE: u32 = 4;
    match term {
        PAD_MODECURID | PAD_MODECUREXID => MODES[pad.mode()].into(),
        PAD_MODECUROFFS => pad.mode() as u32,
        PAD_MODETABLE if index == COUNT => MODES.len() as u32,
        PAD_MODETABLE => MODES.get(index as usize).map_or(0, |&mode| mode.into()),
        _ => 0,
    }
}
