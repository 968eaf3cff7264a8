use super::water::fill_and_draw;
use crate::{Algorithm, Error, Number, Turn};

/// Balance with sampling without replacement (Huang, Lee, Lu and Shu): water-fill the free
/// neighbours' levels, and draw in proportion to the shares poured.
pub(super) struct BalanceSwor;

impl<N: Number> Algorithm<N> for BalanceSwor {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        fill_and_draw(turn, |_level, _highest| Ok(N::ONE))
    }

    fn ignores_node_indices(&self) -> bool {
        true
    }
}
