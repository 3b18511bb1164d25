//! Looks ahead of a block for anything that could see the values still in its pipelines.

use super::footprint::Reader;
use crate::decode::{Branch, FlagRegister};
use crate::unit::{FMAC_LATENCY, Flow};

/// How many pairs to look at, over all paths, before assuming the worst.
const MAX_LOOKAHEAD: usize = 96;

/// Whether the MAC flags under way on reaching `pc` may be read, or outlast the program.
pub fn mac_is_live(reader: &mut Reader, pc: u16) -> bool {
    let kind = reader.kind();
    // Each path carries the number of pairs since its first arithmetic.
    let mut paths: Vec<(Flow, Option<usize>)> = vec![(Flow::at(pc, kind), None)];
    for _ in 0..MAX_LOOKAHEAD {
        let Some((mut flow, since)) = paths.pop() else { return false };
        let (pc, pair) = (flow.pc, reader.pair(flow.pc));
        let word = pair.upper.word;
        let since = since.or(pair.upper.operation.arithmetic().map(|_| 0)).map(|pairs| pairs + 1);
        let may_stop = word.e_bit() || word.d_bit() || word.t_bit();
        if matches!(pair.lower.flags_read(), Some(FlagRegister::Mac | FlagRegister::Status))
            || may_stop && since.is_none()
        {
            return true;
        }
        if since == Some(FMAC_LATENCY) {
            continue;
        }
        flow.advance(kind);
        let taken = Flow { next: kind.wrap(pair.lower.word.target(pc)), ..flow };
        match pair.lower.branch() {
            None => paths.push((flow, since)),
            Some(Branch::Always) => paths.push((taken, since)),
            Some(Branch::If(_)) => paths.extend([(flow, since), (taken, since)]),
            Some(Branch::Register) => return true,
        }
    }
    true
}

/// Whether a branch comes soon enough after `pc` to miss a write to a vi from before `pc`.
pub fn old_vi_is_live(reader: &mut Reader, pc: u16) -> bool {
    (0..FMAC_LATENCY as u16)
        .any(|ahead| reader.pair(reader.kind().wrap(pc + ahead)).lower.branch().is_some())
}
