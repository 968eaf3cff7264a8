//! The kinds of number that a ratio can be.

use std::fmt;
use std::str::FromStr;

/// What kind of number a ratio is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// Enumerated, against a proved optimum.
    Exact,
    /// An estimate with a 95% interval.
    Sampled,
    /// Known to lie in an interval, because OPT or a game's value is bracketed.
    Bounded,
    /// Both of those.
    SampledAndBounded,
    /// The least that a search found. The true worst case is at most this.
    WorstFound,
    /// The least over a whole finite space.
    WorstPossible,
    /// The value of a game.
    GameValue,
    /// Proved for all sizes: one algorithm's ratio is at least this.
    ProvedLower,
    /// Proved: no algorithm's ratio is above this.
    ProvedUpper,
}

const NAMES: [(Status, &str); 9] = [
    (Status::Exact, "exact"),
    (Status::Sampled, "sampled"),
    (Status::Bounded, "bounded"),
    (Status::SampledAndBounded, "sampled+bounded"),
    (Status::WorstFound, "worst-found"),
    (Status::WorstPossible, "worst-possible"),
    (Status::GameValue, "game-value"),
    (Status::ProvedLower, "proved-lower"),
    (Status::ProvedUpper, "proved-upper"),
];

impl Status {
    /// The name of every status.
    #[doc(hidden)]
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.into_iter().map(|(_, name)| name)
    }

    /// Whether it is one side of a guarantee.
    #[doc(hidden)]
    pub fn is_proved(self) -> bool {
        matches!(self, Self::ProvedLower | Self::ProvedUpper)
    }

    /// The status of an algorithm's ratio on one instance.
    pub fn of_ratio(sampled: bool, bracketed: bool) -> Self {
        match (sampled, bracketed) {
            (false, false) => Self::Exact,
            (true, false) => Self::Sampled,
            (false, true) => Self::Bounded,
            (true, true) => Self::SampledAndBounded,
        }
    }

    /// The status of a search's worst ratio, given whether it evaluated its whole space.
    pub fn of_search(is_complete: bool) -> Self {
        if is_complete { Self::WorstPossible } else { Self::WorstFound }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl FromStr for Status {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        NAMES
            .iter()
            .find(|(_, name)| *name == text)
            .map(|(status, _)| *status)
            .ok_or_else(|| format!("unknown status `{text}`"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_status_reads_back_from_its_name() {
        assert!(NAMES.iter().all(|(status, _)| status.to_string().parse() == Ok(*status)));
    }
}
