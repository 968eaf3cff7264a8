//! The upper bound: what no algorithm beats on a triangle of shuffled nodes.

use ratiolab_core::{Error, Rational, Stop};

use super::interval::{Interval, rational};
use super::node::Node;

/// The bound of the triangle whose row i comes `copies[i]` times at p = P, with s = 1. Row i
/// reaches the nodes that are still live, and then one of them drops out.
pub(crate) fn ratio(node: &Node, copies: &[f64], stop: &Stop) -> Result<Rational, Error> {
    if copies.iter().any(|&count| !(0.0..1e200).contains(&count) || count.fract() != 0.0) {
        return Err(Error::Invalid(
            "a row of the triangle must come a whole number of times".into(),
        ));
    }
    // The arrivals that a live node expects to have been given, at most.
    let mut expected = Rational::ZERO;
    let (mut online, mut offline) = (Rational::ZERO, Rational::ZERO);
    let mut live = copies.len();
    for equal_rows in copies.chunk_by(|a, b| a == b) {
        let count = equal_rows[0];
        // The optimum gives each row to the node that drops out after it.
        offline += rational(node.after_trials(count).value.low) * Rational::from(equal_rows.len());
        for _ in equal_rows {
            if stop.fired() {
                return Err(Error::Interrupted);
            }
            expected += rational(count) / Rational::from(live);
            online += most_value(node, &expected);
            live -= 1;
        }
    }
    match offline.is_zero() {
        true => Err(Error::Invalid("the triangle has no arrivals".into())),
        false => Ok(online / offline),
    }
}

/// A bound on φ(P·`trials`), from the piece of φ that starts at the whole number below.
fn most_value(node: &Node, trials: &Rational) -> Rational {
    let trials = Interval::from(trials).high;
    let state = node.after_trials(trials.floor());
    rational(state.value.high) + rational(trials.fract()) * &node.p_max * rational(state.open.high)
}
