//! The value against deterministic algorithms. The adversary can then foresee every answer, so it
//! is plain minimax over the same tree.

use ratiolab_core::{Number, Rational};

use super::Rules;
use super::payoffs::span;
use super::tree::{Tree, blocks};

/// A ratio of whole numbers, compared exactly.
#[derive(Clone, Copy)]
struct Fraction(u64, u64);

impl Fraction {
    fn compare(&self, other: &Self) -> std::cmp::Ordering {
        (u128::from(self.0) * u128::from(other.1)).cmp(&(u128::from(other.0) * u128::from(self.1)))
    }
}

pub(super) fn value(tree: &Tree, rules: &Rules) -> Rational {
    let states = &rules.states;
    // Every value on the grid is a whole number over grid^m, small enough for floats to round to.
    let whole = |value: f64| (value * states.scale).round() as u64;
    let mut worth = vec![Fraction(1, 1); tree.positions.len()];
    for (number, prefix) in
        tree.prefixes.iter().enumerate().filter(|(_, prefix)| !prefix.endings.is_empty())
    {
        let blocks = blocks(&tree.rows_of(number as u32), rules.nodes);
        for position in span(&prefix.positions) {
            let state = &tree.positions[position][..rules.nodes];
            let so_far: f64 = state.iter().map(|&state| states.value[usize::from(state)]).sum();
            // Rows descend within a block, so this order puts the likeliest edge on the fullest
            // node.
            let (mut state, top) = (state.to_vec(), |&state: &u16| states.gain(state, rules.grid));
            blocks
                .iter()
                .for_each(|block| state[block.clone()].sort_by(|a, b| top(a).total_cmp(&top(b))));
            let ratios = tree.endings[span(&prefix.endings)].iter().map(|ending| {
                let last: f64 = state
                    .iter()
                    .zip(ending.row)
                    .map(|(&state, level)| states.gain(state, level))
                    .sum();
                Fraction(whole(so_far + last * states.step), whole(ending.optimum))
            });
            worth[position] = ratios.min_by(Fraction::compare).unwrap_or(Fraction(1, 1));
        }
    }
    for decision in tree.decisions.iter().rev() {
        let options =
            tree.targets[span(&decision.actions)].iter().map(|&target| worth[target as usize]);
        let from = decision.from as usize;
        worth[from] = std::cmp::min_by(
            worth[from],
            options.max_by(Fraction::compare).unwrap_or(worth[from]),
            Fraction::compare,
        );
    }
    Rational::from_fraction(worth[0].0.into(), worth[0].1.into())
}
