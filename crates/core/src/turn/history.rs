//! A node's state to more than a float's precision, recomputed from the trials that it was given.
//!
//! A short history is replayed in rationals. A long one is too costly for that, so P[full] and
//! P[not full] are each known to a float's *relative* accuracy, however small they are. One of the
//! two is nearly always tiny when gains are close, so that settles all but true ties. The other
//! objectives need none of this, since their states are exact.

use std::cell::RefCell;
use std::collections::hash_map::Entry;

use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use super::ties::NEGLIGIBLE;
use crate::arithmetic::ball::Ball;
use crate::arithmetic::real::{Calculator, Doubt, Real};
use crate::arithmetic::scaled::Scaled;
use crate::arithmetic::wide::Wide;
use crate::objective::{Exact, Law};
use crate::{Instance, LARGE_CAPACITY, Ledger, NodeId, Number, Offer, Rational, Successes, View};

/// A history is replayed in rationals at once up to this load² × capacity, and at all up to that.
const SHORT_HISTORY: f64 = 1e3;
const LONGEST_HISTORY: f64 = 1e7;
/// The bits of the first round. Later ones have that many, and enough to tell 1 − P[full] from 1.
const FIRST_BITS: usize = 128;
const LATER_BITS: usize = 1024;
const MAX_BITS: usize = 1 << 20;
/// An `open` below this may underflow in a formula. It takes more than a light load to get there,
/// unless probabilities are extreme, and then the close calls are settled.
const TINY: f64 = 1e-100;
const LIGHT_LOAD: u32 = 32;

/// One attempt at settling a close call.
pub(crate) struct Round {
    pub calculator: Calculator,
    /// The largest load² × capacity that is replayed in rationals.
    longest_history: f64,
}

/// The two sides of a node's distribution, which add up to 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tails {
    pub open: Wide,
    pub full: Wide,
}

/// The distributions of those nodes for which floats underflowed, kept so that each trial is added
/// once.
#[derive(Debug, Clone, Default)]
pub(crate) struct WideMasses(RefCell<FxHashMap<NodeId, Distribution>>);

#[derive(Debug, Clone)]
struct Distribution {
    /// P[0 successes], …, P[c − 1 successes].
    below: Vec<Wide>,
    tails: Tails,
    load: u32,
    /// The ledger's signature of the trials that it holds.
    signature: u64,
}

impl WideMasses {
    #[inline]
    pub fn clear(&mut self) {
        self.0.get_mut().clear();
    }

    /// Brings a node's distribution up to date. There is none if its trials were dropped before one
    /// was made.
    pub fn tails<N: Number>(
        &self,
        instance: &Instance,
        ledger: &Ledger<N>,
        node: NodeId,
    ) -> Option<Tails> {
        let mut all = self.0.borrow_mut();
        let kept = match all.entry(node) {
            Entry::Vacant(_) if ledger.has_forgotten(node) => return None,
            entry => entry.or_insert_with(Distribution::new),
        };
        let (load, signature) = (ledger.load(node), ledger.signature(node));
        if (kept.load, kept.signature) == (load, signature) {
            return Some(kept.tails);
        }
        // An enumeration may have taken back some of the trials that are kept.
        if kept.load > load || ledger.earlier_signature(node, kept.load) != kept.signature {
            *kept = Distribution::new();
        }
        // If the run must stop, it is about to be thrown away.
        let trials = ledger.trials(node).take((load - kept.load) as usize);
        for p in trials.take_while(|_| !ledger.must_stop()) {
            kept.add_trial(instance, p, instance.capacities()[node.index()] as usize);
        }
        kept.tails.open = kept.below.iter().fold(Wide::ZERO, |sum, &mass| sum.plus(mass));
        (kept.load, kept.signature) = (load, signature);
        Some(kept.tails)
    }
}

impl Distribution {
    fn new() -> Self {
        let tails = Tails { open: Wide::ONE, full: Wide::ZERO };
        Self { below: vec![Wide::ONE], tails, load: 0, signature: 0 }
    }

    fn add_trial(&mut self, instance: &Instance, p: f64, capacity: usize) {
        let failure = match f64::failure(instance, p) {
            failure if failure > NEGLIGIBLE => Wide::new(failure),
            _ => Wide::from_rational(Rational::failure(instance, p)),
        };
        let (success, mut moving_up) = (Wide::new(p), Wide::ZERO);
        for mass in &mut self.below {
            (*mass, moving_up) = (mass.times(failure).plus(moving_up), mass.times(success));
        }
        if self.below.len() < capacity {
            self.below.push(moving_up);
        } else {
            self.tails.full = self.tails.full.plus(moving_up);
        }
    }
}

