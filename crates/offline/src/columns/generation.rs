//! Column generation: the LP of a branch over the sets that look good, again and again, until its
//! prices show that no other set is better.

use rustc_hash::FxHashSet;

use super::branch::{Branch, Set};
use super::master::{Master, Point, Uses};
use super::pricing::Pricer;
use crate::budget::Budget;

/// The LP is solved once its bound is this close to its value, relatively.
pub(super) const SOLVED: f64 = 1e-10;
/// Each LP is solved to this share of the gap that is left.
const EFFORT: f64 = 0.03;
/// The columns that a group starts with from the sets known, and that it keeps beside those in use.
const FIRST_COLUMNS: usize = 10;
const SPARE_COLUMNS: usize = 16;
const MAX_ROUNDS: usize = 200;

/// A set that a group may take.
#[derive(Clone)]
pub(super) struct Column {
    /// What it has beyond the forced set, by kind.
    pub extra: Vec<(u32, u32)>,
    /// What that adds.
    value: f64,
    /// How many of the group's members have it in the LP's solution.
    pub amount: f64,
}

impl Column {
    fn profit(&self, prices: &[f64]) -> f64 {
        self.value
            - self
                .extra
                .iter()
                .map(|&(kind, more)| f64::from(more) * prices[kind as usize])
                .sum::<f64>()
    }
}

/// How far a branch's LP has been solved.
pub(super) struct Relaxed {
    pub bound: f64,
    /// The prices behind the bound, per kind.
    pub prices: Vec<f64>,
    /// The value of the fractional solution, and its columns for each group.
    pub value: f64,
    pub columns: Vec<Vec<Column>>,
}

pub(super) struct Generator<'a> {
    pub pricer: Pricer<'a>,
    /// Per class, the sets that some LP has used, in a fixed order, and the same to look up.
    known: Vec<Vec<Set>>,
    is_known: FxHashSet<(usize, Set)>,
}

impl<'a> Generator<'a> {
    pub fn new(pricer: Pricer<'a>) -> Self {
        Self {
            pricer,
            known: vec![Vec::new(); pricer.twins.classes.len()],
            is_known: FxHashSet::default(),
        }
    }

    pub fn remember(&mut self, class: usize, set: Set) {
        if self.is_known.insert((class, set.clone())) {
            self.known[class].push(set);
        }
    }

    /// Solves a branch from a guess at its prices, unless its bound falls to `cutoff` first.
    pub fn solve(
        &mut self,
        branch: &Branch,
        guess: &[f64],
        cutoff: f64,
        budget: &mut Budget,
    ) -> Relaxed {
        let (bound, proposed) = self.pricer.price(branch, guess, budget);
        let mut columns = self.first_columns(branch, guess, budget);
        self.admit(branch, proposed, &mut columns, |_, _| true);
        let mut relaxed = Relaxed { bound, prices: guess.to_vec(), value: 0.0, columns };
        let forced = branch.groups.iter().map(|group| {
            f64::from(group.members) * self.pricer.value(group.class, &group.forced).0
        });
        let forced: f64 = forced.sum();
        let (mut gap, mut idle_rounds) = ((bound - cutoff).min(0.01 * bound), 0);
        for _ in 0..MAX_ROUNDS {
            if relaxed.bound <= cutoff || budget.is_out() {
                break;
            }
            let effort = (EFFORT * gap).max(0.1 * SOLVED * relaxed.bound);
            let (prices, rents) = solve_master(branch, &mut relaxed, effort, budget);
            relaxed.value += forced;
            let added = self.improve(branch, &mut relaxed, &prices, &rents, budget);
            idle_rounds = if added == 0 { idle_rounds + 1 } else { 0 };
            gap = (relaxed.bound - relaxed.value).min(if added == 0 {
                effort
            } else {
                f64::INFINITY
            });
            // A branch that cannot be dropped needs only enough precision to choose how to split it.
            let enough = (SOLVED * relaxed.bound).max(0.02 * (relaxed.value - cutoff));
            if relaxed.bound - relaxed.value <= enough || idle_rounds == 4 {
                break;
            }
        }
        for (group, columns) in branch.groups.iter().zip(&relaxed.columns) {
            for column in columns.iter().filter(|column| column.amount > 1e-3) {
                let extra = column
                    .extra
                    .iter()
                    .flat_map(|&(kind, more)| std::iter::repeat_n(kind, more as usize));
                let mut set: Set = group.forced.iter().copied().chain(extra).collect();
                set.sort_unstable();
                self.remember(group.class, set);
            }
        }
        relaxed
    }

