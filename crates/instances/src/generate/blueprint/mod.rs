//! Blueprints: a few blocks that give an instance at any size.
//!
//! The nodes fall into groups and the arrivals into phases. Each phase meets each group in a block,
//! or not at all.

mod build;
mod file;
mod text;

use ratiolab_core::{Probability, Weight};
use serde::{Deserialize, Serialize};

pub use build::apportion;

/// A family of instances. It is read and written as TOML or JSON.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "file::File", into = "file::File")]
pub struct Blueprint {
    /// Whether it is of version 2, in which equal shares leave their spare nodes to the last groups.
    /// Those are the groups of the first phases, which get the spare rows, so square blocks stay square.
    pub is_mirrored: bool,
    /// What it is, for people.
    pub about: String,
    /// The nodes and the rows of its usual size. At another size they keep their proportion.
    pub size: Size,
    /// How many nodes each arrival is given.
    pub s: usize,
    /// The nodes, in order.
    pub groups: Vec<Group>,
    /// The arrivals, in order.
    pub phases: Vec<Phase>,
}

/// The size of an instance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    /// m, before any copies.
    pub arrivals: usize,
    /// n.
    pub nodes: usize,
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} × {}", self.arrivals, self.nodes)
    }
}

/// How many of the nodes or rows a part has.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Extent {
    /// This many at every size.
    Count(usize),
    /// What the counts leave is divided in proportion to these.
    Share(f64),
}

/// Nodes that are treated alike.
#[derive(Debug, Clone, PartialEq)]
pub struct Group {
    /// How many there are.
    pub extent: Extent,
    /// The capacity of each.
    pub capacity: u64,
    /// The weight of each.
    pub weight: Weight,
}

impl Group {
    /// A group whose nodes have weight 1.
    pub fn new(extent: Extent, capacity: u64) -> Self {
        Self { extent, capacity, weight: Weight::ONE }
    }
}

/// Consecutive rows that are treated alike.
#[derive(Debug, Clone, PartialEq)]
pub struct Phase {
    /// How many there are.
    pub extent: Extent,
    /// How often the first row comes, and the last. Those between grow geometrically.
    pub copies: [u32; 2],
    /// Where it meets a group, by ascending group.
    pub blocks: Vec<Block>,
}

/// The edges between one phase and one group.
///
/// Each row has one *own node* in the group. The first row's is the group's last node, and they
/// step evenly down to its first, so rows share own nodes if they outnumber them.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    /// The group's place in the blueprint.
    pub group: usize,
    /// Which nodes a row reaches.
    pub pattern: Pattern,
    /// The probability in the phase's first row.
    pub p: Probability,
    /// How that changes along the phase.
    pub ramp: Option<Ramp>,
    /// The probability at the first row's own node, if it differs.
    pub own_p: Option<Probability>,
    /// That of the last row, if it differs again. Those between change in equal factors.
    pub last_own_p: Option<f64>,
}

/// Which of a group's nodes a row reaches.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pattern {
    /// Every one.
    All,
    /// Its own.
    Diagonal,
    /// Its own and all before it, which is a set that shrinks along the phase.
    Triangle,
}

/// How a probability changes along a phase.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ramp {
    /// In equal steps, to this in the last row.
    To(f64),
    /// In equal factors, to this in the last row.
    Geometric(f64),
    /// By this factor from each row to the next. A longer phase therefore falls further.
    Decay(f64),
}

impl Block {
    /// A block with one probability throughout.
    pub fn new(group: usize, pattern: Pattern, p: Probability) -> Self {
        Self { group, pattern, p, ramp: None, own_p: None, last_own_p: None }
    }
}

impl Blueprint {
    /// Every block, phase by phase.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.phases.iter().flat_map(|phase| &phase.blocks)
    }

    /// Whether version 1 of the format cannot hold it.
    pub fn is_of_version_2(&self) -> bool {
        let is_new = |block: &Block| {
            matches!(block.ramp, Some(Ramp::Geometric(_))) || block.last_own_p.is_some()
        };
        self.is_mirrored || self.blocks().any(is_new)
    }
}

impl Phase {
    /// A phase whose rows come once each.
    pub fn new(extent: Extent, blocks: Vec<Block>) -> Self {
        Self { extent, copies: [1, 1], blocks }
    }
}

/// The name of the group at this place: a, b, …, z, and then g27 and so on.
pub fn group_name(place: usize) -> String {
    match u8::try_from(place) {
        Ok(letter @ 0..26) => char::from(b'a' + letter).into(),
        _ => format!("g{}", place + 1),
    }
}

/// `value` cut to six significant digits, so that it is a short decimal and no larger than it was.
/// What is too small to be a probability is 0.
pub fn short_probability(value: f64) -> Probability {
    if value < 1e-15 {
        return Probability::ZERO;
    }
    let mut scale = 1e6f64;
    while value * scale < 1e5 {
        scale *= 10.0;
    }
    // A hair is added so that a decimal which is already short stays as it is.
    let digits = (value.min(1.0) * scale + 1e-6).floor();
    Probability::from_f64(digits / scale).expect("it lies in [0, 1]")
}
