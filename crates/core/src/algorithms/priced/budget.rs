//! `priced` on budgets: the s highest of bid × share, where a node's share falls as its budget is spent.
//!
//! With a share y spent, and no bid above P times the budget, the node's *deficit* is
//! D(y) = (D(y + P) + min(P, 1 − y))/(1 + P), from D(1) = 0. Each cell's share is D at its middle, and
//! the ratio is close to D(0).
//!
//! Guarantees name `priced` and hold the table, so a release must never change what this gives.

use std::sync::OnceLock;

use super::{CELLS, LARGEST_DESIGN, UNIT, design_capacity, error, table_number};
use crate::turn::ties::apart;
use crate::{Number, Offer, Probability, Rational, Ties, Turn, View};

/// The share of each cell, in units, for a node of this capacity.
pub fn shares(p_max: &Probability, capacity: u64) -> Vec<u32> {
    let step = p_max.float() / design_capacity(capacity) as f64;
    let mut share = UNIT;
    let next = |cell: usize| {
        let left = 1.0 - (cell as f64 + 0.5) / CELLS as f64;
        let whole_steps = (left / step).floor();
        let last = (left - whole_steps * step).max(0.0) / (1.0 + step);
        let deficit = 1.0 - (1.0 - last) * libm::exp(-whole_steps * libm::log1p(step));
        share = share.min((deficit * f64::from(UNIT)).round() as u32);
        share
    };
    (0..CELLS).map(next).collect()
}

/// The tables, each made when a node first needs it.
pub(super) struct Tables(Vec<OnceLock<Vec<u32>>>);

impl Default for Tables {
    fn default() -> Self {
        Self(vec![OnceLock::new(); table_number(LARGEST_DESIGN) + 1])
    }
}

/// The cell that a node's spending lies in. An edge belongs to the cell above it.
fn cell<N: Number>(view: &View<N>, offer: Offer) -> usize {
    let position = view.full(offer).float() * CELLS as f64;
    let [lowest, highest] =
        [-1.0, 1.0].map(|side| ((position * (1.0 + side * error(view))) as usize).min(CELLS - 1));
    let reaches = |edge: usize| {
        let room = view.ledger.law(offer.node).expect("the objective is `budget`").room();
        room.rational() / Rational::from(view.capacity(offer))
            <= Rational::from_fraction((CELLS - edge) as u128, CELLS as u128)
    };
    if lowest == highest || reaches(highest) { highest } else { lowest }
}

impl Tables {
    pub fn choose<N: Number>(&self, p_max: &Probability, turn: &mut Turn<N>) {
        let share = |view: &View<N>, offer: Offer| {
            let capacity = view.capacity(offer);
            self.0[table_number(capacity)].get_or_init(|| shares(p_max, capacity))
                [cell(view, offer)]
        };
        turn.keep_if(|view, offer| view.is_free(offer));
        turn.keep_best(turn.view.slots(), Ties::LowestIndex, |view, a, b| {
            let [first, second] = [a, b].map(|offer| (offer, share(view, offer)));
            let rough = |(offer, share): (Offer, u32)| {
                view.instance.stake(offer.node, offer.p) * f64::from(share)
            };
            let exact = |(offer, share)| view.exact_bid(offer) * Rational::from(share);
            match view.have_same_stake(a, b) {
                true => first.1.cmp(&second.1),
                false => apart(rough(first), rough(second), error(view))
                    .unwrap_or_else(|| exact(first).cmp(&exact(second))),
            }
        });
        turn.take_shortlist();
    }
}
