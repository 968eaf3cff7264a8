//! Designs: measuring their parts, and taking them to another size.

use ratiolab_core::{ArrivalId, Instance, NodeId, Probability};
use ratiolab_instances::blueprint::{
    Block, Blueprint, Extent, Group, Pattern, Phase, Ramp, Size, short_probability,
};

use super::allowed::AllowedValues;

/// In a find of at least this side, parts of up to `FEW` are taken to be that many at any size.
const SCALABLE_SIDE: usize = 8;
const FEW: usize = 2;
/// The greatest complexity of a design that is annealed.
const MOST_ANNEALED: usize = 90;

/// The count of a design's part.
pub(crate) fn count(extent: Extent) -> usize {
    match extent {
        Extent::Count(count) => count,
        Extent::Share(_) => unreachable!("a design has counts only"),
    }
}

pub(crate) fn design(s: usize, groups: Vec<Group>, phases: Vec<Phase>) -> Blueprint {
    let size = Size { arrivals: 0, nodes: 0 };
    let mut design =
        Blueprint { is_mirrored: false, about: String::new(), size, s, groups, phases };
    tidy(&mut design);
    design
}

/// Drops the parts that are empty and the details that do nothing, and sets the size to what the rest add up to.
pub(crate) fn tidy(design: &mut Blueprint) {
    design.phases.retain(|phase| count(phase.extent) > 0);
    retain_groups(design, |_, group| count(group.extent) > 0);
    for phase in &mut design.phases {
        let has_one_row = count(phase.extent) == 1;
        for block in &mut phase.blocks {
            drop_what_is_idle(block, has_one_row, count(design.groups[block.group].extent) == 1);
        }
    }
    design.is_mirrored = design.is_of_version_2();
    design.size = Size {
        arrivals: design.phases.iter().map(|phase| count(phase.extent)).sum(),
        nodes: design.groups.iter().map(|group| count(group.extent)).sum(),
    };
}

/// Takes from a block the details that change nothing at its size.
fn drop_what_is_idle(block: &mut Block, has_one_row: bool, has_one_node: bool) {
    if (has_one_node || block.pattern == Pattern::Diagonal)
        && let Some(own_p) = block.own_p.take()
    {
        (block.p, block.ramp) = (own_p, block.last_own_p.take().map(Ramp::Geometric));
    }
    let flat = [Ramp::To(block.p.float()), Ramp::Geometric(block.p.float()), Ramp::Decay(1.0)];
    block.ramp.take_if(|ramp| has_one_row || flat.contains(ramp));
    let own_p = block.own_p.as_ref().map(Probability::float);
    block.last_own_p.take_if(|last| has_one_row || own_p.is_none_or(|first| first == *last));
    let is_flat = block.ramp.is_none() && block.last_own_p.is_none();
    block.own_p.take_if(|own_p| is_flat && *own_p == block.p);
}

/// Keeps the groups that pass a test, and their blocks.
fn retain_groups(design: &mut Blueprint, keep: impl Fn(usize, &Group) -> bool) {
    let (mut places, mut kept) = (Vec::new(), Vec::new());
    for (place, group) in std::mem::take(&mut design.groups).into_iter().enumerate() {
        places.push(keep(place, &group).then_some(kept.len()));
        kept.extend(places[place].map(|_| group));
    }
    design.groups = kept;
    for phase in &mut design.phases {
        phase
            .blocks
            .retain_mut(|block| places[block.group].map(|place| block.group = place).is_some());
    }
}

/// How much there is to read in a design.
pub(crate) fn complexity(design: &Blueprint) -> usize {
    let detail =
        |block: &Block| 1 + usize::from(block.ramp.is_some()) + usize::from(block.own_p.is_some());
    let blocks: usize = design.blocks().map(detail).sum();
    design.groups.len() + design.phases.len() + blocks
}

/// Whether it has few enough blocks for annealing, which changes one at a time.
pub(crate) fn is_coarse(design: &Blueprint) -> bool {
    complexity(design) <= MOST_ANNEALED
}

