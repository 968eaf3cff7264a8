use crate::{Algorithm, Error, Number, Turn};

/// Stochastic sampling without replacement (Huang, Lee, Lu and Shu): draw among the free neighbours
/// in proportion to how often the optimum uses each edge. For other p, c and s, that frequency is
/// multiplied by the probability that the node is not full.
pub(super) struct Swor {
    /// Per edge of the instance of types.
    pub usage: Vec<f64>,
}

impl<N: Number> Algorithm<N> for Swor {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        N::from_rounded(0.0, "`swor` estimates its weights from samples")?;
        if self.usage.len() < turn.view.instance.edges(turn.view.arrival).end {
            return Err(Error::Algorithm("`swor` was prepared for another instance".into()));
        }
        turn.keep_if(|view, offer| view.is_free(offer));
        turn.take_drawn(turn.view.slots(), |view, offer| {
            let open = &view.ledger.open()[offer.node.index()];
            // An offer's position is its place in the row, unless full nodes have been left out.
            let edge = match view.instance.outcomes().is_hidden() {
                true => Some(view.instance.edges(view.arrival).start + offer.position()),
                false => view.instance.edge(view.arrival, offer.node),
            };
            N::from_rounded(edge.map_or(0.0, |edge| self.usage[edge]), "")
                .map_or(N::ZERO, |usage| usage * open)
        })
    }
}
