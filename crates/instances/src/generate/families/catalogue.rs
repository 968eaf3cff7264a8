//! The field's known hard instances, as blueprints.

use ratiolab_core::{Error, Probability};

use super::Arguments;
use crate::blueprint::Extent::{Count, Share};
use crate::blueprint::Pattern::{All, Diagonal, Triangle};
use crate::blueprint::{Block, Blueprint, Extent, Group, Phase, Ramp, Size, short_probability};
use crate::generate::check_size;

/// A blueprint with the family's description, size and s, and one capacity for all groups.
fn blueprint(
    arguments: &Arguments,
    capacity: u64,
    groups: &[Extent],
    phases: Vec<Phase>,
) -> Result<Blueprint, Error> {
    let nodes = arguments.size("nodes")?;
    Ok(Blueprint {
        is_mirrored: false,
        about: arguments.family.about.into(),
        size: Size { arrivals: nodes, nodes },
        s: arguments.count("s")? as usize,
        groups: groups.iter().map(|&extent| Group::new(extent, capacity)).collect(),
        phases,
    })
}

pub(super) fn growing_triangle(arguments: &Arguments) -> Result<Blueprint, Error> {
    let block = Block::new(0, Triangle, arguments.probability("p")?);
    let copies = [arguments.size("copies")? as u32, arguments.size("last-copies")? as u32];
    let phase = Phase { copies, ..Phase::new(Share(1.0), vec![block]) };
    blueprint(arguments, arguments.count("capacity")?, &[Share(1.0)], vec![phase])
}

/// The shared nodes come first, so that ties to the lowest index go to them.
fn z_shape(arguments: &Arguments, capacity: u64, copies: usize) -> Result<Blueprint, Error> {
    let p = arguments.probability("p")?;
    let block = |group, pattern| Block::new(group, pattern, p.clone());
    let phase = |blocks| Phase { copies: [copies as u32; 2], ..Phase::new(Share(1.0), blocks) };
    let phases =
        vec![phase(vec![block(0, All), block(1, Diagonal)]), phase(vec![block(0, Diagonal)])];
    blueprint(arguments, capacity, &[Share(1.0), Share(1.0)], phases)
}

pub(super) fn half_dense(arguments: &Arguments) -> Result<Blueprint, Error> {
    z_shape(arguments, arguments.count("capacity")?, arguments.size("copies")?)
}

pub(super) fn thick_z(arguments: &Arguments) -> Result<Blueprint, Error> {
    let capacity = arguments.size("capacity")?;
    z_shape(arguments, capacity as u64, capacity)
}

pub(super) fn random_order(arguments: &Arguments) -> Result<Blueprint, Error> {
    let p = arguments.probability("p")?;
    let block = |group, pattern| Block::new(group, pattern, p.clone());
    let shares = [Share(3.0), Share(4.0), Share(3.0)];
    let phases = vec![
        Phase::new(shares[0], vec![block(0, Diagonal), block(1, All)]),
        Phase::new(shares[1], vec![block(1, Diagonal), block(2, All)]),
        Phase::new(shares[2], vec![block(2, Diagonal)]),
    ];
    blueprint(arguments, arguments.count("capacity")?, &shares, phases)
}

/// Group 0 is the b^b nodes that stay to the end, and group k those that drop out k phases before
/// it. Least load with ties to the lowest index leaves the last live group the least loaded.
pub(super) fn b_matching(arguments: &Arguments) -> Result<Blueprint, Error> {
    let b = arguments.size("capacity")?;
    let power = |base: usize, exponent: usize| libm::pow(base as f64, exponent as f64);
    check_size(power(b + 1, b), "nodes")?;
    let dropped = (1..=b).map(|group| power(b, b - group) * power(b + 1, group - 1));
    let sizes: Vec<_> = std::iter::once(power(b, b)).chain(dropped).collect();
    let phase = |last_live: usize| {
        let blocks = (0..=last_live).map(|group| Block::new(group, All, Probability::ONE));
        Phase::new(Share(b as f64 * sizes[last_live]), blocks.collect())
    };
    let nodes =
        if arguments.given("nodes") { arguments.size("nodes")? } else { power(b + 1, b) as usize };
    Ok(Blueprint {
        is_mirrored: false,
        about: arguments.family.about.into(),
        size: Size { arrivals: b * nodes, nodes },
        s: 1,
        groups: sizes.iter().map(|&size| Group::new(Share(size), b as u64)).collect(),
        phases: (0..=b).rev().map(phase).collect(),
    })
}

/// The private nodes' probabilities follow the shared node's gain down, a hair below it.
pub(super) fn ramp(arguments: &Arguments) -> Result<Blueprint, Error> {
    let p = arguments.probability("p")?;
    let shared = Block::new(0, All, p.clone());
    let private = Block {
        ramp: Some(Ramp::Decay(short_probability(1.0 - p.float()).float())),
        ..Block::new(1, Diagonal, short_probability(p.float() * (1.0 - 1e-5)))
    };
    let phases = vec![
        Phase::new(Share(1.0), vec![shared.clone(), private]),
        Phase::new(Share(1.0), vec![shared]),
    ];
    blueprint(arguments, 1, &[Count(1), Share(1.0)], phases)
}

/// The copies of each row: as given, or else enough to bring a mass of 1.
fn unit_mass_copies(arguments: &Arguments, p: &Probability) -> Result<[u32; 2], Error> {
    if arguments.given("copies") {
        return Ok([arguments.size("copies")? as u32; 2]);
    }
    let copies = (1.0 / p.float()).round();
    check_size(copies, "copies").map(|()| [copies as u32; 2])
}

/// N(n, k): k rows of the triangle, and then a row of its own for each node that they all reach.
pub(super) fn cut_triangle(arguments: &Arguments) -> Result<Blueprint, Error> {
    let (nodes, p) = (arguments.size("nodes")?, arguments.probability("p")?);
    let usual = (0.342 * nodes as f64).round().max(1.0) as usize;
    let rows = if arguments.given("rows") { arguments.size("rows")? } else { usual };
    let kept = nodes.checked_sub(rows).ok_or(Error::Invalid("rows is above nodes".into()))?;
    let (kept, dropped) = (Share(kept as f64), Share(rows as f64));
    let (block, copies) =
        (|group, pattern| Block::new(group, pattern, p.clone()), unit_mass_copies(arguments, &p)?);
    let phases = vec![
        Phase { extent: dropped, copies, blocks: vec![block(0, All), block(1, Triangle)] },
        Phase { extent: kept, copies, blocks: vec![block(0, Diagonal)] },
    ];
    blueprint(arguments, 1, &[kept, dropped], phases)
}

/// Half-dense, with 0.42 rows that reach all the shared nodes for each of those.
pub(super) fn lopsided(arguments: &Arguments) -> Result<Blueprint, Error> {
    let (p, shared, private) = (arguments.probability("p")?, Share(100.0), Share(42.0));
    let (block, copies) =
        (|group, pattern| Block::new(group, pattern, p.clone()), unit_mass_copies(arguments, &p)?);
    let phases = vec![
        Phase { extent: private, copies, blocks: vec![block(0, All), block(1, Diagonal)] },
        Phase { extent: shared, copies, blocks: vec![block(0, Diagonal)] },
    ];
    blueprint(arguments, 1, &[shared, private], phases)
}
