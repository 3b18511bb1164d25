//! Looks ahead of a block for anything that could see the values still in its pipelines.

use super::programs::Reader;
use crate::decode::{Branch, FlagRegister};
use crate::registers::DEPTH;
use crate::unit::Flow;

/// How many pairs to look at, over all paths, before assuming the worst.
const PATIENCE: usize = 96;

/// Whether the MAC flags under way on reaching `pc` may be read, or outlast the program.
pub fn mac_is_live(reader: &mut Reader, pc: u16) -> bool {
    let kind = reader.kind();
    // Each path carries the number of pairs since its first arithmetic.
    let mut paths: Vec<(Flow, Option<usize>)> = vec![(Flow::at(pc, kind), None)];
    for _ in 0..PATIENCE {
        let Some((mut flow, since)) = paths.pop() else { return false };
        let (pc, pair) = (flow.pc, reader.pair(flow.pc));
        let word = pair.upper.word;
        let since = since.or(pair.upper.operation.arithmetic().map(|_| 0)).map(|pairs| pairs + 1);
        let may_stop = word.end() || word.debug() || word.trace();
        if matches!(pair.lower.flags_read(), Some(FlagRegister::Mac | FlagRegister::Status))
            || may_stop && since.is_none()
        {
            return true;
        }
        if since == Some(DEPTH) {
            continue;
        }
        flow.advance(kind);
        let taken = Flow { next: kind.wrap(pair.lower.word.target(pc)), ..flow };
        match pair.lower.branch() {
            None => paths.push((flow, since)),
            Some(Branch::Always) => paths.push((taken, since)),
            Some(Branch::If(_)) => paths.extend([(flow, since), (taken, since)]),
            Some(Branch::ToRegister) => return true,
        }
    }
    true
}

/// Whether a branch comes soon enough after `pc` to see an integer that was replaced before it.
pub fn replaced_is_live(reader: &mut Reader, pc: u16) -> bool {
    (0..DEPTH as u16)
        .any(|ahead| reader.pair(reader.kind().wrap(pc + ahead)).lower.branch().is_some())
}
