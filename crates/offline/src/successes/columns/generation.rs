//! Column generation: the LP of a branch over the sets that look good, again and again, until its
//! prices show that no other set is better.

use rustc_hash::FxHashSet;

use super::branch::{Branch, Set};
use super::master::{Master, Point, Uses};
use super::pricing::Pricer;
use crate::effort::Effort;

/// The LP is solved once its bound is this close to its value, relatively.
pub(super) const SOLVED: f64 = 1e-10;
/// Each LP is solved to this share of the gap that is left.
const EFFORT: f64 = 0.03;
/// The columns that a subgroup starts with from the sets known, and that it keeps beside those in
/// use.
const FIRST_COLUMNS: usize = 10;
const SPARE_COLUMNS: usize = 16;
const MAX_ROUNDS: usize = 200;

/// A set that a subgroup may take.
#[derive(Clone)]
pub(super) struct Column {
    /// What it has beyond the forced set, by arrival group.
    pub extra: Vec<(u32, u32)>,
    /// What that adds.
    value: f64,
    /// How many of the subgroup's members have it in the LP's solution.
    pub amount: f64,
}

impl Column {
    fn profit(&self, prices: &[f64]) -> f64 {
        self.value
            - self
                .extra
                .iter()
                .map(|&(arrival_group, more)| f64::from(more) * prices[arrival_group as usize])
                .sum::<f64>()
    }
}

/// How far a branch's LP has been solved.
pub(super) struct Relaxed {
    pub bound: f64,
    /// The prices behind the bound, per arrival group.
    pub prices: Vec<f64>,
    /// The value of the fractional solution, and its columns for each subgroup.
    pub value: f64,
    pub columns: Vec<Vec<Column>>,
}

pub(super) struct Generator<'a> {
    pub pricer: Pricer<'a>,
    /// Per node group, the sets that some LP has used, in a fixed order, and the same to look up.
    known: Vec<Vec<Set>>,
    is_known: FxHashSet<(usize, Set)>,
}

impl<'a> Generator<'a> {
    pub fn new(pricer: Pricer<'a>) -> Self {
        Self {
            pricer,
            known: vec![Vec::new(); pricer.twins.node_groups.len()],
            is_known: FxHashSet::default(),
        }
    }

    pub fn remember(&mut self, node_group: usize, set: Set) {
        if self.is_known.insert((node_group, set.clone())) {
            self.known[node_group].push(set);
        }
    }

    /// Solves a branch from a guess at its prices, unless its bound falls to `cutoff` first.
    pub fn solve(
        &mut self,
        branch: &Branch,
        guess: &[f64],
        cutoff: f64,
        effort: &mut Effort,
    ) -> Relaxed {
        let (bound, proposed) = self.pricer.price(branch, guess, effort);
        let mut columns = self.first_columns(branch, guess, effort);
        self.admit(branch, proposed, &mut columns, |_, _| true);
        let mut relaxed = Relaxed { bound, prices: guess.to_vec(), value: 0.0, columns };
        let forced = branch.subgroups.iter().map(|subgroup| {
            f64::from(subgroup.members) * self.pricer.value(subgroup.node_group, &subgroup.forced).0
        });
        let forced: f64 = forced.sum();
        let (mut gap, mut idle_rounds) = ((bound - cutoff).min(0.01 * bound), 0);
        for _ in 0..MAX_ROUNDS {
            if relaxed.bound <= cutoff || effort.is_out() {
                break;
            }
            let precision = (EFFORT * gap).max(0.1 * SOLVED * relaxed.bound);
            let (prices, rents) = solve_master(branch, &mut relaxed, precision, effort);
            relaxed.value += forced;
            let added = self.improve(branch, &mut relaxed, &prices, &rents, effort);
            idle_rounds = if added == 0 { idle_rounds + 1 } else { 0 };
            gap = (relaxed.bound - relaxed.value).min(if added == 0 {
                precision
            } else {
                f64::INFINITY
            });
            // A branch that cannot be dropped needs only enough precision to choose how to split it.
            let enough = (SOLVED * relaxed.bound).max(0.02 * (relaxed.value - cutoff));
            if relaxed.bound - relaxed.value <= enough || idle_rounds == 4 {
                break;
            }
        }
        for (subgroup, columns) in branch.subgroups.iter().zip(&relaxed.columns) {
            for column in columns.iter().filter(|column| column.amount > 1e-3) {
                let extra = column.extra.iter().flat_map(|&(arrival_group, more)| {
                    std::iter::repeat_n(arrival_group, more as usize)
                });
                let mut set: Set = subgroup.forced.iter().copied().chain(extra).collect();
                set.sort_unstable();
                self.remember(subgroup.node_group, set);
            }
        }
        relaxed
    }

