//! The configuration LP over a few of its columns, by Mehrotra's interior-point method.
//!
//! Each block of columns must be used as often as it has members, and each row at most to its
//! supply. Prices from the interior are stable from one set of columns to the next, which those of
//! a simplex method are not. Nothing here is trusted: any prices give a valid bound.

use std::ops::Range;

use super::cholesky::Symmetric;
use crate::effort::Effort;

const MAX_ITERATIONS: usize = 60;
/// How far inside the feasible region the start lies, in units of the gap sought per row.
const START_MARGIN: f64 = 100.0;
/// How far a step goes towards the boundary.
const STEP: f64 = 0.995;

/// A sparse vector, by ascending row.
pub(super) type Uses = Vec<(u32, f64)>;

#[derive(Default)]
pub(super) struct Master {
    pub supplies: Vec<f64>,
    /// Each block's members and columns. One of its columns uses nothing, so there is a solution.
    pub blocks: Vec<(f64, Range<usize>)>,
    pub values: Vec<f64>,
    pub uses: Vec<Uses>,
}

/// A point, or a step from one.
#[derive(Clone)]
pub(super) struct Point {
    /// How often each column is used, and then each row's unused supply.
    pub amounts: Vec<f64>,
    /// By how much each column falls short of its cost, and then each row's price.
    pub shortfalls: Vec<f64>,
    /// What a member of each block is worth.
    pub rents: Vec<f64>,
}

pub(super) fn cost(uses: &Uses, prices: &[f64]) -> f64 {
    uses.iter().map(|&(row, count)| count * prices[row as usize]).sum()
}

/// Sorts a list of entries into a sparse vector, adding those of one row.
fn merged(entries: &mut Uses) {
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
        later.0 == kept.0
    });
    entries.retain(|entry| entry.1 != 0.0);
}

impl Master {
    /// The rows' prices at a point.
    pub fn prices<'a>(&self, point: &'a Point) -> &'a [f64] {
        &point.shortfalls[self.values.len()..]
    }

    /// The value of a point's columns.
    pub fn value(&self, point: &Point) -> f64 {
        self.values.iter().zip(&point.amounts).map(|(value, amount)| value * amount).sum()
    }

    /// A point whose value is within about `gap` of the optimum, from prices that are a fair guess.
    pub fn solve(&self, guess: &[f64], gap: f64, effort: &mut Effort) -> Point {
        let mut point = self.start(guess, gap);
        let mut matrix = Symmetric::new(self.supplies.len());
        for _ in 0..MAX_ITERATIONS {
            let products: Vec<_> =
                point.amounts.iter().zip(&point.shortfalls).map(|(a, b)| a * b).collect();
            let total: f64 = products.iter().sum();
            let unmet: f64 = self
                .excess(&point.amounts)
                .iter()
                .zip(self.prices(&point))
                .map(|(excess, price)| (excess * price).abs())
                .sum();
            if total + unmet <= gap || total <= 0.01 * gap || effort.is_out() {
                break;
            }
            let newton = Newton::new(self, &point, &mut matrix, effort);
            let direct = newton.step(&products.iter().map(|product| -product).collect::<Vec<_>>());
            let trial = point.moved(&direct, 1.0);
            let left = trial.amounts.iter().zip(&trial.shortfalls).map(|(a, b)| a * b).sum::<f64>()
                / total;
            let aim = (left * left * left * total).max(0.1 * gap) / products.len() as f64;
            let wanted = |k: usize| aim - products[k] - direct.amounts[k] * direct.shortfalls[k];
            let next = point
                .moved(&newton.step(&(0..products.len()).map(wanted).collect::<Vec<_>>()), STEP);
            if !next
                .amounts
                .iter()
                .chain(&next.shortfalls)
                .all(|&entry| entry > 0.0 && entry < 1e200)
            {
                break;
            }
            point = next;
        }
        point
    }

    /// A point near the guess, at which the prices are feasible and each block is used rightly.
    fn start(&self, guess: &[f64], gap: f64) -> Point {
        let rows = self.supplies.len();
        let typical = self.values.iter().sum::<f64>() / self.values.len() as f64;
        let margin = (1e-3 * typical).max(START_MARGIN * gap / (rows + 1) as f64).max(1e-200);
        let prices: Vec<_> = guess.iter().map(|price| price + margin).collect();
        let mut point = Point { amounts: Vec::new(), shortfalls: Vec::new(), rents: Vec::new() };
        for (members, columns) in &self.blocks {
            let profits = || columns.clone().map(|k| self.values[k] - cost(&self.uses[k], &prices));
            let rent = profits().fold(0.0, f64::max) + margin;
            let total: f64 = profits().map(|profit| 1.0 / (rent - profit)).sum();
            point.shortfalls.extend(profits().map(|profit| rent - profit));
            point.amounts.extend(profits().map(|profit| members / total / (rent - profit)));
            point.rents.push(rent);
        }
        point.amounts.extend(
            prices.iter().zip(&self.supplies).map(|(price, supply)| supply * margin / price),
        );
        point.shortfalls.extend(prices);
        point
    }

    /// Per row, its use and its unused supply together.
    fn usage(&self, amounts: &[f64]) -> Vec<f64> {
        let mut usage = amounts[self.values.len()..].to_vec();
        for (uses, amount) in self.uses.iter().zip(amounts) {
            uses.iter().for_each(|&(row, count)| usage[row as usize] += count * amount);
        }
        usage
    }

    /// By how much that is above the supply.
    fn excess(&self, amounts: &[f64]) -> Vec<f64> {
        self.usage(amounts)
            .into_iter()
            .zip(&self.supplies)
            .map(|(used, supply)| used - supply)
            .collect()
    }
}

