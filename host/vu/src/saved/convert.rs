//! From the live units to their saved forms, and back.

use std::ops::Range;

use state::{Error, check};

use crate::decode::{Lanes, VfLanes};
use crate::kind::Kind;
use crate::saved;
use crate::unit::flow::Packet;
use crate::unit::pipeline::InFlight;
use crate::unit::{Fbrst, Flow, History, Pipeline, Registers, UnitState, VpuStat};
use crate::vu::Vu;
use crate::vu0::Vu0;

/// No microprogram runs this long, so adding to a clock below it cannot overflow.
const MAX_CLOCK: u64 = 1 << 62;
/// Longer than any packet takes to leave.
const MAX_PACKET_CYCLES: u64 = 1 << 16;

impl Vu0 {
    /// Its saved form.
    pub fn save(&self) -> saved::Vu0 {
        let Self { ref unit, started_at, interrupt, cmsar0, cmsar1, vu1_fbrst, reserved } = *self;
        let (unit, vu1_fbrst) = (unit.save(), vu1_fbrst.bits());
        saved::Vu0 { unit, started_at, interrupt, cmsar0, cmsar1, vu1_fbrst, reserved }
    }

    /// VU0 from its saved form, ready for [`Vu::configure`]. A microprogram that is running has to
    /// be at one of `times`.
    pub fn restore(saved: saved::Vu0, times: &Range<u64>) -> Result<Self, Error> {
        let saved::Vu0 { unit, started_at, interrupt, cmsar0, cmsar1, vu1_fbrst, reserved } = saved;
        let unit = Vu::interpreted(UnitState::restore(unit, Kind::Vu0)?);
        let vu1_fbrst = Fbrst::from_bits_truncate(vu1_fbrst);
        let vu0 = Self { unit, started_at, interrupt, cmsar0, cmsar1, vu1_fbrst, reserved };
        check(!vu0.unit.is_running() || times.contains(&vu0.time()), "VU0")?;
        Ok(vu0)
    }
}

impl Vu {
    /// Its saved form, which has neither settings nor generated code.
    pub fn save(&self) -> saved::Vu {
        self.state.save()
    }

    /// VU1 from its saved form, ready for [`Vu::configure`].
    pub fn restore_vu1(saved: saved::Vu) -> Result<Self, Error> {
        UnitState::restore(saved, Kind::Vu1).map(Self::interpreted)
    }
}

impl UnitState {
    fn save(&self) -> saved::Vu {
        let Self {
            ref registers,
            pipeline: Pipeline { in_flight, ialu_writes, after_flag_read, fdiv_cycles, efu_cycles },
            flow: Flow { pc, next, ending, xgkick, packet },
            vpu_stat,
            fbrst,
            clock,
            path1_free_at,
            ref micro_memory,
            ref data_memory,
            data_address: _,
            floats: _,
        } = *self;
        let Registers {
            vf,
            acc,
            mac,
            sticky,
            clip,
            old_vi,
            vi,
            i,
            q,
            p,
            r,
            fdiv_flags,
            pending_q,
            pending_fdiv_flags,
            pending_p,
            top,
            itop,
            acc_overflow,
        } = *registers;
        let (vpu_stat, fbrst) = (vpu_stat.bits(), fbrst.bits());
        let write = |VfLanes { register, lanes }| saved::VfWrite { vf: register, dest: lanes.0 };
        let packet =
            packet.map(|Packet { address, started_at }| saved::Packet { address, started_at });
        saved::Vu {
            micro_memory: micro_memory.words().to_vec(),
            data_memory: data_memory.clone(),
            registers: saved::Registers { vf, vi, acc, i, q, p, r, top, itop, vpu_stat, fbrst },
            flow: saved::Flow { pc, next_pc: next, ending },
            fmac: saved::Fmac {
                writes: in_flight.map(|pair| pair.vf_writes.map(write)),
                mac: mac.0,
                sticky_mac: sticky.0,
                clip: clip.0,
                acc_overflow: acc_overflow.0,
            },
            fdiv: saved::Fdiv {
                flags: fdiv_flags,
                cycles_left: fdiv_cycles,
                result: pending_q,
                result_flags: pending_fdiv_flags,
            },
            efu: saved::Efu { cycles_left: efu_cycles, result: pending_p },
            ialu: saved::Ialu {
                loads: in_flight.map(|pair| pair.loaded_vi),
                writes: ialu_writes,
                old_values: old_vi.0,
                after_flag_read,
            },
            path1: saved::Path1 { xgkick, packet, free_at: path1_free_at },
            clock,
        }
    }

