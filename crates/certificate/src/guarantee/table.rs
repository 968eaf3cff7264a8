//! The lower bound of a rule that scores gain × share, with a share for each cell of the value.

use ratiolab_core::algorithms::split::Split;
use ratiolab_core::algorithms::{Constants, priced};
use ratiolab_core::{AlgorithmSpec, Error, Objective, Rational, Stop};
use serde::{Deserialize, Serialize};

use super::Class;
use super::budget::{self, Basis};
use super::cells::{Cell, Endings};
use crate::Fault;
use crate::verdict::wrong;

/// Checking takes time in the square of this.
const MAX_CELLS: usize = 10_000;

/// A share for each of `cells` equal cells of the value, as a multiple of 1/`unit`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prices {
    cells: usize,
    pub(super) unit: u32,
    pub(super) shares: Vec<u32>,
    /// K, if the rule cuts each arrival into tickets, as `split` does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) tickets: Option<u32>,
}

impl Prices {
    /// The table that a rule runs with on a class, if it is `priced` or `split`.
    pub fn of(spec: &AlgorithmSpec, class: &Class) -> Result<Option<Self>, Error> {
        let Some(p_max) = spec.p_max()? else { return Ok(None) };
        let split = (spec.text() == "split").then(|| Split::new(Constants(spec.parameters())));
        let tickets = split.transpose()?.map(|split| split.tickets);
        let shares = match class.objective {
            Objective::Budget if tickets.is_none() => {
                priced::budget::shares(&p_max, class.capacity)
            }
            other => {
                other.must_be(Objective::Successes, format_args!("`{spec}`"))?;
                priced::shares(&p_max, class.capacity, tickets.unwrap_or(1)).to_vec()
            }
        };
        Ok(Some(Self { cells: shares.len(), unit: priced::UNIT, shares, tickets }))
    }

    fn fractions(&self) -> Result<Vec<Rational>, Fault> {
        let Self { cells, unit, shares, tickets } = self;
        if shares.len() != *cells {
            return wrong(format!("the table has {} shares for {cells} cells", shares.len()));
        }
        if !(1..=MAX_CELLS).contains(cells) || *unit == 0 || *tickets == Some(0) {
            return wrong(format!(
                "a table has 1 to {MAX_CELLS} cells, and a unit and tickets above 0"
            ));
        }
        Ok(shares.iter().map(|&share| Rational::from(share) / Rational::from(*unit)).collect())
    }
}

/// The ratio of the rule with a table, whose equal cells run from 0 to the capacity.
pub(super) fn ratio(class: &Class, prices: &Prices, stop: &Stop) -> Result<Rational, Fault> {
    let (node, shares) = (&class.node()?, prices.fractions()?);
    if class.objective == Objective::Budget {
        if prices.tickets.is_some() {
            return wrong("a table for budgets has no tickets");
        }
        let shares: Vec<_> = shares.into_iter().map(|share| [share.clone(), share]).collect();
        return Ok(budget::endings(class, Basis::Bid, &shares, stop)?.ratio(&Rational::ONE));
    }
    let largest_trial = &node.p_max / Rational::from(prices.tickets.unwrap_or(1));
    // P[not full] never rises. If the share does not either, a node's last price is its least.
    if let Some(cell) = shares.windows(2).position(|pair| pair[1] > pair[0]) {
        return wrong(format!("the price rises from cell {cell} to the next"));
    }
    let edge =
        |number: usize| &node.capacity * Rational::from(number) / Rational::from(shares.len());
    let least_open = node.least_open();
    let cell = |(number, share): (usize, &Rational)| {
        let (start, end) = (edge(number), edge(number + 1));
        // A trial adds p × P[not full], and a node that is not full has room for at least 1.
        let longest_step = &largest_trial * (&node.capacity - &start).min(Rational::ONE);
        Cell {
            rate: share.clone(),
            reach: &end + longest_step,
            price: [&start, &end].map(|value| share * least_open(value)),
            value: [start.clone(), end.clone()],
            start,
            end,
        }
    };
    let cells: Vec<_> = shares.iter().enumerate().map(cell).collect();
    Ok(Endings::new(node, &cells, &Rational::ZERO, stop)?.ratio(&Rational::ONE))
}
