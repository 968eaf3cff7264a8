use super::Needs;
use crate::{Algorithm, Error, Instance, Number, Ties, Turn, shortcuts};

/// RANDOM (Chen et al., Algorithm 1): draw in proportion to gain among as many of the largest gains
/// as there are slots left to fill. Its ratio is 3/4 for m ≤ 2 and s = 1. The paper defines s = 1
/// only; drawing s without replacement is this project's extension.
pub(super) struct Random;

impl<N: Number> Algorithm<N> for Random {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        let slots = turn.view.slots();
        turn.keep_largest_gains(slots.saturating_mul(turn.view.remaining() + 1), Ties::LowestIndex);
        turn.take_drawn(slots, |view, offer| view.gain(offer))
    }

    fn needs(&self) -> Needs {
        Needs { arrival_count: true, ..Needs::default() }
    }

    fn shortcut(&self, instance: &Instance, _work: u64) -> Option<N> {
        if N::EXACT {
            return None;
        }
        N::from_rounded(shortcuts::random_unit_capacity(instance.as_successes()?)?, "").ok()
    }
}
