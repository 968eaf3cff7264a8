use std::sync::Arc;

use crate::{Algorithm, Error, Number, Objective, Separable, Turn};

/// s uniformly random nodes among those that are not surely full. Its ratio is 1/2 for
/// p = c = s = 1, as for any algorithm that never leaves a free neighbour unused.
pub(super) struct Uniform;

impl<N: Number> Algorithm<N> for Uniform {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_if(|view, offer| view.is_free(offer));
        turn.take_drawn(turn.view.slots(), |_, _| N::ONE)
    }

    fn separable(&self, _: Objective) -> Option<Arc<Separable>> {
        Some(Arc::new(Separable::uniform()))
    }

    fn ignores_node_indices(&self) -> bool {
        true
    }
}
