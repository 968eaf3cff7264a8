//! The variables of a rule, in each of the arithmetics that a score is computed in.

use crate::arithmetic::ball::Ball;
use crate::arithmetic::real::{Doubt, Real};
use crate::formula::tagged::{Tagged, joined};
use crate::model::LEAST_OPEN;
use crate::turn::history::Round;
use crate::{Error, Number, Offer, Rational, View, Weight};

/// A bound on the relative error of a probability's float, which may have been nudged to differ
/// from another's.
const P_ERROR: f64 = 10.0 * f64::EPSILON;

const HAS_BUDGET: &str = "a rule that reads `left` runs only on budgets";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Variable {
    P,
    Gain,
    Load,
    Full,
    Capacity,
    Rank,
    Remaining,
    Seen,
    Slots,
    Open,
    Mass,
    Weight,
    Forecast,
    Bid,
    Left,
    Least,
}

/// Every variable with its name, in the order of [`Variable`].
pub(crate) const VARIABLES: [(Variable, &str); 16] = [
    (Variable::P, "p"),
    (Variable::Gain, "gain"),
    (Variable::Load, "load"),
    (Variable::Full, "full"),
    (Variable::Capacity, "capacity"),
    (Variable::Rank, "rank"),
    (Variable::Remaining, "remaining"),
    (Variable::Seen, "seen"),
    (Variable::Slots, "s"),
    (Variable::Open, "open"),
    (Variable::Mass, "mass"),
    (Variable::Weight, "weight"),
    (Variable::Forecast, "forecast"),
    (Variable::Bid, "bid"),
    (Variable::Left, "left"),
    (Variable::Least, "least"),
];

impl Variable {
    /// Whether a constant may take its name. Formulas were free to use it before it was a variable.
    pub fn yields_to_constants(self) -> bool {
        self as usize > Self::Slots as usize
    }

    /// The value of a variable that is a whole number.
    #[inline]
    fn count<N: Number>(self, view: &View<N>, offer: Offer) -> u64 {
        match self {
            Self::Load => view.load(offer).into(),
            Self::Capacity => view.capacity(offer),
            Self::Remaining => view.remaining() as u64,
            Self::Seen => view.memory(offer).float() as u64,
            _ => view.slots() as u64,
        }
    }

    /// The value in the run's own arithmetic.
    pub fn value<N: Number>(self, view: &View<N>, offer: Offer) -> Result<N, Error> {
        Ok(match self {
            Self::P => view.p(offer),
            Self::Gain => view.gain(offer),
            Self::Full => view.full(offer),
            Self::Open => view.open(offer),
            Self::Mass => view.mass(offer),
            Self::Weight => view.weight(offer),
            Self::Bid => view.bid(offer),
            Self::Left => view.left(offer).expect(HAS_BUDGET),
            Self::Least => view.least(offer),
            Self::Forecast => {
                N::from_rounded(view.forecast(offer), "forecasts are estimated from samples")?
            }
            Self::Rank => N::from_rounded(view.rank(offer)?, "`rank` is continuous")?,
            _ => N::from_count(self.count(view, offer)),
        })
    }

    /// The ball around a probability of the instance.
    #[inline]
    pub fn probability(p: f64) -> Ball {
        Ball { middle: p, radius: if p == 1.0 { 0.0 } else { p * P_ERROR } }
    }

    /// The ball around a weight.
    #[inline]
    pub fn weight(weight: &Weight) -> Ball {
        let middle = weight.float();
        let is_exact = weight.is_short_decimal() && middle.fract() == 0.0;
        Ball { middle, radius: if is_exact { 0.0 } else { middle * f64::EPSILON } }
    }

    /// A hash that two nodes share only if their weights are equal.
    pub fn weight_tag(weight: &Weight) -> u64 {
        match weight.is_short_decimal() {
            true => weight.float().to_bits(),
            false => Tagged::fraction(&weight.exact()).tag,
        }
    }

    /// [`Variable::ball`], with a hash of all that the value depends on.
    pub fn tagged<N: Number>(self, view: &View<N>, offer: Offer) -> Tagged {
        let trials = view.ledger.signature(offer.node);
        let state = if view.can_be_full(offer) { joined(trials, view.capacity(offer)) } else { 0 };
        let weight = || Self::weight_tag(view.instance.weight(offer.node));
        let source = match self {
            Self::P => offer.p.to_bits(),
            Self::Gain if !view.gains_its_bid(offer) => {
                joined(joined(offer.p.to_bits(), weight()), state)
            }
            Self::Gain | Self::Bid => joined(joined(offer.p.to_bits(), weight()), 0),
            Self::Left | Self::Least => joined(joined(trials, view.capacity(offer)), weight()),
            Self::Full | Self::Open => state,
            Self::Mass => trials,
            Self::Weight => weight(),
            // These are exact, but for a capacity past 2^53.
            _ => view.capacity(offer),
        };
        Tagged::new(self.ball(view, offer), joined(source, self as u64))
    }

