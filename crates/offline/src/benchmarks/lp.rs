//! The benchmark `lp`: the most of Σ w·p·x, with Σ p·x ≤ c at each node, Σ x ≤ s at each arrival, and
//! each x in [0, 1].
//!
//! Identical arrivals and nodes are merged, which loses nothing, since a solution can be averaged over
//! them. Whatever a solver proposes is then valued here, from both sides.

use std::cmp::Reverse;

use ratiolab_core::{Instance, NodeId, Number, Rational};

use super::simplex::{Table, Vertex};
use super::{Shares, first_order};
use crate::Optimum;
use crate::effort::Effort;
use crate::market::graph::Graph;
use crate::market::twins::Twins;

/// The largest table for the simplex method.
const MAX_CELLS: usize = 3_000_000;
/// A share in floats is rounded down to a multiple of one over this.
const UNITS: f64 = 1e15;
/// The relative gap at which a solver may stop.
pub(super) const CLOSE: f64 = 1e-10;

/// The pairs between an arrival group and a node group. All get the same share.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub arrival_group: usize,
    pub node_group: usize,
    pub p: f64,
}

/// The program, with an unknown for each pair: how many of the node group's nodes one arrival is
/// given.
pub(super) struct Program<'a> {
    graph: &'a Graph<'a>,
    twins: Twins,
    /// By arrival group.
    pub pairs: Vec<Pair>,
    /// Per arrival group, its arrivals. Per node group, its nodes, their weight and their total
    /// capacity.
    pub copies: Vec<f64>,
    pub members: Vec<f64>,
    pub weights: Vec<f64>,
    pub capacities: Vec<f64>,
    pub slots: f64,
}

impl<'a> Program<'a> {
    fn new(graph: &'a Graph) -> Self {
        let twins = Twins::new(graph);
        let node_groups = || twins.node_groups.iter().enumerate();
        let offers = node_groups().flat_map(|(node_group, twin)| {
            twin.offers.iter().map(move |&(arrival_group, p)| Pair {
                arrival_group: arrival_group as usize,
                node_group,
                p,
            })
        });
        let mut pairs: Vec<_> = offers.collect();
        pairs.sort_by_key(|pair| pair.arrival_group);
        let first = |node_group: usize| twins.node_groups[node_group].nodes[0] as usize;
        Self {
            graph,
            pairs,
            copies: twins.arrival_groups.iter().map(|arrivals| arrivals.len() as f64).collect(),
            members: node_groups().map(|(_, twin)| twin.nodes.len() as f64).collect(),
            weights: node_groups().map(|(node_group, _)| graph.weight(first(node_group))).collect(),
            capacities: node_groups()
                .map(|(node_group, twin)| {
                    (twin.nodes.len() * graph.capacity(first(node_group))) as f64
                })
                .collect(),
            slots: graph.instance.s().min(graph.nodes()) as f64,
            twins,
        }
    }

    /// The value of amounts that no arrival has too much of. A node can turn away what overfills it.
    pub fn value(&self, amounts: &[f64]) -> f64 {
        let mut masses = vec![0.0; self.members.len()];
        for (pair, amount) in self.pairs.iter().zip(amounts) {
            masses[pair.node_group] += self.copies[pair.arrival_group] * pair.p * amount;
        }
        (0..masses.len())
            .map(|node_group| {
                self.weights[node_group] * masses[node_group].min(self.capacities[node_group])
            })
            .sum()
    }

    /// A bound from any rents. Charge a node group its rent for each unit of mass, and refund its
    /// capacity. No solution loses by that, and each arrival then just takes its s best nodes.
    pub fn bound(&self, rents: &[f64]) -> f64 {
        let rent = |node_group: usize| rents[node_group].max(0.0).min(self.weights[node_group]);
        let mut bound: f64 =
            (0..rents.len()).map(|node_group| rent(node_group) * self.capacities[node_group]).sum();
        let mut offers = Vec::new();
        for pairs in self.pairs.chunk_by(|a, b| a.arrival_group == b.arrival_group) {
            offers.clear();
            offers.extend(pairs.iter().map(|pair| {
                (pair.p * (self.weights[pair.node_group] - rent(pair.node_group)), pair.node_group)
            }));
            let wanted = (self.slots as usize).min(offers.len());
            offers.select_nth_unstable_by(wanted - 1, |a, b| b.0.total_cmp(&a.0));
            offers[..wanted].sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut slots = self.slots;
            for &(profit, node_group) in &offers[..wanted] {
                bound += self.copies[pairs[0].arrival_group]
                    * profit
                    * slots.min(self.members[node_group]);
                slots = (slots - self.members[node_group]).max(0.0);
            }
        }
        bound
    }