    /// Prices the groups between the best prices so far and the LP's, which swing less than the LP's
    /// alone, and then at the LP's. Returns how many columns that adds.
    fn improve(
        &self,
        branch: &Branch,
        relaxed: &mut Relaxed,
        prices: &[f64],
        rents: &[f64],
        budget: &mut Budget,
    ) -> usize {
        for (group, columns) in branch.groups.iter().zip(&mut relaxed.columns) {
            let in_use = columns.iter().filter(|column| column.amount > 1e-2).count();
            keep_best(columns, prices, in_use + SPARE_COLUMNS * group.members as usize);
        }
        let mut added = 0;
        for share in [0.3, 1.0] {
            let between = relaxed
                .prices
                .iter()
                .zip(prices)
                .map(|(best, price)| best + share * (price - best));
            let between: Vec<_> = between.collect();
            let (bound, proposed) = self.pricer.price(branch, &between, budget);
            let is_better = |group: usize, column: &Column| column.profit(prices) > rents[group];
            let gain = self.admit(branch, proposed, &mut relaxed.columns, is_better);
            added += gain;
            if bound < relaxed.bound {
                (relaxed.bound, relaxed.prices) = (bound, between);
            }
        }
        added
    }

    fn column(&self, branch: &Branch, group: usize, set: &[u32]) -> Option<Column> {
        let group = &branch.groups[group];
        let extra =
            branch.extra(self.pricer.twins, group, set).filter(|extra| !extra.is_empty())?;
        let [with, without] = [set, &group.forced].map(|set| self.pricer.value(group.class, set).0);
        Some(Column { extra, value: with - without, amount: 0.0 })
    }

    fn first_columns(
        &self,
        branch: &Branch,
        prices: &[f64],
        budget: &mut Budget,
    ) -> Vec<Vec<Column>> {
        let of_group = |number: usize| {
            let group = &branch.groups[number];
            let sets = if group.is_closed || group.members == 0 {
                &[][..]
            } else {
                &self.known[group.class]
            };
            budget.spend(60 * sets.len() as u64);
            let mut columns: Vec<_> =
                sets.iter().filter_map(|set| self.column(branch, number, set)).collect();
            keep_best(&mut columns, prices, FIRST_COLUMNS * group.members as usize);
            columns
        };
        (0..branch.groups.len()).map(of_group).collect()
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
        for (group, (sets, columns)) in proposed.into_iter().zip(columns).enumerate() {
            for column in sets.iter().filter_map(|set| self.column(branch, group, set)) {
                if columns.iter().all(|other| other.extra != column.extra) {
                    passed += usize::from(test(group, &column));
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
/// Returns the price of each kind, and the rent of each group.
fn solve_master(
    branch: &Branch,
    relaxed: &mut Relaxed,
    gap: f64,
    budget: &mut Budget,
) -> (Vec<f64>, Vec<f64>) {
    let kinds: Vec<_> = (0..branch.supply.len()).filter(|&kind| branch.supply[kind] > 0).collect();
    let groups: Vec<_> =
        (0..branch.groups.len()).filter(|&group| !relaxed.columns[group].is_empty()).collect();
    let mut master = Master {
        supplies: kinds.iter().map(|&kind| branch.supply[kind].into()).collect(),
        ..Master::default()
    };
    for &group in &groups {
        let first = master.values.len();
        for Column { extra, value, .. } in &relaxed.columns[group] {
            let row = |kind: u32| kinds.partition_point(|&other| other < kind as usize) as u32;
            master.uses.push(extra.iter().map(|&(kind, more)| (row(kind), more.into())).collect());
            master.values.push(*value);
        }
        master.uses.push(Uses::new());
        master.values.push(0.0);
        master.blocks.push((branch.groups[group].members.into(), first..master.values.len()));
    }
    let (mut prices, mut rents) = (vec![0.0; branch.supply.len()], vec![0.0; branch.groups.len()]);
    relaxed.value = 0.0;
    if groups.is_empty() {
        return (prices, rents);
    }
    let guess: Vec<_> = kinds.iter().map(|&kind| relaxed.prices[kind]).collect();
    let point: Point = master.solve(&guess, gap, budget);
    kinds.iter().zip(master.prices(&point)).for_each(|(&kind, &price)| prices[kind] = price);
    for ((&group, (_, places)), &rent) in groups.iter().zip(&master.blocks).zip(&point.rents) {
        relaxed.columns[group]
            .iter_mut()
            .zip(&point.amounts[places.clone()])
            .for_each(|(column, &amount)| column.amount = amount);
        rents[group] = rent;
    }
    relaxed.value = master.value(&point);
    (prices, rents)
}
