//! One node's part of the relaxation: the set of arrivals S that maximises f(S) − price(S).
//!
//! It is a knapsack-like problem, solved by branch and bound in order of price per unit of p. The
//! bound: a trial of probability p ≤ p̄ is a trial of p̄ that takes place with probability p/p̄.
//! The value of k trials of p̄ is concave in k, so by Jensen's inequality a set is worth at most
//! that curve at k = Σp/p̄. Buying p in order of price maximises the curve less the cost.

use ratiolab_core::Stop;

use crate::successes::bounds::hull::Hull;
use crate::successes::trials::{add_trial, start_masses};

/// Past this many candidates times capacity, only the bound f(S) ≤ min(Σp, c) is affordable.
const MAX_TABLE: usize = 4_000_000;
/// The steps between two looks at the clock.
const WATCH_INTERVAL: u64 = 100_000;
/// At capacity 1, a search that is cut short is redone by `hull.rs`, with this much work for each
/// branch that it was allowed.
const HULL_WORK_PER_BRANCH: u64 = 4000;
/// The most arrivals on one branch. It bounds the recursion.
const MAX_DEPTH: usize = 1000;

#[derive(Debug, Clone, Copy)]
struct Item {
    p: f64,
    price: f64,
    unit_price: f64,
    /// The largest p from this item on.
    ceiling: f64,
    edge: u32,
}

/// How closely to solve. Whatever is left unexplored is added to the bound, which stays valid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    /// Branches that cannot gain more than this are not explored.
    pub slack: f64,
    /// The most branches to explore.
    pub branches: u32,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct NodeProblem {
    capacity: usize,
    /// Prices and values are kept per unit of this.
    weight: f64,
    items: Vec<Item>,
    forced: Vec<f64>,
    /// One distribution per depth of the search.
    masses: Vec<f64>,
    scratch: Vec<f64>,
    taken: Vec<u32>,
    passed: Vec<(f64, f64)>,
    hull: Hull,
    best: f64,
    bound: f64,
    branches_left: u32,
    slack: f64,
    /// The edges of the best set found, without the forced ones.
    pub chosen: Vec<u32>,
    work: u64,
    /// Once this has fired, bounds are as quick as can be.
    stop: Option<Stop>,
    is_late: bool,
    next_look: u64,
}

impl NodeProblem {
    /// Starts a batch of nodes, which is hurried once `stop` fires.
    pub fn obey(&mut self, stop: &Stop) {
        (self.stop, self.is_late, self.next_look) = (Some(stop.clone()), false, WATCH_INTERVAL);
    }

    /// The steps taken since this was last asked.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    #[inline]
    fn is_late(&mut self) -> bool {
        if self.work >= self.next_look {
            self.next_look = self.work + WATCH_INTERVAL;
            self.is_late = self.stop.as_ref().is_some_and(Stop::fired);
        }
        self.is_late
    }

    pub fn start(&mut self, capacity: usize, weight: f64) {
        (self.capacity, self.weight) = (capacity, weight);
        self.items.clear();
        self.forced.clear();
    }

    /// Adds an arrival that the set must hold, free of charge.
    pub fn force(&mut self, p: f64) {
        self.forced.push(p);
    }

    /// Adds an arrival that the set may hold.
    #[inline]
    pub fn offer(&mut self, edge: u32, p: f64, price: f64) {
        self.work += 1;
        if price < p * self.weight {
            let price = price / self.weight;
            self.items.push(Item { p, price, unit_price: price / p, ceiling: p, edge });
        }
    }

    /// An upper bound on the maximum. It is the maximum unless `precision` cut the search short.
    pub fn solve(&mut self, precision: Precision) -> f64 {
        let slack = precision.slack / self.weight.max(f64::MIN_POSITIVE);
        self.weight * self.solve_per_unit(Precision { slack, ..precision })
    }

    fn solve_per_unit(&mut self, precision: Precision) -> f64 {
        self.chosen.clear();
        let trials = self.items.len() + self.forced.len();
        self.items.sort_unstable_by(|a, b| {
            a.unit_price.total_cmp(&b.unit_price).then(a.edge.cmp(&b.edge))
        });
        self.work += 10 + 8 * trials as u64;
        if trials <= self.capacity
            || trials.saturating_mul(self.capacity) > MAX_TABLE
            || self.is_late()
        {
            return self.solve_linear();
        }
        start_masses(&mut self.masses, self.capacity);
        let (mut value, mut open) = (0.0, 1.0);
        for &p in &self.forced {
            value += p * open;
            open = add_trial(&mut self.masses, p);
        }
        self.items.truncate(self.items.partition_point(|item| item.unit_price < open));
        for place in (1..self.items.len()).rev() {
            self.items[place - 1].ceiling = self.items[place - 1].p.max(self.items[place].ceiling);
        }
        self.start_greedily(value, open);
        (self.bound, self.slack, self.branches_left) =
            (self.best, precision.slack, precision.branches);
        self.branch(0, value, open);
        if self.capacity == 1 && self.bound > self.best + self.slack && !self.is_late() {
            let most_work = HULL_WORK_PER_BRANCH * u64::from(precision.branches);
            if let Some(added) = self.solve_by_hull(open, most_work) {
                return (value + added).max(self.best);
            }
        }
        self.bound.max(self.best)
    }

