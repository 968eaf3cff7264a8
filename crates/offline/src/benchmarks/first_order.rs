//! The LP at any size, by the primal-dual hybrid gradient method with restarts.
//!
//! A step costs one pass over the pairs. The arrivals' limits are kept by projection, and the nodes'
//! by their rents. It can stop at any time, since every point gives a bracket.

use super::lp::{CLOSE, Pair, Program};
use super::simplex::Vertex;
use crate::effort::Effort;

/// The steps between two looks at the gap.
const LOOK: u32 = 32;
/// It restarts once the gap has fallen to this share, or after this share of all its steps.
const RESTART_GAP: f64 = 0.3;
const RESTART_STEPS: f64 = 0.4;

/// The best amounts and the best rents that the effort finds.
pub(super) fn solve(program: &Program, effort: &mut Effort) -> Vertex<f64> {
    let zero = || Vertex {
        amounts: vec![0.0; program.pairs.len()],
        prices: vec![0.0; program.members.len()],
    };
    let copy = |point: &Vertex<f64>| Vertex {
        amounts: point.amounts.clone(),
        prices: point.prices.clone(),
    };
    let mut stepper = Stepper::new(program);
    let (mut point, mut sum, mut anchor, mut best) = (zero(), zero(), zero(), zero());
    let (mut lower, mut upper, mut anchor_gap) = (0.0, f64::INFINITY, f64::INFINITY);
    let (mut steps, mut all_steps) = (0.0, 0.0);
    while upper > lower * (1.0 + 0.01 * CLOSE) && !effort.is_out() {
        for _ in 0..LOOK {
            stepper.step(&mut point);
            let pairs = sum
                .amounts
                .iter_mut()
                .zip(&point.amounts)
                .chain(sum.prices.iter_mut().zip(&point.prices));
            pairs.for_each(|(total, entry)| *total += entry);
            (steps, all_steps) = (steps + 1.0, all_steps + 1.0);
            effort.spend(2 * program.pairs.len() as u64 + 10 * program.copies.len() as u64);
            if effort.is_out() {
                break;
            }
        }
        let mean = |totals: &[f64]| totals.iter().map(|total| total / steps).collect();
        let candidates =
            [copy(&point), Vertex { amounts: mean(&sum.amounts), prices: mean(&sum.prices) }];
        let gaps = candidates.each_ref().map(|candidate| {
            let (value, bound) =
                (program.value(&candidate.amounts), program.bound(&candidate.prices));
            if value > lower {
                (lower, best.amounts) = (value, candidate.amounts.clone());
            }
            if bound < upper {
                (upper, best.prices) = (bound, candidate.prices.clone());
            }
            bound - value
        });
        let better = usize::from(gaps[1] < gaps[0]);
        if gaps[better] <= RESTART_GAP * anchor_gap || steps >= RESTART_STEPS * all_steps {
            point = copy(&candidates[better]);
            stepper.balance(&anchor, &point);
            (anchor, anchor_gap, sum, steps) = (copy(&point), gaps[better], zero(), 0.0);
        }
    }
    best
}

/// The lengths of the steps. Each arrival group's and each node group's suits its own entries, as
/// in the diagonal preconditioning of Pock and Chambolle.
struct Stepper<'a> {
    program: &'a Program<'a>,
    /// Per arrival group, its largest p. Per node group, the mass that it is offered.
    largest: Vec<f64>,
    offered: Vec<f64>,
    /// How much longer the rents' steps are than the amounts'. It has the unit of a weight.
    balance: f64,
    masses: Vec<f64>,
    targets: Vec<f64>,
}

