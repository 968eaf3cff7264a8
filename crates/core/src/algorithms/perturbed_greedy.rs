use super::rule::Rule;

/// Perturbed greedy (Aggarwal, Goel, Karande and Mehta, 2011), with the gain as the node's weight.
/// For p = c = s = 1 it is RANKING, with ratio 1 − 1/e.
pub(super) fn perturbed_greedy() -> Rule {
    Rule::built_in("gain * (1 - exp(rank - 1))", false)
}
