//! Carries out a VIF's commands, on data that may be cut anywhere between quadwords.

use super::code::{Command, UnpackCode, VifCode};
use super::registers::{ADDRESS_MASK, Cycle, ErrorMask, Stat};
use super::{Unit, Unpack, Vif};
use crate::quad::Quad;

/// What a VIF drives. The GIF's part is VIF1's alone.
pub trait Port {
    /// Raises the VIF's interrupt.
    fn interrupt(&mut self);
    /// Whether earlier commands still wait behind a suspended microprogram.
    fn is_backed_up(&self) -> bool {
        false
    }
    /// Whether the VU has no microprogram running. If it has, the VIF is run again later.
    fn vu_is_idle(&mut self) -> bool;
    /// Starts a microprogram, or returns false if PATH1 has to wait.
    fn start(&mut self, instruction: Option<u16>, top: u16, itop: u16) -> bool;
    /// MPG.
    fn upload(&mut self, instruction: u16, code: &[u32]);
    fn unpack(&mut self, unpack: Unpack, words: &[u32]);
    fn set_row(&mut self, row: Quad);
    fn set_column(&mut self, column: Quad);
    /// Sends data on PATH2, and returns how many quadwords went.
    fn direct(&mut self, data: &[Quad], _direct_hl: bool) -> usize {
        data.len()
    }
    /// Sets M3P, PATH3's mask, or returns false if that has to wait.
    fn mask_path3(&mut self, _masked: bool) -> bool {
        true
    }
    /// Whether PATH3 neither sends nor wants to.
    fn path3_is_idle(&self) -> bool {
        true
    }
}

/// Why a command is not finished.
enum Wait {
    Data,
    Vu,
    Gif,
}

type Step<T = ()> = Result<T, Wait>;