    fn solve_by_hull(&mut self, open: f64, most_work: u64) -> Option<f64> {
        // The hull has at least a set of each size up to the best.
        if 3 * (self.items.len() * self.chosen.len()) as u64 > most_work {
            return None;
        }
        let items = self.items.iter().map(|item| (item.edge, item.p, item.price));
        let added = self.hull.best(open, items, most_work, &mut self.chosen);
        self.work += self.hull.work;
        added
    }

    /// The maximum of min(Σp, c) − price over fractional sets. Exact if the node cannot overfill.
    fn solve_linear(&mut self) -> f64 {
        let mut value = self.forced.iter().sum::<f64>().min(self.capacity as f64);
        let mut room = self.capacity as f64 - value;
        for item in &self.items {
            let bought = item.p.min(room);
            if bought > 0.0 {
                value += bought * (1.0 - item.unit_price);
                room -= bought;
                self.chosen.push(item.edge);
            }
        }
        value
    }

    fn start_greedily(&mut self, mut value: f64, mut open: f64) {
        self.scratch.clear();
        self.scratch.extend_from_slice(&self.masses);
        for item in &self.items {
            if item.unit_price >= open {
                break;
            }
            value += item.p * open - item.price;
            open = add_trial(&mut self.scratch, item.p);
            self.chosen.push(item.edge);
        }
        self.work += ((self.chosen.len() + self.forced.len()) * self.capacity) as u64;
        self.best = value;
    }

    /// A bound on what the items from `from` on can add to the distribution at the top of the
    /// stack.
    #[inline]
    fn headroom(&mut self, from: usize, mut open: f64) -> f64 {
        self.scratch.copy_from_slice(&self.masses[self.masses.len() - self.capacity..]);
        let ceiling = self.items[from].ceiling;
        let (mut total, mut room) = (0.0, ceiling);
        for item in &self.items[from..] {
            if item.unit_price >= open {
                break;
            }
            self.work += 2 + self.capacity as u64;
            if item.p < room {
                total += item.p * (open - item.unit_price);
                room -= item.p;
            } else {
                total += room * (open - item.unit_price);
                open = add_trial(&mut self.scratch, ceiling);
                total += (item.p - room) * (open - item.unit_price).max(0.0);
                room += ceiling - item.p;
            }
        }
        total
    }

    fn branch(&mut self, from: usize, value: f64, open: f64) {
        let passed_before = self.passed.len();
        for place in from..self.items.len() {
            let item = self.items[place];
            if item.unit_price >= open {
                break;
            }
            // Swapping in a passed item that is as likely and as cheap would be no worse.
            if self
                .passed
                .iter()
                .rev()
                .take(8)
                .any(|&(p, price)| p >= item.p && price <= item.price)
            {
                continue;
            }
            let bound = value + self.headroom(place, open);
            if bound <= self.best + self.slack
                || self.branches_left == 0
                || self.taken.len() == MAX_DEPTH
            {
                self.bound = self.bound.max(bound);
                break;
            }
            self.branches_left -= 1;
            self.work += 10;
            let top = self.masses.len();
            self.masses.extend_from_within(top - self.capacity..);
            let open_after = add_trial(&mut self.masses[top..], item.p);
            let value_after = value + item.p * open - item.price;
            self.taken.push(item.edge);
            if value_after > self.best {
                self.best = value_after;
                self.chosen.clone_from(&self.taken);
            }
            self.branch(place + 1, value_after, open_after);
            self.taken.pop();
            self.masses.truncate(top);
            if self.is_late() {
                // This bound covers the later items too.
                self.bound = self.bound.max(bound);
                break;
            }
            self.passed.push((item.p, item.price));
        }
        self.passed.truncate(passed_before);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_bound_is_never_below_the_best_subset_and_meets_it_when_search_is_complete(
            items in prop::collection::vec(
                (prop_oneof![Just(1.0), Just(0.5), 1e-9..1.0f64], 0.0..0.8f64),
                1..9
            ),
            capacity in 1..5usize,
            branches in 0..6u32,
        ) {
            let subset_value = |set: u32| {
                let (mut masses, mut value, mut open) = (Vec::new(), 0.0, 1.0);
                start_masses(&mut masses, capacity);
                for (_, &(p, unit_price)) in
                    items.iter().enumerate().filter(|(k, _)| set >> k & 1 == 1)
                {
                    value += p * (open - unit_price);
                    open = add_trial(&mut masses, p);
                }
                value
            };
            let best = (0..1 << items.len()).map(subset_value).fold(0.0, f64::max);
            let bound = |precision| {
                let mut problem = NodeProblem::default();
                problem.start(capacity, 1.0);
                items.iter().for_each(|&(p, unit_price)| problem.offer(0, p, p * unit_price));
                problem.solve(precision)
            };
            let (cut_short, complete) = (
                bound(Precision { slack: 0.01, branches }),
                bound(Precision { slack: 0.0, branches: u32::MAX }),
            );
            if capacity == 1 {
                let (named, mut chosen) = ((0..).zip(&items), Vec::new());
                let named = named.map(|(name, &(p, unit_price))| (name, p, p * unit_price));
                let by_hull = Hull::default().best(1.0, named, u64::MAX, &mut chosen).unwrap();
                let shown = subset_value(chosen.iter().map(|name| 1 << name).sum());
                prop_assert!((by_hull - best).abs() < 1e-12 && (shown - best).abs() < 1e-12);
            }
            prop_assert!(cut_short >= best - 1e-12);
            prop_assert!((complete - best).abs() < 1e-12);
        }
    }
}
