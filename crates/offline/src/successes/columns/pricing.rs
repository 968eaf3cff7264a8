//! The best sets for a subgroup at given prices, and the bound that they prove.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::branch::{Branch, Set, Subgroup, count};
use crate::effort::Effort;
use crate::market::graph::Graph;
use crate::market::twins::Twins;
use crate::successes::bounds::node_problem::{NodeProblem, Precision};
use crate::successes::trials::{add_trial, start_masses};

const PRECISION: Precision = Precision { slack: 0.0, branches: 2000 };
/// At capacity 1 there is a surer way once branching fails.
const AT_CAPACITY_ONE: Precision = Precision { slack: 0.0, branches: 100 };
/// For sets that no bound rests on.
const ROUGHLY: Precision = Precision { slack: 0.0, branches: 10 };
/// The most sets that are proposed for the other members of a subgroup.
const MOST_MEMBERS: usize = 200;
/// The sets that are proposed beside the best, and the largest set whose neighbours are looked at.
const NEIGHBOURS: usize = 6;
const LARGEST_VARIED: usize = 64;
/// The subgroups that one thread takes at a time.
const RUN: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Pricer<'a> {
    pub graph: &'a Graph<'a>,
    pub twins: &'a Twins,
}

impl Pricer<'_> {
    fn node(&self, node_group: usize) -> usize {
        self.twins.node_groups[node_group].nodes[0] as usize
    }

    fn p(&self, node_group: usize, arrival_group: u32) -> f64 {
        let node_group = &self.twins.node_groups[node_group];
        node_group.offers[node_group.place(arrival_group)].1
    }

    /// What a set is worth at a node of a node group, and what a sure success would then add.
    pub fn value(&self, node_group: usize, set: &[u32]) -> (f64, f64) {
        let (mut masses, mut value, mut open) = (Vec::new(), 0.0, 1.0);
        start_masses(&mut masses, self.graph.capacity(self.node(node_group)));
        for p in set.iter().map(|&arrival_group| self.p(node_group, arrival_group)) {
            value += p * open;
            open = add_trial(&mut masses, p);
        }
        let weight = self.graph.weight(self.node(node_group));
        (weight * value, weight * open)
    }

    /// A bound on every assignment of a branch, as in `relaxation.rs`, and some good sets for each
    /// subgroup.
    pub fn price(
        &self,
        branch: &Branch,
        prices: &[f64],
        effort: &mut Effort,
    ) -> (f64, Vec<Vec<Set>>) {
        let stop = &effort.stop;
        let run = |subgroups: &[Subgroup]| {
            let mut problem = NodeProblem::default();
            problem.obey(stop);
            let priced: Vec<_> = subgroups
                .iter()
                .map(|subgroup| self.price_group(branch, subgroup, prices, &mut problem))
                .collect();
            (priced, 2 * problem.take_work())
        };
        let runs: Vec<_> = branch.subgroups.par_chunks(RUN).map(run).collect();
        let mut bound: f64 =
            branch.supply.iter().zip(prices).map(|(&slots, price)| f64::from(slots) * price).sum();
        let mut sets = Vec::new();
        for (priced, work) in runs {
            effort.spend(work + 100);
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
        subgroup: &Subgroup,
        prices: &[f64],
        problem: &mut NodeProblem,
    ) -> (f64, Vec<Set>) {
        let members = f64::from(subgroup.members);
        if subgroup.is_closed || subgroup.members == 0 {
            return (members * self.value(subgroup.node_group, &subgroup.forced).0, Vec::new());
        }
        let mut taken = FxHashMap::<u32, u32>::default();
        let (term, best) = self.best_set(branch, subgroup, prices, &taken, problem);
        let mut sets = if best.len() <= LARGEST_VARIED {
            self.neighbours(branch, subgroup, &best, prices)
        } else {
            Vec::new()
        };
        sets.push(best);
        // The other members need sets of their own, from what the first ones leave.
        let mut members_left = subgroup.members;
        for _ in 0..MOST_MEMBERS {
            let extra =
                branch.extra(self.twins, subgroup, &sets[sets.len() - 1]).unwrap_or_default();
            let left = |arrival_group: u32| {
                branch.supply[arrival_group as usize] - taken.get(&arrival_group).unwrap_or(&0)
            };
            let takers = extra
                .iter()
                .map(|&(arrival_group, more)| left(arrival_group) / more)
                .min()
                .unwrap_or(members_left)
                .max(1);
            if takers >= members_left {
                break;
            }
            members_left -= takers;
            extra.iter().for_each(|&(arrival_group, more)| {
                *taken.entry(arrival_group).or_default() += takers * more
            });
            sets.push(self.best_set(branch, subgroup, prices, &taken, problem).1);
        }
        (members * term, sets)
    }

    /// A bound on what a member can make at these prices, and the best set found. Some copies of
    /// each arrival group may be `taken` already.
    fn best_set(
        &self,
        branch: &Branch,
        subgroup: &Subgroup,
        prices: &[f64],
        taken: &FxHashMap<u32, u32>,
        problem: &mut NodeProblem,
    ) -> (f64, Set) {
        let node = self.node(subgroup.node_group);
        problem.start(self.graph.capacity(node), self.graph.weight(node));
        subgroup
            .forced
            .iter()
            .for_each(|&arrival_group| problem.force(self.p(subgroup.node_group, arrival_group)));
        for &(arrival_group, p) in &self.twins.node_groups[subgroup.node_group].offers {
            let left =
                branch.supply[arrival_group as usize] - taken.get(&arrival_group).unwrap_or(&0);
            for _ in 0..branch.allowance(self.twins, subgroup, arrival_group).min(left) {
                problem.offer(arrival_group, p, prices[arrival_group as usize]);
            }
        }
        let term = problem.solve(match self.graph.capacity(node) {
            _ if !taken.is_empty() => ROUGHLY,
            1 => AT_CAPACITY_ONE,
            _ => PRECISION,
        });
        let mut best = [&subgroup.forced[..], &problem.chosen].concat();
        best.sort_unstable();
        (term, best)
    }

    /// The best few sets that differ from this one by a copy more, a copy less, or both.
    fn neighbours(
        &self,
        branch: &Branch,
        subgroup: &Subgroup,
        set: &[u32],
        prices: &[f64],
    ) -> Vec<Set> {
        let spare = |set: &[u32], arrival_group| {
            count(set, arrival_group) - count(&subgroup.forced, arrival_group)
        };
        let is_removable = |&place: &usize| {
            (place == 0 || set[place - 1] != set[place]) && spare(set, set[place]) > 0
        };
        let without = |place: usize| [&set[..place], &set[place + 1..]].concat();
        let bases: Vec<_> =
            (0..set.len()).filter(is_removable).map(without).chain([set.to_vec()]).collect();
        // The profit of each, its base, and the arrival group added to that. The best come first.
        let mut best = Vec::<(f64, usize, Option<u32>)>::new();
        for (number, base) in bases.iter().enumerate() {
            let (value, worth) = self.value(subgroup.node_group, base);
            let profit = value
                - base.iter().map(|&arrival_group| prices[arrival_group as usize]).sum::<f64>();
            let offers = self.twins.node_groups[subgroup.node_group].offers.iter();
            let additions = offers.map(|&(arrival_group, p)| {
                (profit + p * worth - prices[arrival_group as usize], Some(arrival_group))
            });
            for (profit, arrival_group) in additions.chain([(profit, None)]) {
                if best.get(NEIGHBOURS - 1).is_some_and(|last| last.0 >= profit) {
                    continue;
                }
                let is_new = arrival_group.map_or(base.len() < set.len(), |arrival_group| {
                    let restores = count(base, arrival_group) < count(set, arrival_group);
                    !restores
                        && spare(base, arrival_group)
                            < branch.allowance(self.twins, subgroup, arrival_group)
                });
                if is_new {
                    best.insert(
                        best.partition_point(|other| other.0 >= profit),
                        (profit, number, arrival_group),
                    );
                    best.truncate(NEIGHBOURS);
                }
            }
        }
        let build = |(_, base, arrival_group): (f64, usize, Option<u32>)| {
            let mut set: Set = bases[base].iter().copied().chain(arrival_group).collect();
            set.sort_unstable();
            set
        };
        best.into_iter().map(build).collect()
    }
}
