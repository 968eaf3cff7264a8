//! The scores that floats leave in doubt, computed again at a higher precision.

use std::cmp::Ordering;

use super::Rule;
use super::floats::weight_tolerance;
use crate::arithmetic::ball::Ball;
use crate::arithmetic::real::{Doubt, Real};
use crate::turn::history::Round;
use crate::{Error, Number, Offer, View};

/// A weight of any size: `mantissa` × 2^`exponent`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weight {
    mantissa: f64,
    exponent: isize,
}

impl Weight {
    pub fn new(value: f64) -> Self {
        let (mantissa, exponent) = libm::frexp(value);
        Self { mantissa, exponent: exponent as isize }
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
    /// The values of the variables in use.
    fn inputs<N: Number>(
        &self,
        view: &View<N>,
        offer: Offer,
        round: &Round,
    ) -> Result<Vec<Real>, Doubt> {
        self.used.iter().map(|variable| variable.precise(view, offer, round)).collect()
    }

    fn score(&self, inputs: &[Real], round: &Round) -> Result<Real, Doubt> {
        self.formula.evaluate_precisely(&round.calculator, &|index| {
            let place = self.used.iter().position(|&variable| variable as usize == index);
            inputs[place.expect("the formula uses it")].clone()
        })
    }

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
        view.settle(offers, decide)
            .map_err(|_| self.fault(view, offers[0], "a number too large or too small to compute"))
    }

    /// A ball for a score whose own is unknown. NaN is an error.
    #[cold]
    pub(super) fn settle_score<N: Number>(
        &self,
        view: &View<N>,
        offer: Offer,
    ) -> Result<Ball, Error> {
        match self
            .settle(view, &[offer], |round| self.score(&self.inputs(view, offer, round)?, round))?
        {
            Real::Special(value) if value.is_nan() => Err(self.fault(view, offer, "NaN")),
            Real::Special(value) => Ok(Ball::exact(value)),
            _ => Ok(Ball::UNKNOWN),
        }
    }

    #[cold]
    pub(super) fn settle_order<N: Number>(
        &self,
        view: &View<N>,
        a: Offer,
        b: Offer,
    ) -> Result<Ordering, Error> {
        let order = self.settle(view, &[a, b], |round| {
            let (first, second) = (self.inputs(view, a, round)?, self.inputs(view, b, round)?);
            // Equal inputs give equal scores, which no enclosure of an irrational one could show.
            if first.iter().zip(&second).all(|(x, y)| x.is_same(y)) {
                return Ok(Some(Ordering::Equal));
            }
            round.calculator.compare(&self.score(&first, round)?, &self.score(&second, round)?)
        })?;
        order.ok_or_else(|| self.fault(view, a, "NaN"))
    }

    #[cold]
    pub(super) fn settle_weight<N: Number>(
        &self,
        view: &View<N>,
        offer: Offer,
    ) -> Result<Weight, Error> {
        let weight = self.settle(view, &[offer], |round| {
            let score = self.score(&self.inputs(view, offer, round)?, round)?;
            let (mantissa, exponent, error) = score.scaled();
            if error > weight_tolerance(view) {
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
            self.formula,
            view.instance.arrival_name(view.arrival),
            view.instance.node_name(offer.node),
            offer.p,
            view.gain(offer).float(),
            view.load(offer)
        ))
    }
}
