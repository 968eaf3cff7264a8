//! Rough runs of a rule on an instance made of blocks, which is never built. They only steer a search.
//!
//! All of a block's nodes have one p in a row, so only the node with the highest factor can win there.
//! A row then costs a step for each block, and not for each edge. Close calls are not settled, and the
//! caller chooses the ranks, so no figure from here may be reported.

mod states;
mod tournament;

use std::sync::Arc;

use super::separable::{Separable, multiply};
use crate::arithmetic::ball::Ball;

use crate::turn::variables::Variable;
use crate::{Algorithm, Assignment, Instance, InstanceBuilder, NodeId, Objective};
use states::States;
use tournament::{Entry, Tournament};

/// No node's factor is taken to be less, since arithmetic is slow near underflow.
const LEAST_FACTOR: f64 = 1e-120;

/// Some of a group's nodes, as seen from a row that has an *own node* there.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Part {
    Whole,
    BeforeOwn,
    Own,
    AfterOwn,
}

/// Nodes that have one p in each row of a phase.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    /// Their group.
    pub group: usize,
    /// Which of its nodes.
    pub part: Part,
    /// The ramp that gives p, by its place among all.
    pub ramp: usize,
}

/// The shape of an instance, without its probabilities and weights.
#[derive(Debug, Clone, Default)]
pub struct Outline {
    /// Each group's number of nodes, and their capacity.
    pub groups: Vec<(usize, u64)>,
    /// Each phase's number of rows, and its stretches by ascending nodes.
    pub phases: Vec<(usize, Vec<Stretch>)>,
}

/// Where a group's nodes and its tournament are.
struct Group {
    first: usize,
    nodes: usize,
    matches: std::ops::Range<usize>,
}

impl Group {
    /// The place in the group of a row's own node, as a blueprint has it.
    #[inline(always)]
    fn own(&self, row: usize, rows: usize) -> usize {
        self.nodes - 1 - if rows == self.nodes { row } else { row * self.nodes / rows }
    }

    fn holds(&self, node: usize, part: Part, own: usize) -> bool {
        node.checked_sub(self.first).filter(|&place| place < self.nodes).is_some_and(|place| {
            match part {
                Part::Whole => true,
                Part::BeforeOwn => place < own,
                Part::Own => place == own,
                Part::AfterOwn => place > own,
            }
        })
    }
}

/// One run's ranks, and what follows from them before any arrival.
#[derive(Default)]
struct Start {
    /// Each node's rank, and the part of its factor that follows from that.
    ranks: Vec<[f64; 2]>,
    matches: Vec<Entry>,
}

/// One rule on one outline.
pub struct Sketch {
    rule: Arc<Separable>,
    /// The powers of p and of the weight in a score.
    edge_powers: [f64; 2],
    groups: Vec<Group>,
    phases: Vec<(usize, Vec<Stretch>)>,
    /// The nodes, with no arrivals and no weights.
    nodes: Instance,
    /// The offline assignment: each pair's place in `p`, its node and its group.
    offline: Vec<(usize, NodeId, usize)>,
    starts: Vec<Start>,
    /// For each row and stretch, p and the edge's factor of the score.
    p: Vec<f64>,
    edge_factors: Vec<f64>,
    matches: Vec<Entry>,
    states: States,
}

impl Sketch {
    /// Whether an algorithm can be sketched, and if so whether it has ranks. It must take the highest
    /// product of a power of p, one of the weight, and a function of the node.
    pub fn suits(algorithm: &dyn Algorithm<f64>) -> Option<bool> {
        let rule = algorithm.separable(Objective::Successes).filter(|rule| !rule.draws)?;
        rule.edge_powers().map(|_| rule.has_ranks)
    }

    /// A sketch whose ratios divide by the value of `assignment`, for s = 1, the given order and the
    /// objective `successes`.
    pub fn new(
        algorithm: &dyn Algorithm<f64>,
        outline: Outline,
        assignment: &Assignment,
    ) -> Option<Self> {
        let rule = Self::suits(algorithm).and(algorithm.separable(Objective::Successes))?;
        let (mut groups, mut capacities, mut end) = (Vec::new(), Vec::new(), 0);
        for &(nodes, capacity) in &outline.groups {
            let matches = end..end + Tournament::length(nodes);
            end = matches.end;
            groups.push(Group { first: capacities.len(), nodes, matches });
            capacities.extend(std::iter::repeat_n(capacity, nodes));
        }
        let (mut offline, mut chosen, mut at) = (Vec::new(), assignment.iter(), 0);
        for (rows, stretches) in &outline.phases {
            for (row, nodes) in (0..*rows).zip(&mut chosen) {
                for node in nodes {
                    let place = stretches.iter().position(|stretch| {
                        let group = &groups[stretch.group];
                        group.holds(node.index(), stretch.part, group.own(row, *rows))
                    })?;
                    offline.push((at + place, *node, stretches[place].group));
                }
                at += stretches.len();
            }
        }
        let nodes = InstanceBuilder::new().build(1, capacities).ok()?;
        Some(Self {
            edge_powers: rule.edge_powers()?,
            states: States::new(&rule, &nodes),
            rule,
            groups,
            phases: outline.phases,
            nodes,
            offline,
            starts: Vec::new(),
            p: Vec::new(),
            edge_factors: Vec::new(),
            matches: vec![Entry::default(); end],
        })
    }

