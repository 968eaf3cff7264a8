use super::{NEEDS_FORECASTS, covering};
use crate::algorithms::Needs;
use crate::{Algorithm, Error, Number, Turn};

/// Manshadi, Oveis Gharan and Saberi's algorithm: lay all the forecasts on [0, 1), try the node at a
/// uniform point, and unless that is free, the one 1/2 away. With s slots, each has a point, and the
/// forecasts are divided by s to fit.
pub(crate) struct TwoChoices;

impl<N: Number> Algorithm<N> for TwoChoices {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_if(|view, offer| view.is_free(offer));
        let (view, scratch) = (&turn.view, &mut *turn.scratch);
        let (nodes, forecasts) = (view.instance.row(view.arrival).0, view.row_forecasts());
        // Estimates can add up to a little more than the slots.
        let length = forecasts.iter().sum::<f64>().max(view.slots() as f64);
        for _ in 0..view.slots() {
            let first = turn.chance.point()?;
            let free_at = |point: f64| {
                let node = nodes[covering(forecasts.iter().copied(), point * length)?];
                scratch.shortlist.iter().position(|offer| offer.node == node)
            };
            if let Some(place) = free_at(first).or_else(|| free_at((first + 0.5).fract())) {
                scratch.taken.push(scratch.shortlist.swap_remove(place));
            }
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        NEEDS_FORECASTS
    }
}