    /// The amounts and the rents at an optimal vertex.
    fn simplex<N: Number>(&self, effort: &mut Effort) -> Option<Vertex<N>> {
        let (instance, count) = (self.graph.instance, |whole: f64| N::from_count(whole as u64));
        let limited: Vec<_> = (0..self.pairs.len())
            .filter(|&k| self.members[self.pairs[k].node_group] < self.slots)
            .collect();
        let (node_groups, arrival_groups, width) =
            (self.members.len(), self.copies.len(), self.pairs.len());
        let height = node_groups + arrival_groups + limited.len();
        if height.saturating_mul(width + 1) > MAX_CELLS {
            return None;
        }
        let mut table = Table { rows: vec![vec![N::ZERO; width + 1]; height], gains: Vec::new() };
        for (column, &Pair { arrival_group, node_group, p }) in self.pairs.iter().enumerate() {
            let mass = N::probability(instance, p) * &count(self.copies[arrival_group]);
            let weight: N =
                instance.weight(NodeId(self.twins.node_groups[node_group].nodes[0])).number();
            table.gains.push(weight * &mass);
            (table.rows[node_group][column], table.rows[node_groups + arrival_group][column]) =
                (mass, N::ONE);
        }
        (node_groups + arrival_groups..)
            .zip(&limited)
            .for_each(|(row, &column)| table.rows[row][column] = N::ONE);
        let limits = (self.capacities.iter().copied())
            .chain(std::iter::repeat_n(self.slots, arrival_groups))
            .chain(limited.iter().map(|&column| self.members[self.pairs[column].node_group]));
        table.rows.iter_mut().zip(limits).for_each(|(row, limit)| row[width] = count(limit));
        let mut vertex = table.solve(effort)?;
        vertex.prices.truncate(node_groups);
        Some(vertex)
    }

    /// Cuts amounts down until they are within every limit of an arrival.
    fn confine(&self, amounts: &mut [f64]) {
        let mut rest = amounts;
        for pairs in self.pairs.chunk_by(|a, b| a.arrival_group == b.arrival_group) {
            let own = rest.split_off_mut(..pairs.len()).expect("there is an amount for each pair");
            own.iter_mut().zip(pairs).for_each(|(amount, pair)| {
                *amount = amount.max(0.0).min(self.members[pair.node_group])
            });
            let excess = (own.iter().sum::<f64>() / self.slots).max(1.0);
            own.iter_mut().for_each(|amount| *amount /= excess);
        }
    }

    /// Per edge, its share of the pair's amount.
    fn spread<N: Number>(&self, amounts: &[N]) -> Vec<N> {
        let of_edge = |edge: usize| {
            let arrival_group =
                self.twins.group_of_arrival[self.graph.arrival_of[edge] as usize] as usize;
            let node_group = self.twins.group_of_node[self.graph.node_of(edge) as usize] as usize;
            let pair = self.pairs.partition_point(|pair| {
                (pair.arrival_group, pair.node_group) < (arrival_group, node_group)
            });
            amounts[pair].clone() / &N::from_count(self.members[node_group] as u64)
        };
        (0..self.graph.edges()).map(of_edge).collect()
    }
}

/// The optimum, if the simplex method finds it and both sides agree.
pub(super) fn by_simplex(graph: &Graph, effort: &mut Effort) -> Option<f64> {
    let program = Program::new(graph);
    let Vertex { mut amounts, prices } = program.simplex::<f64>(effort)?;
    program.confine(&mut amounts);
    Some(program.value(&amounts)).filter(|value| program.bound(&prices) <= value * (1.0 + 1e-12))
}

/// A good solution in one pass, by edge, and its value. As in `scarcest.rs`, the arrivals with the
/// fewest options choose first.
pub(super) fn pour(instance: &Instance) -> (Vec<f64>, f64) {
    let mut rooms: Vec<_> = instance.capacities().iter().map(|&capacity| capacity as f64).collect();
    let mut wanted = vec![0u32; instance.node_count()];
    instance.edge_nodes().iter().for_each(|node| wanted[node.index()] += 1);
    let mut arrivals: Vec<_> = instance.arrivals().collect();
    arrivals.sort_by_key(|&arrival| (instance.edges(arrival).len(), Reverse(arrival)));
    let (nodes, p) = (instance.edge_nodes(), instance.probabilities());
    let stake = |edge: usize| p[edge] * instance.weight(nodes[edge]).float();
    let (mut shares, mut value) = (vec![0.0; instance.edge_count()], 0.0);
    for arrival in arrivals {
        let mut slots = instance.s() as f64;
        while slots > 1e-9 {
            let open = instance
                .edges(arrival)
                .filter(|&edge| shares[edge] == 0.0 && rooms[nodes[edge].index()] > 1e-9);
            let appeal = |edge: usize| (stake(edge), Reverse(wanted[nodes[edge].index()]));
            let Some(edge) = open.reduce(|a, b| if appeal(b) > appeal(a) { b } else { a }) else {
                break;
            };
            let room = &mut rooms[nodes[edge].index()];
            shares[edge] = slots.min(1.0).min(*room / p[edge]);
            *room -= shares[edge] * p[edge];
            slots -= shares[edge];
            value += shares[edge] * stake(edge);
        }
        instance.row(arrival).0.iter().for_each(|node| wanted[node.index()] -= 1);
    }
    (shares, value)
}

