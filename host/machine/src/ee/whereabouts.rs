//! Which of the EE's units are in the middle of something, in words for a report.

use super::EeBus;

const CHANNELS: [(&str, u32); 10] = [
    ("VIF0", 0x1000_8000),
    ("VIF1", 0x1000_9000),
    ("GIF", 0x1000_A000),
    ("from IPU", 0x1000_B000),
    ("to IPU", 0x1000_B400),
    ("SIF0", 0x1000_C000),
    ("SIF1", 0x1000_C400),
    ("SIF2", 0x1000_C800),
    ("from scratchpad", 0x1000_D000),
    ("to scratchpad", 0x1000_D400),
];
/// A channel is running.
const CHCR_STR: u32 = 0x100;
/// VU1 is running.
const VPU_STAT_VBS1: u32 = 0x100;

/// Each unit's status register, and the bits of it that show work or a stall.
const UNITS: [(&str, u32, u32); 4] = [
    ("VIF0_STAT", 0x1000_3800, 0x3F0F),
    ("VIF1_STAT", 0x1000_3C00, 0x3F0F),
    ("GIF_STAT", 0x1000_3020, 0x0FEB),
    ("IPU_CTRL", 0x1000_2010, 1 << 31),
];

impl EeBus {
    /// A line for each running DMA channel and each unit at work. Looking changes nothing.
    pub fn units_at_work(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for (name, base) in CHANNELS {
            let [chcr, madr, qwc, tadr] = [0, 0x10, 0x20, 0x30].map(|at| self.peek(base + at));
            if chcr & CHCR_STR != 0 {
                lines.push(format!("DMA {name}: CHCR {chcr:#010x}, MADR {madr:#010x}, QWC {qwc:#x}, TADR {tadr:#010x}"));
            }
        }
        for (name, register, mask) in UNITS {
            let status = self.peek(register);
            lines.extend((status & mask != 0).then(|| format!("{name} {status:#010x}")));
        }
        let vector_units =
            [self.vu0.unit.is_running(), self.vu0_bus.transfer.vu1_status() & VPU_STAT_VBS1 != 0];
        lines.extend(
            (0..2).filter(|&unit| vector_units[unit]).map(|unit| format!("VU{unit} is running")),
        );
        lines
    }

    fn peek(&mut self, register: u32) -> u32 {
        match ipu::Ipu::claims(register) {
            true => self.vu0_bus.devices.ipu.read(register) as u32,
            false => self.with_transfer(|transfer, bus| transfer.read(bus, register, 4)) as u32,
        }
    }
}