    /// The ball around an offer's p times its weight.
    #[inline]
    pub fn stake<N: Number>(view: &View<N>, offer: Offer) -> Ball {
        Self::probability(offer.p).times(Self::weight(view.instance.weight(offer.node)))
    }

    /// The ball around `factor` times the node's weight times a part of its state, which may have
    /// underflowed.
    #[inline(always)]
    fn amount<N: Number>(view: &View<N>, offer: Offer, middle: f64, factor: f64) -> Ball {
        let scale =
            if middle > 0.0 { factor * view.instance.weight(offer.node).float() } else { 0.0 };
        Ball { middle, radius: middle * view.ledger.rounding_error() + scale * LEAST_OPEN }
    }

    /// The value as a float with a bound on its error. A rank must have been asked for.
    #[inline(always)]
    pub fn ball<N: Number>(self, view: &View<N>, offer: Offer) -> Ball {
        let error = view.ledger.rounding_error();

        // A probability computed from a history may have underflowed on the way.
        let chance = |middle: f64| match view.can_be_full(offer) && view.has_room(offer) {
            true => Ball { middle, radius: middle * error + LEAST_OPEN },
            false => Ball::exact(middle),
        };
        match self {
            Self::P => Self::probability(offer.p),
            Self::Gain => {
                let gain = view.gain(offer).float();
                Self::amount(
                    view,
                    offer,
                    gain,
                    if view.objective().is_successes() { offer.p } else { 1.0 },
                )
            }
            Self::Bid => Self::stake(view, offer),
            Self::Left => {
                Self::amount(view, offer, view.left(offer).expect(HAS_BUDGET).float(), 1.0)
            }
            Self::Least => Self::amount(view, offer, view.least(offer).float(), 1.0),
            Self::Full => chance(view.full(offer).float()),
            Self::Open => chance(view.open(offer).float()),
            Self::Mass => {
                let mass = view.mass(offer).float();
                Ball { middle: mass, radius: mass * error }
            }
            Self::Weight => Self::weight(view.instance.weight(offer.node)),
            Self::Forecast => Ball::exact(view.forecast(offer)),
            Self::Rank => Ball::exact(view.peek_rank(offer).unwrap_or(f64::NAN)),
            _ => Ball::whole(self.count(view, offer)),
        }
    }

    /// Writes [`Variable::ball`] for each offer. The common variables get a loop of their own.
    pub fn fill<N: Number>(self, view: &View<N>, column: &mut Vec<Ball>) -> Result<(), Error> {
        let offers = view.offers();
        match self {
            Self::P => column.extend(offers.map(|offer| Self::P.ball(view, offer))),
            Self::Gain => column.extend(offers.map(|offer| Self::Gain.ball(view, offer))),
            Self::Rank => {
                for offer in offers {
                    column.push(Ball::exact(view.rank(offer)?));
                }
            }
            _ => column.extend(offers.map(|offer| self.ball(view, offer))),
        }
        Ok(())
    }

    /// The value, to the precision of a round of settling.
    pub fn precise<N: Number>(
        self,
        view: &View<N>,
        offer: Offer,
        round: &Round,
    ) -> Result<Real, Doubt> {
        match self {
            Self::P => Ok(Rational::probability(view.instance, offer.p).into()),
            Self::Gain => view.precise_gain(offer, round),
            Self::Full => view.precise_full(offer, round),
            Self::Open => view.precise_open(offer, round),
            Self::Mass => Ok(view.precise_mass(offer, round)),
            Self::Weight => Ok(view.instance.weight(offer.node).exact().into()),
            Self::Bid => Ok(view.exact_bid(offer).into()),
            Self::Left => Ok(view.by_law(offer, |law| law.room()).expect(HAS_BUDGET).into()),
            Self::Least => Ok(view.by_law(offer, |law| law.least()).unwrap_or_default().into()),
            Self::Forecast => Ok(view.forecast(offer).into()),
            Self::Rank => Ok(view.peek_rank(offer).expect("only a sampled run has ranks").into()),
            _ => Ok(Rational::from(self.count(view, offer)).into()),
        }
    }

    /// Whether two offers have the same value, as far as is plain to see without arithmetic.
    #[inline]
    pub fn is_shared<N: Number>(self, view: &View<N>, a: Offer, b: Offer) -> bool {
        let are_full = || !view.has_room(a) && !view.has_room(b);
        let have_same_weight = || view.instance.weight(a.node) == view.instance.weight(b.node);
        match self {
            Self::P => a.p == b.p,
            Self::Gain => view.have_same_gain(a, b) || !view.is_free(a) && !view.is_free(b),
            Self::Bid => view.have_same_stake(a, b),
            Self::Left | Self::Least => have_same_weight() && view.ledger.alike(a.node, b.node),
            Self::Full | Self::Open => view.ledger.alike(a.node, b.node) || are_full(),
            Self::Mass => view.ledger.have_same_trials(a.node, b.node),
            Self::Weight => have_same_weight(),
            Self::Forecast => view.forecast(a) == view.forecast(b),
            Self::Rank => false,
            _ => self.count(view, a) == self.count(view, b),
        }
    }
}