impl Point {
    /// The point after a step, cut short at `share` of the way to where anything would reach 0.
    fn moved(&self, step: &Self, share: f64) -> Self {
        let length = |from: &[f64], by: &[f64]| {
            let steepest = from.iter().zip(by).map(|(from, by)| -by / from).fold(0.0, f64::max);
            (share / steepest).min(1.0)
        };
        let along = |from: &[f64], by: &[f64], length: f64| {
            from.iter().zip(by).map(|(from, by)| from + length * by).collect()
        };
        let dual = length(&self.shortfalls, &step.shortfalls);
        Self {
            amounts: along(&self.amounts, &step.amounts, length(&self.amounts, &step.amounts)),
            shortfalls: along(&self.shortfalls, &step.shortfalls, dual),
            rents: along(&self.rents, &step.rents, dual),
        }
    }
}

/// Newton's equations at a point. Each block is eliminated, which leaves one equation for each row.
struct Newton<'a> {
    master: &'a Master,
    point: &'a Point,
    /// Each amount over its shortfall.
    ease: Vec<f64>,
    /// Per block, its column of greatest ease. The others are taken relative to that, since its own
    /// terms are huge and would cancel.
    pivots: Vec<usize>,
    matrix: &'a Symmetric,
}

impl<'a> Newton<'a> {
    fn new(
        master: &'a Master,
        point: &'a Point,
        matrix: &'a mut Symmetric,
        effort: &mut Effort,
    ) -> Self {
        let ease: Vec<_> =
            point.amounts.iter().zip(&point.shortfalls).map(|(a, b)| a / b).collect();
        let (mut pivots, mut difference, mut sum) = (Vec::new(), Uses::new(), Uses::new());
        let mut work = (master.supplies.len() as u64).pow(3) / 50;
        matrix.clear();
        for (_, columns) in &master.blocks {
            let pivot = columns.clone().max_by(|&a, &b| ease[a].total_cmp(&ease[b]));
            let pivot = pivot.expect("a block has a column");
            sum.clear();
            for column in columns.clone().filter(|&column| column != pivot) {
                difference.clone_from(&master.uses[column]);
                difference.extend(master.uses[pivot].iter().map(|&(row, count)| (row, -count)));
                merged(&mut difference);
                matrix.add_square(ease[column], &difference);
                sum.extend(difference.iter().map(|&(row, count)| (row, ease[column] * count)));
                work += 40 + (10 * master.uses[column].len() + difference.len().pow(2) / 4) as u64;
            }
            merged(&mut sum);
            matrix.add_square(-1.0 / ease[columns.clone()].iter().sum::<f64>(), &sum);
            work += sum.len().pow(2) as u64 / 4;
            pivots.push(pivot);
        }
        for (row, &ease) in (0..).zip(&ease[master.values.len()..]) {
            matrix.add_square(ease, &[(row, 1.0)]);
        }
        matrix.factor();
        effort.spend(work);
        Self { master, point, ease, pivots, matrix }
    }

    /// The step that changes each product of an amount and its shortfall by `wanted`, to first order,
    /// and meets every supply.
    fn step(&self, wanted: &[f64]) -> Point {
        let excess = self.master.excess(&self.point.amounts);
        let mut prices = vec![0.0; excess.len()];
        // The second round mends the rounding of the first.
        for _ in 0..2 {
            let mut correction = self.master.usage(&self.following(wanted, &prices).amounts);
            correction.iter_mut().zip(&excess).for_each(|(used, excess)| *used += excess);
            self.matrix.solve(&mut correction);
            prices.iter_mut().zip(correction).for_each(|(price, change)| *price += change);
        }
        self.following(wanted, &prices)
    }

    /// The rest of the step, given the changes of the prices.
    fn following(&self, wanted: &[f64], prices: &[f64]) -> Point {
        let Self { master, point, ease, .. } = self;
        let mut step = Point { amounts: Vec::new(), shortfalls: Vec::new(), rents: Vec::new() };
        for ((_, columns), &pivot) in master.blocks.iter().zip(&self.pivots) {
            let pull = |k: usize| wanted[k] / point.amounts[k] - cost(&master.uses[k], prices);
            let base = pull(pivot);
            step.amounts.extend(columns.clone().map(|k| pull(k) - base));
            let (pulls, ease) = (&mut step.amounts[columns.clone()], &ease[columns.clone()]);
            let mean = pulls.iter().zip(ease).map(|(pull, ease)| pull * ease).sum::<f64>()
                / ease.iter().sum::<f64>();
            pulls.iter_mut().zip(ease).for_each(|(pull, ease)| *pull = ease * (*pull - mean));
            step.shortfalls
                .extend(columns.clone().map(|k| cost(&master.uses[k], prices) + base + mean));
            step.rents.push(base + mean);
        }
        let slacks = (master.values.len()..).zip(prices);
        step.amounts
            .extend(slacks.map(|(k, price)| wanted[k] / point.shortfalls[k] - ease[k] * price));
        step.shortfalls.extend(prices);
        step
    }
}
