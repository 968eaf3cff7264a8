//! The algorithm's side of a solved game, as a table.

use serde::Serialize;

use super::Rules;
use super::payoffs::span;
use super::regret::Subgame;

/// What the policy does in one situation. To look one up, order the nodes by descending column,
/// comparing earlier rows first, and order nodes with equal columns at random.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PolicyEntry {
    /// The rows seen, the current one last.
    pub rows: Vec<Vec<f64>>,
    /// Per node, P[0 successes], …, P[c − 1 successes] so far. Nodes with equal columns may be in
    /// any order. It is empty under another objective.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub successes: Vec<Vec<f64>>,
    /// In its place there: per node, what is left of its capacity on budgets, or the p that it holds
    /// with free disposal.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<Vec<f64>>,
    /// Each set of nodes that may be taken, with its probability.
    pub choices: Vec<(Vec<usize>, f64)>,
}

/// The entries where the best policy has a choice and can find itself.
pub(super) fn entries<'a>(
    subgame: &'a Subgame,
    rules: &'a Rules,
) -> impl Iterator<Item = PolicyEntry> + 'a {
    let (tree, policy) = (&subgame.tree, &subgame.best_policy);
    let mut reach = vec![0.0; tree.positions.len()];
    subgame.payoffs.ratios(tree, policy, &mut reach, &mut vec![0.0; tree.endings.len()]);
    let situations =
        tree.prefixes.iter().enumerate().flat_map(|(prefix, rows)| {
            span(&rows.decisions).map(move |decision| (prefix, decision))
        });
    let matters = move |&(_, decision): &(usize, usize)| {
        tree.decisions[decision].actions.len() > 1
            && reach[tree.decisions[decision].from as usize] > 0.0
    };
    situations.filter(matters).map(move |(prefix, decision)| {
        let row = |row: super::tree::Row| {
            row[..rules.nodes]
                .iter()
                .map(|&level| f64::from(level) / f64::from(rules.grid))
                .collect()
        };
        let numbers = |&state: &u16| rules.states.numbers[usize::from(state)].clone();
        let mut states = tree.states[decision][..rules.nodes].iter().map(numbers).collect();
        let successes = if rules.states.objective.is_successes() {
            std::mem::take(&mut states)
        } else {
            Vec::new()
        };
        let choice = |action: usize| {
            (
                (0..rules.nodes).filter(|node| tree.taken[action] >> node & 1 == 1).collect(),
                policy[action],
            )
        };
        PolicyEntry {
            rows: tree.rows_of(prefix as u32).into_iter().map(row).collect(),
            successes,
            states,
            choices: span(&tree.decisions[decision].actions)
                .filter(|&action| policy[action] > 0.0)
                .map(choice)
                .collect(),
        }
    })
}
