//! PRICED: the s highest of gain × share, where a node's share falls as its value rises.
//!
//! The shares are a table, which is designed for the node's capacity and for `pmax`, a bound on
//! every p. `referee/guarantees.md` proves its ratio. On budgets it has another table, in `budget.rs`.

pub mod budget;
pub mod curves;
mod design;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::turn::state::Buffers;
use crate::turn::ties::apart;
use crate::{
    Algorithm, Error, Number, Objective, Offer, Probability, Rational, Real, Successes, Ties, Turn,
    View,
};

/// The equal cells that values from 0 to the capacity fall in. With a prime number of them, decimal
/// probabilities do not put a value on an edge, where only rationals can place it.
pub const CELLS: usize = 997;
/// A share of 1.
pub const UNIT: u32 = 100_000;

/// A table is designed for the leading bits of a capacity, and for none above `LARGEST_DESIGN`. So
/// a market of many capacities needs few tables.
const DESIGN_BITS: u32 = 5;
const LARGEST_DESIGN: u64 = 1 << 20;

/// A capacity's leading bits, and how many bits follow them.
fn leading_bits(capacity: u64) -> (u64, u32) {
    let capacity = capacity.min(LARGEST_DESIGN);
    let dropped = (capacity.ilog2() + 1).saturating_sub(DESIGN_BITS);
    (capacity >> dropped, dropped)
}

/// The capacity that a node's table is designed for.
pub fn design_capacity(capacity: u64) -> u64 {
    let (leading, dropped) = leading_bits(capacity);
    leading << dropped
}

/// The number of a capacity's table.
fn table_number(capacity: u64) -> usize {
    let (leading, dropped) = leading_bits(capacity);
    leading as usize + ((dropped as usize) << DESIGN_BITS)
}

/// The share of each cell, in units, for a node of this capacity. `priced` has one ticket for each
/// slot, and `split` more.
pub fn shares(p_max: &Probability, capacity: u64, tickets: u32) -> Arc<[u32]> {
    static DESIGNED: Mutex<BTreeMap<[u64; 3], Arc<[u32]>>> = Mutex::new(BTreeMap::new());
    let capacity = design_capacity(capacity);
    let mut designed = DESIGNED.lock().unwrap_or_else(PoisonError::into_inner);
    let table = designed.entry([p_max.float().to_bits(), capacity, tickets.into()]);
    table.or_insert_with(|| design::design(p_max.float(), capacity as f64, tickets).into()).clone()
}

/// It remembers each node's value, per unit of its weight.
pub(super) struct Priced {
    p_max: Probability,
    tables: Vec<OnceLock<Arc<[u32]>>>,
    on_budgets: OnceLock<budget::Tables>,
}

impl Priced {
    pub fn new(p_max: Probability) -> Self {
        Self {
            p_max,
            on_budgets: OnceLock::new(),
            tables: vec![OnceLock::new(); table_number(LARGEST_DESIGN) + 1],
        }
    }

    /// A node's share, in units.
    #[inline]
    fn share<N: Number>(
        &self,
        instance: Successes,
        view: &View<N>,
        offer: Offer,
    ) -> Result<u32, Error> {
        let capacity = view.capacity(offer);
        let table = &self.tables[table_number(capacity)];
        if table.get().is_none() && view.ledger.must_stop() {
            return Err(Error::Interrupted);
        }
        Ok(table.get_or_init(|| shares(&self.p_max, capacity, 1))[cell(instance, view, offer)])
    }
}

/// A bound on the relative error of a value or a score in floats.
#[inline]
fn error<N: Number>(view: &View<N>) -> f64 {
    4.0 * view.ledger.rounding_error()
}

/// The cell that a node's value lies in. An edge belongs to the cell above it.
#[inline]
fn cell<N: Number>(instance: Successes, view: &View<N>, offer: Offer) -> usize {
    let position = view.memory(offer).float() * CELLS as f64 / view.capacity(offer) as f64;
    let [lowest, highest] =
        [-1.0, 1.0].map(|side| ((position * (1.0 + side * error(view))) as usize).min(CELLS - 1));
    if lowest == highest || reaches_edge(instance, view, offer, highest) { highest } else { lowest }
}

#[cold]
fn reaches_edge<N: Number>(instance: Successes, view: &View<N>, offer: Offer, edge: usize) -> bool {
    let above = u128::from(view.capacity(offer)) * edge as u128;
    if N::EXACT {
        return view.memory(offer) >= N::from_fraction(above, CELLS as u128);
    }
    let edge = Real::from(Rational::from_fraction(above, CELLS as u128));
    let order = view.settle(&[offer], |round| {
        let rounded = || Real::near((view.memory(offer).float(), 0), error(view));
        round
            .calculator
            .compare(&view.precise_value(instance, offer, round).unwrap_or_else(rounded), &edge)
    });
    order.ok().flatten().expect("a value is finite, and the last round leaves no doubt").is_ge()
}

/// The order of two scores in exact arithmetic, whichever arithmetic is in use.
fn compare<N: Number>(view: &View<N>, offers: [Offer; 2], shares: [u32; 2]) -> Ordering {
    if shares[0] == shares[1] {
        return view.compare_gains(offers[0], offers[1]);
    }
    let [first, second] = [0, 1].map(|k| view.gain(offers[k]) * &N::from_count(shares[k].into()));
    let order = match N::EXACT {
        true => first.partial_cmp(&second),
        false => apart(first.float(), second.float(), error(view)),
    };
    order.unwrap_or_else(|| {
        let order = view.settle(&offers, |round| {
            let score = |k: usize| {
                let share = Rational::from(shares[k]).into();
                round.calculator.multiply(&view.precise_gain(offers[k], round)?, &share)
            };
            round.calculator.compare(&score(0)?, &score(1)?)
        });
        order.ok().flatten().expect("a score is finite, and the last round leaves no doubt")
    })
}

impl<N: Number> Algorithm<N> for Priced {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        let Some(instance) = turn.view.instance.as_successes() else {
            turn.view.objective().must_be(Objective::Budget, "beside `successes`, `priced`")?;
            self.on_budgets.get_or_init(budget::Tables::default).choose(&self.p_max, turn);
            return Ok(());
        };
        turn.with_rewinding(|turn, Buffers(shares): &mut Buffers<Vec<u32>>| {
            shares.clear();
            for offer in turn.view.offers() {
                shares.push(self.share(instance, &turn.view, offer)?);
            }
            turn.keep_if(|view, offer| view.is_free(offer));
            turn.keep_best(turn.view.slots(), Ties::LowestIndex, |view, a, b| {
                compare(view, [a, b], [a, b].map(|offer| shares[offer.position()]))
            });
            Ok(())
        })?;
        turn.take_shortlist();
        for &offer in &turn.scratch.taken {
            let value = turn.view.memory(offer) + &(turn.view.p(offer) * &turn.view.open(offer));
            turn.view.remember(offer, value);
        }
        Ok(())
    }
}
