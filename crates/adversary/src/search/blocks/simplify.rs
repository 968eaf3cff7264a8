//! Making a design easier to read while it keeps its ratio.

use ratiolab_core::{Error, Probability, Stop, Stream};
use ratiolab_instances::blueprint::{Block, Blueprint, Ramp};
use ratiolab_ratio::Finish;

use super::allowed::AllowedValues;
use super::annealing::Track;
use crate::search::objective::unless_stopped;

/// How much of its ratio a design may give up for one change, if that is sampled and if exact.
const SAMPLED_TOLERANCE: f64 = 3e-5;
const EXACT_TOLERANCE: f64 = 1e-7;
/// About the nanoseconds for all changes, and for one.
const WORK: u64 = 600_000_000;
const RACE_WORK: u64 = 15_000_000;

/// Ways to make a block simpler, the boldest first. `None` removes it.
pub(crate) fn simpler(block: &Block, allowed: &AllowedValues) -> Vec<Option<Block>> {
    let mut blocks = vec![
        Block { ramp: None, ..block.clone() },
        Block { own_p: None, last_own_p: None, ..block.clone() },
        Block { last_own_p: None, ..block.clone() },
    ];
    let digits = [1, 2, 3].into_iter().filter(|_| allowed.is_interval());
    blocks.extend(digits.map(|digits| rounded(block, digits, allowed)));
    blocks.retain(|changed| changed != block);
    std::iter::once(None).chain(blocks.into_iter().map(Some)).collect()
}

/// A block whose probabilities have so many digits.
pub(crate) fn rounded(block: &Block, digits: usize, allowed: &AllowedValues) -> Block {
    let round = |p: f64| allowed.rounded(p, digits);
    let ramp = block.ramp.map(|ramp| match ramp {
        Ramp::To(last) => Ramp::To(round(last).float()),
        Ramp::Geometric(last) => Ramp::Geometric(round(last).float()),
        decay => decay,
    });
    Block {
        p: round(block.p.float()),
        ramp,
        own_p: block.own_p.as_ref().map(Probability::float).map(round),
        last_own_p: block.last_own_p.map(|last| round(last).float()),
        ..block.clone()
    }
}

/// Removes blocks and shortens decimals, one at a time, until `stop` fires.
pub(super) fn simplify(
    mut design: Blueprint,
    track: &mut Track,
    stream: Stream,
    stop: &Stop,
) -> Result<Blueprint, Error> {
    let Some(mut holder) = unless_stopped(track.enter(&design))? else { return Ok(design) };
    let tolerance = if holder.is_exact() { EXACT_TOLERANCE } else { SAMPLED_TOLERANCE };
    let finish = Finish { handicap: tolerance, precision: 3.0 * tolerance, budget: RACE_WORK };
    let mut work = 0;
    for phase in 0..design.phases.len() {
        for place in (0..design.phases[phase].blocks.len()).rev() {
            for replacement in simpler(&design.phases[phase].blocks[place], &track.allowed) {
                if work > WORK || stop.fired() {
                    return Ok(design);
                }
                let mut candidate = design.clone();
                candidate.phases[phase].blocks.splice(place..=place, replacement);
                let race = track.enter(&candidate).and_then(|mut challenger| {
                    Ok((
                        track.racer.race(&mut challenger, &mut holder, stream, finish)?,
                        challenger,
                    ))
                });
                let Some((wins, challenger)) = unless_stopped(race)? else { return Ok(design) };
                work += challenger.cost(challenger.runs());
                if wins {
                    (design, holder) = (candidate, challenger);
                    break;
                }
            }
        }
    }
    Ok(design)
}
