//! The moves on a design's groups and phases. None changes its size, and any may leave an empty
//! part for `tidy` to drop.

use rand::RngExt;
use rand::seq::IteratorRandom;
use ratiolab_core::Rng;
use ratiolab_instances::blueprint::{Block, Blueprint, Extent, Group, Pattern, Phase, Ramp};

use super::allowed::AllowedValues;
use super::design::count;

/// Parts are not multiplied past this many groups or phases.
const MAX_PARTS: usize = 9;

fn rows(design: &Blueprint, phase: usize) -> usize {
    count(design.phases[phase].extent)
}

fn nodes(design: &Blueprint, group: usize) -> usize {
    count(design.groups[group].extent)
}

fn any_phase(design: &Blueprint, rng: &mut Rng) -> usize {
    rng.random_range(0..design.phases.len())
}

fn any_group(design: &Blueprint, rng: &mut Rng) -> usize {
    rng.random_range(0..design.groups.len())
}

/// A group in which a phase's rows have own nodes that matter, or else any that it meets.
fn own_group(design: &Blueprint, phase: usize, rng: &mut Rng) -> usize {
    let blocks = || design.phases[phase].blocks.iter();
    let owned =
        blocks().filter(|block| block.pattern != Pattern::All || block.own_p.is_some()).choose(rng);
    owned
        .or_else(|| blocks().choose(rng))
        .map_or_else(|| any_group(design, rng), |block| block.group)
}

/// From 1 to `most`, as often a few as many.
fn amount(most: usize, rng: &mut Rng) -> usize {
    libm::pow(most as f64 + 1.0, rng.random::<f64>()) as usize
}

fn move_rows(design: &mut Blueprint, from: usize, to: usize, amount: usize) {
    let amount = amount.min(rows(design, from));
    design.phases[from].extent = Extent::Count(rows(design, from) - amount);
    design.phases[to].extent = Extent::Count(rows(design, to) + amount);
}

fn move_nodes(design: &mut Blueprint, from: usize, to: usize, amount: usize) {
    let amount = amount.min(nodes(design, from));
    design.groups[from].extent = Extent::Count(nodes(design, from) - amount);
    design.groups[to].extent = Extent::Count(nodes(design, to) + amount);
}

/// Moves rows between two phases, nodes between two groups, or both so that diagonals stay square.
pub(super) fn resize(design: &mut Blueprint, rng: &mut Rng) {
    let (from, to) = (any_phase(design, rng), any_phase(design, rng));
    let (from_group, to_group) = (own_group(design, from, rng), own_group(design, to, rng));
    let moved = amount(rows(design, from) / 2, rng);
    match rng.random_range(0..10) {
        0 | 1 => move_rows(design, from, to, moved),
        2 | 3 => {
            let (from, to) = (any_group(design, rng), any_group(design, rng));
            move_nodes(design, from, to, amount(nodes(design, from) / 2, rng));
        }
        4 => match (rows(design, from), nodes(design, from_group)) {
            (rows, nodes) if rows > nodes && rng.random() => {
                move_rows(design, from, to, rows - nodes)
            }
            (rows, nodes) if rows > nodes => move_nodes(design, to_group, from_group, rows - nodes),
            (rows, nodes) if rng.random() => move_rows(design, to, from, nodes - rows),
            (rows, nodes) => move_nodes(design, from_group, to_group, nodes - rows),
        },
        _ => {
            let in_proportion = (moved * nodes(design, from_group)).div_ceil(rows(design, from));
            move_nodes(
                design,
                from_group,
                to_group,
                in_proportion.min(nodes(design, from_group) - 1),
            );
            move_rows(design, from, to, moved);
        }
    }
}

/// Puts in a new group, and renumbers the blocks of those after it.
fn insert_group(design: &mut Blueprint, place: usize, group: Group) {
    design.groups.insert(place, group);
    let blocks = design.phases.iter_mut().flat_map(|phase| &mut phase.blocks);
    blocks.for_each(|block| block.group += usize::from(block.group >= place));
}

/// Cuts a phase in two after `early` rows. Each ramp goes on across the cut.
fn split_phase(design: &mut Blueprint, phase: usize, early: usize) {
    let (all, mut late) = (rows(design, phase), design.phases[phase].clone());
    for (first, second) in design.phases[phase].blocks.iter_mut().zip(&mut late.blocks) {
        second.p = first.p_at(early, all);
        second.own_p = first.own_p_at(early, all);
        let own_end = first.own_p_at(early - 1, all).map(|p| p.float());
        first.last_own_p = first.last_own_p.and(own_end);
        let end = first.p_at(early - 1, all).float();
        match &mut first.ramp {
            Some(Ramp::To(last)) => *last = end,
            // Past the least probability, a geometric ramp has nothing to go on from.
            Some(Ramp::Geometric(_)) if second.p.float() == 0.0 => {
                (first.ramp, second.ramp) = (None, None)
            }
            Some(Ramp::Geometric(last)) => *last = end,
            _ => {}
        }
    }
    (design.phases[phase].extent, late.extent) = (Extent::Count(early), Extent::Count(all - early));
    design.phases.insert(phase + 1, late);
}

/// Cuts a group in two after `first` nodes. Every block on it covers both.
fn split_group(design: &mut Blueprint, group: usize, first: usize) {
    let second = Group {
        extent: Extent::Count(nodes(design, group) - first),
        ..design.groups[group].clone()
    };
    design.groups[group].extent = Extent::Count(first);
    insert_group(design, group + 1, second);
    for blocks in design.phases.iter_mut().map(|phase| &mut phase.blocks) {
        if let Some(place) = blocks.iter().position(|block| block.group == group) {
            blocks.insert(place + 1, Block { group: group + 1, ..blocks[place].clone() });
        }
    }
}

