//! How fast a price vanishes as a node fills, past any grid.
//!
//! Let t be `open`, or 1/`mass`. Every part of the price is enclosed as limit + t^power × factor,
//! for all t in (0, ε] at once.

use ratiolab_core::Rational;

use super::price::{Price, Variable, steps_met};
use crate::interval::Interval;

/// e^y ≥ (y/n)^n for y ≥ 0. This is the n by which an exponential is taken for a power.
const EXPONENTIAL_POWER: u8 = 8;
/// A whole power up to this is multiplied out, which keeps its limit.
const MULTIPLIED_OUT: u8 = 16;

/// t^`power` × `factor`.
#[derive(Debug, Clone)]
pub(super) struct Term {
    pub power: Rational,
    pub factor: Interval,
}

/// `limit` + `rest`. The limit is kept exactly, so that it can cancel.
#[derive(Debug, Clone)]
struct Expansion {
    limit: Rational,
    rest: Term,
}

impl Term {
    fn bounded(factor: Interval) -> Self {
        Self { power: Rational::ZERO, factor }
    }

    fn times(&self, other: &Self) -> Self {
        Self { power: &self.power + &other.power, factor: self.factor * other.factor }
    }

    fn scaled(&self, by: Interval) -> Self {
        self.times(&Self::bounded(by))
    }

    fn power(&self, exponent: &Rational) -> Option<Self> {
        Some(Self { power: &self.power * exponent, factor: self.factor.power(exponent)? })
    }

    fn plus(self, limit: Rational) -> Expansion {
        Expansion { limit, rest: self }
    }
}

/// The range (0, ε] of t.
struct Tail {
    epsilon: Interval,
    variable: Variable,
}

/// One term that encloses the price for all t in (0, `epsilon`], if one is found.
pub(super) fn enclose(price: &Price, variable: Variable, epsilon: f64) -> Option<Term> {
    let tail = Tail { epsilon: epsilon.into(), variable };
    tail.as_term(&tail.expand(price)?)
}

impl Tail {
    /// The factor that a term has when it is written with a lower power.
    fn factor_at(&self, term: &Term, power: &Rational) -> Option<Interval> {
        match &term.power - power {
            spare if spare.is_zero() || term.factor == Interval::ZERO => Some(term.factor),
            spare if spare < Rational::ZERO => None,
            spare => Some(term.factor * self.epsilon.power(&spare)?.hull(Interval::ZERO)),
        }
    }

    /// Combines the factors of two terms, at the lower of their powers.
    fn combine(&self, a: &Term, b: &Term, by: fn(Interval, Interval) -> Interval) -> Option<Term> {
        let present = [a, b].into_iter().filter(|term| term.factor != Interval::ZERO);
        let power = present.map(|term| &term.power).min().unwrap_or(&Rational::ONE).clone();
        Some(Term { factor: by(self.factor_at(a, &power)?, self.factor_at(b, &power)?), power })
    }

    fn sum(&self, a: &Term, b: &Term) -> Option<Term> {
        self.combine(a, b, |a, b| a + b)
    }

    fn as_term(&self, x: &Expansion) -> Option<Term> {
        self.sum(&Term::bounded((&x.limit).into()), &x.rest)
    }

    /// All the values of an expansion, if they are bounded.
    fn range(&self, x: &Expansion) -> Option<Interval> {
        self.factor_at(&self.as_term(x)?, &Rational::ZERO)
    }

    fn expand(&self, price: &Price) -> Option<Expansion> {
        match price {
            Price::Constant(value, _) => Some(constant(value.clone())),
            Price::Variable => {
                let power = if self.variable == Variable::Open { 1 } else { -1 };
                Some(Term { power: power.into(), factor: Interval::ONE }.plus(Rational::ZERO))
            }
            Price::Sum(a, b) => self.add(&self.expand(a)?, &self.expand(b)?),
            Price::Product(a, b) => self.multiply(&self.expand(a)?, &self.expand(b)?),
            Price::Max(a, b) => self.max(self.expand(a)?, self.expand(b)?),
            Price::Power(base, exponent) => self.power(&self.expand(base)?, exponent),
            Price::RealPower(base, exponent) => self.real_power(&self.expand(base)?, *exponent),
            Price::Abs(x) => self.expand(x).and_then(|x| self.max(negated(&x), x)),
            Price::Exp(x) => self.exp(&self.expand(x)?),
            Price::Ln(x) => self.ln(&self.expand(x)?),
            Price::Steps(x, values) => match steps_met(self.range(&self.expand(x)?)?, values) {
                [only] => self.expand(only),
                _ => None,
            },
        }
    }

