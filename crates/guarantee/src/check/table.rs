//! The lower bound of a rule that scores gain × share, with a share for each cell of the value.

use ratiolab_core::{Error, Rational, Stop};

use super::cells::{Cell, Endings};
use super::node::Node;

/// The ratio of the rule with these shares, on equal cells from 0 to the capacity. There is at
/// least one share, and none is negative.
pub(crate) fn ratio(node: &Node, shares: &[Rational], stop: &Stop) -> Result<Rational, Error> {
    // P[not full] never rises. If the share does not either, a node's last price is its least.
    if let Some(cell) = shares.windows(2).position(|pair| pair[1] > pair[0]) {
        return Err(Error::Invalid(format!("the price rises from cell {cell} to the next")));
    }
    let edge =
        |number: usize| &node.capacity * Rational::from(number) / Rational::from(shares.len());
    let least_open = node.least_open();
    let cell = |(number, share): (usize, &Rational)| {
        let (start, end) = (edge(number), edge(number + 1));
        // A trial adds p × P[not full], and a node that is not full has room for at least 1.
        let longest_step = &node.p_max * (&node.capacity - &start).min(Rational::ONE);
        Cell {
            rate: share.clone(),
            reach: &end + longest_step,
            price: [&start, &end].map(|value| share * least_open(value)),
            value: [start.clone(), end.clone()],
            start,
            end,
        }
    };
    let cells: Vec<_> = shares.iter().enumerate().map(cell).collect();
    Ok(Endings::new(node, &cells, &Rational::ZERO, stop)?.ratio(&Rational::ONE))
}
