//! How a search changes a design's blocks. `reshaping.rs` has the moves on its groups and phases.

use rand::RngExt;
use rand::seq::IndexedRandom;
use ratiolab_core::Rng;
use ratiolab_instances::blueprint::{Block, Blueprint, Pattern, Ramp, short_probability};

use super::allowed::{AllowedValues, nudge, weight};
use super::design::{count, tidy};
use super::reshaping;
use crate::weights::WeightRange;

const PATTERNS: [Pattern; 3] = [Pattern::All, Pattern::Diagonal, Pattern::Triangle];

/// A design that differs from `design` by a move or a few, and has the same size.
pub(super) fn neighbour(design: &Blueprint, allowed: &AllowedValues, rng: &mut Rng) -> Blueprint {
    let mut changed = design.clone();
    // Some improvements need two changes, of which either alone is a loss.
    while changed == *design || rng.random_bool(0.25) {
        change(&mut changed, allowed, rng);
        tidy(&mut changed);
    }
    changed
}

fn change(design: &mut Blueprint, allowed: &AllowedValues, rng: &mut Rng) {
    if let Some(range) = allowed.weights.filter(|_| rng.random_bool(WeightRange::SHARE_OF_MOVES)) {
        let [own, rival] = [0; 2].map(|_| rng.random_range(0..design.groups.len()));
        let [old, rival] = [own, rival].map(|group| design.groups[group].weight.float());
        return design.groups[own].weight = weight(range.changed(old, rival, rng));
    }
    let first = match (allowed.is_interval(), allowed.has_choice()) {
        (true, _) => 0,
        (false, true) => 14,
        (false, false) => 48,
    };
    match rng.random_range(first..100) {
        0..14 => change_ramp(design, allowed, rng),
        14..36 => change_p(design, allowed, rng),
        36..42 => change_own_p(design, allowed, rng),
        42..48 => scale_many(design, allowed, rng),
        48..60 => change_pattern(design, allowed, rng),
        60..63 => reshaping::idle(design, rng),
        63..84 => reshaping::resize(design, rng),
        84..90 => {
            // A split alone changes nothing, so a change to one of its parts goes with it.
            reshaping::split(design, rng);
            tidy(design);
            match rng.random_bool(0.6) && allowed.has_choice() {
                true => change_p(design, allowed, rng),
                false => change_pattern(design, allowed, rng),
            }
        }
        90..93 => reshaping::add_pair(design, allowed, rng),
        93..96 => reshaping::remove(design, rng),
        96..98 if allowed.capacities.start() < allowed.capacities.end() => {
            let group = rng.random_range(0..design.groups.len());
            design.groups[group].capacity = rng.random_range(allowed.capacities.clone());
        }
        _ => reshaping::reorder(design, rng),
    }
}

/// A block at random, with its phase's rows and one of that phase's blocks, perhaps itself.
fn pick<'a>(design: &'a mut Blueprint, rng: &mut Rng) -> Option<(&'a mut Block, usize, Block)> {
    let blocks: usize = design.phases.iter().map(|phase| phase.blocks.len()).sum();
    let mut place = rng.random_range(0..blocks.max(1));
    for phase in &mut design.phases {
        if place < phase.blocks.len() {
            let rival = phase.blocks.choose(rng)?.clone();
            return Some((&mut phase.blocks[place], count(phase.extent), rival));
        }
        place -= phase.blocks.len();
    }
    None
}

fn change_p(design: &mut Blueprint, allowed: &AllowedValues, rng: &mut Rng) {
    let Some((block, _, rival)) = pick(design, rng) else { return };
    block.p = match rng.random_range(0..12) {
        0 => allowed.random(rng),
        1 => rival.p,
        2 => allowed.just_below(&rival.p),
        _ => allowed.nudged(block.p.float(), rng),
    };
}

