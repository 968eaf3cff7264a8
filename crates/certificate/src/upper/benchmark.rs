//! What a certificate shows that its benchmark is at least, in rationals and with no solver.

use std::collections::BTreeMap;

use ratiolab_core::{ArrivalId, Assignment, Benchmark, Error, Instance, NodeId, Number, Rational};

use crate::Numeral;
use ratiolab_core::Successes;

/// The most steps in which the best adaptive policy is worked out.
const MAX_STEPS: u64 = 5_000_000;

/// A fractional assignment as a file has it: for each arrival, some nodes and their shares of it.
pub type WrittenShares = Vec<Vec<(NodeId, Numeral)>>;

/// Whole shares are left out, since the assignment already says as much.
pub fn written(shares: &[Vec<(NodeId, Rational)>]) -> WrittenShares {
    if shares.iter().flatten().all(|(_, share)| share.is_one()) {
        return WrittenShares::new();
    }
    let row = |row: &Vec<(NodeId, Rational)>| {
        row.iter().map(|(node, share)| (*node, Numeral::fraction(share.clone()))).collect()
    };
    shares.iter().map(row).collect()
}

/// A lower bound on the benchmark.
pub(super) fn value(
    instance: &Instance,
    benchmark: Benchmark,
    assignment: &Assignment,
    shares: &WrittenShares,
) -> Result<Rational, Error> {
    match benchmark {
        Benchmark::Lp if shares.is_empty() => {
            let whole = |nodes: &Vec<NodeId>| {
                nodes.iter().map(|&node| (node, Numeral::fraction(Rational::ONE))).collect()
            };
            fractional_value(instance, &assignment.iter().map(whole).collect())
        }
        Benchmark::Lp => fractional_value(instance, shares),

        // A fixed assignment is one of the policies.
        Benchmark::Adaptive => instance
            .as_successes()
            .and_then(best_policy)
            .map_or_else(|| instance.value(assignment), Ok),
        _ => instance.value(assignment),
    }
}

/// The LP's value at some shares. Those of a node that is overfilled can be scaled down.
fn fractional_value(instance: &Instance, shares: &WrittenShares) -> Result<Rational, Error> {
    let invalid = |cause: &str| Err(Error::Invalid(format!("its fractional assignment {cause}")));
    if shares.len() != instance.arrival_count() {
        return invalid("needs one row for each arrival");
    }
    let mut masses = BTreeMap::<NodeId, Rational>::new();
    for (arrival, row) in instance.arrivals().zip(shares) {
        let mut slots = Rational::from(instance.s());
        for (place, (node, share)) in row.iter().enumerate() {
            let share = share.value.clone();
            slots -= &share;
            let is_stray = node.index() >= instance.node_count()
                || row[..place].iter().any(|earlier| earlier.0 == *node);
            if share < Rational::ZERO || share > Rational::ONE || slots < Rational::ZERO || is_stray
            {
                return invalid(
                    "has a share outside [0, 1], a node twice or unknown, or more than s in a row",
                );
            }
            if let Some(edge) = instance.edge(arrival, *node) {
                *masses.entry(*node).or_default() +=
                    share * Rational::probability(instance, instance.probabilities()[edge]);
            }
        }
    }
    let worth = |(node, mass): (NodeId, Rational)| {
        instance.weight(node).exact() * mass.min(instance.capacities()[node.index()].into())
    };
    Ok(masses.into_iter().map(worth).fold(Rational::ZERO, |total, worth| total + worth))
}

/// The value of the best policy, by backward induction over the room that each node has left. It is
/// `None` if that takes too many steps.
fn best_policy(instance: Successes) -> Option<Rational> {
    let instance = instance.instance();
    let mut degrees = vec![0u64; instance.node_count()];
    instance.edge_nodes().iter().for_each(|node| degrees[node.index()] += 1);
    // A state is a number, with one digit for each node's room.
    let (mut places, mut states) = (Vec::new(), 1usize);
    for (degree, capacity) in degrees.iter().zip(instance.capacities()) {
        let base = *degree.min(capacity) as usize + 1;
        places.push((states, base));
        states = states.checked_mul(base).filter(|&states| states as u64 <= MAX_STEPS)?;
    }
    let mut policy =
        Policy { instance, places, later: vec![Rational::ZERO; states], steps_left: MAX_STEPS };
    for arrival in instance.arrivals().rev() {
        let values = (0..states).map(|state| policy.best(arrival, state, 0, &mut Vec::new()));
        policy.later = values.collect::<Option<_>>()?;
    }
    policy.later.pop()
}

struct Policy<'a> {
    instance: &'a Instance,
    /// Per node, the place value of its digit, and the base.
    places: Vec<(usize, usize)>,
    /// By state, the value of the arrivals after the one in hand.
    later: Vec<Rational>,
    steps_left: u64,
}

impl Policy<'_> {
    /// The best value over all ways to fill the arrival's slots, adding edges from `from` on to `chosen`.
    fn best(
        &mut self,
        arrival: ArrivalId,
        state: usize,
        from: usize,
        chosen: &mut Vec<(NodeId, f64)>,
    ) -> Option<Rational> {
        let mut best = None;
        for (position, (node, p)) in self.instance.entries(arrival).enumerate().skip(from) {
            let (place, base) = self.places[node.index()];
            if chosen.len() < self.instance.s() && !(state / place).is_multiple_of(base) {
                chosen.push((node, p));
                best = best.max(Some(self.best(arrival, state, position + 1, chosen)?));
                chosen.pop();
            }
        }
        best.or_else(|| self.expected(state, chosen))
    }

    /// The mean, over the outcomes of some tries, of what they win and of what follows.
    fn expected(&mut self, state: usize, tries: &[(NodeId, f64)]) -> Option<Rational> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let Some((&(node, p), rest)) = tries.split_first() else {
            return Some(self.later[state].clone());
        };
        let success = self.instance.weight(node).exact()
            + self.expected(state - self.places[node.index()].0, rest)?;
        let p = Rational::probability(self.instance, p);
        Some((Rational::ONE - &p) * self.expected(state, rest)? + p * success)
    }
}