/// Its phases or its groups, whichever are more.
pub(crate) fn parts(design: &Blueprint) -> usize {
    design.phases.len().max(design.groups.len())
}

pub(crate) fn cells(size: Size) -> usize {
    size.arrivals * size.nodes
}

/// The same design, with each decay given by its end, so that it means the same at every size.
pub(crate) fn without_decays(design: &Blueprint) -> Blueprint {
    let mut steady = design.clone();
    for phase in &mut steady.phases {
        for block in &mut phase.blocks {
            let Some(Ramp::Decay(factor)) = block.ramp else { continue };
            let last = block.p.float() * libm::pow(factor, (count(phase.extent) - 1) as f64);
            if last > 0.0 && Probability::from_f64(last).is_ok() {
                block.ramp = Some(Ramp::Geometric(last));
            }
        }
    }
    tidy(&mut steady);
    steady
}

/// The blueprint in which parts of more than `few` have shares. If none has, all do.
pub(crate) fn with_shares(design: &Blueprint, few: usize) -> Blueprint {
    fn share_out<'a>(extents: impl Iterator<Item = &'a mut Extent>, few: usize) {
        let mut extents: Vec<_> = extents.collect();
        let few = if extents.iter().any(|extent| count(**extent) > few) { few } else { 0 };
        for extent in extents.iter_mut().filter(|extent| count(***extent) > few) {
            **extent = Extent::Share(count(**extent) as f64);
        }
    }
    let mut blueprint = design.clone();
    share_out(blueprint.groups.iter_mut().map(|group| &mut group.extent), few);
    share_out(blueprint.phases.iter_mut().map(|phase| &mut phase.extent), few);
    blueprint
}

/// A design as a blueprint for any size, which at its own size is the same instance.
pub(crate) fn published(design: &Blueprint) -> Blueprint {
    let side = design.size.arrivals.max(design.size.nodes);
    with_shares(design, if side >= SCALABLE_SIDE { FEW } else { 0 })
}

/// A blueprint's design at one size, unless its counts do not fit. Copies are left out: rows that
/// outnumber their nodes do the same.
pub(crate) fn at_size(blueprint: &Blueprint, size: Size) -> Option<Blueprint> {
    let (rows, nodes) = blueprint.part_sizes(size).ok()?;
    let group =
        |(group, nodes): (&Group, _)| Group { extent: Extent::Count(nodes), ..group.clone() };
    let phase = |(phase, rows): (&Phase, _)| Phase::new(Extent::Count(rows), phase.blocks.clone());
    let groups = blueprint.groups.iter().zip(nodes).map(group).collect();
    let phases = blueprint.phases.iter().zip(rows).map(phase).collect();
    Some(Blueprint {
        is_mirrored: blueprint.is_of_version_2(),
        ..design(blueprint.s, groups, phases)
    })
}

/// The ways to take a design to another size. It does not say which of its parts are single by
/// nature, nor whether its small probabilities are small because their nodes are many.
pub(super) fn scalings(design: &Blueprint, size: Size, allowed: &AllowedValues) -> Vec<Blueprint> {
    let mut all = Vec::new();
    for few in [0, 1, FEW + 1] {
        let Some(scaled) = at_size(&with_shares(design, few), size) else { continue };
        let mut adapted = scaled.clone();
        if (adapted.groups.len(), adapted.phases.len())
            == (design.groups.len(), design.phases.len())
        {
            adapt_probabilities(&mut adapted, design, allowed);
        }
        for variant in [scaled, adapted] {
            if !all.contains(&variant) {
                all.push(variant);
            }
        }
    }
    all
}