impl<'a> Stepper<'a> {
    fn new(program: &'a Program) -> Self {
        let (mut largest, mut offered) =
            (vec![0.0; program.copies.len()], vec![0.0; program.members.len()]);
        for &Pair { arrival_group, node_group, p } in &program.pairs {
            largest[arrival_group] = p.max(largest[arrival_group]);
            offered[node_group] += program.copies[arrival_group] * p;
        }
        let balance =
            (program.weights.iter().sum::<f64>() / program.weights.len() as f64).max(1e-15);
        Self { program, largest, masses: offered.clone(), offered, balance, targets: Vec::new() }
    }

    fn step(&mut self, point: &mut Vertex<f64>) {
        let program = self.program;
        self.masses.fill(0.0);
        let mut rest = &mut point.amounts[..];
        for pairs in program.pairs.chunk_by(|a, b| a.arrival_group == b.arrival_group) {
            let amounts =
                rest.split_off_mut(..pairs.len()).expect("there is an amount for each pair");
            let length = 1.0 / (self.balance * self.largest[pairs[0].arrival_group]);
            let target = |(pair, amount): (&Pair, &f64)| {
                amount
                    + length
                        * pair.p
                        * (program.weights[pair.node_group] - point.prices[pair.node_group])
            };
            self.targets.clear();
            self.targets.extend(pairs.iter().zip(&*amounts).map(target));
            let level = self.level(pairs);
            for ((pair, amount), target) in pairs.iter().zip(amounts).zip(&self.targets) {
                let next = (target - level).clamp(0.0, program.members[pair.node_group]);
                self.masses[pair.node_group] +=
                    program.copies[pair.arrival_group] * pair.p * (2.0 * next - *amount);
                *amount = next;
            }
        }
        for (node_group, rent) in point.prices.iter_mut().enumerate() {
            let excess = self.masses[node_group] - program.capacities[node_group];
            let length = self.balance / self.offered[node_group].max(f64::MIN_POSITIVE);
            *rent = (*rent + length * excess).clamp(0.0, program.weights[node_group]);
        }
    }

    /// What must come off every target for the amounts to fit in the slots. Their total is a broken
    /// line in that level, whose root Newton's steps find, kept within a bracket.
    fn level(&self, pairs: &[Pair]) -> f64 {
        let (mut level, mut low, mut high) = (0.0, 0.0, f64::INFINITY);
        for _ in 0..60 {
            let (mut excess, mut moving, mut highest) = (-self.program.slots, 0.0, 0.0f64);
            for (pair, target) in pairs.iter().zip(&self.targets) {
                let (amount, most) = (target - level, self.program.members[pair.node_group]);
                excess += amount.clamp(0.0, most);
                moving += f64::from(amount > 0.0 && (amount < most || most >= self.program.slots));
                excess += if most >= self.program.slots { (amount - most).max(0.0) } else { 0.0 };
                highest = highest.max(*target);
            }
            if excess.abs() <= 1e-14 * (self.program.slots + highest)
                || (level == 0.0 && excess < 0.0)
            {
                break;
            }
            (low, high) = if excess > 0.0 { (level, high.min(highest)) } else { (low, level) };
            let next = level + excess / moving;
            level = if low < next && next < high { next } else { low.midpoint(high) };
        }
        level
    }

    /// Moves the balance towards the ratio of the distances that rents and amounts have just gone.
    fn balance(&mut self, from: &Vertex<f64>, to: &Vertex<f64>) {
        let program = self.program;
        let moves = program.pairs.iter().zip(from.amounts.iter().zip(&to.amounts));
        let amounts: f64 = moves
            .map(|(pair, (a, b))| {
                program.copies[pair.arrival_group]
                    * self.largest[pair.arrival_group]
                    * (a - b)
                    * (a - b)
            })
            .sum();
        let moves = self.offered.iter().zip(from.prices.iter().zip(&to.prices));
        let rents: f64 = moves.map(|(offered, (a, b))| offered * (a - b) * (a - b)).sum();
        if amounts > 0.0 && rents > 0.0 {
            self.balance *= ((rents / amounts).sqrt() / self.balance).clamp(0.01, 100.0).sqrt();
        }
    }
}