    /// Prices the subgroups between the best prices so far and the LP's, which swing less than the
    /// LP's alone, and then at the LP's. Returns how many columns that adds.
    fn improve(
        &self,
        branch: &Branch,
        relaxed: &mut Relaxed,
        prices: &[f64],
        rents: &[f64],
        effort: &mut Effort,
    ) -> usize {
        for (subgroup, columns) in branch.subgroups.iter().zip(&mut relaxed.columns) {
            let in_use = columns.iter().filter(|column| column.amount > 1e-2).count();
            keep_best(columns, prices, in_use + SPARE_COLUMNS * subgroup.members as usize);
        }
        let mut added = 0;
        for share in [0.3, 1.0] {
            let between = relaxed
                .prices
                .iter()
                .zip(prices)
                .map(|(best, price)| best + share * (price - best));
            let between: Vec<_> = between.collect();
            let (bound, proposed) = self.pricer.price(branch, &between, effort);
            let is_better =
                |subgroup: usize, column: &Column| column.profit(prices) > rents[subgroup];
            let gain = self.admit(branch, proposed, &mut relaxed.columns, is_better);
            added += gain;
            if bound < relaxed.bound {
                (relaxed.bound, relaxed.prices) = (bound, between);
            }
        }
        added
    }

    fn column(&self, branch: &Branch, subgroup: usize, set: &[u32]) -> Option<Column> {
        let subgroup = &branch.subgroups[subgroup];
        let extra =
            branch.extra(self.pricer.twins, subgroup, set).filter(|extra| !extra.is_empty())?;
        let [with, without] =
            [set, &subgroup.forced].map(|set| self.pricer.value(subgroup.node_group, set).0);
        Some(Column { extra, value: with - without, amount: 0.0 })
    }

    fn first_columns(
        &self,
        branch: &Branch,
        prices: &[f64],
        effort: &mut Effort,
    ) -> Vec<Vec<Column>> {
        let of_group = |number: usize| {
            let subgroup = &branch.subgroups[number];
            let sets = if subgroup.is_closed || subgroup.members == 0 {
                &[][..]
            } else {
                &self.known[subgroup.node_group]
            };
            effort.spend(60 * sets.len() as u64);
            let mut columns: Vec<_> =
                sets.iter().filter_map(|set| self.column(branch, number, set)).collect();
            keep_best(&mut columns, prices, FIRST_COLUMNS * subgroup.members as usize);
            columns
        };
        (0..branch.subgroups.len()).map(of_group).collect()
    }

    /// Adds the proposed sets that are new. Returns how many of them pass a test.
    fn admit(
        &self,
        branch: &Branch,
        proposed: Vec<Vec<Set>>,
        columns: &mut [Vec<Column>],
        test: impl Fn(usize, &Column) -> bool,
    ) -> usize {
        let mut passed = 0;
        for (subgroup, (sets, columns)) in proposed.into_iter().zip(columns).enumerate() {
            for column in sets.iter().filter_map(|set| self.column(branch, subgroup, set)) {
                if columns.iter().all(|other| other.extra != column.extra) {
                    passed += usize::from(test(subgroup, &column));
                    columns.push(column);
                }
            }
        }
        passed
    }
}

fn keep_best(columns: &mut Vec<Column>, prices: &[f64], count: usize) {
    if columns.len() > count {
        columns.sort_by(|a, b| b.profit(prices).total_cmp(&a.profit(prices)));
        columns.truncate(count);
    }
}

/// Solves the LP over the present columns to within `gap`, and puts its solution in `relaxed`.
/// Returns the price of each arrival group, and the rent of each subgroup.
fn solve_master(
    branch: &Branch,
    relaxed: &mut Relaxed,
    gap: f64,
    effort: &mut Effort,
) -> (Vec<f64>, Vec<f64>) {
    let arrival_groups: Vec<_> = (0..branch.supply.len())
        .filter(|&arrival_group| branch.supply[arrival_group] > 0)
        .collect();
    let subgroups: Vec<_> = (0..branch.subgroups.len())
        .filter(|&subgroup| !relaxed.columns[subgroup].is_empty())
        .collect();
    let mut master = Master {
        supplies: arrival_groups
            .iter()
            .map(|&arrival_group| branch.supply[arrival_group].into())
            .collect(),
        ..Master::default()
    };
    for &subgroup in &subgroups {
        let first = master.values.len();
        for Column { extra, value, .. } in &relaxed.columns[subgroup] {
            let row = |arrival_group: u32| {
                arrival_groups.partition_point(|&other| other < arrival_group as usize) as u32
            };
            master.uses.push(
                extra
                    .iter()
                    .map(|&(arrival_group, more)| (row(arrival_group), more.into()))
                    .collect(),
            );
            master.values.push(*value);
        }
        master.uses.push(Uses::new());
        master.values.push(0.0);
        master.blocks.push((branch.subgroups[subgroup].members.into(), first..master.values.len()));
    }
    let (mut prices, mut rents) =
        (vec![0.0; branch.supply.len()], vec![0.0; branch.subgroups.len()]);
    relaxed.value = 0.0;
    if subgroups.is_empty() {
        return (prices, rents);
    }
    let guess: Vec<_> =
        arrival_groups.iter().map(|&arrival_group| relaxed.prices[arrival_group]).collect();
    let point: Point = master.solve(&guess, gap, effort);
    arrival_groups
        .iter()
        .zip(master.prices(&point))
        .for_each(|(&arrival_group, &price)| prices[arrival_group] = price);
    for ((&subgroup, (_, places)), &rent) in subgroups.iter().zip(&master.blocks).zip(&point.rents)
    {
        relaxed.columns[subgroup]
            .iter_mut()
            .zip(&point.amounts[places.clone()])
            .for_each(|(column, &amount)| column.amount = amount);
        rents[subgroup] = rent;
    }
    relaxed.value = master.value(&point);
    (prices, rents)
}
