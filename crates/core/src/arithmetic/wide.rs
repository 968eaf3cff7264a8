//! Probabilities far too small for a float, such as that of 1000 successes in 1001 trials.

use crate::Rational;

/// The bits by which one level scales a number down. Two mantissas multiply without underflow.
const LEVEL_BITS: isize = 400;
const LEVEL: f64 = f64::from_bits((1023 - LEVEL_BITS as u64) << 52);
/// The level of 0, which is below every other number's.
const BOTTOM: i64 = i64::MAX / 4;

/// `mantissa` × 2^(−400 × `level`), with the relative accuracy of a float. It is never negative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Wide {
    mantissa: f64,
    level: i64,
}

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, level: BOTTOM };
    pub const ONE: Self = Self { mantissa: 1.0, level: 0 };

    /// `value` is 0 or at least 2^−800.
    pub fn new(value: f64) -> Self {
        Self { mantissa: value, level: 0 }.normalised()
    }

    /// `value` lies in [0, 1].
    pub fn from_rational(mut value: Rational) -> Self {
        let mut level = 0;
        while !value.is_zero() && value.to_f64().value() < LEVEL {
            value *= Rational::from(2u8).pow(LEVEL_BITS);
            level += 1;
        }
        Self { mantissa: value.to_f64().value(), level }.normalised()
    }

    #[inline]
    fn normalised(self) -> Self {
        match self.mantissa {
            mantissa if mantissa >= LEVEL => self,
            0.0 => Self::ZERO,
            mantissa => Self { mantissa: mantissa / LEVEL, level: self.level + 1 },
        }
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, level: self.level + other.level }
            .normalised()
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let (level, [a, b]) = self.aligned(other);
        Self { mantissa: a + b, level }
    }

    /// The two numbers' mantissas at the higher of their levels. One that is negligible is 0.
    #[inline]
    pub fn aligned(self, other: Self) -> (i64, [f64; 2]) {
        let level = self.level.min(other.level);
        let at_level = |number: Self| match number.level - level {
            0 => number.mantissa,
            1 => number.mantissa * LEVEL,
            _ => 0.0,
        };
        (level, [at_level(self), at_level(other)])
    }

    /// The number as a float times two to a power.
    pub fn parts(self) -> (f64, isize) {
        if self.mantissa == 0.0 {
            (0.0, 0)
        } else {
            (self.mantissa, -LEVEL_BITS * self.level as isize)
        }
    }
}
