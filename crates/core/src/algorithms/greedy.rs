use super::Shape;
use crate::{Algorithm, Error, Number, Ties, Turn};

/// GREEDY (Chen et al., Section 3): the s largest gains. Its ratio is 1/2 on every instance class.
pub(super) struct Greedy;

impl<N: Number> Algorithm<N> for Greedy {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_largest_gains(turn.view.slots(), Ties::LowestIndex);
        turn.take_shortlist();
        Ok(())
    }

    fn shape(&self) -> Shape {
        Shape::LargestGain
    }
}