/// Keeps each decay's total over its phase, and thins out small probabilities over more nodes.
fn adapt_probabilities(scaled: &mut Blueprint, original: &Blueprint, allowed: &AllowedValues) {
    let shrinkage = |before: Extent, after: Extent| count(before) as f64 / count(after) as f64;
    for (phase, before) in scaled.phases.iter_mut().zip(&original.phases) {
        let rows = shrinkage(before.extent, phase.extent);
        for block in &mut phase.blocks {
            let nodes =
                shrinkage(original.groups[block.group].extent, scaled.groups[block.group].extent);
            if let Some(Ramp::Decay(factor)) = &mut block.ramp {
                *factor = short_probability(libm::pow(*factor, rows)).float();
            } else if block.pattern != Pattern::Diagonal
                && !matches!(block.ramp, Some(Ramp::Geometric(_)))
                && block.p.float() < 0.6 * allowed.top.float()
            {
                block.p = allowed.nearest(block.p.float() * libm::pow(nodes, 0.4));
            }
        }
    }
}

/// The design without the groups that have no edge, as long as `least_nodes` stay.
pub(crate) fn without_idle_nodes(design: &Blueprint, least_nodes: usize) -> Blueprint {
    let mut is_met = vec![false; design.groups.len()];
    design.blocks().for_each(|block| is_met[block.group] = true);
    let mut trimmed = design.clone();
    retain_groups(&mut trimmed, |place, _| is_met[place]);
    tidy(&mut trimmed);
    if trimmed.size.nodes < least_nodes { design.clone() } else { trimmed }
}

/// The design without its idle nodes and its first empty rows, unless nothing would be left.
pub(crate) fn without_padding(design: &Blueprint) -> Blueprint {
    let mut trimmed = without_idle_nodes(design, design.s.min(design.size.nodes));
    let empty = trimmed.phases.iter().position(|phase| !phase.blocks.is_empty());
    trimmed.phases.drain(..empty.unwrap_or(0));
    tidy(&mut trimmed);
    trimmed
}

/// The design with empty rows before it and idle nodes after it, up to `size`. Empty rows that come
/// first change no one's count of arrivals remaining.
pub(crate) fn padded(design: &Blueprint, size: Size, capacity: u64) -> Blueprint {
    let mut padded = design.clone();
    let rows = Extent::Count(size.arrivals.saturating_sub(design.size.arrivals));
    padded.phases.insert(0, Phase::new(rows, Vec::new()));
    let extent = Extent::Count(size.nodes.saturating_sub(design.size.nodes));
    padded.groups.push(Group::new(extent, capacity));
    tidy(&mut padded);
    padded
}

/// A group of just this node of an instance.
pub(crate) fn single_node(instance: &Instance, node: usize) -> Group {
    let weight = instance.weight(NodeId(node as u32)).clone();
    Group { extent: Extent::Count(1), capacity: instance.capacities()[node], weight }
}

/// The design that is exactly this instance. Neighbouring rows that are equal make one phase, and
/// neighbouring columns one group.
pub(crate) fn of_instance(instance: &Instance) -> Blueprint {
    let mut columns = vec![Vec::new(); instance.node_count()];
    for arrival in instance.arrivals() {
        instance.entries(arrival).for_each(|(node, p)| columns[node.index()].push((arrival, p)));
    }
    let (mut groups, mut first_nodes) = (Vec::<Group>::new(), Vec::new());
    for node in 0..instance.node_count() {
        let single = single_node(instance, node);
        let is_alike = |last: &&mut Group| {
            (last.capacity, &last.weight) == (single.capacity, &single.weight)
                && columns[node - 1] == columns[node]
        };
        match groups.last_mut().filter(is_alike) {
            Some(last) => last.extent = Extent::Count(count(last.extent) + 1),
            None => {
                groups.push(single);
                first_nodes.push(NodeId(node as u32));
            }
        }
    }
    let arrivals: Vec<_> = instance.arrivals().collect();
    let phase = |rows: &[ArrivalId]| {
        let block = |(node, p)| {
            Some(Block::new(
                first_nodes.binary_search(&node).ok()?,
                Pattern::All,
                instance.typed(p),
            ))
        };
        Phase::new(Extent::Count(rows.len()), instance.entries(rows[0]).filter_map(block).collect())
    };
    let phases =
        arrivals.chunk_by(|&a, &b| instance.row(a) == instance.row(b)).map(phase).collect();
    design(instance.s(), groups, phases)
}
