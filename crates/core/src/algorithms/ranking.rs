use super::Shape;
use crate::{Algorithm, Error, Instance, Number, Ties, Turn, shortcuts};

/// RANKING (Chen et al., Algorithm 2): the s largest gains, with ties settled by one random order.
/// Its ratio is 1 − 1/e for equal capacities and p in {0, p}.
pub(super) struct Ranking;

impl<N: Number> Algorithm<N> for Ranking {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_largest_gains(turn.view.slots(), Ties::Ranked);
        turn.take_shortlist();
        Ok(())
    }

    fn shortcut(&self, instance: &Instance, work: u64) -> Option<N> {
        shortcuts::ranking_matching(instance, work)
    }

    fn shape(&self) -> Shape {
        Shape::Ranking
    }

    fn has_shortcut_for_revealed(&self) -> bool {
        true
    }

    fn ignores_node_indices(&self) -> bool {
        true
    }
}
