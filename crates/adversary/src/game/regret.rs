//! Predictive regret matching for both sides (Farina, Kroer and Sandholm, 2021).
//!
//! The iteration only proposes strategies. Each bound is an exact best response to one of them, so
//! it is valid however far the iteration has got.

use ratiolab_core::Stop;

use super::Rules;
use super::payoffs::{Payoffs, span};
use super::tree::Tree;

/// The iterations between best responses.
const CHECK_EVERY: u64 = 20;

/// A subgame, and the state of its solution.
pub(super) struct Subgame {
    pub tree: Tree,
    pub payoffs: Payoffs,
    /// The best policy found, a probability per action, and the ratio that it guarantees.
    pub best_policy: Vec<f64>,
    pub lower: f64,
    /// The best mixture found, a probability per instance, and the ratio that it holds all to.
    pub best_mixture: Vec<f64>,
    pub upper: f64,
    iterations: u64,
    policy: Player,
    mixture: Player,
    per_position: Vec<f64>,
    ratios: Vec<f64>,
}

struct Player {
    current: Vec<f64>,
    regrets: Vec<f64>,
    /// The weighted sum of past play.
    total: Vec<f64>,
}

impl Player {
    fn new(size: usize) -> Self {
        Self { current: vec![0.0; size], regrets: vec![0.0; size], total: vec![0.0; size] }
    }
}

/// Scales to a sum of 1, and returns whether there was anything to scale.
fn normalise(weights: &mut [f64]) -> bool {
    let total: f64 = weights.iter().sum();
    if total > 0.0 {
        weights.iter_mut().for_each(|weight| *weight /= total);
    }
    total > 0.0
}

/// One step at one decision: adds this round's regrets, and plays as if they will come once more.
/// Returns what the play before this step was worth.
#[inline]
fn update(current: &mut [f64], regrets: &mut [f64], worth: impl Fn(usize) -> f64) -> f64 {
    let expected: f64 =
        current.iter().enumerate().map(|(option, share)| share * worth(option)).sum();
    if expected == 0.0 && (0..current.len()).all(|option| worth(option) == 0.0) {
        return 0.0;
    }
    let mut total = 0.0;
    for (option, regret) in regrets.iter_mut().enumerate() {
        *regret = (*regret + worth(option) - expected).max(0.0);
        total += (*regret + worth(option) - expected).max(0.0);
    }
    if total > 0.0 {
        for (option, (share, regret)) in current.iter_mut().zip(regrets).enumerate() {
            *share = (*regret + worth(option) - expected).max(0.0) / total;
        }
    }
    expected
}

impl Subgame {
    pub fn new(tree: Tree, rules: &Rules) -> Self {
        let (mut policy, mut mixture) =
            (Player::new(tree.targets.len()), Player::new(tree.endings.len()));
        for decision in &tree.decisions {
            policy.current[span(&decision.actions)].fill(1.0 / decision.actions.len() as f64);
        }
        mixture.current.fill(1.0 / tree.endings.len() as f64);
        let mut subgame = Self {
            payoffs: Payoffs::new(&tree, rules),
            best_policy: Vec::new(),
            lower: -1.0,
            best_mixture: Vec::new(),
            upper: f64::INFINITY,
            iterations: 0,
            policy,
            mixture,
            per_position: vec![0.0; tree.positions.len()],
            ratios: vec![0.0; tree.endings.len()],
            tree,
        };
        subgame.check();
        subgame
    }

    /// The work in one iteration.
    pub fn size(&self) -> u64 {
        (self.tree.targets.len() + self.tree.endings.len()) as u64
    }

    /// Iterates until the lower bound reaches `goal` or meets the upper one to within `tolerance`.
    pub fn improve(&mut self, iterations: u64, goal: f64, tolerance: f64, stop: &Stop) {
        for _ in 0..iterations {
            if self.lower >= goal.min(self.upper) - tolerance || stop.fired() {
                return;
            }
            self.iterate();
            if self.iterations.is_multiple_of(CHECK_EVERY) {
                self.check();
            }
        }
    }

    fn iterate(&mut self) {
        let Self { tree, payoffs, policy, mixture, per_position, ratios, .. } = self;
        self.iterations += 1;
        let weight = (self.iterations as f64).powi(2);
        payoffs.induct(tree, &mixture.current, per_position, |decision, worth| {
            let actions = span(&tree.decisions[decision].actions);
            match &tree.targets[actions.clone()] {
                &[only] => worth[only as usize],
                targets => update(
                    &mut policy.current[actions.clone()],
                    &mut policy.regrets[actions],
                    |option| worth[targets[option] as usize],
                ),
            }
        });
        payoffs.ratios(tree, &policy.current, per_position, ratios);
        for decision in &tree.decisions {
            let reach = weight * per_position[decision.from as usize];
            span(&decision.actions)
                .for_each(|action| policy.total[action] += reach * policy.current[action]);
        }
        update(&mut mixture.current, &mut mixture.regrets, |ending| -ratios[ending]);
        mixture
            .total
            .iter_mut()
            .zip(&mixture.current)
            .for_each(|(total, share)| *total += weight * share);
    }

    /// Tries the latest strategies and the average ones against their best responses.
    fn check(&mut self) {
        let mut policy = self.policy.total.clone();
        for actions in self.tree.decisions.iter().map(|decision| span(&decision.actions)) {
            if !normalise(&mut policy[actions.clone()]) {
                policy[actions.clone()].copy_from_slice(&self.policy.current[actions]);
            }
        }
        for policy in [&policy, &self.policy.current] {
            self.payoffs.ratios(&self.tree, policy, &mut self.per_position, &mut self.ratios);
            let guarantee = self.ratios.iter().copied().fold(1.0, f64::min);
            if guarantee > self.lower {
                self.lower = guarantee;
                self.best_policy.clone_from(policy);
            }
        }
        let mut mixture = self.mixture.total.clone();
        let has_average = normalise(&mut mixture);
        for mixture in [&self.mixture.current].into_iter().chain(has_average.then_some(&mixture)) {
            let bound = self.payoffs.best_response(&self.tree, mixture, &mut self.per_position);
            if bound < self.upper {
                self.upper = bound;
                self.best_mixture.clone_from(mixture);
            }
        }
    }
}
