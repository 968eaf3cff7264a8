//! Comparing gains so that floats make the choices that exact arithmetic makes.
//!
//! Floats decide when they differ by more than their rounding error. Closer calls are settled from
//! the nodes' histories. So rounding neither breaks a tie nor makes one.

use std::cmp::Ordering;

use super::Row;
use crate::model::rounding_error;
use crate::{Error, Ledger, Number, Offer, Successes, View};

/// Floats further apart than this, relatively, are in the right order at any load below 10^6 even
/// if every rounding errs the same way.
pub(crate) const CLEAR_GAP: f64 = 1e-7;
/// Scores that come from outside as floats are tied if they are this close, relatively.
const ROUNDED_TIE: f64 = 1e-13;
/// Gains below this are close to underflow, and cannot move a value.
pub(crate) const NEGLIGIBLE: f64 = 1e-200;

/// The order of two nonnegative floats, if they differ by more than the relative `gap`.
#[inline]
pub(crate) fn apart(a: f64, b: f64, gap: f64) -> Option<Ordering> {
    if a * (1.0 - gap) > b {
        Some(Ordering::Greater)
    } else {
        (b * (1.0 - gap) > a).then_some(Ordering::Less)
    }
}

/// The order of two scores that cannot be recomputed in rationals. Within rounding, they tie.
#[doc(hidden)]
#[inline]
pub fn compare_rounded(a: f64, b: f64) -> Ordering {
    let size = a.abs().max(b.abs());
    if size.is_finite() && (a - b).abs() <= ROUNDED_TIE * size {
        return Ordering::Equal;
    }
    a.partial_cmp(&b).unwrap_or(Ordering::Equal)
}

/// An arrival's largest gain in floats.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Leader {
    pub offer: Offer,
    pub gain: f64,
    /// Whether the gain is positive and no other is close to it.
    pub is_clear: bool,
}

impl Leader {
    /// One pass over the row, with no branch on the data.
    #[inline]
    pub fn of<N: Number>((nodes, p): Row, ledger: &Ledger<N>, instance: Successes) -> Self {
        let worth = ledger.worth(instance);
        let (mut best, mut second, mut position) = (0.0, 0.0, 0);
        for (k, (node, p)) in nodes.iter().zip(p).enumerate() {
            let gain = p * worth[node.index()].float();
            let loser = if gain < best { gain } else { best };
            second = if loser > second { loser } else { second };
            position = std::hint::select_unpredictable(gain > best, k, position);
            best = if gain > best { gain } else { best };
        }
        let offer = nodes.get(position).map_or(Offer::default(), |&node| Offer {
            p: p[position],
            node,
            position: position as u32,
        });
        Self { offer, gain: best, is_clear: second < best * (1.0 - CLEAR_GAP) }
    }
}

impl<N: Number> View<'_, N> {
    /// The order of two gains in exact arithmetic, whichever arithmetic is in use.
    #[inline]
    pub fn compare_gains(&self, a: Offer, b: Offer) -> Ordering {
        let (gain_a, gain_b) = (self.gain(a), self.gain(b));
        if N::EXACT {
            return gain_a.partial_cmp(&gain_b).unwrap_or(Ordering::Equal);
        }
        if let Some(order) = apart(gain_a.float(), gain_b.float(), CLEAR_GAP) {
            return order;
        }
        if self.have_same_gain(a, b) {
            return Ordering::Equal;
        }
        self.settle_gains(a, b)
    }

    /// Records that a close call was taken for a tie, which an exact run cannot allow.
    pub(crate) fn assume_a_tie(&self) -> Result<(), Error> {
        self.memory.assumed_tie.set(true);
        N::from_rounded(0.0, "two bids are too close to call, and their histories too long")
            .map(drop)
    }

    /// The order of two nodes' P[not full], unless that is too close to call without rationals.
    /// Two nodes that are hardly ever full differ visibly in P[full] only.
    pub(crate) fn compare_open(&self, a: Offer, b: Offer) -> Option<Ordering> {
        let (a, b, error) =
            (self.tails(a.node), self.tails(b.node), 2.0 * self.ledger.rounding_error());
        let ((_, full), (_, open)) = (a.full.aligned(b.full), a.open.aligned(b.open));
        apart(full[1], full[0], error).or_else(|| apart(open[0], open[1], error))
    }

    #[cold]
    fn settle_gains(&self, a: Offer, b: Offer) -> Ordering {
        let (gain_a, gain_b) = (self.gain(a).float(), self.gain(b).float());
        if gain_a.max(gain_b) < NEGLIGIBLE {
            return gain_a.total_cmp(&gain_b);
        }
        let error = 2.0 * self.ledger.rounding_error();
        if let Some(order) = apart(gain_a, gain_b, error) {
            return order;
        }
        let follows_open = self.objective().is_successes() && self.have_same_stake(a, b);
        if let Some(order) = follows_open.then(|| self.compare_open(a, b)).flatten() {
            return order;
        }
        let order = self.settle(&[a, b], |round| {
            round.calculator.compare(&self.precise_gain(a, round)?, &self.precise_gain(b, round)?)
        });
        order.ok().flatten().expect("gains are finite, and the last round leaves no doubt")
    }
}

/// A draw's probabilities may be off by this many times the rounding error of the nodes' states.
const DRAW_TOLERANCE: f64 = 500.0;

/// The relative error that a weight may have: about 1e-11 for each assignment to a node.
#[inline]
pub(crate) fn weight_tolerance(heaviest_load: u32) -> f64 {
    (DRAW_TOLERANCE * rounding_error(heaviest_load)).min(1e-6)
}
