//! The lower bound on budgets, for a rule that scores a bid or a gain times a share.
//!
//! A node's progress is its mass, which is also its value until the budget is spent. The optimum makes
//! min(x, c) of a mass x, as it does of sure successes.

use ratiolab_core::{Error, Rational, Stop};

use super::cells::{Cell, Endings};
use super::{Class, Node};

/// What a rule multiplies by the share.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Bid,
    /// The bid, or what is left of the budget if that is less.
    Gain,
}

/// The ways in which a node can end, given the most and the least that its share is in each of some
/// equal cells of its budget. A spent node must score nothing.
pub(super) fn endings(
    class: &Class,
    basis: Basis,
    shares: &[[Rational; 2]],
    stop: &Stop,
) -> Result<Endings, Error> {
    let (node, p_max) = (Node::new(Rational::ONE, class.capacity), &class.p_max.value);
    let edge =
        |number: usize| &node.capacity * Rational::from(number) / Rational::from(shares.len());
    let (mut cells, mut lowest) = (Vec::new(), shares[0][1].clone());
    for (number, [most, least]) in shares.iter().enumerate() {
        let (start, end) = (edge(number), edge(number + 1));
        lowest = lowest.min(least.clone());
        // A gain is at least this part of its bid.
        let part = |mass: &Rational| ((&node.capacity - mass) / p_max).min(Rational::ONE);
        let (reach, price) = match basis {
            Basis::Bid => (&end + p_max, [lowest.clone(), lowest.clone()]),
            Basis::Gain => (
                (&end + p_max).min(node.capacity.clone()),
                [&start, &end].map(|mass| part(mass) * &lowest),
            ),
        };
        let value = [start.clone(), end.clone()];
        cells.push(Cell { rate: most.clone(), reach, price, value, start, end });
    }
    Endings::of_budget(&node, &cells, stop)
}
