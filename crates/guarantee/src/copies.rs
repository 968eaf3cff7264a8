//! Choosing how often each row of the triangle comes, in plain floats.
//!
//! The bound is a sum of concave functions over another. Replacing the upper sum by its tangent
//! lets each row be chosen alone, and never raises the bound; that is repeated until it settles.

use ratiolab_core::algorithms::priced::curves::{self, Fill};
use ratiolab_core::algorithms::priced::design_capacity;

/// The rows. More would lower the bound by under 1e-4.
const ROWS: usize = 5000;
const MAX_ROUNDS: usize = 300;
/// The profiles to start from. Row i of n gets a mass of capacity × (a + b·(i/n)²).
const STARTS: [(f64, f64); 3] = [(1.0, 0.0), (0.5, 2.0), (0.8, 5.0)];

/// The value of a node against its mass, as a broken line from 0.
struct Curve(Vec<Fill>);

impl Curve {
    /// The value and the slope.
    fn at(&self, mass: f64) -> (f64, f64) {
        let knot = self.0[self.0.partition_point(|fill| fill.mass <= mass) - 1];
        (knot.value + (mass - knot.mass) * knot.open, knot.open)
    }

    /// The first knot that passes a test, which all later ones pass too.
    fn first(&self, test: impl Fn(&Fill) -> bool) -> Fill {
        self.0[self.0.partition_point(|fill| !test(fill)).min(self.0.len() - 1)]
    }

    /// The bound of a triangle, and rows that give one no higher.
    fn improve(&self, rows: &[Fill]) -> (f64, Vec<Fill>) {
        let (mut expected, mut online, mut slopes) = (0.0, 0.0, Vec::new());
        for (row, fill) in rows.iter().enumerate() {
            expected += fill.mass / (ROWS - row) as f64;
            let (value, slope) = self.at(expected);
            online += value;
            slopes.push(slope);
        }
        let bound = online / rows.iter().map(|fill| fill.value).sum::<f64>();
        let (mut later_slopes, mut better) = (0.0, rows.to_vec());
        for row in (0..ROWS).rev() {
            later_slopes += slopes[row];
            // What a unit of mass in this row gives the algorithm.
            let cost = later_slopes / (ROWS - row) as f64;
            better[row] = self.first(|fill| bound * fill.open <= cost.max(1e-9));
        }
        (bound, better)
    }

    fn settle(&self, mut rows: Vec<Fill>) -> (f64, Vec<Fill>) {
        let mut best = (f64::INFINITY, Vec::new());
        for _ in 0..MAX_ROUNDS {
            let (bound, better) = self.improve(&rows);
            if bound.is_nan() || bound > best.0 - 1e-9 {
                break;
            }
            best = (bound, std::mem::replace(&mut rows, better));
        }
        best
    }
}

/// The copies of each row, as whole numbers.
pub(crate) fn best_copies(p_max: f64, capacity: u64) -> Vec<f64> {
    // A huge capacity takes the profile of a large one, stretched.
    let model = if capacity > 1 << 20 { design_capacity(capacity) } else { capacity } as f64;
    let empty = Fill { mass: 0.0, value: 0.0, open: 1.0 };
    let curve = Curve([empty].into_iter().chain(curves::by_trials(p_max, model)).collect());
    let start = |(base, rise): (f64, f64)| {
        let along = (0..ROWS).map(|row| row as f64 / ROWS as f64);
        let masses = along.map(|along| model * (base + rise * along * along));
        curve.settle(masses.map(|mass| curve.first(|fill| fill.mass >= mass)).collect())
    };
    let best = STARTS.into_iter().map(start).min_by(|a, b| a.0.total_cmp(&b.0));
    let copies = |fill: Fill| (fill.mass / p_max * (capacity as f64 / model)).round();
    best.expect("there is a start").1.into_iter().map(copies).collect()
}
