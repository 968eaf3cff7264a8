//! Balls of any size, for the scores of nodes that are all but surely full.

use std::cmp::Ordering;

use super::ball::Ball;

/// A mantissa is kept within this many bits of 1, so that no product of two underflows.
const RANGE: u32 = 200;
const LN_2: Ball = Ball { middle: std::f64::consts::LN_2, radius: f64::EPSILON };

/// `ball` × 2^`exponent`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scaled {
    ball: Ball,
    exponent: i64,
}

impl From<Ball> for Scaled {
    #[inline]
    fn from(ball: Ball) -> Self {
        Self::new(ball, 0)
    }
}

/// The binary exponent of a ball's middle, if that is an ordinary number.
#[inline]
fn magnitude(ball: Ball) -> Option<i64> {
    ball.middle.is_normal().then(|| (ball.middle.to_bits() >> 52 & 0x7ff) as i64 - 1023)
}

impl Scaled {
    #[inline]
    pub fn new(ball: Ball, exponent: i64) -> Self {
        let scaled = Self { ball, exponent };
        match magnitude(ball) {
            _ if exponent.unsigned_abs() > 1 << 50 => Self { ball: Ball::UNKNOWN, exponent: 0 },
            Some(bits) if bits.unsigned_abs() > RANGE.into() => {
                Self { ball: scaled.in_units(exponent + bits), exponent: exponent + bits }
            }
            _ => scaled,
        }
    }

    /// Its binary exponent, unless it is about 0 or unknown.
    #[inline]
    pub fn magnitude(self) -> Option<i64> {
        Some(magnitude(self.ball)? + self.exponent)
    }

    /// The number divided by 2^`unit`.
    #[inline]
    pub fn in_units(self, unit: i64) -> Ball {
        let Ball { middle, radius } = self.ball;
        let power = |bits: i64| f64::from_bits(((1023 + bits) as u64) << 52);
        match self.exponent - unit {
            0 => self.ball,
            _ if self.ball.is_special() => self.ball,
            ..-1020 if middle.abs() + radius < 1e70 => Ball { middle: 0.0, radius: 1e-237 },
            bits @ -1020..=1020 => self.ball.times(Ball::exact(power(bits))),
            _ => Ball::UNKNOWN,
        }
    }

    /// Both numbers in the units of the larger, and those units.
    #[inline]
    fn aligned(self, other: Self) -> (Ball, Ball, i64) {
        let unit = self.magnitude().max(other.magnitude()).unwrap_or(0);
        (self.in_units(unit), other.in_units(unit), unit)
    }

    /// Applies a function that keeps the size, such as a change of sign.
    #[inline]
    pub fn map(self, function: fn(Ball) -> Ball) -> Self {
        Self { ball: function(self.ball), ..self }
    }

    pub fn plus(self, other: Self) -> Self {
        let (a, b, unit) = self.aligned(other);
        Self::new(a.plus(b), unit)
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self::new(self.ball.times(other.ball), self.exponent + other.exponent)
    }

    pub fn over(self, other: Self) -> Self {
        Self::new(self.ball.over(other.ball), self.exponent - other.exponent)
    }

    /// As [`Ball::extreme`].
    pub fn extreme(self, other: Self, wanted: Ordering) -> Self {
        let (a, b, unit) = self.aligned(other);
        match a.order(b).filter(|_| a.is_known() && b.is_known()) {
            Some(order) if order == wanted => self,
            Some(_) => other,
            None => Self::new(a.extreme(b, wanted), unit),
        }
    }

    /// e^x = e^(x − k·ln 2) × 2^k.
    pub fn exp(self) -> Self {
        let x = self.in_units(0);
        if !(100.0..1e12).contains(&x.middle.abs()) {
            return x.exp().into();
        }
        let doublings = (x.middle / LN_2.middle).round();
        Self::new(x.plus(LN_2.times(Ball::exact(-doublings))).exp(), doublings as i64)
    }

    pub fn exp_less_one(self) -> Self {
        match self.magnitude() {
            // For |x| < 1, e^x − 1 is x to within x².
            Some(..-100) if self.ball.radius < self.ball.middle.abs() => {
                self.times(Ball { middle: 1.0, radius: 1e-29 }.into())
            }
            _ => self.in_units(0).exp_less_one().into(),
        }
    }

    pub fn ln(self) -> Self {
        self.ball.ln().plus(LN_2.times(Ball::exact(self.exponent as f64))).into()
    }

    pub fn power(self, exponent: Self) -> Self {
        let y = exponent.in_units(0);
        if y.radius == 0.0 && y.middle.fract() == 0.0 && y.middle.abs() <= 4.0 {
            return Self::new(self.ball.power(y), self.exponent * y.middle as i64);
        }
        match self.magnitude() {
            Some(_) if self.ball.low() > 0.0 && y.middle.is_finite() => {
                self.ln().times(exponent).exp()
            }
            _ => self.in_units(0).power(y).into(),
        }
    }
}
