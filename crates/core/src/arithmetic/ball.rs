//! Floats that carry a bound on their own error.
//!
//! The middle of a result is what plain floats would give. Its radius covers the operands' radii,
//! the rounding of the operation, and underflow. Where no bound can be given, as after an overflow
//! or a division by what may be 0, the radius is infinite or NaN and the ball is *unknown*.

use std::cmp::Ordering;

use crate::Rational;

/// Twice the relative error of one correctly rounded operation, and a bound on libm's.
const ROUNDING: f64 = f64::EPSILON;
/// More than underflow can take from one result.
const UNDERFLOW: f64 = 1e-300;
/// Radii are rounded too, by far less than this factor.
const SAFETY: f64 = 2.0;
/// The largest whole power that is computed by multiplying.
pub(crate) const MAX_WHOLE_POWER: f64 = 1024.0;

/// A number within `radius` of `middle`. With a radius of 0 it is exactly `middle`, which may then
/// be infinite or NaN, as 1/0 and 0/0 are.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Ball {
    pub middle: f64,
    pub radius: f64,
}

impl Ball {
    pub const UNKNOWN: Self = Self { middle: 0.0, radius: f64::INFINITY };

    #[inline]
    pub const fn exact(middle: f64) -> Self {
        Self { middle, radius: 0.0 }
    }

    #[inline]
    pub fn whole(count: u64) -> Self {
        let rounding = if count >> f64::MANTISSA_DIGITS == 0 { 0.0 } else { ROUNDING };
        Self { middle: count as f64, radius: count as f64 * rounding }
    }

    pub fn around(value: &Rational) -> Self {
        let middle = value.to_f64().value();
        if Rational::try_from(middle).is_ok_and(|float| float == *value) {
            return Self::exact(middle);
        }
        Self { middle, radius: middle.abs() * ROUNDING + UNDERFLOW }
    }

    /// Whether it is bounded, and not NaN.
    #[inline]
    pub fn is_known(self) -> bool {
        self.radius < f64::INFINITY && !self.middle.is_nan()
    }

    /// A float that the number is not below.
    #[inline]
    pub fn low(self) -> f64 {
        self.middle - self.reach()
    }

    /// A float that the number is not above.
    #[inline]
    pub fn high(self) -> f64 {
        self.middle + self.reach()
    }

    /// The radius, widened so that adding it to the middle cannot round it away.
    #[inline]
    fn reach(self) -> f64 {
        if self.radius == 0.0 { 0.0 } else { SAFETY * self.radius + self.middle.abs() * ROUNDING }
    }

    /// The order of two numbers, if their balls show it.
    #[inline]
    pub fn order(self, other: Self) -> Option<Ordering> {
        if self.low() > other.high() {
            Some(Ordering::Greater)
        } else if self.high() < other.low() {
            Some(Ordering::Less)
        } else {
            (self.radius == 0.0 && self == other).then_some(Ordering::Equal)
        }
    }

    /// A ball that holds both.
    pub fn hull(self, other: Self) -> Self {
        let reach = (self.middle - other.middle).abs() + other.radius;
        Self { middle: self.middle, radius: self.radius.max(reach) }
    }

    #[inline]
    fn is_zero(self) -> bool {
        self.middle == 0.0 && self.radius == 0.0
    }

    /// Whether it is exactly 0, infinite or NaN.
    pub(super) fn is_special(self) -> bool {
        self.radius == 0.0 && (self.middle == 0.0 || !self.middle.is_finite())
    }

    /// Whether it is well clear of 0.
    #[inline]
    fn has_sign(self) -> bool {
        2.0 * self.radius < self.middle.abs()
    }

    /// The result of an operation on `a` and `b`, given the radius that holds for ordinary numbers.
    #[inline]
    fn result(middle: f64, radius: f64, a: Self, b: Self) -> Self {
        if radius < f64::INFINITY { Self { middle, radius } } else { Self::unusual(middle, a, b) }
    }

    /// With 0 or ∞ on one side, a result of 0 or ∞ depends only on the other side's sign.
    #[cold]
    fn unusual(middle: f64, a: Self, b: Self) -> Self {
        let is_plain = |ball: Self| ball.is_special() || ball.has_sign();
        let result = Self::exact(middle);
        if (a.is_special() || b.is_special()) && is_plain(a) && is_plain(b) && result.is_special() {
            return result;
        }
        Self::UNKNOWN
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self { middle: -self.middle, ..self }
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self { middle: self.middle.abs(), ..self }
    }