/// A bracket in floats: the shares by edge, their value, a bound, and the method.
pub(crate) struct Bracket {
    pub shares: Vec<f64>,
    lower: f64,
    pub upper: f64,
    method: &'static str,
}

pub(crate) fn bracket(graph: &Graph, effort: &mut Effort) -> Bracket {
    let program = Program::new(graph);
    let (shares, lower) = pour(graph.instance);
    let upper =
        program.bound(&vec![0.0; program.weights.len()]).min(program.bound(&program.weights));
    let mut best = Bracket { shares, lower, upper, method: "separable" };
    for method in ["simplex", "first-order"] {
        if best.upper <= best.lower * (1.0 + if method == "simplex" { 1e-13 } else { CLOSE }) {
            break;
        }
        let proposal = match method {
            "simplex" => effort.lend(u64::MAX, 0.5, |effort| program.simplex(effort)),
            _ => Some(first_order::solve(&program, effort)),
        };
        let Some(Vertex { mut amounts, prices }) = proposal else { continue };
        program.confine(&mut amounts);
        if program.value(&amounts) > best.lower {
            (best.lower, best.shares) = (program.value(&amounts), program.spread(&amounts));
        }
        (best.upper, best.method) = (best.upper.min(program.bound(&prices)), method);
    }
    best
}

pub(super) fn solve(instance: &Instance, effort: &mut Effort) -> Optimum {
    let graph = Graph::new(instance);
    let Bracket { shares, lower, upper, method } = bracket(&graph, effort);
    let row = |arrival: usize| {
        // Rounding in floats may leave a row a hair over its slots.
        let mut left = UNITS as u128 * graph.slots(arrival) as u128;
        let exact = |edge: usize| {
            let units = ((shares[edge].min(1.0) * UNITS).round() as u128).min(left);
            left -= units;
            (units > 0).then(|| {
                (NodeId(graph.node_of(edge)), Rational::from_fraction(units, UNITS as u128))
            })
        };
        graph.row(arrival).filter_map(exact).collect()
    };
    with_shares(
        Optimum::between(lower, upper, method),
        instance,
        (0..graph.arrivals()).map(row).collect(),
    )
}

pub(super) fn solve_exact(instance: &Instance, effort: &mut Effort) -> Option<Optimum> {
    let graph = Graph::new(instance);
    let program = Program::new(&graph);
    let shares = program.spread(&program.simplex::<Rational>(effort)?.amounts);
    let row = |arrival: usize| {
        let used = graph.row(arrival).filter(|&edge| !shares[edge].is_zero());
        used.map(|edge| (NodeId(graph.node_of(edge)), shares[edge].clone())).collect()
    };
    let mut masses = vec![Rational::ZERO; graph.nodes()];
    for (edge, share) in shares.iter().enumerate().filter(|(_, share)| !share.is_zero()) {
        masses[graph.node_of(edge) as usize] +=
            share * Rational::probability(instance, graph.p[edge]);
    }
    let worths = (0..).zip(masses).map(|(node, mass)| instance.weight(NodeId(node)).exact() * mass);
    let value = worths.fold(Rational::ZERO, |total, worth| total + worth);
    let optimum = Optimum::between(value.float(), value.float(), "simplex");
    Some(with_shares(
        Optimum { exact: Some(value), ..optimum },
        instance,
        (0..graph.arrivals()).map(row).collect(),
    ))
}

/// Adds the shares, and the assignment that gives each arrival its largest.
fn with_shares(optimum: Optimum, instance: &Instance, shares: Shares) -> Optimum {
    let rounded = |row: &Vec<(NodeId, Rational)>| {
        let mut row: Vec<_> = row.iter().collect();
        row.sort_by(|a, b| b.1.cmp(&a.1));
        let mut nodes: Vec<_> = row.into_iter().take(instance.s()).map(|entry| entry.0).collect();
        nodes.sort_unstable();
        nodes
    };
    Optimum { assignment: shares.iter().map(rounded).collect(), shares, ..optimum }
}
