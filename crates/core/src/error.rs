/// What can go wrong in building an instance or running an algorithm.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value, name or formula is not acceptable.
    #[error("{0}")]
    Invalid(String),
    /// The algorithm broke its contract or computed something meaningless.
    #[error("{0}")]
    Algorithm(String),
    /// The algorithm has no exact value in the arithmetic asked for.
    #[error("no exact value: {0}")]
    NoExactValue(&'static str),
    /// An enumeration needs more work than it was allowed.
    #[error("no exact value: the random choices are too many to enumerate within the work limit")]
    TooLarge,
    /// A [`Stop`](crate::Stop) fired before there was an answer.
    #[error("interrupted")]
    Interrupted,
}

/// The candidate most like `name`, for "did you mean" messages.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name: String = name.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |other: &str| {
        strsim::jaro_winkler(&name, other) + strsim::normalized_damerau_levenshtein(&name, other)
    };
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
