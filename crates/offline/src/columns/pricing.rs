//! The best sets for a group at given prices, and the bound that they prove.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::branch::{Branch, Group, Set, count};
use crate::budget::Budget;
use crate::graph::{Graph, add_trial, start_masses};
use crate::node_problem::{NodeProblem, Precision};
use crate::twins::Twins;

const PRECISION: Precision = Precision { slack: 0.0, branches: 2000 };
/// At capacity 1 there is a surer way once branching fails.
const AT_CAPACITY_ONE: Precision = Precision { slack: 0.0, branches: 100 };
/// For sets that no bound rests on.
const ROUGHLY: Precision = Precision { slack: 0.0, branches: 10 };
/// The most sets that are proposed for the other members of a group.
const MOST_MEMBERS: usize = 200;
/// The sets that are proposed beside the best, and the largest set whose neighbours are looked at.
const NEIGHBOURS: usize = 6;
const LARGEST_VARIED: usize = 64;
/// The groups that one thread takes at a time.
const RUN: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Pricer<'a> {
    pub graph: &'a Graph<'a>,
    pub twins: &'a Twins,
}

impl Pricer<'_> {
    fn node(&self, class: usize) -> usize {
        self.twins.classes[class].nodes[0] as usize
    }

    fn p(&self, class: usize, kind: u32) -> f64 {
        let class = &self.twins.classes[class];
        class.offers[class.place(kind)].1
    }

    /// What a set is worth at a node of a class, and what a sure success would then add.
    pub fn value(&self, class: usize, set: &[u32]) -> (f64, f64) {
        let (mut masses, mut value, mut open) = (Vec::new(), 0.0, 1.0);
        start_masses(&mut masses, self.graph.capacity(self.node(class)));
        for p in set.iter().map(|&kind| self.p(class, kind)) {
            value += p * open;
            open = add_trial(&mut masses, p);
        }
        let weight = self.graph.weight(self.node(class));
        (weight * value, weight * open)
    }

    /// A bound on every assignment of a branch, as in `relaxation.rs`, and some good sets for each
    /// group.
    pub fn price(
        &self,
        branch: &Branch,
        prices: &[f64],
        budget: &mut Budget,
    ) -> (f64, Vec<Vec<Set>>) {
        let stop = &budget.stop;
        let run = |groups: &[Group]| {
            let mut problem = NodeProblem::default();
            problem.obey(stop);
            let priced: Vec<_> = groups
                .iter()
                .map(|group| self.price_group(branch, group, prices, &mut problem))
                .collect();
            (priced, 2 * problem.take_work())
        };
        let runs: Vec<_> = branch.groups.par_chunks(RUN).map(run).collect();
        let mut bound: f64 =
            branch.supply.iter().zip(prices).map(|(&slots, price)| f64::from(slots) * price).sum();
        let mut sets = Vec::new();
        for (priced, work) in runs {
            budget.spend(work + 100);
            for (term, proposed) in priced {
                bound += term;
                sets.push(proposed);
            }
        }
        (bound, sets)
    }

    fn price_group(
        &self,
        branch: &Branch,
        group: &Group,
        prices: &[f64],
        problem: &mut NodeProblem,
    ) -> (f64, Vec<Set>) {
        let members = f64::from(group.members);
        if group.is_closed || group.members == 0 {
            return (members * self.value(group.class, &group.forced).0, Vec::new());
        }
        let mut taken = FxHashMap::<u32, u32>::default();
        let (term, best) = self.best_set(branch, group, prices, &taken, problem);
        let mut sets = if best.len() <= LARGEST_VARIED {
            self.neighbours(branch, group, &best, prices)
        } else {
            Vec::new()
        };
        sets.push(best);
        // The other members need sets of their own, from what the first ones leave.
        let mut members_left = group.members;
        for _ in 0..MOST_MEMBERS {
            let extra = branch.extra(self.twins, group, &sets[sets.len() - 1]).unwrap_or_default();
            let left = |kind: u32| branch.supply[kind as usize] - taken.get(&kind).unwrap_or(&0);
            let takers = extra
                .iter()
                .map(|&(kind, more)| left(kind) / more)
                .min()
                .unwrap_or(members_left)
                .max(1);
            if takers >= members_left {
                break;
            }
            members_left -= takers;
            extra.iter().for_each(|&(kind, more)| *taken.entry(kind).or_default() += takers * more);
            sets.push(self.best_set(branch, group, prices, &taken, problem).1);
        }
        (members * term, sets)
    }

    /// A bound on what a member can make at these prices, and the best set found. Some copies of each
    /// kind may be `taken` already.
    fn best_set(
        &self,
        branch: &Branch,
        group: &Group,
        prices: &[f64],
        taken: &FxHashMap<u32, u32>,
        problem: &mut NodeProblem,
    ) -> (f64, Set) {
        let node = self.node(group.class);
        problem.start(self.graph.capacity(node), self.graph.weight(node));
        group.forced.iter().for_each(|&kind| problem.force(self.p(group.class, kind)));
        for &(kind, p) in &self.twins.classes[group.class].offers {
            let left = branch.supply[kind as usize] - taken.get(&kind).unwrap_or(&0);
            for _ in 0..branch.allowance(self.twins, group, kind).min(left) {
                problem.offer(kind, p, prices[kind as usize]);
            }
        }
        let term = problem.solve(match self.graph.capacity(node) {
            _ if !taken.is_empty() => ROUGHLY,
            1 => AT_CAPACITY_ONE,
            _ => PRECISION,
        });
        let mut best = [&group.forced[..], &problem.chosen].concat();
        best.sort_unstable();
        (term, best)
    }

    /// The best few sets that differ from this one by a copy more, a copy less, or both.
    fn neighbours(&self, branch: &Branch, group: &Group, set: &[u32], prices: &[f64]) -> Vec<Set> {
        let spare = |set: &[u32], kind| count(set, kind) - count(&group.forced, kind);
        let is_removable = |&place: &usize| {
            (place == 0 || set[place - 1] != set[place]) && spare(set, set[place]) > 0
        };
        let without = |place: usize| [&set[..place], &set[place + 1..]].concat();
        let bases: Vec<_> =
            (0..set.len()).filter(is_removable).map(without).chain([set.to_vec()]).collect();
        // The profit of each, its base, and the kind added to that. The best come first.
        let mut best = Vec::<(f64, usize, Option<u32>)>::new();
        for (number, base) in bases.iter().enumerate() {
            let (value, worth) = self.value(group.class, base);
            let profit = value - base.iter().map(|&kind| prices[kind as usize]).sum::<f64>();
            let offers = self.twins.classes[group.class].offers.iter();
            let additions =
                offers.map(|&(kind, p)| (profit + p * worth - prices[kind as usize], Some(kind)));
            for (profit, kind) in additions.chain([(profit, None)]) {
                if best.get(NEIGHBOURS - 1).is_some_and(|last| last.0 >= profit) {
                    continue;
                }
                let is_new = kind.map_or(base.len() < set.len(), |kind| {
                    let restores = count(base, kind) < count(set, kind);
                    !restores && spare(base, kind) < branch.allowance(self.twins, group, kind)
                });
                if is_new {
                    best.insert(
                        best.partition_point(|other| other.0 >= profit),
                        (profit, number, kind),
                    );
                    best.truncate(NEIGHBOURS);
                }
            }
        }
        let build = |(_, base, kind): (f64, usize, Option<u32>)| {
            let mut set: Set = bases[base].iter().copied().chain(kind).collect();
            set.sort_unstable();
            set
        };
        best.into_iter().map(build).collect()
    }
}
