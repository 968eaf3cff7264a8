//! The upper bound: what no algorithm beats on a triangle of shuffled nodes.

use ratiolab_core::{Error, Rational, Stop};
use serde::{Deserialize, Serialize};

use super::node::Node;
use crate::Fault;
use crate::interval::{Interval, rational};
use crate::verdict::wrong;

/// Checking takes time in the square of this.
const MAX_ROWS: u64 = 100_000;

/// A triangle, in runs of rows: the first `rows[0]` each come `copies[0]` times, and so on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Triangle {
    pub(super) nodes: u64,
    rows: Vec<u32>,
    copies: Vec<serde_json::Number>,
}

impl Triangle {
    pub fn new(copies: &[f64]) -> Self {
        let runs = || copies.chunk_by(|a, b| a == b);
        let number = |count: f64| match count < 1e15 {
            true => (count as u64).into(),
            false => serde_json::Number::from_f64(count).expect("a count is finite"),
        };
        Self {
            nodes: copies.len() as u64,
            rows: runs().map(|run| run.len() as u32).collect(),
            copies: runs().map(|run| number(run[0])).collect(),
        }
    }

    /// The copies of each row.
    fn row_by_row(&self) -> Result<Vec<f64>, Fault> {
        let rows: u64 = self.rows.iter().copied().map(u64::from).sum();
        if rows != self.nodes || self.rows.len() != self.copies.len() || rows > MAX_ROWS {
            return wrong(format!(
                "the triangle needs one row for each of its {} nodes, at most {MAX_ROWS}, and a \
                 number of copies for each run of rows",
                self.nodes
            ));
        }
        let run = |(&rows, copies): (&u32, &serde_json::Number)| {
            std::iter::repeat_n(copies.as_f64().unwrap_or(f64::NAN), rows as usize)
        };
        Ok(self.rows.iter().zip(&self.copies).flat_map(run).collect())
    }
}

/// The bound of the triangle whose row i comes `copies[i]` times at p = P, with s = 1. Row i
/// reaches the nodes that are still live, and then one of them drops out.
pub fn ratio(node: &Node, triangle: &Triangle, stop: &Stop) -> Result<Rational, Fault> {
    let copies = triangle.row_by_row()?;
    if copies.iter().any(|&count| !(0.0..1e200).contains(&count) || count.fract() != 0.0) {
        return wrong("a row of the triangle must come a whole number of times");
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
                return Err(Error::Interrupted.into());
            }
            expected += rational(count) / Rational::from(live);
            online += most_value(node, &expected);
            live -= 1;
        }
    }
    match offline.is_zero() {
        true => wrong("the triangle has no arrivals"),
        false => Ok(online / offline),
    }
}

/// A bound on φ(P·`trials`), from the piece of φ that starts at the whole number below.
fn most_value(node: &Node, trials: &Rational) -> Rational {
    let trials = Interval::from(trials).high;
    let state = node.after_trials(trials.floor());
    rational(state.value.high) + rational(trials.fract()) * &node.p_max * rational(state.open.high)
}
