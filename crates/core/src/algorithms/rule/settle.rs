//! The scores that floats leave in doubt, computed again at a higher precision.

use std::cmp::Ordering;

use super::Rule;
use super::expression::Expression;
use crate::arithmetic::ball::Ball;
use crate::arithmetic::real::{Doubt, Real};
use crate::formula::slope::Sloped;
use crate::turn::history::Round;
use crate::turn::ties::weight_tolerance;
use crate::turn::variables::{VARIABLES, Variable};
use crate::{Error, Number, Offer, View};

/// A weight of any size: `mantissa` × 2^`exponent`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weight {
    mantissa: f64,
    exponent: isize,
}

impl Weight {
    /// `value` × 2^`unit`.
    pub fn new(value: f64, unit: i64) -> Self {
        let (mantissa, exponent) = libm::frexp(value);
        Self { mantissa, exponent: exponent as isize + unit as isize }
    }

    /// Its binary exponent, unless it is 0.
    pub fn magnitude(self) -> Option<isize> {
        (self.mantissa > 0.0).then_some(self.exponent)
    }

    /// The weight divided by 2^`scale`.
    pub fn scaled_down(self, scale: isize) -> f64 {
        libm::ldexp(self.mantissa, (self.exponent - scale).clamp(-5000, 5000) as i32)
    }
}

impl Rule {
    /// Runs `decide` at rising precision until it has an answer, unless the run must stop.
    fn settle<N: Number, T>(
        &self,
        view: &View<N>,
        offers: &[Offer],
        decide: impl Fn(&Round) -> Result<T, Doubt>,
    ) -> Result<T, Error> {
        if view.ledger.must_stop() {
            return Err(Error::Interrupted);
        }
        let row: Vec<_> =
            view.offers().filter(|_| self.expressions().any(Expression::sees_the_row)).collect();
        view.settle(if row.is_empty() { offers } else { &row }, decide)
            .map_err(|_| self.fault(view, offers[0], "a number too large or too small to compute"))
    }

    /// A ball for a score whose own is unknown. NaN is an error.
    #[cold]
    pub(super) fn settle_score<N: Number>(
        &self,
        view: &View<N>,
        offer: Offer,
    ) -> Result<Ball, Error> {
        match self.settle(view, &[offer], |round| self.score.precise_value(view, offer, round))? {
            Real::Special(value) if value.is_nan() => Err(self.fault(view, offer, "NaN")),
            Real::Special(value) => Ok(Ball::exact(value)),
            _ => Ok(Ball::UNKNOWN),
        }
    }

    /// The order of two scores whose offers differ only in `open`, if the formula strictly rises or
    /// falls between the two. At large capacities nearly all close calls are of this kind.
    fn order_by_slope<N: Number>(&self, view: &View<N>, a: Offer, b: Offer) -> Option<Ordering> {
        let is_settled = |variable: &Variable| match variable {
            Variable::Open | Variable::Full => true,
            Variable::Gain => view.objective().is_successes() && view.have_same_stake(a, b),
            _ => variable.is_shared(view, a, b),
        };
        if self.score.sees_the_row() || !self.score.used.iter().all(is_settled) {
            return None;
        }
        let score = self.score.program.sloped(&|index| {
            let variable = VARIABLES[index].0;
            let slope = match variable {
                Variable::Open => Ball::exact(1.0),
                Variable::Full => Ball::exact(-1.0),
                Variable::Gain => Variable::stake(view, a),
                _ => Ball::exact(0.0),
            };
            Sloped { value: variable.ball(view, a).hull(variable.ball(view, b)), slope }
        });
        let is_finite = score.value.is_known() && score.value.middle.is_finite();
        match score.slope.order(Ball::exact(0.0)).filter(|_| is_finite)? {
            Ordering::Greater => view.compare_open(a, b),
            Ordering::Less => view.compare_open(b, a),
            Ordering::Equal => None,
        }
    }

    #[cold]
    pub(super) fn settle_order<N: Number>(
        &self,
        view: &View<N>,
        a: Offer,
        b: Offer,
    ) -> Result<Ordering, Error> {
        if let Some(order) = self.order_by_slope(view, a, b) {
            return Ok(order);
        }
        let order = self.settle(view, &[a, b], |round| {
            let (first, second) =
                (self.score.inputs(view, a, round)?, self.score.inputs(view, b, round)?);
            // Equal inputs give equal scores, which no enclosure of an irrational one could show.
            if first.iter().zip(&second).all(|(x, y)| x.is_same(y)) {
                return Ok(Some(Ordering::Equal));
            }
            let summaries = self.score.summaries(view, round)?;
            let score = |inputs| self.score.value_from(inputs, &summaries, round);
            round.calculator.compare(&score(&first)?, &score(&second)?)
        })?;
        order.ok_or_else(|| self.fault(view, a, "NaN"))
    }

    /// The order of a condition's two sides at an offer.
    #[cold]
    pub(super) fn settle_sides<N: Number>(
        &self,
        [left, right]: &[Expression; 2],
        view: &View<N>,
        offer: Offer,
    ) -> Result<Ordering, Error> {
        let order = self.settle(view, &[offer], |round| {
            let value = |side: &Expression| side.precise_value(view, offer, round);
            round.calculator.compare(&value(left)?, &value(right)?)
        })?;
        order.ok_or_else(|| self.fault(view, offer, "NaN in its condition"))
    }

    #[cold]
    pub(super) fn settle_weight<N: Number>(
        &self,
        view: &View<N>,
        offer: Offer,
    ) -> Result<Weight, Error> {
        let weight = self.settle(view, &[offer], |round| {
            let score = self.score.precise_value(view, offer, round)?;
            let (mantissa, exponent, error) = score.scaled();
            if error > weight_tolerance(view.ledger.heaviest_load()) {
                round.calculator.assume()?;
            }
            Ok(Weight { mantissa, exponent })
        })?;
        match weight.mantissa {
            mantissa if mantissa.is_nan() => Err(self.fault(view, offer, "NaN")),
            mantissa if mantissa < 0.0 || mantissa.is_infinite() => {
                let score = format!(
                    "{:e}, though a weight in a draw is finite and at least 0,",
                    weight.scaled_down(0)
                );
                Err(self.fault(view, offer, &score))
            }
            _ => Ok(weight),
        }
    }

    fn fault<N: Number>(&self, view: &View<N>, offer: Offer, score: &str) -> Error {
        Error::Algorithm(format!(
            "the rule `{}` scores {score} for arrival {} and node {} (p = {}, gain = {}, load = {})",
            self.text,
            view.arrival_name(),
            view.instance.node_name(offer.node),
            offer.p,
            view.gain(offer).float(),
            view.load(offer)
        ))
    }
}