/// Where to cut a part of this size: near either end as often as in the middle. A part of one row or
/// one node is what lets later moves change a single cell.
fn cut(size: usize, rng: &mut Rng) -> usize {
    let near_end = amount(size - 1, rng);
    if rng.random() { near_end } else { size - near_end }
}

/// Cuts a phase, a group, or a phase and its own group so that the instance stays the same.
pub(super) fn split(design: &mut Blueprint, rng: &mut Rng) {
    let phase = any_phase(design, rng);
    let group = own_group(design, phase, rng);
    let (rows, nodes) = (rows(design, phase), nodes(design, group));
    let (can_cut_rows, can_cut_nodes) =
        (rows > 1 && design.phases.len() < MAX_PARTS, nodes > 1 && design.groups.len() < MAX_PARTS);
    match rng.random_range(0..4) {
        0 | 1 if can_cut_rows && can_cut_nodes => {
            let early = cut(rows, rng);
            split_phase(design, phase, early);
            // The early rows own the last nodes.
            split_group(design, group, nodes - (early * nodes / rows).clamp(1, nodes - 1));
            rejoin(&mut design.phases[phase].blocks, group, true);
            rejoin(&mut design.phases[phase + 1].blocks, group + 1, false);
        }
        2 if can_cut_nodes => split_group(design, group, cut(nodes, rng)),
        _ if can_cut_rows => split_phase(design, phase, cut(rows, rng)),
        _ => {}
    }
}

/// Mends the block on the half of a cut group in which a half of a cut phase has no own nodes.
fn rejoin(blocks: &mut Vec<Block>, group: usize, is_before_own_nodes: bool) {
    blocks.retain_mut(|block| {
        if block.group != group {
            return true;
        }
        let is_reached = block.pattern == Pattern::All
            || (block.pattern == Pattern::Triangle && is_before_own_nodes);
        (block.pattern, block.own_p) = (Pattern::All, None);
        is_reached
    });
}

/// Adds a phase with a group of its own, out of another's rows and nodes. It mostly comes early and
/// also reaches a group that others need, which gives its arrivals a way to go wrong.
pub(super) fn add_pair(design: &mut Blueprint, allowed: &AllowedValues, rng: &mut Rng) {
    let donor = any_phase(design, rng);
    let (donor_group, lure) = (own_group(design, donor, rng), any_group(design, rng));
    if design.phases.len().max(design.groups.len()) >= MAX_PARTS {
        return;
    }
    let (size, own) = (amount(rows(design, donor) / 2, rng), design.groups.len());
    let pattern = if rng.random_bool(0.7) { Pattern::Diagonal } else { Pattern::Triangle };
    let blocks = vec![
        Block::new(lure, Pattern::All, allowed.random(rng)),
        Block::new(own, pattern, allowed.random(rng)),
    ];
    design.groups.push(Group { extent: Extent::Count(0), ..design.groups[donor_group].clone() });
    move_nodes(design, donor_group, own, size);
    let place = rng.random_range(0..=design.phases.len()) * usize::from(rng.random_bool(0.5));
    design.phases.insert(place, Phase::new(Extent::Count(0), blocks));
    move_rows(design, donor + usize::from(donor >= place), place, size);
}

/// Gives all of a phase, a group or both to another.
pub(super) fn remove(design: &mut Blueprint, rng: &mut Rng) {
    let (from, to) = (any_phase(design, rng), any_phase(design, rng));
    let (from_group, to_group) = match rng.random() {
        true => (own_group(design, from, rng), own_group(design, to, rng)),
        false => (any_group(design, rng), any_group(design, rng)),
    };
    let kind = rng.random_range(0..4);
    if kind != 0 {
        move_rows(design, from, to, usize::MAX);
    }
    if kind != 1 {
        move_nodes(design, from_group, to_group, usize::MAX);
    }
}

/// Swaps two phases, or two groups, which matters where ties go to the lowest index.
pub(super) fn reorder(design: &mut Blueprint, rng: &mut Rng) {
    if rng.random() {
        let (a, b) = (any_phase(design, rng), any_phase(design, rng));
        return design.phases.swap(a, b);
    }
    let (a, b) = (any_group(design, rng), any_group(design, rng));
    design.groups.swap(a, b);
    for blocks in design.phases.iter_mut().map(|phase| &mut phase.blocks) {
        blocks
            .iter_mut()
            .filter(|block| [a, b].contains(&block.group))
            .for_each(|block| block.group = a + b - block.group);
        blocks.sort_by_key(|block| block.group);
    }
}

/// Empties some of a phase's rows, often all but a few. An instance then needs fewer arrivals than
/// its space has, and the empty ones still mislead a rule that counts those to come.
pub(super) fn idle(design: &mut Blueprint, rng: &mut Rng) {
    let phase = any_phase(design, rng);
    if design.phases.last().is_some_and(|last| !last.blocks.is_empty()) {
        design.phases.push(Phase::new(Extent::Count(0), Vec::new()));
    }
    let kept = amount(rows(design, phase), rng) - usize::from(rng.random_bool(0.2));
    move_rows(design, phase, design.phases.len() - 1, rows(design, phase).saturating_sub(kept));
}