    /// Sets the runs that each ratio is the mean of. `rank` is given the run and the node.
    pub fn set_ranks(&mut self, runs: usize, rank: impl Fn(usize, NodeId) -> f64) {
        self.starts.clear();
        self.states.reset(&self.nodes);
        for run in 0..if self.rule.has_ranks { runs } else { 1 } {
            let mut start =
                Start { matches: vec![Entry::default(); self.matches.len()], ..Start::default() };
            for group in 0..self.groups.len() {
                for place in 0..self.groups[group].nodes {
                    let node = NodeId((self.groups[group].first + place) as u32);
                    let rank = rank(run, node);
                    let input = |variable| match variable {
                        Variable::Rank => Ball::exact(rank),
                        Variable::Capacity => Ball::whole(self.nodes.capacities()[node.index()]),
                        _ => Ball::exact(1.0),
                    };
                    start
                        .ranks
                        .push([rank, multiply(&self.rule.rank, Ball::exact(1.0), &input).middle]);
                    let entry = self.entry(&start, node);
                    Tournament(&mut start.matches[self.groups[group].matches.clone()])
                        .set(place, entry);
                }
            }
            self.starts.push(start);
        }
    }

    /// A node with its factor of the score.
    #[inline(always)]
    fn entry(&mut self, start: &Start, node: NodeId) -> Entry {
        let factor = self.states.factor(&self.rule, &self.nodes, node, start.ranks[node.index()]);
        Entry::new(if factor > LEAST_FACTOR { factor } else { LEAST_FACTOR }, node.index())
    }

    /// The ratio with these numbers, all as logarithms: each ramp's first and last p, and each
    /// group's weight. It is the mean of every `stride`-th run from `first` on.
    pub fn ratio(
        &mut self,
        ramps: &[[f64; 2]],
        log_weights: &[f64],
        (first, stride): (usize, usize),
    ) -> f64 {
        self.tabulate(ramps, log_weights);
        let weights: Vec<_> = log_weights.iter().map(|&weight| libm::exp(weight)).collect();
        self.states.reset(&self.nodes);
        let gain = |&(at, node, group): &(usize, NodeId, usize)| {
            weights[group] * self.states.assign(&self.nodes, node, self.p[at])
        };
        let offline: f64 = self.offline.iter().map(gain).sum();
        let (starts, phases) = (std::mem::take(&mut self.starts), std::mem::take(&mut self.phases));
        let chosen = starts[first % starts.len()..].iter().step_by(stride);
        let runs = chosen.len() as f64;
        let total: f64 = chosen.map(|start| self.run(start, &phases, &weights)).sum();
        (self.starts, self.phases) = (starts, phases);
        if offline > 0.0 { total / runs / offline } else { 1.0 }
    }

    fn tabulate(&mut self, ramps: &[[f64; 2]], log_weights: &[f64]) {
        let fill = |table: &mut Vec<f64>, [of_p, of_weight]: [f64; 2], most: f64| {
            table.clear();
            let mut steps = Vec::new();
            for (rows, stretches) in &self.phases {
                steps.clear();
                for stretch in stretches {
                    let [first, last] = ramps[stretch.ramp];
                    table.push(libm::exp(of_p * first + of_weight * log_weights[stretch.group]));
                    steps.push(libm::exp(of_p * (last - first) / (rows.max(&2) - 1) as f64));
                }
                for _ in 1..*rows {
                    let start = table.len();
                    table.extend_from_within(start - steps.len()..);
                    for (value, step) in table[start..].iter_mut().zip(&steps) {
                        *value = if *value * step < most { *value * step } else { most };
                    }
                }
            }
        };
        fill(&mut self.p, [1.0, 0.0], 1.0);
        self.edge_factors.clear();
        if self.edge_powers[0] != 1.0 || log_weights.iter().any(|&weight| weight != 0.0) {
            fill(&mut self.edge_factors, self.edge_powers, f64::MAX);
        }
    }

    fn run(&mut self, start: &Start, phases: &[(usize, Vec<Stretch>)], weights: &[f64]) -> f64 {
        self.states.reset(&self.nodes);
        self.matches.copy_from_slice(&start.matches);
        let (mut value, mut at, mut leaders, mut moving) = (0.0, 0, Vec::new(), Vec::new());
        for (rows, stretches) in phases.iter().filter(|phase| !phase.1.is_empty()) {
            leaders.clear();
            leaders.extend(stretches.iter().map(|stretch| self.tournament(stretch).winner()));
            moving.clear();
            moving.extend(stretches.iter().enumerate().filter(|entry| entry.1.part != Part::Whole));
            for row in 0..*rows {
                for &(place, stretch) in &moving {
                    let own = self.groups[stretch.group].own(row, *rows);
                    leaders[place] = match stretch.part {
                        Part::Own => self.tournament(stretch).player(own),
                        part => self.tournament(stretch).best_beside(own, part == Part::BeforeOwn),
                    };
                }
                let table = if self.edge_factors.is_empty() { &self.p } else { &self.edge_factors };
                let scores = leaders.iter().zip(&table[at..]).enumerate();
                let scores =
                    scores.map(|(place, (node, edge))| Entry::new(edge * node.number(), place));
                let place = scores.fold(Entry::default(), Entry::max).place();
                if leaders[place] != Entry::default() {
                    let (node, stretch) = (leaders[place].place(), &stretches[place]);
                    let gain =
                        self.states.assign(&self.nodes, NodeId(node as u32), self.p[at + place]);
                    value += weights[stretch.group] * gain;
                    let entry = self.entry(start, NodeId(node as u32));
                    let player = node - self.groups[stretch.group].first;
                    leaders[place] = self.tournament(stretch).set(player, entry);
                }
                at += stretches.len();
            }
        }
        value
    }

    #[inline(always)]
    fn tournament(&mut self, stretch: &Stretch) -> Tournament<'_> {
        Tournament(&mut self.matches[self.groups[stretch.group].matches.clone()])
    }
}
