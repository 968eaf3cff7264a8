use super::rule::Rule;
use crate::Objective;

/// Its score, which a guarantee for it is about.
#[doc(hidden)]
pub const MSVV: &str = "bid * (1 - exp(-open))";

/// The rule of Mehta, Saberi, Vazirani and Vazirani for AdWords: the highest bids, each marked down
/// by the share of its budget that is spent. Its ratio tends to 1 − 1/e as bids become small.
pub(super) fn msvv() -> Rule {
    Rule::built_in(MSVV, false).only_for(Objective::Budget, "`msvv`")
}
