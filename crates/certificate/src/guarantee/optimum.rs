//! What the optimum can make of a node, and the ratio that one final state is good for.
//!
//! A node that is given a mass x is worth at most φ(x): the broken line through its values after
//! k trials of P, at x = k·P. It is concave, so each of its pieces, extended, lies above all of it.

use ratiolab_core::{Number, Rational};

use super::node::{Node, State};
use crate::interval::{Interval, rational};

/// A line that is at least φ(x) for every x ≥ 0.
#[derive(Clone, Copy)]
struct Line {
    height: f64,
    slope: f64,
}

/// Such lines, from the steepest to the flat one.
pub(super) struct Optimum(Vec<Line>);

impl Optimum {
    pub fn new(node: &Node) -> Self {
        // A line from a wide enclosure is true but useless, and would mislead the choice below.
        let is_sharp = |state: &State| state.open.high - state.open.low < 1e-4;
        let pieces = node.coarsest_states().into_iter().filter(is_sharp).map(|state| Line {
            height: (state.value - state.mass * state.open).high.max(0.0),
            slope: state.open.high,
        });
        let by_mass = Line { height: 0.0, slope: 1.0 };
        let by_capacity = Line { height: Interval::from(&node.capacity).high, slope: 0.0 };
        Self([by_mass].into_iter().chain(pieces).chain([by_capacity]).collect())
    }

    /// A Γ with `kept` + x·`price` ≥ Γ·φ(x) for every x ≥ 0, or else 0. The price is not negative.
    ///
    /// Any mixture of two lines is above φ too. If it is a + b·x, then Γ = min(kept/a, price/b)
    /// will do. That covers every count of trials at once, however large. The mixture is chosen to
    /// make the two equal, but the result would be true of any.
    pub fn ratio(&self, kept: &Rational, price: &Rational) -> Rational {
        if *kept < Rational::ZERO {
            return Rational::ZERO;
        }
        let (rough_kept, rough_price) = (kept.float(), price.float());
        let is_steep = |line: &Line| line.height * rough_price <= rough_kept * line.slope;
        let next = self.0.partition_point(is_steep).clamp(1, self.0.len() - 1);
        let [steep, flat] =
            [next - 1, next].map(|k| [self.0[k].height, self.0[k].slope].map(rational));

        let [from, to] = [&steep, &flat].map(|[height, slope]| height * price - kept * slope);
        let weight = if from == to { Rational::ZERO } else { &from / (&from - to) };
        let weight = weight.clamp(Rational::ZERO, Rational::ONE);
        let [height, slope] = [0, 1].map(|k| &steep[k] + &weight * (&flat[k] - &steep[k]));

        let limits = [(kept, height), (price, slope)].into_iter().filter(|(_, by)| !by.is_zero());
        limits.map(|(have, need)| have / need).min().unwrap_or(Rational::ZERO)
    }
}
