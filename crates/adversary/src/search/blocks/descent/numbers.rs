//! A design's probabilities and weights as one vector of logarithms.

use rand::RngExt;
use ratiolab_core::Rng;
use ratiolab_core::sketch::{Outline, Part, Stretch};
use ratiolab_instances::blueprint::{Block, Blueprint, Pattern, Ramp};

use crate::search::blocks::allowed::{AllowedValues, weight};
use crate::search::blocks::design::count;

/// How far below the greatest a probability's logarithm may go.
const DEPTH: f64 = 9.0;
/// The digits that a number keeps.
const DIGITS: usize = 4;
/// A random direction tilts a ramp this much as it shifts it, and shifts a whole phase this much.
const TILT: f64 = 0.6;
const PHASE_SHIFT: f64 = 0.3;

/// Whether a block's own nodes get a ramp of their own.
fn has_own_ramp(block: &Block) -> bool {
    block.pattern == Pattern::Triangle || (block.pattern == Pattern::All && block.own_p.is_some())
}

/// The first and the last p of every ramp, block by block, and then every group's weight.
pub(super) fn read(design: &Blueprint) -> Vec<f64> {
    let mut numbers = Vec::new();
    for phase in &design.phases {
        let rows = count(phase.extent);
        for block in &phase.blocks {
            let ends = [0, rows - 1].map(|row| (block.p_at(row, rows), block.own_p_at(row, rows)));
            let own = ends.each_ref().map(|(p, own)| own.as_ref().unwrap_or(p).float());
            if block.pattern != Pattern::Diagonal {
                numbers.extend(ends.iter().map(|(p, _)| p.float()));
            }
            if block.pattern == Pattern::Diagonal || has_own_ramp(block) {
                numbers.extend(own);
            }
        }
    }
    numbers.extend(design.groups.iter().map(|group| group.weight.float()));
    numbers.into_iter().map(|number| libm::log(number.max(1e-15))).collect()
}

/// The design with these numbers, each brought into the space. It is not tidied, so that its parts
/// keep their places.
pub(super) fn write(design: &Blueprint, numbers: &[f64], allowed: &AllowedValues) -> Blueprint {
    let mut changed = Blueprint { is_mirrored: true, ..design.clone() };
    let (ramps, weights) = numbers.split_at(numbers.len() - design.groups.len());
    let mut ends = ramps.iter().map(|&end| allowed.rounded(libm::exp(end), DIGITS));
    let mut next = || ends.next().expect("the numbers are this design's");
    let blocks = changed.phases.iter_mut().flat_map(|phase| &mut phase.blocks);
    for block in blocks.filter(|_| allowed.is_interval()) {
        let has_own = has_own_ramp(block);
        (block.p, block.ramp) = (next(), Some(Ramp::Geometric(next().float())));
        (block.own_p, block.last_own_p) = has_own.then(|| (next(), next().float())).unzip();
    }
    for (group, &logarithm) in changed.groups.iter_mut().zip(weights) {
        let Some(range) = allowed.weights else { break };
        group.weight = weight(range.nearest(libm::exp(logarithm), DIGITS));
    }
    changed
}

/// The shape of a design, whose ramps are numbered as [`read`] lists them.
pub(super) fn outline(design: &Blueprint) -> Outline {
    let mut outline = Outline::default();
    outline.groups.extend(design.groups.iter().map(|group| (count(group.extent), group.capacity)));
    let mut first = 0;
    for phase in &design.phases {
        let mut stretches = Vec::new();
        for block in &phase.blocks {
            let parts: &[_] = match (block.pattern, has_own_ramp(block)) {
                (Pattern::Diagonal, _) => &[(Part::Own, 0)],
                (Pattern::Triangle, _) => &[(Part::BeforeOwn, 0), (Part::Own, 1)],
                (Pattern::All, true) => {
                    &[(Part::BeforeOwn, 0), (Part::Own, 1), (Part::AfterOwn, 0)]
                }
                (Pattern::All, false) => &[(Part::Whole, 0)],
            };
            let stretch = |&(part, ramp)| Stretch { group: block.group, part, ramp: first + ramp };
            stretches.extend(parts.iter().map(stretch));
            first += 1 + usize::from(has_own_ramp(block));
        }
        outline.phases.push((count(phase.extent), stretches));
    }
    outline
}

/// The least and the greatest that each number may be. One that the space fixes has no room.
pub(super) fn ranges(design: &Blueprint, allowed: &AllowedValues) -> Vec<[f64; 2]> {
    let (numbers, top) = (read(design), libm::log(allowed.top.float()));
    let ramps = numbers.len() - design.groups.len();
    let range = |(place, number): (usize, f64)| match allowed.weights {
        _ if place < ramps && allowed.is_interval() => [top - DEPTH, top],
        Some(range) if place >= ramps => [0.0, libm::log(range.0)],
        _ => [number; 2],
    };
    numbers.into_iter().enumerate().map(range).collect()
}

/// A random direction. The two ends of a ramp tend to move together, and so do a phase's ramps.
pub(super) fn direction(design: &Blueprint, rng: &mut Rng, direction: &mut Vec<f64>) {
    let mut unit = || (rng.random::<f64>() - 0.5) * 12f64.sqrt();
    direction.clear();
    for phase in &design.phases {
        let common = PHASE_SHIFT * unit();
        for _ in
            0..phase.blocks.len() + phase.blocks.iter().filter(|block| has_own_ramp(block)).count()
        {
            let (shift, tilt) = (common + unit(), TILT * unit());
            direction.extend([shift + tilt, shift - tilt]);
        }
    }
    direction.extend(design.groups.iter().map(|_| unit()));
}
