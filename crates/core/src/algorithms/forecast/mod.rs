//! Algorithms for i.i.d. arrivals that follow a forecast.
//!
//! An edge's *forecast* is how often the offline optimum uses it, for each time that its type of
//! arrival comes. It is estimated before the runs, and reaches them through their [`View`](crate::View).

mod poisson_ocs;
mod top_half;
mod two_choices;

use std::sync::{Arc, OnceLock};

use super::Needs;
use super::rule::Rule;
use crate::turn::forecasts::Forecasts;
use crate::{Algorithm, Error, Number, Online, Turn};

pub(super) use poisson_ocs::PoissonOcs;
pub(super) use top_half::TopHalf;
pub(super) use two_choices::TwoChoices;

/// Stochastic sampling without replacement (Huang, Lee, Lu and Shu).
pub(super) fn swor() -> Rule {
    Rule::built_in("forecast * open", true)
}

/// An algorithm with the forecasts for the instance that it will run on.
struct Forecasted {
    algorithm: Arc<dyn Online>,
    forecasts: Arc<Forecasts>,
}

/// The algorithm, whose runs now see these forecasts, one for each edge.
#[doc(hidden)]
pub fn with_forecasts(algorithm: Arc<dyn Online>, forecasts: &[f64]) -> Arc<dyn Online> {
    let forecasts = Arc::new(Forecasts { edges: forecasts.to_vec(), totals: OnceLock::new() });
    Arc::new(Forecasted { algorithm, forecasts })
}

impl<N: Number> Algorithm<N> for Forecasted
where
    dyn Online: Algorithm<N>,
{
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        N::from_rounded(0.0, "forecasts are estimated from samples")?;
        if self.forecasts.edges.len() < turn.view.instance.edges(turn.view.arrival).end {
            return Err(Error::Algorithm("the forecasts were made for another instance".into()));
        }
        turn.view.memory.forecasts.get_or_insert_with(|| self.forecasts.clone());
        self.algorithm.choose(turn)
    }

    fn needs(&self) -> Needs {
        Needs { forecasts: false, ..Needs::of(&*self.algorithm) }
    }

    fn audit(&self) -> Result<(), Error> {
        Algorithm::<N>::audit(&*self.algorithm)
    }
}

const NEEDS_FORECASTS: Needs =
    Needs { forecasts: true, arrival_count: false, ranks: false, is_foreign: false };

/// With some lengths laid end to end from 0, the place of the one that covers a point.
fn covering(lengths: impl IntoIterator<Item = f64>, mut point: f64) -> Option<usize> {
    lengths.into_iter().position(|length| {
        point -= length;
        point < 0.0
    })
}
