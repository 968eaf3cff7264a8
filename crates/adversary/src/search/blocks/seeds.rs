//! Where a search over blocks starts: from nothing, from the catalogue, from a small find, or from
//! the user's own instance.

use std::collections::BTreeMap;

use rand::RngExt;
use ratiolab_core::{Error, Instance, Rng};
use ratiolab_instances::blueprint::{Block, Blueprint, Extent, Group, Pattern, Phase, Size};
use ratiolab_instances::families::FAMILIES;

use super::allowed::AllowedValues;
use super::design::{at_size, design, of_instance, single_node};
use crate::{Space, Start};

/// The largest capacity for which the b-matching instance has few enough nodes to be of use.
const B_MATCHING_LIMIT: u64 = 4;

/// The families that are hard only if outcomes are revealed.
const FOR_REVEALED_OUTCOMES: [&str; 2] = ["cut-triangle", "lopsided"];

/// Whether something of this size fits in the other.
pub(crate) fn is_within(size: Size, room: Size) -> bool {
    size.arrivals <= room.arrivals && size.nodes <= room.nodes
}

/// A few phases, each with a group of its own, and some further blocks at random.
pub(super) fn random_design(
    size: Size,
    s: usize,
    allowed: &AllowedValues,
    rng: &mut Rng,
) -> Blueprint {
    let extent = |rng: &mut Rng| match rng.random_range(0..4) {
        0 => Extent::Count(s.min(size.nodes / 4)),
        _ => Extent::Share(rng.random_range(1.0..3.0)),
    };
    let pairs = rng.random_range(1..=3);
    let mut extents: Vec<_> = (0..pairs).map(|_| extent(rng)).collect();
    extents.insert(rng.random_range(0..=pairs), Extent::Share(2.0));
    let groups: Vec<_> = extents.iter().map(|&extent| allowed.random_group(extent, rng)).collect();
    let phase = |own: usize| {
        let mut blocks = Vec::new();
        for group in 0..groups.len() {
            let pattern = match rng.random_range(0..10) {
                0..6 if group == own => Pattern::Diagonal,
                6..9 if group == own => Pattern::Triangle,
                0..5 if group < own => Pattern::All,
                9 if group > own => Pattern::All,
                _ => continue,
            };
            blocks.push(Block::new(group, pattern, allowed.random(rng)));
        }
        Phase::new(if rng.random_bool(0.8) { extents[own] } else { Extent::Share(2.0) }, blocks)
    };
    let mut phases: Vec<_> = (0..groups.len()).rev().map(phase).collect();
    // Sometimes a few rows are all there is, and the rest are empty.
    let is_short = rng.random_bool(0.2);
    phases.iter_mut().filter(|_| is_short).for_each(|phase| phase.extent = Extent::Count(1));
    phases.push(Phase::new(Extent::Share(1e-9), Vec::new()));
    let blueprint = Blueprint { is_mirrored: false, about: String::new(), size, s, groups, phases };
    at_size(&blueprint, size).unwrap_or_else(|| single_block(size, s, allowed))
}

/// A triangle in a few equal phases and groups, in which each phase is lured away from its own nodes
/// to those of later phases. How strongly is for a descent to find.
pub(super) fn cascade(size: Size, s: usize, allowed: &AllowedValues, rng: &mut Rng) -> Blueprint {
    let parts = [3, 4, 5, 6, 8, 8, 8, 8][rng.random_range(0..8)].min(size.arrivals.min(size.nodes));
    let top = allowed.top.float();
    let phase = |own: usize| {
        let lure = |group| Block::new(group, Pattern::All, allowed.nearest(0.45 * top));
        let own_p = Some(allowed.nearest(0.82 * top));
        let own_block = Block { pattern: Pattern::Triangle, own_p, ..lure(own) };
        Phase::new(Extent::Share(1.0), (0..own).map(lure).chain([own_block]).collect())
    };
    let phases = (0..parts).rev().map(phase).collect();
    let groups = (0..parts).map(|_| allowed.random_group(Extent::Share(1.0), rng)).collect();
    let blueprint = Blueprint { is_mirrored: true, about: String::new(), size, s, groups, phases };
    at_size(&blueprint, size).expect("it has no counts")
}

fn single_block(size: Size, s: usize, allowed: &AllowedValues) -> Blueprint {
    let group = Group::new(Extent::Count(size.nodes), *allowed.capacities.start());
    let block = Block::new(0, Pattern::Triangle, allowed.top.clone());
    design(s, vec![group], vec![Phase::new(Extent::Count(size.arrivals), vec![block])])
}