    fn add(&self, a: &Expansion, b: &Expansion) -> Option<Expansion> {
        Some(self.sum(&a.rest, &b.rest)?.plus(&a.limit + &b.limit))
    }

    fn multiply(&self, a: &Expansion, b: &Expansion) -> Option<Expansion> {
        let cross =
            self.sum(&a.rest.scaled((&b.limit).into()), &b.rest.scaled((&a.limit).into()))?;
        Some(self.sum(&cross, &a.rest.times(&b.rest))?.plus(&a.limit * &b.limit))
    }

    fn max(&self, a: Expansion, b: Expansion) -> Option<Expansion> {
        match self.as_term(&self.add(&a, &negated(&b))?)?.factor {
            lead if lead.low >= 0.0 => Some(a),
            lead if lead.high <= 0.0 => Some(b),
            _ => {
                let larger = self.combine(&self.as_term(&a)?, &self.as_term(&b)?, Interval::max)?;
                Some(larger.plus(Rational::ZERO))
            }
        }
    }

    fn power(&self, x: &Expansion, exponent: &Rational) -> Option<Expansion> {
        let whole = u8::try_from(exponent.numerator()).ok().filter(|_| exponent.is_int());
        if let Some(whole @ ..=MULTIPLIED_OUT) = whole {
            return (0..whole)
                .try_fold(constant(Rational::ONE), |power, _| self.multiply(&power, x));
        }
        // By the mean value theorem, x^y = limit^y + y·z^(y − 1)·rest for some z in between.
        let limit = match *exponent == Rational::NEG_ONE && !x.limit.is_zero() {
            true => Some(Rational::ONE / &x.limit),
            false => x.limit.is_one().then_some(Rational::ONE),
        };
        let between = self.range(x).map(|range| range.hull((&x.limit).into()));
        let slope = between.and_then(|z| z.power(&(exponent - Rational::ONE)));
        match limit.zip(slope).filter(|_| x.rest.power > Rational::ZERO) {
            Some((limit, slope)) => Some(x.rest.scaled(slope * exponent.into()).plus(limit)),
            None => Some(self.as_term(x)?.power(exponent)?.plus(Rational::ZERO)),
        }
    }

    fn real_power(&self, x: &Expansion, exponent: Interval) -> Option<Expansion> {
        if let Some(logarithm) = self.ln(x) {
            return self.exp(&self.as_term(&logarithm)?.scaled(exponent).plus(Rational::ZERO));
        }
        // As t ≤ 1, a power of it is a lower one times something in [0, 1].
        let term = self.as_term(x)?;
        let power = Rational::try_from((Interval::from(&term.power) * exponent).low).ok()?;
        let factor = term.factor.real_power(exponent)?.hull(Interval::ZERO);
        Some(Term { power, factor }.plus(Rational::ZERO))
    }

    fn exp(&self, x: &Expansion) -> Option<Expansion> {
        let term = self.as_term(x)?;
        if let Some(range) = self.range(x) {
            // By the mean value theorem, e^x = 1 + x·e^z for some z between 0 and x.
            return Some(match term.power > Rational::ZERO {
                true => term.scaled(range.hull(Interval::ZERO).exp()).plus(Rational::ONE),
                false => Term::bounded(range.exp()).plus(Rational::ZERO),
            });
        }
        let n = Rational::from(EXPONENTIAL_POWER);
        let size = Term { factor: term.factor.abs() / (&n).into(), ..term.clone() }.power(&n)?;
        let growing = size.scaled(Interval { low: 1.0, high: f64::INFINITY });
        match (term.factor.low > 0.0, term.factor.high < 0.0) {
            (true, _) => Some(growing.plus(Rational::ZERO)),
            (_, true) => Some(growing.power(&Rational::NEG_ONE)?.plus(Rational::ZERO)),
            _ => None,
        }
    }

    fn ln(&self, x: &Expansion) -> Option<Expansion> {
        let range = self.range(x).filter(|range| range.low > 0.0)?;
        // By the mean value theorem, ln(1 + rest) = rest/z for some z between 1 and 1 + rest.
        let term = match x.limit.is_one() && x.rest.power > Rational::ZERO {
            true => x.rest.scaled(range.hull(Interval::ONE).inverse()?),
            false => Term::bounded(range.ln()),
        };
        Some(term.plus(Rational::ZERO))
    }
}

fn constant(value: Rational) -> Expansion {
    Term { power: Rational::ONE, factor: Interval::ZERO }.plus(value)
}

fn negated(x: &Expansion) -> Expansion {
    x.rest.scaled(-Interval::ONE).plus(-&x.limit)
}
