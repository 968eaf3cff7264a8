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
        let usage = self.usage.get(turn.view.instance.edges(turn.view.arrival));
        let usage = usage
            .ok_or_else(|| Error::Algorithm("`swor` was prepared for another instance".into()))?;
        turn.keep_if(|view, offer| view.is_free(offer));
        turn.take_drawn(turn.view.slots(), |view, offer| {
            let open = &view.ledger.open()[offer.node.index()];
            N::from_rounded(usage[offer.position()], "").map_or(N::ZERO, |usage| usage * open)
        })
    }
}