/// The known hard families, as designs of this size in this space.
pub(super) fn catalogue(size: Size, space: &Space, allowed: &AllowedValues) -> Vec<Blueprint> {
    let mut designs = Vec::new();
    let is_apt = |name: &str| !space.outcomes.is_hidden() || !FOR_REVEALED_OUTCOMES.contains(&name);
    for family in FAMILIES.iter().filter(|family| is_apt(family.name)) {
        let takes = |name| family.parameters.iter().any(|parameter| parameter.0 == name);
        let mut values = BTreeMap::new();
        values.extend(takes("p").then(|| ("p".into(), allowed.top.to_string())));
        values.extend(
            takes("capacity")
                .then(|| ("capacity".into(), space.capacity.min(B_MATCHING_LIMIT).to_string())),
        );
        let design = family
            .blueprint(&values)
            .ok()
            .flatten()
            .and_then(|blueprint| at_size(&blueprint, size));
        designs.extend(design.map(|design| confined(design, space, allowed)));
    }
    // The paper's instance against RANDOM, which as a family has a parameter that no block has.
    let capacity = space.capacity;
    let groups = [1, size.nodes - 1].map(|nodes| Group::new(Extent::Count(nodes), capacity));
    let faint = allowed.nearest(allowed.top.float() / (size.nodes as f64).sqrt());
    let blocks =
        vec![Block::new(0, Pattern::All, allowed.top.clone()), Block::new(1, Pattern::All, faint)];
    let phases = vec![
        Phase::new(Extent::Count(1), blocks),
        Phase::new(Extent::Count(size.arrivals - 1), Vec::new()),
    ];
    designs.push(design(space.s, groups.into(), phases));
    designs
}

/// A design with the s, capacities and probabilities of a space.
fn confined(mut design: Blueprint, space: &Space, allowed: &AllowedValues) -> Blueprint {
    design.s = space.s;
    design.groups.iter_mut().for_each(|group| group.capacity = space.capacity);
    for block in design.phases.iter_mut().flat_map(|phase| &mut phase.blocks) {
        block.p = allowed.nearest(block.p.float());
        block.ramp = block.ramp.filter(|_| allowed.is_interval());
    }
    design
}

/// The ways to enlarge a small find: each cell becomes a block. The cells of the offline assignment
/// become diagonals or triangles, so that it stays an assignment, and the others the same or full.
pub(crate) fn enlargements(find: &Instance) -> Vec<Blueprint> {
    let (assignment, _) =
        ratiolab_offline::scarcest_first(find, &find.arrivals().collect::<Vec<_>>());
    let enlarged = |(assigned, other): (Pattern, Pattern)| {
        let group = |node| single_node(find, node);
        let phase = |(arrival, nodes): (_, &Vec<_>)| {
            let block = |(node, p)| {
                Block::new(
                    ratiolab_core::NodeId::index(node),
                    if nodes.contains(&node) { assigned } else { other },
                    find.typed(p),
                )
            };
            Phase::new(Extent::Count(1), find.entries(arrival).map(block).collect())
        };
        let phases = find.arrivals().zip(&assignment).map(phase).collect();
        design(find.s(), (0..find.node_count()).map(group).collect(), phases)
    };
    use Pattern::{All, Diagonal, Triangle};
    [(Diagonal, All), (Triangle, All), (Triangle, Triangle), (Diagonal, Diagonal)]
        .map(enlarged)
        .into()
}

/// The user's start as a design, which must be an instance of the space.
pub(crate) fn fitted_start(start: &Start, space: &Space) -> Result<Blueprint, Error> {
    let refuse = |cause: String| {
        Err(Error::Invalid(format!("the start does not lie in the space of {space}: {cause}")))
    };
    let fits = |size: Size| is_within(size, space.size()) && size.arrivals.min(size.nodes) > 0;
    let mut design = match start {
        Start::Instance(instance) => {
            match (Size { arrivals: instance.arrival_count(), nodes: instance.node_count() }) {
                size if fits(size) => of_instance(instance),
                size => return refuse(format!("it is {size}")),
            }
        }
        Start::Blueprint(blueprint)
            if blueprint.phases.iter().any(|phase| phase.copies != [1, 1]) =>
        {
            match blueprint.size_with_copies(blueprint.size)? {
                size if fits(size) => of_instance(&blueprint.instance(blueprint.size)?),
                size => return refuse(format!("it is {size}")),
            }
        }
        Start::Blueprint(blueprint) => {
            let size =
                if is_within(blueprint.size, space.size()) { blueprint.size } else { space.size() };
            let Some(design) = at_size(blueprint, size) else {
                return refuse("its counts do not fit".into());
            };
            design
        }
    };
    if !fits(design.size) {
        return refuse(format!("it is {}", design.size));
    }
    design.s = space.s;
    let capacities = space.capacity..=space.capacity_max.unwrap_or(space.capacity);
    if let Some(group) = design.groups.iter().find(|group| !capacities.contains(&group.capacity)) {
        return refuse(format!("it has a capacity of {}", group.capacity));
    }
    let weights = 1.0..=space.weight_max.unwrap_or(1.0);
    if let Some(group) = design.groups.iter().find(|group| !weights.contains(&group.weight.float()))
    {
        return refuse(format!("it has a weight of {}", group.weight));
    }
    let instance = design.instance(design.size)?;
    let mut values = instance.probabilities().to_vec();
    values.sort_by(f64::total_cmp);
    values.dedup();
    match values.into_iter().map(|p| instance.typed(p)).find(|p| !space.values.contains(p)) {
        Some(p) => refuse(format!("it has the probability {p}")),
        None => Ok(design),
    }
}
