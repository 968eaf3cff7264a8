//! From a diffuse mixture in floats to a few instances with exact probabilities.
//!
//! An LP over the mixture's heaviest instances has a vertex solution of small support. Its answer
//! is only a proposal: the certificate's own check decides what it proves.

use std::collections::BTreeMap;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use ratiolab_core::{Assignment, Error, Instance, Number, Rational};
use ratiolab_offline::TinySolver;

use super::Rules;
use super::payoffs::span;
use super::regret::Subgame;
use super::tree::instance;

/// The most constraints that microlp is given.
const MAX_CONSTRAINTS: usize = 4000;

/// Instances by number, with their weights.
pub(super) type Support = Vec<(usize, f64)>;

/// The `count` heaviest instances of the best mixture.
pub(super) fn heaviest(subgame: &Subgame, count: usize) -> Support {
    let mut support: Support = subgame
        .best_mixture
        .iter()
        .copied()
        .enumerate()
        .filter(|(_, weight)| *weight > 0.0)
        .collect();
    support.sort_by(|a, b| b.1.total_cmp(&a.1));
    support.truncate(count);
    support
}

/// The best mixture of the instances in `support`, unless the LP is too large or the solver fails.
pub(super) fn best_within(subgame: &Subgame, support: &Support) -> Option<Support> {
    let tree = &subgame.tree;
    let mut variables = ProblemVariables::new();
    let weights = variables.add_vector(variable().min(0.0), support.len());
    let (mut worth, mut prefixes) =
        (BTreeMap::<u32, Expression>::new(), std::collections::BTreeSet::new());
    for (&(ending, _), &weight) in support.iter().zip(&weights) {
        let mut prefix = tree.endings[ending].prefix;
        for position in tree.prefixes[prefix as usize].positions.clone() {
            *worth.entry(position).or_default() +=
                subgame.payoffs.ratio(tree, position as usize, ending) * weight;
        }
        while prefixes.insert(prefix) {
            prefix = tree.prefixes[prefix as usize].parent;
        }
    }
    let mut constraints = vec![weights.iter().sum::<Expression>().eq(1.0)];
    for &prefix in prefixes.iter().rev() {
        for decision in &tree.decisions[span(&tree.prefixes[prefix as usize].decisions)] {
            let best = match &tree.targets[span(&decision.actions)] {
                [only] => worth.get(only)?.clone(),
                targets => {
                    let best = variables.add(variable().min(0.0));
                    for target in targets {
                        constraints.push(worth.get(target)?.clone().leq(best));
                    }
                    best.into()
                }
            };
            *worth.entry(decision.from).or_default() += best * decision.share;
        }
    }
    if constraints.len() > MAX_CONSTRAINTS {
        return None;
    }
    let solution =
        variables.minimise(worth.remove(&0)?).using(microlp).with_all(constraints).solve().ok()?;
    let solved =
        support.iter().zip(weights).map(|(&(ending, _), weight)| (ending, solution.value(weight)));
    Some(solved.filter(|&(_, weight)| weight > 1e-9 && weight < 2.0).collect::<Support>())
        .filter(|support| !support.is_empty())
}

/// The support as outcomes for a certificate. Weights become the simplest fractions nearby, if
/// those add up to 1, and otherwise whole billionths.
pub(super) fn outcomes(
    subgame: &Subgame,
    rules: &Rules,
    support: &Support,
) -> Result<Vec<(Rational, Instance, Assignment)>, Error> {
    let total: f64 = support.iter().map(|(_, weight)| weight).sum();
    let billionths: Vec<_> =
        support.iter().map(|(_, weight)| (weight / total * 1e9).round() as u128 + 1).collect();
    let near = |units: u128| Rational::from_fraction(units, 1_000_000_000);
    let mut weights: Vec<_> = billionths
        .iter()
        .map(|&units| Rational::simplest_in(near(units.saturating_sub(3)), near(units + 1)))
        .collect();
    if weights.iter().fold(Rational::ZERO, |sum, weight| sum + weight) != Rational::ONE {
        weights = billionths
            .iter()
            .map(|&units| Rational::from_fraction(units, billionths.iter().sum()))
            .collect();
    }
    let (mut buffer, mut tiny) = (rules.buffer.clone(), TinySolver::<Rational>::default());
    let outcome = |(&(ending, _), weight): (&(usize, f64), Rational)| {
        let ending = &subgame.tree.endings[ending];
        let mut rows = subgame.tree.rows_of(ending.prefix);
        rows.push(ending.row);
        let instance = instance(&mut buffer, rules, &rows);
        tiny.optimum(instance, u64::MAX)?;
        Ok((weight, instance.clone(), tiny.assignment(instance)))
    };
    support.iter().zip(weights).map(outcome).collect()
}
