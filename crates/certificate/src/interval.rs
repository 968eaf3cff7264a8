//! Floats that are rounded outwards, so that the true number always lies between them.
//!
//! Only IEEE 754's correctly rounded + × ÷ and √ are trusted. An infinite end means "no bound on
//! that side"; the number itself is always finite.

use std::ops::{Add, Div, Mul, Neg, Sub};

use ratiolab_core::{Number, Rational};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// A finite float as the fraction that it is.
pub(crate) fn rational(float: f64) -> Rational {
    Rational::try_from(float).expect("the float is finite")
}

impl From<f64> for Interval {
    fn from(exact: f64) -> Self {
        Self { low: exact, high: exact }
    }
}

impl From<&Rational> for Interval {
    fn from(exact: &Rational) -> Self {
        match exact.float() {
            float if Rational::try_from(float).as_ref() == Ok(exact) => float.into(),
            float => Self { low: float.next_down(), high: float.next_up() },
        }
    }
}

impl Interval {
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };
    pub const ONE: Self = Self { low: 1.0, high: 1.0 };
    const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Around the rounded result of one operation. Rounding never changes a sign, even to 0.
    fn around(rounded: f64, is_exact: bool) -> Self {
        match rounded {
            _ if is_exact && rounded.is_finite() => rounded.into(),
            0.0 if rounded.is_sign_positive() => Self { low: 0.0, high: rounded.next_up() },
            0.0 => Self { low: rounded.next_down(), high: 0.0 },
            _ => Self { low: rounded.next_down(), high: rounded.next_up() },
        }
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// What is known from two enclosures of one number.
    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn max(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.max(other.high) }
    }

    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    pub fn abs(self) -> Self {
        self.max(-self).max(Self::ZERO)
    }

    /// 1/x, if x is surely not 0.
    pub fn inverse(self) -> Option<Self> {
        let invert = |end: f64| Self::around(1.0 / end, end.abs() == 1.0);
        (self.low > 0.0 || self.high < 0.0).then(|| invert(self.low).hull(invert(self.high)))
    }

    pub fn exp(self) -> Self {
        Self { low: exp(self.low).low, high: exp(self.high).high }
    }

    /// ln x, for x ≥ 0. Each end is guessed, and then checked by `exp`.
    pub fn ln(self) -> Self {
        let guess = |end: f64, side: f64| {
            let logarithm = libm::log(end);
            logarithm + side * 1e-11 * (1.0 + logarithm.abs()) * f64::from(end != 1.0)
        };
        let low = Some(guess(self.low, -1.0)).filter(|&y| y.is_finite() && exp(y).high <= self.low);
        let high =
            Some(guess(self.high, 1.0)).filter(|&y| y.is_finite() && exp(y).low >= self.high);
        Self { low: low.unwrap_or(f64::NEG_INFINITY), high: high.unwrap_or(f64::INFINITY) }
    }

    /// x^y, if that is surely a real number.
    pub fn power(self, exponent: &Rational) -> Option<Self> {
        if *exponent < Rational::ZERO {
            return self.inverse()?.power(&-exponent);
        }
        match u8::try_from(exponent.numerator()).ok().filter(|_| exponent.is_int()) {
            Some(whole) => Some((0..whole).fold(Self::ONE, |power, _| power * self)),
            None => self.real_power(exponent.into()),
        }
    }

    /// The same, for any y.
    pub fn real_power(self, exponent: Self) -> Option<Self> {
        match self.low > 0.0 || (self.low == 0.0 && exponent.low > 0.0) {
            true if self.high == 0.0 => Some(Self::ZERO),
            true => Some((exponent * self.ln()).exp()),
            false => None,
        }
    }

    /// √x, for x ≥ 0.
    pub fn sqrt(self) -> Self {
        Self::around(self.low.sqrt(), false).hull(Self::around(self.high.sqrt(), false))
    }
}

/// e^x = (e^r)^(2^k), with |r| ≤ 1/16 and e^r from ten terms of its series.
fn exp(x: f64) -> Interval {
    if x < -700.0 {
        return Interval { low: 0.0, high: 1e-304 };
    }
    if x > 700.0 {
        return Interval { low: 1e304, high: f64::INFINITY };
    }
    let (mut reduced, mut halvings) = (x, 0);
    while reduced.abs() > 0.0625 {
        (reduced, halvings) = (reduced / 2.0, halvings + 1);
    }
    // In Lagrange's form, the last term is off by a factor between e^(−1/16) and e^(1/16).
    let series = (1..=10).rev().fold(Interval { low: 0.9, high: 1.1 }, |rest, term| {
        Interval::ONE + rest * reduced.into() / f64::from(term).into()
    });
    (0..halvings).fold(series, |power, _| power * power)
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let sum = |a: f64, b: f64| Self::around(a + b, a == 0.0 || b == 0.0 || a == -b);
        Self { low: sum(self.low, other.low).low, high: sum(self.high, other.high).high }
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let product = |a: f64, b: f64| match a == 0.0 || b == 0.0 {
            true => Self::ZERO,
            false => Self::around(a * b, a.abs() == 1.0 || b.abs() == 1.0),
        };
        let by = |end: f64| product(end, other.low).hull(product(end, other.high));
        by(self.low).hull(by(self.high))
    }
}

impl Div for Interval {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        other.inverse().map_or(Self::ANY, |inverse| self.mul(inverse))
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use ratiolab_core::{Stream, parse_rational};

    use super::*;

    fn holds(interval: Interval, exact: &Rational) -> bool {
        let beyond =
            |end: f64, side| Rational::try_from(end).is_ok_and(|end| end.cmp(exact) == side);
        !beyond(interval.low, std::cmp::Ordering::Greater)
            && !beyond(interval.high, std::cmp::Ordering::Less)
    }

    #[test]
    fn arithmetic_encloses_the_exact_result_through_underflow_and_overflow() {
        let mut rng = Stream::new(1).rng();
        let mut number = || {
            let size = [0, 0, 0, 30, -30, 1000, -1000, -1070][rng.random_range(0..8)];
            let digits = [0.0, 1.0, -1.0, rng.random_range(-1.0..1.0)][rng.random_range(0..4)];
            rational(libm::ldexp(digits, size)) / Rational::from([1, 3][rng.random_range(0..2)])
        };
        for _ in 0..20_000 {
            let (x, y) = (number(), number());
            let (a, b) = (Interval::from(&x), Interval::from(&y));
            assert!(holds(a + b, &(&x + &y)) && holds(a - b, &(&x - &y)), "{a:?} {b:?}");
            assert!(holds(a * b, &(&x * &y)), "{a:?} {b:?}");
            assert!(y.is_zero() || holds(a / b, &(&x / &y)), "{a:?} {b:?}");
        }
    }

    #[test]
    fn exp_ln_and_powers_enclose_their_values_closely() {
        let third = Rational::from_fraction(1, 3);
        for (interval, digits) in [
            (Interval::from(1.0).exp(), "2.7182818284590452353602874713527"),
            (Interval::from(-50.0).exp(), "1.9287498479639177830173428165270e-22"),
            (Interval::from(10.0).ln(), "2.3025850929940456840179914546844"),
            (Interval::from(2.0).power(&third).unwrap(), "1.2599210498948731647672106072782"),
            (Interval::from(2.0).sqrt(), "1.4142135623730950488016887242097"),
        ] {
            assert!(holds(interval, &parse_rational(digits).unwrap()), "{digits}");
            assert!(interval.high / interval.low < 1.0 + 1e-9, "{digits}");
        }
    }
}
