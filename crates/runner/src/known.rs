//! What is proved of a rule in the space of a search, to be said beside what the search found.

use std::time::Duration;

use ratiolab_adversary::{Space, Values};
use ratiolab_core::{AlgorithmSpec, Error, Number, Probability, Stop};
use ratiolab_guarantee::{ProveRequest, lower_bound};

/// The time that a proof gets here. `prove` has all it needs.
const PROVING: Duration = Duration::from_millis(400);

/// A ratio that a rule is proved to have in a space.
pub struct Known {
    /// The ratio, if there is one.
    pub lower: Option<f64>,
    /// What to tell the user.
    pub sentence: String,
}

/// The class of `prove` that holds a space.
pub fn class_of(space: &Space) -> ProveRequest {
    let mut class = ProveRequest::default();
    (class.capacity, class.p_max, class.s) =
        (space.capacity, space.values.largest(), Some(space.s));
    class.objective = space.objective;
    class.p = match &space.values {
        Values::Equal(p) => Some(p.clone()),
        Values::Grid(1) => Some(Probability::ONE),
        _ => None,
    };
    class
}

impl Known {
    /// What the paper or a quick proof gives.
    pub fn of(spec: &AlgorithmSpec, space: &Space) -> Self {
        let nothing = |why: &str| Self {
            lower: None,
            sentence: format!("Nothing is proved of this rule {why}."),
        };
        let proved = |lower: f64, rest: &str| Self {
            lower: Some(lower),
            sentence: format!("Proved: at least {rest}."),
        };
        if space.against.is_some() {
            return nothing("against that one");
        }
        if !space.model().is_plain() {
            return nothing("in this model");
        }
        let (class, name) = (class_of(space), spec.built_in().map_or("", |entry| entry.name));
        let is_uniform = space.capacity_max.is_none_or(|most| most == space.capacity)
            && space.weight_max.is_none_or(|most| most == 1.0);
        match name {
            "greedy" | "ranking" if !space.objective.is_successes() => {
                return proved(0.5, "1/2, as for any rule that takes the largest gains");
            }
            "exponential-averaging" => {
                let capacity = space.capacity as f64;
                let lower = 1.0 - libm::exp(-capacity * libm::log1p(1.0 / capacity));
                if space.s == 1 {
                    return proved(
                        lower,
                        &format!(
                            "{:.4}, by Feldman, Korula, Mirrokni, Muthukrishnan and Pál",
                            (lower * 1e4).floor() / 1e4
                        ),
                    );
                }
            }
            "ranking" if class.p.is_some() && is_uniform && space.s == 1 => {
                return proved(
                    1.0 - libm::exp(-1.0),
                    "1 − 1/e = 0.6321…, by the paper's Theorem 5",
                );
            }
            "ranking" => {
                return proved(
                    0.5,
                    "1/2, as for any rule that takes the largest gains. Its 1 − 1/e needs equal probabilities, as with --p 1",
                );
            }
            "greedy" => return proved(0.5, "1/2, by the paper's Theorem 1"),
            "discounted" | "lottery" | "deck" => {}
            _ if !is_uniform => {
                return nothing(
                    "here for mixed capacities or weights; `ratiolab prove` says what it covers",
                );
            }
            _ => {}
        }
        match lower_bound(spec, &class, &Stop::default().within(Some(PROVING))) {
            Ok(lower) if !lower.is_zero() => proved(
                lower.float(),
                &format!(
                    "{:.4}, which `ratiolab prove` certifies",
                    (lower.float() * 1e4).floor() / 1e4
                ),
            ),
            Err(Error::Interrupted) => Self {
                lower: None,
                sentence: "`ratiolab prove` can bound this rule from below.".into(),
            },
            _ => nothing("for all instances of this space"),
        }
    }
}
