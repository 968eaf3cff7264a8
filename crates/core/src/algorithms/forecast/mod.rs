//! Algorithms for i.i.d. arrivals that follow a forecast.
//!
//! An edge's *forecast* is how often the offline optimum uses it, for each time that its type of
//! arrival comes. It is estimated before the runs, and reaches them through their [`View`].

mod poisson_ocs;
mod top_half;
mod two_choices;

use std::sync::{Arc, OnceLock};

pub(super) use poisson_ocs::PoissonOcs;
pub(super) use top_half::TopHalf;
pub(super) use two_choices::TwoChoices;

use super::Needs;
use super::rule::Rule;
use crate::{Algorithm, Error, NodeId, Number, Offer, Online, Turn, View};

/// Stochastic sampling without replacement (Huang, Lee, Lu and Shu).
pub(super) fn swor() -> Rule {
    Rule::built_in("forecast * open", true)
}

#[derive(Debug)]
pub(crate) struct Forecasts {
    /// Per edge of the instance of types.
    edges: Vec<f64>,
    /// Per node, the sum over its edges.
    totals: OnceLock<Vec<f64>>,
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

impl<N: Number> View<'_, N> {
    /// The forecasts of the arrival's edges, those to full nodes included.
    fn row_forecasts(&self) -> &[f64] {
        let all =
            self.memory.forecasts.as_ref().expect("an algorithm that needs forecasts has them");
        &all.edges[self.instance.edges(self.arrival)]
    }

    /// An offer's forecast, for an algorithm that says that it needs them.
    #[doc(hidden)]
    pub fn forecast(&self, offer: Offer) -> f64 {
        // An offer's position is its place in the row, unless full nodes have been left out.
        let place = match self.instance.outcomes().is_hidden() {
            true => offer.position(),
            false => self.instance.row(self.arrival).0.partition_point(|&node| node < offer.node),
        };
        self.row_forecasts()[place]
    }

    /// The sum of a node's forecasts over all types.
    fn total_forecast(&self, node: NodeId) -> f64 {
        let all =
            self.memory.forecasts.as_ref().expect("an algorithm that needs forecasts has them");
        let totals = all.totals.get_or_init(|| {
            let mut totals = vec![0.0; self.instance.node_count()];
            for (node, forecast) in self.instance.edge_nodes().iter().zip(&all.edges) {
                totals[node.index()] += forecast;
            }
            totals
        });
        totals[node.index()]
    }
}

const NEEDS_FORECASTS: Needs = Needs { forecasts: true, arrival_count: false, is_foreign: false };

/// With some lengths laid end to end from 0, the place of the one that covers a point.
fn covering(lengths: impl IntoIterator<Item = f64>, mut point: f64) -> Option<usize> {
    lengths.into_iter().position(|length| {
        point -= length;
        point < 0.0
    })
}
