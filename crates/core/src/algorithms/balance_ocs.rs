use super::water::fill_and_draw;
use crate::{Algorithm, Error, Number, Turn};

/// Balance with online correlated selection (Gao, He, Huang, Nie, Yuan and Zhong, 2021): as
/// `balance-swor`, but a share poured on level y counts exp(y + y²/2 + (4 − 2√3)y³/3) times.
pub(super) struct BalanceOcs;

fn exponent(y: f64) -> f64 {
    y + y * y / 2.0 + (4.0 - 2.0 * 3f64.sqrt()) * y * y * y / 3.0
}

impl<N: Number> Algorithm<N> for BalanceOcs {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        fill_and_draw(turn, |level: &N, highest: &N| {
            // Dividing by the highest level's factor changes no proportion, and avoids overflow.
            let factor = libm::exp(exponent(level.float()) - exponent(highest.float()));
            N::from_rounded(factor, "`balance-ocs` uses exp, which is irrational")
        })
    }

    fn ignores_node_indices(&self) -> bool {
        true
    }
}
