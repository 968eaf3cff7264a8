//! A user's rule on budgets, which scores bid × f(`open`) or gain × f(`open`).

use ratiolab_core::Stop;

use super::{Refusal, Rule};
use crate::guarantee::budget::{self, Basis};
use crate::guarantee::{Class, Endings};
use crate::interval::{Interval, rational};

/// The equal cells of a budget. Stored claims rest on these, and their edges are floats.
const CELLS: u32 = 1024;

impl Rule {
    pub(super) fn endings_on_budgets(
        &self,
        class: &Class,
        basis: Basis,
        stop: &Stop,
    ) -> Result<Endings, Refusal> {
        self.grid()?;
        // A spent node gains nothing, so one that still scored could take every arrival.
        if self.price_over(Interval::ZERO)?.high > 0.0 && basis == Basis::Bid {
            return Err(Refusal::Tail);
        }
        let share = |cell: u32| {
            let [high, low] =
                [cell, cell + 1].map(|edge| f64::from(CELLS - edge) / f64::from(CELLS));
            let price = self.price_over(Interval { low, high })?.max(Interval::ZERO);
            Ok([price.high, price.low].map(rational))
        };
        let shares = (0..CELLS).map(share).collect::<Result<Vec<_>, _>>()?;
        let endings = budget::endings(class, basis, &shares, stop).map_err(Refusal::Error)?;
        Ok(endings.times(&self.factor))
    }
}
