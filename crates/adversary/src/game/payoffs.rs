//! What each side gets against a fixed strategy of the other: one pass over the tree each.

use std::ops::Range;

use super::Rules;
use super::states::term;
use super::tree::{Row, Tree, blocks};

pub(super) fn span(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// The algorithm's value is linear in these: per position, its value so far and then each node's
/// gains, averaged over the node's block.
pub(super) struct Payoffs {
    features: Vec<f64>,
    width: usize,
    columns: usize,
    step: f64,
}

impl Payoffs {
    pub fn new(tree: &Tree, rules: &Rules) -> Self {
        let (states, columns) = (&rules.states, rules.states.columns);
        let width = rules.nodes * columns + 1;
        let mut features = vec![0.0; width * tree.positions.len()];
        for (number, prefix) in
            tree.prefixes.iter().enumerate().filter(|(_, prefix)| !prefix.endings.is_empty())
        {
            let blocks = blocks(&tree.rows_of(number as u32), rules.nodes);
            for position in span(&prefix.positions) {
                let (state, features) =
                    (&tree.positions[position], &mut features[position * width..][..width]);
                features[0] = state[..rules.nodes]
                    .iter()
                    .map(|&state| states.value[usize::from(state)])
                    .sum();
                for (block, column) in
                    blocks.iter().flat_map(|block| (0..columns).map(move |column| (block, column)))
                {
                    let total: f64 =
                        state[block.clone()].iter().map(|&state| states.gains(state)[column]).sum();
                    block.clone().for_each(|node| {
                        features[1 + node * columns + column] = total / block.len() as f64
                    });
                }
            }
        }
        Self { features, width, columns, step: states.step }
    }

    fn features(&self, position: usize) -> &[f64] {
        &self.features[position * self.width..][..self.width]
    }

    fn value(&self, features: &[f64], row: &Row) -> f64 {
        features[0]
            + self.step
                * self
                    .terms(row)
                    .map(|(feature, multiple)| features[feature] * multiple)
                    .sum::<f64>()
    }

    /// The features that a last row takes, each with its multiple.
    #[inline]
    fn terms(&self, row: &Row) -> impl Iterator<Item = (usize, f64)> {
        (1..self.width).step_by(self.columns).zip(row).map(|(first, &level)| {
            let (column, multiple) = term(self.columns, level);
            (first + column, multiple)
        })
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
        let mut mean = vec![0.0; self.width];
        for prefix in tree.prefixes.iter().filter(|prefix| !prefix.endings.is_empty()) {
            mean.fill(0.0);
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
        let mut prices = vec![0.0; self.width];
        for prefix in tree.prefixes.iter().filter(|prefix| !prefix.endings.is_empty()) {
            prices.fill(0.0);
            for ending in span(&prefix.endings).filter(|&ending| mixture[ending] > 0.0) {
                let weight = mixture[ending] / tree.endings[ending].optimum;
                prices[0] += weight;
                self.terms(&tree.endings[ending].row).for_each(|(feature, multiple)| {
                    prices[feature] += weight * self.step * multiple
                });
            }
            if prices[0] > 0.0 {
                span(&prefix.positions).for_each(|position| {
                    worth[position] =
                        self.features(position).iter().zip(&prices).map(|(a, b)| a * b).sum()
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