    fn restore(saved: saved::Vu, kind: Kind) -> Result<Self, Error> {
        saved.validate(kind)?;
        let saved::Vu { registers, flow, fmac, fdiv, efu, ialu, path1, clock, .. } = saved;
        let saved::Registers { vf, vi, acc, i, q, p, r, top, itop, vpu_stat, fbrst } = registers;
        let write = |&saved::VfWrite { vf, dest }| VfLanes { register: vf, lanes: Lanes(dest) };
        let packet = |saved::Packet { address, started_at }| Packet { address, started_at };
        let mut unit = Self {
            registers: Registers {
                vf,
                acc,
                mac: History(fmac.mac),
                sticky: History(fmac.sticky_mac),
                clip: History(fmac.clip),
                old_vi: History(ialu.old_values),
                vi,
                i,
                q,
                p,
                r,
                fdiv_flags: fdiv.flags,
                pending_q: fdiv.result,
                pending_fdiv_flags: fdiv.result_flags,
                pending_p: efu.result,
                top,
                itop,
                acc_overflow: Lanes(fmac.acc_overflow),
            },
            pipeline: Pipeline {
                in_flight: std::array::from_fn(|age| InFlight {
                    vf_writes: fmac.writes[age].each_ref().map(write),
                    loaded_vi: ialu.loads[age],
                }),
                ialu_writes: ialu.writes,
                after_flag_read: ialu.after_flag_read,
                fdiv_cycles: fdiv.cycles_left,
                efu_cycles: efu.cycles_left,
            },
            flow: Flow {
                pc: flow.pc,
                next: flow.next_pc,
                ending: flow.ending,
                xgkick: path1.xgkick,
                packet: path1.packet.map(packet),
            },
            vpu_stat: VpuStat::from_bits_truncate(vpu_stat),
            fbrst: Fbrst::from_bits_truncate(fbrst),
            clock,
            path1_free_at: path1.free_at,
            ..Self::new(kind)
        };
        unit.micro_memory.write(0, &saved.micro_memory);
        unit.data_mut().copy_from_slice(&saved.data_memory);
        Ok(unit)
    }
}

impl saved::Vu {
    fn validate(&self, kind: Kind) -> Result<(), Error> {
        let Self { flow, path1, clock, .. } = self;
        let is_valid = self.micro_memory.len() == kind.pairs()
            && self.data_memory.len() == kind.quads()
            && [flow.pc, flow.next_pc].iter().all(|&pc| kind.wrap(pc) == pc)
            && *clock < MAX_CLOCK
            && path1.free_at <= clock + MAX_PACKET_CYCLES
            && path1.packet.as_ref().is_none_or(|packet| packet.started_at <= *clock);
        check(is_valid, kind.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_values_that_no_run_leaves_are_refused() {
        let damages: [fn(&mut saved::Vu); 7] = [
            |it| it.micro_memory.truncate(Kind::Vu0.pairs()),
            |it| it.data_memory.push([0; 4]),
            |it| it.flow.pc = 2048,
            |it| it.flow.next_pc = 2048,
            |it| it.clock = u64::MAX,
            |it| it.path1.free_at = u64::MAX,
            |it| it.path1.packet = Some(saved::Packet { address: 0, started_at: 1 }),
        ];
        let save = || UnitState::new(Kind::Vu1).save();
        assert!(Vu::restore_vu1(save()).is_ok());
        for damage in damages {
            let mut saved = save();
            damage(&mut saved);
            let error = Vu::restore_vu1(saved).err().map(|error| error.to_string());
            assert_eq!(error.as_deref(), Some("it is damaged: it holds an impossible VU1"));
        }
    }

    #[test]
    fn a_running_vu0_must_be_near_the_machines_time() {
        let mut vu0 = Vu0::new(Default::default());
        assert!(Vu0::restore(vu0.save(), &(100..200)).is_ok());
        for (started_at, is_accepted) in [(99, false), (100, true), (200, false)] {
            vu0.start(Some(0), started_at);
            assert_eq!(Vu0::restore(vu0.save(), &(100..200)).is_ok(), is_accepted);
        }
    }
}
