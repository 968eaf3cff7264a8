use super::{NEEDS_FORECASTS, covering};
use crate::algorithms::Needs;
use crate::{Algorithm, Error, Number, Turn};

/// Top half sampling: lay the free nodes' forecasts end to end, and take the one at a uniform point
/// of [0, 1/2), if any reaches that far. The largest gains come first, and each slot has a point.
pub(crate) struct TopHalf;

impl<N: Number> Algorithm<N> for TopHalf {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_if(|view, offer| view.is_free(offer) && view.forecast(offer) > 0.0);
        let (view, scratch) = (&turn.view, &mut *turn.scratch);
        scratch.shortlist.sort_by(|&a, &b| view.gain(b).float().total_cmp(&view.gain(a).float()));
        for _ in 0..view.slots() {
            let lengths = scratch.shortlist.iter().map(|&offer| view.forecast(offer));
            if let Some(place) = covering(lengths, turn.chance.point()? / 2.0) {
                scratch.taken.push(scratch.shortlist.remove(place));
            }
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        NEEDS_FORECASTS
    }
}
