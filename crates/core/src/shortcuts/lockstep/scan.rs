//! One pass over an arrival's row for several runs at once. Each run is a lane of a vector.
//!
//! These loops have no branch, and use only operations that IEEE 754 rounds one way. The compiler
//! vectorises them once for each instruction set, and all give the same bits.

use crate::{NodeId, Weight};

/// An arrival's feasible nodes, with each one's probability and the edge's factor of its score.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub nodes: &'a [NodeId],
    pub p: &'a [f64],
    pub factors: &'a [f64],
    /// Of all the instance's nodes, or nothing if all are 1.
    pub weights: &'a [Weight],
}

/// In each lane, the two highest scores and the place of the first that is highest.
pub(super) struct Highest<const LANES: usize> {
    pub best: [f64; LANES],
    pub second: [f64; LANES],
    pub place: [f64; LANES],
}

/// What a node brings to the score of an edge, in each lane.
pub(super) trait NodeFactors<const LANES: usize>: Copy {
    fn at(self, node: NodeId, p: f64) -> [f64; LANES];
}

impl<const LANES: usize> NodeFactors<LANES> for &[[f64; LANES]] {
    #[inline(always)]
    fn at(self, node: NodeId, _: f64) -> [f64; LANES] {
        self[node.index()]
    }
}

/// The nodes' factors, times the part of p that lies in each node's band.
#[derive(Clone, Copy)]
pub(super) struct Banded<'a, const LANES: usize>(
    pub &'a [[f64; LANES]],
    pub &'a [[[f64; LANES]; 2]],
);

impl<const LANES: usize> NodeFactors<LANES> for Banded<'_, LANES> {
    /// A gain that has lost too many digits to the floor is infinite, which gives the run up.
    #[inline(always)]
    fn at(self, node: NodeId, p: f64) -> [f64; LANES] {
        let (mut factors, [floors, ceilings]) = (self.0[node.index()], &self.1[node.index()]);
        for lane in 0..LANES {
            let rise = if p < ceilings[lane] { p } else { ceilings[lane] } - floors[lane];
            let sharp = if rise > 1e-4 * floors[lane] { rise } else { f64::INFINITY };
            factors[lane] *= if (rise > 0.0) & (factors[lane] > 0.0) { sharp } else { 0.0 };
        }
        factors
    }
}

#[inline(always)]
pub(super) fn highest<const LANES: usize>(
    row: Row,
    nodes: impl NodeFactors<LANES>,
) -> Highest<LANES> {
    let (mut best, mut second, mut places) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    let mut place = 0.0;
    for ((&node, &factor), &p) in row.nodes.iter().zip(row.factors).zip(row.p) {
        let node = nodes.at(node, p);
        for lane in 0..LANES {
            let score = factor * node[lane];
            let loser = if score < best[lane] { score } else { best[lane] };
            second[lane] = if loser > second[lane] { loser } else { second[lane] };
            places[lane] = if score > best[lane] { place } else { places[lane] };
            best[lane] = if score > best[lane] { score } else { best[lane] };
        }
        place += 1.0;
    }
    Highest { best, second, place: places }
}

/// The same for a rule with plateaus. A score with the leader's tag ties with it and comes later, so
/// it is passed over.
#[inline(always)]
pub(super) fn highest_with_ties<const LANES: usize>(
    row: Row,
    edge_tags: &[u64],
    nodes: impl NodeFactors<LANES>,
    node_tags: &[[u64; LANES]],
) -> Highest<LANES> {
    let (mut best, mut second, mut places) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    let (mut place, mut leaders) = (0.0, [u64::MAX; LANES]);
    for (((&node, &factor), &edge_tag), &p) in
        row.nodes.iter().zip(row.factors).zip(edge_tags).zip(row.p)
    {
        let (node, tags) = (nodes.at(node, p), &node_tags[node.index()]);
        for lane in 0..LANES {
            let tag = tags[lane].wrapping_add(edge_tag);
            let score = if tag == leaders[lane] { 0.0 } else { factor * node[lane] };
            let loser = if score < best[lane] { score } else { best[lane] };
            second[lane] = if loser > second[lane] { loser } else { second[lane] };
            places[lane] = if score > best[lane] { place } else { places[lane] };
            leaders[lane] = if score > best[lane] { tag } else { leaders[lane] };
            best[lane] = if score > best[lane] { score } else { best[lane] };
        }
        place += 1.0;
    }
    Highest { best, second, place: places }
}

/// Writes each lane's running total of the scores, and returns how many are above 0.
#[inline(always)]
pub(super) fn accumulate<const LANES: usize>(
    row: Row,
    nodes: &[[f64; LANES]],
    totals: &mut [[f64; LANES]],
) -> [f64; LANES] {
    let (mut total, mut positive) = ([0.0; LANES], [0.0; LANES]);
    for ((node, &factor), running) in row.nodes.iter().zip(row.factors).zip(totals) {
        let node = &nodes[node.index()];
        for lane in 0..LANES {
            let score = factor * node[lane];
            total[lane] += score;
            positive[lane] += if score > 0.0 { 1.0 } else { 0.0 };
        }
        *running = total;
    }
    positive
}

/// In each lane, the sum of score × gain.
#[inline(always)]
pub(super) fn weighted_gains<const LANES: usize>(
    row: Row,
    nodes: &[[f64; LANES]],
    open: &[[f64; LANES]],
) -> [f64; LANES] {
    let mut total = [0.0; LANES];
    for ((node, factor), p) in row.nodes.iter().zip(row.factors).zip(row.p) {
        let edge = factor * p * row.weights.get(node.index()).map_or(1.0, Weight::float);
        let (node, open) = (&nodes[node.index()], &open[node.index()]);
        for lane in 0..LANES {
            total[lane] += edge * node[lane] * open[lane];
        }
    }
    total
}

/// In each lane, how many running totals are at most its target.
#[inline(always)]
pub(super) fn locate<const LANES: usize>(
    totals: &[[f64; LANES]],
    targets: &[f64; LANES],
) -> [usize; LANES] {
    // A binary search in every lane at once, so that their loads overlap.
    let (mut starts, mut size) = ([0; LANES], totals.len());
    while size > 1 {
        let half = size / 2;
        for (lane, start) in starts.iter_mut().enumerate() {
            *start += usize::from(totals[*start + half - 1][lane] <= targets[lane]) * half;
        }
        size -= half;
    }
    starts
}