    /// The rounding error of a sum is itself a float (Knuth's two-sum), so an exact sum stays so.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let middle = self.middle + other.middle;
        let added = middle - self.middle;
        let rounding = (self.middle - (middle - added)) + (other.middle - added);
        Self::result(middle, self.radius + other.radius + rounding.abs(), self, other)
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        let middle = self.middle * other.middle;
        let carried =
            self.middle.abs() * other.radius + (other.middle.abs() + other.radius) * self.radius;
        let underflow = if self.is_zero() || other.is_zero() { 0.0 } else { UNDERFLOW };
        Self::result(middle, carried + middle.abs() * ROUNDING + underflow, self, other)
    }

    #[inline]
    pub fn over(self, other: Self) -> Self {
        let middle = self.middle / other.middle;
        if !other.has_sign() || other.middle.is_infinite() {
            return Self::unusual(middle, self, other);
        }
        let underflow = if self.is_zero() { 0.0 } else { UNDERFLOW };
        let carried = (self.radius + (middle.abs() + underflow) * other.radius + underflow)
            / (other.middle.abs() - other.radius);
        Self::result(middle, carried + middle.abs() * ROUNDING + underflow, self, other)
    }

    /// The less of two numbers, or with `Ordering::Greater` the greater.
    #[inline]
    pub fn extreme(self, other: Self, wanted: Ordering) -> Self {
        match self.order(other) {
            _ if !(self.is_known() && other.is_known()) => Self::UNKNOWN,
            Some(order) if order == wanted => self,
            Some(_) => other,
            None => {
                let is_first = self.middle.partial_cmp(&other.middle) == Some(wanted);
                let middle = if is_first { self.middle } else { other.middle };
                Self { middle, radius: self.radius.max(other.radius) }
            }
        }
    }

    #[inline]
    pub fn exp(self) -> Self {
        let middle = libm::exp(self.middle);
        match self.radius {
            _ if self.is_special() => Self::exact(middle),
            // Up to r = 1, e^r − 1 is below 2r.
            radius if radius < 1.0 => Self::within(middle, 2.0 * radius),
            _ => Self::UNKNOWN,
        }
    }

    #[inline]
    pub fn exp_less_one(self) -> Self {
        let middle = libm::expm1(self.middle);
        match self.radius {
            _ if self.is_special() => Self::exact(middle + 0.0),
            radius if radius < 1.0 => Self {
                middle,
                radius: 2.0 * radius * (middle + 1.0) + 2.0 * middle.abs() * ROUNDING + UNDERFLOW,
            },
            _ => Self::UNKNOWN,
        }
    }

    #[inline]
    pub fn ln(self) -> Self {
        let middle = libm::log(self.middle);
        if self.is_special() {
            return Self::exact(middle);
        }
        if !self.has_sign() {
            return Self::UNKNOWN;
        }
        Self { middle, radius: 2.0 * self.radius / self.middle.abs() + middle.abs() * ROUNDING }
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        let middle = self.middle.sqrt();
        if self.is_special() {
            return Self::exact(middle);
        }
        if !self.has_sign() {
            return Self::UNKNOWN;
        }
        Self { middle, radius: self.radius / middle + middle * ROUNDING }
    }

    #[inline]
    pub fn power(self, exponent: Self) -> Self {
        let size = exponent.middle.abs();
        if exponent.radius == 0.0 && size <= MAX_WHOLE_POWER && f64::from(size as u32) == size {
            let power = self.whole_power(size as u32);
            return if exponent.middle < 0.0 { Self::exact(1.0).over(power) } else { power };
        }
        let middle = libm::pow(self.middle, exponent.middle);
        if self.is_zero() && self.middle.is_sign_positive() && exponent.has_sign() {
            return Self::exact(middle);
        }
        // A bound on the error of exponent × ln(base). The base's binary exponent bounds its log.
        let log = f64::from(libm::ilogb(self.middle)).abs() + 2.0;
        let error = size * 2.0 * self.radius / self.middle + exponent.radius * log;
        if self.middle > 0.0 && self.middle.is_finite() && self.has_sign() && error < 1.0 {
            return Self::within(middle, 2.0 * error);
        }
        Self::UNKNOWN
    }

    #[inline]
    pub fn whole_power(self, exponent: u32) -> Self {
        let Some(top_bit) = exponent.checked_ilog2() else { return Self::exact(1.0) };
        (0..top_bit).rev().fold(self, |power, bit| {
            let square = power.times(power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// A positive result of libm, whose operands carried this relative error into it.
    #[inline]
    fn within(middle: f64, carried: f64) -> Self {
        Self { middle, radius: middle * (carried + ROUNDING) + UNDERFLOW }
    }
}