fn change_own_p(design: &mut Blueprint, allowed: &AllowedValues, rng: &mut Rng) {
    let Some((block, ..)) = pick(design, rng) else { return };
    if block.pattern == Pattern::Diagonal {
        return;
    }
    block.own_p = match (&block.own_p, rng.random_range(0..6)) {
        (Some(_), 0) => None,
        (None, 0) => Some(allowed.just_below(&block.p)),
        (own_p, _) => Some(allowed.nudged(own_p.as_ref().unwrap_or(&block.p).float(), rng)),
    };
}

fn change_ramp(design: &mut Blueprint, allowed: &AllowedValues, rng: &mut Rng) {
    let Some((block, rows, rival)) = pick(design, rng).filter(|(_, rows, _)| *rows > 1) else {
        return;
    };
    let decay = |factor: f64| Some(Ramp::Decay(short_probability(factor.clamp(0.01, 1.0)).float()));
    let last = block.p_at(rows - 1, rows).float();
    block.ramp = match (block.ramp, rng.random_range(0..10)) {
        (Some(_), 0) => None,
        // A node that keeps being chosen loses this share of its gain each time. A block that stays
        // just under that gain is never taken in its place.
        (_, 1 | 2) if rival.group != block.group => {
            block.p = allowed.just_below(&rival.p);
            decay(1.0 - rival.p.float())
        }
        (Some(Ramp::Decay(factor)), 3..9) => {
            decay(1.0 - (1.0 - factor).max(1e-4) * libm::exp(nudge(rng)))
        }
        (None | Some(Ramp::To(_)), 3) if last < block.p.float() => {
            decay(libm::pow(last / block.p.float(), 1.0 / (rows - 1) as f64))
        }
        (Some(Ramp::Geometric(_)), 3..9) => {
            Some(Ramp::Geometric(allowed.nudged(last, rng).float()))
        }
        (None, 4) => Some(Ramp::To(allowed.random(rng).float())),
        (None, 5 | 6) => {
            block.p = allowed.nudged(last, rng);
            Some(Ramp::To(last))
        }
        _ => Some(Ramp::To(allowed.nudged(last, rng).float())),
    };
}

/// Scales every probability of a phase, of a group or of the design, which keeps their order.
fn scale_many(design: &mut Blueprint, allowed: &AllowedValues, rng: &mut Rng) {
    let (phase, group) =
        (rng.random_range(0..design.phases.len()), rng.random_range(0..design.groups.len()));
    let (scope, factor) = (rng.random_range(0..5), libm::exp(nudge(rng)));
    for (place, blocks) in design.phases.iter_mut().map(|phase| &mut phase.blocks).enumerate() {
        let is_chosen = |block: &&mut Block| match scope {
            0 | 1 => place == phase,
            2 | 3 => block.group == group,
            _ => true,
        };
        for block in blocks.iter_mut().filter(is_chosen) {
            block.p = allowed.nearest(block.p.float() * factor);
            block.own_p = block.own_p.as_ref().map(|p| allowed.nearest(p.float() * factor));
            block.last_own_p = block.last_own_p.map(|p| allowed.nearest(p * factor).float());
            if let Some(Ramp::To(last) | Ramp::Geometric(last)) = &mut block.ramp {
                *last = allowed.nearest(*last * factor).float();
            }
        }
    }
}

/// Adds a block, removes one, or gives one another pattern.
fn change_pattern(design: &mut Blueprint, allowed: &AllowedValues, rng: &mut Rng) {
    let (phase, group) =
        (rng.random_range(0..design.phases.len()), rng.random_range(0..design.groups.len()));
    let (blocks, pattern) = (&mut design.phases[phase].blocks, PATTERNS[rng.random_range(0..3)]);
    match blocks.binary_search_by_key(&group, |block| block.group) {
        Ok(place) if blocks[place].pattern == pattern => drop(blocks.remove(place)),
        Ok(place) => blocks[place].pattern = pattern,
        Err(place) => {
            let rival = blocks.choose(rng).filter(|_| rng.random_bool(0.4));
            let p = rival.map_or_else(|| allowed.random(rng), |rival| rival.p.clone());
            blocks.insert(place, Block::new(group, pattern, p));
        }
    }
}
