use super::rule::Rule;

/// The free neighbour that has appeared in the fewest arrivals so far (Borodin, Karavasilis and
/// Pankratov, 2020). For other p, c and s, the largest gains per appearance. It is deterministic,
/// so its ratio is at most 1/2.
pub(super) fn min_degree() -> Rule {
    Rule::built_in("gain / seen", false)
}
