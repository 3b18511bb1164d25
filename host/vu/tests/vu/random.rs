//! Seeded random numbers, instructions and microprograms.

use plugstation_vu::{Quad, Vu, disassemble};

const E_BIT: u64 = 1 << 62;
const NOP: u64 = 0x2FF << 32 | 0x8000_033C;

pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 32) as u32
    }

    pub fn below(&mut self, limit: u32) -> u32 {
        self.bits() % limit
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    pub fn float(&mut self) -> u32 {
        let (bits, ordinary) = (self.bits(), 120 + self.below(16));
        let exponent = if self.below(6) == 0 {
            self.pick(&[0, 1, 2, 60, 64, 190, 254, 255])
        } else {
            ordinary
        };
        bits & self.pick(&[0x807F_FFFF, 0x807F_FFFF, 0x807F_0000, 0x8000_0000]) | exponent << 23
    }

    fn quad(&mut self) -> Quad {
        [0; 4].map(|_| self.float())
    }

    /// Lanes and three registers, few enough for hazards to be common.
    fn fields(&mut self, registers: u32) -> u32 {
        let lanes = if self.below(2) == 0 { 15 } else { self.below(16) };
        lanes << 21
            | self.below(registers) << 16
            | self.below(registers) << 11
            | self.below(registers) << 6
    }

    /// One of the eleven-bit codes, by its upper seven bits.
    fn long_code(&mut self, fields: u32, code: u32) -> u32 {
        fields & !0x7FF | code >> 2 << 6 | 0x3C | code & 3
    }

    pub fn upper(&mut self, registers: u32) -> u32 {
        let (fields, code) = (self.fields(registers), self.below(48));
        match self.below(8) {
            0 | 1 => 0x2FF,
            2..5 => fields | code,
            _ => self.long_code(fields, code),
        }
    }

    pub fn lower(&mut self, registers: u32, reads_status: bool) -> u32 {
        let fields = self.fields(registers);
        let (operands, near) = (fields & !0x7FF, self.below(24).wrapping_sub(10) & 0x7FF);
        match self.below(20) {
            0..3 => self.pick(&[0x00, 0x01, 0x04, 0x05]) << 25 | operands | near,
            3..5 => self.pick(&[0x08, 0x09]) << 25 | operands & 0x1F_F800 | self.below(4),
            5..8 => 1 << 31 | fields | self.pick(&[0x30, 0x31, 0x32, 0x34, 0x35]),
            8 => self.pick(&[0x10, 0x11, 0x12, 0x13, 0x15, 0x1C]) << 25 | self.bits() >> 8,
            9 if reads_status => {
                self.pick(&[0x14, 0x16, 0x17]) << 25 | operands | self.below(0x800)
            }
            9 | 10 => self.pick(&[0x18, 0x1A, 0x1B, 0x1C]) << 25 | operands,
            11 | 12 => self.pick(&[0x28, 0x29, 0x2C, 0x2D, 0x2E, 0x2F]) << 25 | operands | near,
            13 if self.below(3) == 0 => {
                self.pick(&[0x20, 0x21, 0x24, 0x25]) << 25 | operands | near
            }
            13..18 => {
                let code = 48 + self.below(20);
                1 << 31 | self.long_code(fields, code)
            }
            18 => {
                let code = 100 + self.below(28);
                1 << 31 | self.long_code(fields, code)
            }
            _ => NOP as u32,
        }
    }

    /// Code for a whole memory: a short stretch, repeated so that every jump lands in it.
    pub fn program(&mut self, pairs: usize) -> Vec<u64> {
        let (registers, reads_status) = (self.pick(&[3, 5, 14, 32]), self.below(2) == 0);
        let stretch: Vec<u64> = (0..64)
            .map(|_| {
                let upper = u64::from(self.upper(registers)) << 32;
                let flag_bits = if self.below(24) == 0 {
                    self.pick(&[E_BIT, E_BIT, 1 << 61, 1 << 60, 1 << 59])
                } else {
                    0
                };
                match self.below(12) {
                    0 => upper | flag_bits | 1 << 63 | u64::from(self.float()),
                    _ => upper | flag_bits | u64::from(self.lower(registers, reads_status)),
                }
            })
            .collect();
        stretch.repeat(pairs / 64)
    }

    /// A counted loop of one block at address 0, followed by the program's end.
    pub fn counted_loop(&mut self) -> Vec<u64> {
        let (registers, length) = (self.pick(&[4, 8, 14, 32]), 2 + self.below(40));
        let mut body: Vec<u64> = Vec::new();
        while body.len() < length as usize {
            let upper = u64::from(self.upper(registers)) << 32;
            let pair = match self.below(12) {
                0 => upper | 1 << 63 | u64::from(self.ordinary_float()),
                _ => upper | u64::from(self.lower(registers.min(15), false)),
            };
            let text = disassemble(pair, 0);
            let lower = text.rsplit('|').next().unwrap().trim();
            if !["b", "ib", "j", "x", "e", "r", "mfp", "fs"]
                .iter()
                .any(|start| lower.starts_with(start))
                || lower.starts_with("rsqrt")
            {
                body.push(pair);
            }
        }
        let lower = |text| plugstation_vu::assemble(text).unwrap()[0] as u32;
        let branch = lower("a: ibgtz vi15, a") & !0x7FF | (1 - length as i32) as u32 & 0x7FF;
        let count_at = self.below(length) as usize;
        for (at, word) in [(count_at, lower("iaddi vi15, vi15, -1")), (length as usize - 2, branch)]
        {
            body[at] = body[at] & 0x7FFF_FFFF << 32 | u64::from(word);
        }
        // Flags that are read by a pair after the end are kept all along.
        let reader = if self.below(4) == 0 { "fsand vi1, 1" } else { "nop" };
        body.extend(plugstation_vu::assemble(&format!("nop [E]\nnop\n{reader}")).unwrap());
        body
    }

    pub fn ordinary_float(&mut self) -> u32 {
        self.bits() & self.pick(&[0x807F_FFFF, 0x807F_FFFF, 0x807F_0000])
            | (125 + self.below(4)) << 23
    }

    pub fn fill(&mut self, unit: &mut Vu) {
        unit.write_code(0, &self.program(unit.code().len()));
        unit.data_mut().fill_with(|| self.quad());
        (1..64).for_each(|index| {
            unit.write_mapped(index, if index < 32 { self.quad() } else { [self.below(4); 4] })
        });
    }
}