fn require(condition: bool, otherwise: Wait) -> Step {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl Vif {
    /// Processes words until they run out or the VIF has to wait, and returns how many it used.
    pub(super) fn process(&mut self, port: &mut impl Port, words: &[u32]) -> usize {
        let mut input = words;
        while !self.stat.intersects(Stat::STALLS) && !port.is_backed_up() {
            if !self.active {
                let Some(&word) = input.split_off_first() else { break };
                self.code = VifCode::from_bits(word);
                self.active = true;
                self.progress = 0;
                self.alignment = (input.len().wrapping_neg() % 4) as u8;
            }
            let command = self.code.command(self.unit);
            self.stat -= Stat::WAITS;
            match self.execute(port, command, &mut input) {
                Ok(()) => self.finish(port, command),
                Err(wait) => {
                    self.stat |= match wait {
                        Wait::Data => Stat::empty(),
                        Wait::Vu => Stat::VEW,
                        Wait::Gif => Stat::VGW,
                    };
                    break;
                }
            }
        }
        words.len() - input.len()
    }

    fn finish(&mut self, port: &mut impl Port, command: Command) {
        self.active = false;
        self.gathered.clear();
        if self.code.interrupt() && !self.err.contains(ErrorMask::MII) {
            self.stat |= Stat::INT;
            // MARK interrupts without stalling (ps2autotests dma/vif/intstall).
            self.stat.set(Stat::VIS, command != Command::Mark);
            port.interrupt();
        }
        if std::mem::take(&mut self.stop_requested) {
            self.stat |= Stat::VSS;
        }
    }

    fn execute(&mut self, port: &mut impl Port, command: Command, input: &mut &[u32]) -> Step {
        let immediate = self.code.immediate();
        match command {
            Command::Nop => {}
            Command::Stcycl => self.cycle = Cycle::from_bits(immediate),
            Command::Offset => {
                self.ofst = immediate & ADDRESS_MASK;
                self.stat -= Stat::DBF;
                self.tops = self.base;
            }
            Command::Base => self.base = immediate & ADDRESS_MASK,
            Command::Itop => self.itops = immediate & ADDRESS_MASK,
            Command::Stmod => self.mode = immediate as u8 & 3,
            Command::Mskpath3 => require(port.mask_path3(self.code.masks_path3()), Wait::Gif)?,
            Command::Mark => {
                self.mark = immediate;
                self.stat |= Stat::MRK;
            }
            // The two are alike, since PATH1 and PATH2 take no time of their own.
            Command::Flushe | Command::Flush => require(port.vu_is_idle(), Wait::Vu)?,
            Command::Flusha => {
                require(port.vu_is_idle(), Wait::Vu)?;
                require(port.path3_is_idle(), Wait::Gif)?;
            }
            Command::Mscal | Command::Mscalf => self.start(port, Some(immediate))?,
            Command::Mscnt => self.start(port, None)?,
            Command::Stmask => [self.mask] = self.take(input)?,
            Command::Strow => port.set_row(self.take(input)?),
            Command::Stcol => port.set_column(self.take(input)?),
            Command::Mpg => {
                require(port.vu_is_idle(), Wait::Vu)?;
                self.gather(input, usize::from(self.code.count()) * 2)?;
                port.upload(immediate, &self.gathered);
            }
            Command::Direct => self.direct(port, input, false)?,
            Command::Directhl => self.direct(port, input, true)?,
            Command::Unpack => self.unpack(port, input)?,
            Command::Invalid if self.err.contains(ErrorMask::ME1) => {}
            Command::Invalid => {
                tracing::debug!(
                    "{:?} stalls on the invalid command {:#010x}",
                    self.unit,
                    self.code.into_bits()
                );
                self.stat |= Stat::ER1;
                port.interrupt();
            }
        }
        Ok(())
    }

    /// Moves input to `gathered` until that has `length` words.
    fn gather(&mut self, input: &mut &[u32], length: usize) -> Step {
        let (taken, rest) =
            input.split_at(length.saturating_sub(self.gathered.len()).min(input.len()));
        self.gathered.extend_from_slice(taken);
        *input = rest;
        require(self.gathered.len() >= length, Wait::Data)
    }

    fn take<const WORDS: usize>(&mut self, input: &mut &[u32]) -> Step<[u32; WORDS]> {
        self.gather(input, WORDS)?;
        Ok(std::array::from_fn(|index| self.gathered[index]))
    }

    /// Starts a microprogram on the buffer just filled, and turns to the other.
    fn start(&mut self, port: &mut impl Port, instruction: Option<u16>) -> Step {
        require(port.vu_is_idle(), Wait::Vu)?;
        require(port.start(instruction, self.tops, self.itops), Wait::Gif)?;
        (self.top, self.itop) = (self.tops, self.itops);
        if self.unit == Unit::Vif1 {
            self.stat.toggle(Stat::DBF);
            let offset = if self.stat.contains(Stat::DBF) { self.ofst } else { 0 };
            self.tops = (self.base + offset) & ADDRESS_MASK;
        }
        Ok(())
    }

    fn direct(&mut self, port: &mut impl Port, input: &mut &[u32], direct_hl: bool) -> Step {
        while self.progress < self.code.direct_length() {
            let whole = input.as_chunks().0;
            if self.gathered.is_empty() && !whole.is_empty() {
                let offered = whole.len().min((self.code.direct_length() - self.progress) as usize);
                let sent = port.direct(&whole[..offered], direct_hl);
                self.progress += sent as u32;
                *input = &input[sent * 4..];
                require(sent == offered, Wait::Gif)?;
            } else {
                // Data that is not aligned straddles the pieces in which it arrives.
                let quad = self.take(input)?;
                require(port.direct(&[quad], direct_hl) == 1, Wait::Gif)?;
                self.gathered.clear();
                self.progress += 1;
            }
        }
        Ok(())
    }

    fn unpack(&mut self, port: &mut impl Port, input: &mut &[u32]) -> Step {
        let mut unpack = self.describe_unpack();
        let length = unpack.words_for(unpack.end);
        // One word more goes along where there is one, since a V3 reads W from beyond its end.
        if self.gathered.is_empty() && input.len() >= length {
            port.unpack(unpack, &input[..input.len().min(length + 1)]);
            *input = &input[length..];
            return Ok(());
        }
        let outcome = self.gather(input, length);
        match outcome {
            Ok(()) => self.gathered.extend(input.first()),
            Err(_) => unpack.end = unpack.writes_from(self.gathered.len()),
        }
        if unpack.first < unpack.end {
            port.unpack(unpack, &self.gathered[unpack.first_word()..]);
            self.progress = unpack.end.into();
        }
        outcome
    }

    /// The rest of the current UNPACK.
    pub(super) fn describe_unpack(&self) -> Unpack {
        let code = UnpackCode::from_bits(self.code.into_bits());
        Unpack {
            format: code.format(),
            usn: code.usn(),
            mode: self.mode,
            mask: if code.masked() { self.mask } else { 0 },
            // WL's 0 stands for 256 and CL's for none (ps2autotests dma/vif/stcycl).
            cl: self.cycle.cl().into(),
            wl: if self.cycle.wl() == 0 { 256 } else { self.cycle.wl().into() },
            address: code.addr() + if code.flg() { self.tops } else { 0 },
            alignment: self.alignment,
            first: self.progress as u16,
            end: self.code.count(),
        }
    }
}
