//! Exponential averaging for free disposal (Feldman, Korula, Mirrokni, Muthukrishnan and Pál, 2009).
//!
//! A node's *threshold* is a mean of its c places, in which each counts 1 + 1/c times as much as the
//! larger one before it, and an empty place holds 0. An arrival takes the s nodes whose thresholds its
//! bids are furthest above. At capacity 2, a node that holds 0.9 and 0.4 has (0.9 + 1.5 × 0.4)/2.5 = 0.6.

use std::cmp::Ordering;

use crate::objective::Exact;
use crate::{Algorithm, Error, Number, Objective, Offer, Rational, Ties, Turn, View};

/// Scores this far apart, as a share of their bids, are in the same order as their floats.
const CLEAR_GAP: f64 = 1e-7;
/// Past this capacity, a close call is too costly to settle, since (1 + 1/c)^c has too many digits.
const MAX_EXACT_CAPACITY: u64 = 5000;

/// It remembers the threshold of each node, as a float and at a weight of 1.
pub(super) struct ExponentialAveraging;

/// The pairs that a node holds, the largest first.
fn held<N: Number>(view: &View<N>, offer: Offer) -> Vec<Exact> {
    view.ledger.law(offer.node).expect("the objective is `disposal`").numbers()
}

fn rough_threshold(held: impl DoubleEndedIterator<Item = f64>, capacity: u64) -> f64 {
    let step = 1.0 / capacity as f64;
    let sum = held.rev().fold(0.0, |sum, p| sum * (1.0 + step) + p);
    sum * step / libm::expm1(capacity as f64 * libm::log1p(step))
}

fn exact_score<N: Number>(view: &View<N>, offer: Offer) -> Option<Rational> {
    let (held, capacity) = (held(view, offer), view.capacity(offer));
    if held.is_empty() {
        return Some(view.exact_bid(offer));
    }
    (capacity <= MAX_EXACT_CAPACITY).then(|| {
        let growth = Rational::from_fraction(u128::from(capacity) + 1, capacity.into());
        let sum = held.iter().rev().fold(Rational::ZERO, |sum, p| sum * &growth + p.rational());
        let total = (growth.pow(capacity as isize) - Rational::ONE) * Rational::from(capacity);
        view.exact_bid(offer) - sum / total * view.instance.weight(offer.node).exact()
    })
}

/// The order of two offers' scores in exact arithmetic, where `None` scores 0. If that is past the
/// limit it says so, and gives a tie.
fn compare<N: Number>(view: &View<N>, a: Offer, b: Option<Offer>) -> Result<Ordering, Ordering> {
    let rough = |offer: Offer| {
        let weight = view.instance.weight(offer.node).float();
        let threshold = view.memory(offer).float();
        (weight * (offer.p - threshold), weight * (offer.p + threshold))
    };
    let ((first, size), (second, other_size)) = (rough(a), b.map_or((0.0, 0.0), rough));
    if (first - second).abs() > CLEAR_GAP * (size + other_size) {
        return Ok(first.total_cmp(&second));
    }
    let is_twin = |b: Offer| {
        view.have_same_stake(a, b)
            && view.capacity(a) == view.capacity(b)
            && held(view, a) == held(view, b)
    };
    if b.is_some_and(is_twin) {
        return Ok(Ordering::Equal);
    }
    let scores = exact_score(view, a).zip(b.map_or(Some(Rational::ZERO), |b| exact_score(view, b)));
    scores.map(|(a, b)| a.cmp(&b)).ok_or(Ordering::Equal)
}

impl<N: Number> Algorithm<N> for ExponentialAveraging {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.view.objective().must_be(Objective::Disposal, "`exponential-averaging`")?;
        let has_assumed = std::cell::Cell::new(false);
        let order = |view: &View<N>, a, b| {
            compare(view, a, b).inspect_err(|_| has_assumed.set(true)).unwrap_or_else(|tie| tie)
        };
        turn.keep_if(|view, offer| view.is_free(offer) && order(view, offer, None).is_gt());
        turn.keep_best(turn.view.slots(), Ties::LowestIndex, |view, a, b| order(view, a, Some(b)));
        if has_assumed.get() {
            turn.view.assume_a_tie()?;
        }
        turn.take_shortlist();
        for &offer in &turn.scratch.taken {
            let capacity = turn.view.capacity(offer);
            let mut after: Vec<_> = held(&turn.view, offer).iter().map(Exact::float).collect();
            after.insert(after.partition_point(|&p| p > offer.p), offer.p);
            after.truncate(usize::try_from(capacity).unwrap_or(usize::MAX));
            let threshold = rough_threshold(after.into_iter(), capacity);
            let exact = if N::EXACT { Rational::try_from(threshold).ok() } else { None };
            turn.view.remember(offer, N::from_either(threshold, &exact.unwrap_or_default()));
        }
        Ok(())
    }
}