impl<N: Number> View<'_, N> {
    /// Runs `decide` in rounds of rising cost, until one leaves no doubt. The last takes what is
    /// still too close to call for a tie, and the run then records that it did.
    pub(crate) fn settle<T>(
        &self,
        offers: &[Offer],
        decide: impl Fn(&Round) -> Result<T, Doubt>,
    ) -> Result<T, Doubt> {
        let first =
            Round { calculator: Calculator::new(FIRST_BITS), longest_history: SHORT_HISTORY };
        let mut outcome = decide(&first);
        if !matches!(outcome, Err(Doubt::TooClose)) {
            return outcome;
        }
        let long = || offers.iter().filter(|offer| !self.is_replayed(offer.node, &first));
        let depth = long().map(|offer| self.depth(offer.node)).max();
        let bits = (LATER_BITS + 2 * depth.unwrap_or(0)).min(MAX_BITS);
        if depth.is_some() {
            outcome = decide(&Round { calculator: Calculator::new(bits), ..first });
        }
        if matches!(outcome, Err(Doubt::TooClose)) {
            let last =
                Round { calculator: Calculator::last(bits), longest_history: LONGEST_HISTORY };
            outcome = decide(&last);
            self.memory
                .assumed_tie
                .set(self.memory.assumed_tie.get() || last.calculator.has_assumed());
        }
        outcome
    }

    fn is_replayed(&self, node: NodeId, round: &Round) -> bool {
        let load = f64::from(self.ledger.load(node));
        let capacity = self.instance.capacities()[node.index()] as f64;
        load * load * capacity.min(load) <= round.longest_history
            && !self.ledger.has_forgotten(node)
    }

    /// About how many bits the smaller tail lies below 1.
    fn depth(&self, node: NodeId) -> usize {
        let Tails { open, full } = self.tails(node);
        open.parts().1.min(full.parts().1).unsigned_abs()
    }

    /// An amount of a node's exact state, times its weight, unless the objective is `successes`.
    pub(crate) fn by_law(
        &self,
        offer: Offer,
        amount: impl Fn(&dyn Law) -> Exact,
    ) -> Option<Rational> {
        let law = self.ledger.law(offer.node)?;
        Some(amount(law).rational() * self.instance.weight(offer.node).exact())
    }

    pub(crate) fn precise_gain(&self, offer: Offer, round: &Round) -> Result<Real, Doubt> {
        if let Some(gain) = self.by_law(offer, |law| law.gain(&Exact::of(self.instance, offer.p))) {
            return Ok(gain.into());
        }
        round.calculator.multiply(&self.exact_bid(offer).into(), &self.precise_open(offer, round)?)
    }

    pub(crate) fn exact_bid(&self, offer: Offer) -> Rational {
        let weight = self.instance.weights().get(offer.node.index());
        weight.iter().fold(Rational::probability(self.instance, offer.p), |p, w| p * w.exact())
    }

    pub(crate) fn precise_open(&self, offer: Offer, round: &Round) -> Result<Real, Doubt> {
        match self.exact_open(offer, round) {
            Some(open) => Ok(open.into()),
            None => self.enclose(offer, round, |tails| [tails.open, tails.full]),
        }
    }

    pub(crate) fn precise_full(&self, offer: Offer, round: &Round) -> Result<Real, Doubt> {
        match self.exact_open(offer, round) {
            Some(open) => Ok((Rational::ONE - open).into()),
            None => self.enclose(offer, round, |tails| [tails.full, tails.open]),
        }
    }

    /// A sum stays short however long the history is, so the last round always has it exactly.
    pub(crate) fn precise_mass(&self, offer: Offer, round: &Round) -> Real {
        let is_put_off =
            round.longest_history < LONGEST_HISTORY && !self.is_replayed(offer.node, round);
        if is_put_off || self.ledger.has_forgotten(offer.node) {
            return Real::near((self.mass(offer).float(), 0), self.ledger.rounding_error());
        }
        let mut counts = FxHashMap::<u64, u64>::default();
        self.ledger.trials(offer.node).for_each(|p| *counts.entry(p.to_bits()).or_default() += 1);
        let term = |(p, count)| {
            Rational::probability(self.instance, f64::from_bits(p)) * Rational::from_count(count)
        };
        counts.into_iter().map(term).fold(Rational::ZERO, |sum, term| sum + term).into()
    }

    /// One tail: itself if it is the smaller, and otherwise 1 less the other.
    fn enclose(
        &self,
        offer: Offer,
        round: &Round,
        wanted_first: impl Fn(Tails) -> [Wide; 2],
    ) -> Result<Real, Doubt> {
        let [wanted, other] = wanted_first(self.tails(offer.node));
        let near = |tail: Wide| Real::near(tail.parts(), self.ledger.rounding_error());
        let (_, sizes) = wanted.aligned(other);
        if sizes[0] <= sizes[1] {
            return Ok(near(wanted));
        }
        round.calculator.subtract(&Rational::ONE.into(), &near(other))
    }

    /// Whether the row has nodes so full that a formula's floats could underflow. Their tails cost
    /// O(c) a trial, so one of large capacity counts only if it has no emptier rival.
    #[inline]
    pub(crate) fn may_underflow(&self) -> bool {
        let is_tiny = |offer: &Offer| self.has_room(*offer) && self.open(*offer).float() < TINY;
        let is_cheap = |offer: Offer| self.capacity(offer) <= LARGE_CAPACITY as u64;
        self.ledger.heaviest_load() > LIGHT_LOAD
            && self.objective().is_successes()
            && self.offers().any(|offer| is_tiny(&offer))
            && (self.offers().filter(is_tiny).all(is_cheap)
                || self.offers().all(|offer| self.open(offer).float() < TINY))
    }

    /// P[not full], however small it is.
    #[inline]
    pub(crate) fn scaled_open(&self, offer: Offer) -> Scaled {
        let (middle, exponent) = match self.open(offer).float() {
            _ if !(self.can_be_full(offer) && self.has_room(offer)) => {
                return Ball::exact(self.open(offer).float()).into();
            }
            open @ TINY.. => (open, 0),
            _ => self.tails(offer.node).open.parts(),
        };
        Scaled::new(Ball { middle, radius: middle * self.ledger.rounding_error() }, exponent as i64)
    }

    /// Both tails, each within the ledger's relative rounding error.
    pub(crate) fn tails(&self, node: NodeId) -> Tails {
        let (open, full) =
            (self.ledger.open()[node.index()].float(), self.ledger.full(node).float());
        let floats_do = open.min(full) > NEGLIGIBLE
            || open == 0.0
            || !self.objective().is_successes()
            || !self.ledger.might_be_full(node);
        let wide =
            (!floats_do).then(|| self.memory.wide_masses.tails(self.instance, self.ledger, node));
        wide.flatten().unwrap_or_else(|| Tails { open: Wide::new(open), full: Wide::new(full) })
    }

    /// P[not full] in rationals, if the round can afford that.
    fn exact_open(&self, offer: Offer, round: &Round) -> Option<Rational> {
        if let Some(law) = self.ledger.law(offer.node) {
            return Some(law.room().rational() / Rational::from(self.capacity(offer)));
        }
        if !self.can_be_full(offer) {
            return Some(Rational::ONE);
        }
        if !self.has_room(offer) {
            return Some(Rational::ZERO);
        }
        let (masses, denominator) = self.replay(offer, round)?;
        Some(Rational::from_parts(masses.into_iter().sum(), denominator))
    }

    /// E[min(successes, capacity)], if the round can afford more than its float.
    pub(crate) fn precise_value(&self, _: Successes, offer: Offer, round: &Round) -> Option<Real> {
        let capacity = self.capacity(offer);
        if u64::from(self.load(offer)) <= capacity || !self.can_be_full(offer) {
            return Some(self.precise_mass(offer, round));
        }
        let (masses, denominator) = self.replay(offer, round)?;
        let unused = masses.into_iter().zip((1..=capacity).rev()).map(|(mass, room)| mass * room);
        Some((Rational::from(capacity) - Rational::from_parts(unused.sum(), denominator)).into())
    }

    /// P[0 successes], …, P[c − 1 successes] over one common denominator, if the round can afford
    /// them.
    fn replay(&self, offer: Offer, round: &Round) -> Option<(Vec<IBig>, UBig)> {
        if !self.is_replayed(offer.node, round) {
            return None;
        }
        let mut masses = vec![IBig::ZERO; self.capacity(offer) as usize];
        masses[0] = IBig::ONE;
        let mut denominator = UBig::ONE;
        for p in self.ledger.trials(offer.node) {
            let (success, scale) = Rational::probability(self.instance, p).into_parts();
            let failure = IBig::from(scale.clone()) - &success;
            let mut moving_up = IBig::ZERO;
            for mass in &mut masses {
                let next = &*mass * &success;
                *mass = &*mass * &failure + moving_up;
                moving_up = next;
            }
            denominator *= scale;
        }
        Some((masses, denominator))
    }
}
