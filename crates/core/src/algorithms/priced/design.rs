//! The table of `priced`: the factor-revealing program of `referee/guarantees.md`, solved by recursion.
//!
//! For a target ratio, the condition on each cell gives the least share that the cell may have. A
//! lower share only helps the later cells, so the least shares meet the target if any do. Bisection
//! then finds the highest target.
//!
//! Certificates name `priced` or `split` and hold the table, so a release must never change what this gives.

use super::curves::{self, Fill};
use super::{CELLS, UNIT};

/// No table reaches this ratio, in units.
const UNREACHABLE: u32 = UNIT / 10 * 7;
/// The passes after which a target is given up, if its shares still rise somewhere.
const MAX_PASSES: usize = 30;

/// All that the program knows of a node. Cell i runs from edge i to edge i + 1.
struct Program {
    /// The node's value at each edge.
    edges: Vec<f64>,
    /// The least P[not full] at each edge.
    least_open: Vec<f64>,
    /// For each cell, the earliest from which one trial can reach it.
    first_source: Vec<usize>,
    /// What the optimum can make of the node.
    offline: Vec<Fill>,
}

/// The share of each cell, in units.
pub(super) fn design(p_max: f64, capacity: f64, tickets: u32) -> Vec<u32> {
    let program = Program::new(p_max, capacity, p_max / f64::from(tickets));
    // Equal shares make it GREEDY, which has 1/2.
    let mut best = vec![UNIT / 2; CELLS];
    let (mut reached, mut missed) = (UNIT / 2, UNREACHABLE);
    while missed - reached > 1 {
        let target = reached.midpoint(missed);
        match program.least_shares(target) {
            Some(shares) => (best, reached) = (shares, target),
            None => missed = target,
        }
    }
    best
}

fn fraction(units: u32) -> f64 {
    f64::from(units) / f64::from(UNIT)
}

impl Program {
    /// The optimum's trials are at most `p_max`, and the algorithm's at most `step`.
    fn new(p_max: f64, capacity: f64, step: f64) -> Self {
        let edges: Vec<_> = (0..=CELLS).map(|edge| capacity * edge as f64 / CELLS as f64).collect();
        let finest = curves::by_mass(capacity);
        let open_at = |&value: &f64| {
            let next =
                finest.partition_point(|fill| fill.value <= value).clamp(1, finest.len() - 1);
            let (before, after) = (finest[next - 1], finest[next]);
            let along = (value - before.value) / (after.value - before.value);
            before.open + along * (after.open - before.open)
        };
        // The margin keeps rounding from hiding a cell that a trial only just reaches.
        let reach = |cell: usize| {
            edges[cell + 1] + step * (capacity - edges[cell]).min(1.0) + capacity * 1e-12
        };
        let first_source =
            |cell: usize| (0..cell).find(|&source| reach(source) > edges[cell]).unwrap_or(0);
        Self {
            least_open: edges[..CELLS].iter().map(open_at).chain([0.0]).collect(),
            first_source: (0..CELLS).map(first_source).collect(),
            offline: curves::by_trials(p_max, capacity),
            edges,
        }
    }

    /// The least shares that never rise and prove the target, if there are any.
    fn least_shares(&self, target: u32) -> Option<Vec<u32>> {
        // With a share above 0 everywhere, the larger gain still wins in the last cells.
        let mut shares = vec![1; CELLS];
        shares[0] = target;
        for _ in 0..MAX_PASSES {
            self.raise(&mut shares, fraction(target))?;
            if shares.is_sorted_by(|earlier, later| earlier >= later) {
                return Some(shares);
            }
            for cell in (1..CELLS).rev() {
                shares[cell - 1] = shares[cell - 1].max(shares[cell]);
            }
        }
        None
    }

    /// Raises each share in turn as far as its cell needs. It fails if no share is enough.
    fn raise(&self, shares: &mut [u32], target: f64) -> Option<()> {
        // For each cell so far, a line over the value that bounds the scores taken at the node.
        let mut lines = Vec::<(f64, f64)>::with_capacity(CELLS);
        for (cell, share) in shares.iter_mut().enumerate() {
            let (start, end) = (self.edges[cell], self.edges[cell + 1]);
            let heights = lines[self.first_source[cell]..].iter().map(|line| line.0 + line.1 * end);
            let scored = heights.reduce(f64::max).unwrap_or(fraction(*share) * end);
            let at_start = self.share_needed(target, start - scored, cell, end - start);
            let at_end = match cell + 1 < CELLS {
                true => self.share_needed(target, end - scored, cell + 1, 0.0),
                false => (end - scored >= target * end).then_some(0.0)?,
            };
            let needed = Some(at_start.max(at_end)).filter(|&needed| needed < 1.0)?;
            // The first cell's share is the target itself, which rounding must not raise.
            *share = (*share).max((needed * f64::from(UNIT) - 1e-6).ceil() as u32);
            lines.push((scored - fraction(*share) * end, fraction(*share)));
        }
        Some(())
    }

    /// The least h with `kept` + h·(`width` + mass·open) ≥ `target`·value at an edge, whatever mass
    /// and value the optimum gives the node.
    fn share_needed(&self, target: f64, kept: f64, edge: usize, width: f64) -> f64 {
        let needed = |knot: usize| {
            let Fill { mass, value, .. } = self.offline[knot];
            (target * value - kept) / (width + mass * self.least_open[edge])
        };
        // It rises and then falls, since the value is concave in the mass.
        let (mut low, mut high) = (0, self.offline.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            if needed(middle) < needed(middle + 1) { low = middle + 1 } else { high = middle }
        }
        needed(low)
    }
}
