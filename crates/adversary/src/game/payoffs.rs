//! What each side gets against a fixed strategy of the other: one pass over the tree each.

use std::ops::Range;

use super::Rules;
use super::tree::{Row, Tree, blocks};

pub(super) fn span(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// The algorithm's value is linear in these: per position, its value so far and then each node's
/// P[not full], averaged over the node's block.
pub(super) struct Payoffs {
    features: Vec<f64>,
    width: usize,
    step: f64,
}

impl Payoffs {
    pub fn new(tree: &Tree, rules: &Rules) -> Self {
        let width = rules.nodes + 1;
        let mut features = vec![0.0; width * tree.positions.len()];
        for (number, prefix) in
            tree.prefixes.iter().enumerate().filter(|(_, prefix)| !prefix.endings.is_empty())
        {
            let blocks = blocks(&tree.rows_of(number as u32), rules.nodes);
            for position in span(&prefix.positions) {
                let (state, features) =
                    (&tree.positions[position], &mut features[position * width..][..width]);
                let total = |table: &[f64], nodes: Range<usize>| {
                    state[nodes].iter().map(|&state| table[usize::from(state)]).sum::<f64>()
                };
                features[0] = total(&rules.states.value, 0..rules.nodes);
                for block in &blocks {
                    features[block.start + 1..=block.end]
                        .fill(total(&rules.states.open, block.clone()) / block.len() as f64);
                }
            }
        }
        Self { features, width, step: 1.0 / f64::from(rules.grid) }
    }

    fn features(&self, position: usize) -> &[f64] {
        &self.features[position * self.width..][..self.width]
    }

    fn value(&self, features: &[f64], row: &Row) -> f64 {
        features[0]
            + self.step
                * features[1..self.width]
                    .iter()
                    .zip(row)
                    .map(|(open, &level)| open * f64::from(level))
                    .sum::<f64>()
    }

    /// The ratio at one position on one instance.
    pub fn ratio(&self, tree: &Tree, position: usize, ending: usize) -> f64 {
        self.value(self.features(position), &tree.endings[ending].row)
            / tree.endings[ending].optimum
    }

    /// The ratio of `policy`, a probability per action, on every instance. Leaves in `reach` the
    /// probability of each position, given its rows.
    pub fn ratios(&self, tree: &Tree, policy: &[f64], reach: &mut [f64], ratios: &mut [f64]) {
        reach.fill(0.0);
        reach[0] = 1.0;
        for decision in &tree.decisions {
            let arriving = reach[decision.from as usize] * decision.share;
            if arriving > 0.0 {
                span(&decision.actions).for_each(|action| {
                    reach[tree.targets[action] as usize] += arriving * policy[action]
                });
            }
        }
        for prefix in tree.prefixes.iter().filter(|prefix| !prefix.endings.is_empty()) {
            let mut mean = [0.0; super::MAX_NODES + 1];
            for position in span(&prefix.positions).filter(|&position| reach[position] > 0.0) {
                mean.iter_mut()
                    .zip(self.features(position))
                    .for_each(|(mean, feature)| *mean += reach[position] * feature);
            }
            for ending in span(&prefix.endings) {
                ratios[ending] =
                    self.value(&mean, &tree.endings[ending].row) / tree.endings[ending].optimum;
            }
        }
    }

    /// The expected ratio against `mixture`, a probability per instance, where `decide` gives each
    /// decision's worth from its number and the worth of every position after it.
    pub fn induct(
        &self,
        tree: &Tree,
        mixture: &[f64],
        worth: &mut [f64],
        mut decide: impl FnMut(usize, &[f64]) -> f64,
    ) -> f64 {
        worth.fill(0.0);
        for prefix in tree.prefixes.iter().filter(|prefix| !prefix.endings.is_empty()) {
            let mut prices = [0.0; super::MAX_NODES + 1];
            for ending in span(&prefix.endings).filter(|&ending| mixture[ending] > 0.0) {
                let weight = mixture[ending] / tree.endings[ending].optimum;
                prices[0] += weight;
                prices[1..]
                    .iter_mut()
                    .zip(tree.endings[ending].row)
                    .for_each(|(price, level)| *price += weight * self.step * f64::from(level));
            }
            if prices[0] > 0.0 {
                span(&prefix.positions).for_each(|position| {
                    worth[position] =
                        self.features(position).iter().zip(prices).map(|(a, b)| a * b).sum()
                });
            }
        }
        for (number, decision) in tree.decisions.iter().enumerate().rev() {
            worth[decision.from as usize] += decision.share * decide(number, worth);
        }
        worth[0]
    }

    /// The best expected ratio of any algorithm against `mixture`: an upper bound on the value.
    pub fn best_response(&self, tree: &Tree, mixture: &[f64], worth: &mut [f64]) -> f64 {
        self.induct(tree, mixture, worth, |decision, worth| {
            tree.targets[span(&tree.decisions[decision].actions)]
                .iter()
                .map(|&target| worth[target as usize])
                .fold(0.0, f64::max)
        })
    }
}
