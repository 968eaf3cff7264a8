//! The forecasts that a run is given besides its rows: how often the optimum uses each edge.

use std::sync::OnceLock;

use crate::{NodeId, Number, Offer, View};

#[derive(Debug)]
pub(crate) struct Forecasts {
    /// Per edge of the instance of types.
    pub edges: Vec<f64>,
    /// Per node, the sum over its edges.
    pub totals: OnceLock<Vec<f64>>,
}

impl<N: Number> View<'_, N> {
    /// The forecasts of the arrival's edges, those to full nodes included.
    pub(crate) fn row_forecasts(&self) -> &[f64] {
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
    pub(crate) fn total_forecast(&self, node: NodeId) -> f64 {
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
