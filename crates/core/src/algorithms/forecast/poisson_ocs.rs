use super::NEEDS_FORECASTS;
use crate::Objective;
use crate::algorithms::Needs;
use crate::model::number::float;
use crate::{Algorithm, Error, Number, Offer, Turn, View};

/// Poisson online correlated selection: draw in proportion to forecast × exp(t·x), where t is the
/// share of the arrivals that have gone and x the node's total forecast. For other p, c and s, that
/// is multiplied by the probability that the node is not full.
pub(crate) struct PoissonOcs;

impl<N: Number> Algorithm<N> for PoissonOcs {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.view.objective().must_be(Objective::Successes, "`poisson-ocs`")?;
        let gone =
            1.0 - (turn.view.remaining() + 1) as f64 / turn.view.instance.arrival_count() as f64;
        let logarithm = |view: &View<N>, offer: Offer| {
            libm::log(view.forecast(offer))
                + libm::log(view.open(offer).float())
                + gone * view.total_forecast(offer.node)
        };
        turn.keep_if(|view, offer| view.is_free(offer) && view.forecast(offer) > 0.0);
        for _ in 0..turn.view.slots().min(turn.scratch.shortlist.len()) {
            // At a large capacity exp(t·x) overflows, so the largest weight is scaled to 1.
            let left = turn.scratch.shortlist.iter().map(|&offer| logarithm(&turn.view, offer));
            let largest = left.fold(f64::NEG_INFINITY, f64::max);
            turn.take_drawn(1, |view, offer| float(libm::exp(logarithm(view, offer) - largest)))?;
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        NEEDS_FORECASTS
    }
}
