//! The two arithmetics of a bid: floats with a bound on their error, and rationals for the calls that
//! those leave in doubt.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Sub};

use crate::arithmetic::ball::Ball;
use crate::turn::variables::Variable;
use crate::{Instance, Number, Rational, Weight};

/// A numerator and a denominator.
pub type Fraction = (u32, u32);

/// A number in which a rule is written once.
pub(crate) trait Amount:
    Clone
    + Send
    + 'static
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
{
    fn of(fraction: Fraction) -> Self;
    fn probability(instance: &Instance, p: f64) -> Self;
    fn weight(weight: &Weight) -> Self;
    fn capacity(capacity: u64) -> Self;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    /// 1 − (c/(c + 1))^`room`.
    fn discount(capacity: u64, room: u64) -> Self;
    /// The entry of a falling table at the whole part of `self`, or its last.
    fn look_up(&self, table: &[u32]) -> Self;
    /// Whether it may be dropped from a sum that is then passed through [`Amount::blurred`].
    fn is_negligible(&self) -> bool;
    fn blurred(self) -> Self;

    #[inline]
    fn whole(count: u32) -> Self {
        Self::of((count, 1))
    }

    /// 1 − `self`.
    #[inline]
    fn complement(&self) -> Self {
        Self::whole(1) - self
    }

    fn power(&self, exponent: u32) -> Self {
        let square = |half: Self| half.clone() * &half;
        match exponent {
            0 => Self::whole(1),
            even if even.is_multiple_of(2) => square(self.power(even / 2)),
            odd => self.power(odd - 1) * self,
        }
    }
}

/// A ball that stays exact when it is multiplied by 1, so that a sure success leaves exactly 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rounded(pub Ball);

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl $name<&Rounded> for Rounded {
            type Output = Self;
            #[inline]
            fn $method(self, other: &Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($result)
            }
        }
    };
}

const ONE: Ball = Ball::exact(1.0);
operator!(Add, add, |a, b| a.plus(b));
operator!(Sub, sub, |a, b| a.plus(b.negated()));
operator!(Div, div, |a, b| if b == ONE { a } else { a.over(b) });
operator!(Mul, mul, |a, b| match (a == ONE, b == ONE) {
    (true, _) => b,
    (_, true) => a,
    _ => a.times(b),
});

impl Amount for Rounded {
    #[inline]
    fn of((above, below): Fraction) -> Self {
        let middle = f64::from(above) / f64::from(below);
        let is_exact = below.is_power_of_two() || above == below;
        Self(Ball { middle, radius: if is_exact { 0.0 } else { middle * f64::EPSILON } })
    }

    #[inline]
    fn probability(_: &Instance, p: f64) -> Self {
        Self(Variable::probability(p))
    }

    #[inline]
    fn weight(weight: &Weight) -> Self {
        Self(Variable::weight(weight))
    }

    fn capacity(capacity: u64) -> Self {
        Self(Ball::whole(capacity))
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        Self(self.0.extreme(other.0, Ordering::Greater))
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        Self(self.0.extreme(other.0, Ordering::Less))
    }

    fn discount(capacity: u64, room: u64) -> Self {
        let middle = match capacity {
            1 => 0.5,
            _ => -libm::expm1(-(room as f64) * libm::log1p(1.0 / capacity as f64)),
        };
        Self(Ball { middle, radius: 8.0 * f64::EPSILON * middle })
    }

    fn look_up(&self, table: &[u32]) -> Self {
        let [most, least] =
            [self.0.low(), self.0.high()].map(|end| table[(end as usize).min(table.len() - 1)]);
        Self(Ball { middle: most.into(), radius: (most - least).into() })
    }

    #[inline]
    fn is_negligible(&self) -> bool {
        self.0.high() < 1e-40
    }

    /// Under 10^10 numbers are ever dropped.
    fn blurred(self) -> Self {
        Self(Ball { radius: self.0.radius + 1e-30, ..self.0 })
    }
}

impl Amount for Rational {
    fn of((above, below): Fraction) -> Self {
        Self::from_fraction(above.into(), below.into())
    }

    fn probability(instance: &Instance, p: f64) -> Self {
        Number::probability(instance, p)
    }

    fn weight(weight: &Weight) -> Self {
        weight.exact()
    }

    fn capacity(capacity: u64) -> Self {
        capacity.into()
    }

    fn max(self, other: Self) -> Self {
        Ord::max(self, other)
    }

    fn min(self, other: Self) -> Self {
        Ord::min(self, other)
    }

    fn discount(capacity: u64, room: u64) -> Self {
        Self::from_fraction(capacity.into(), u128::from(capacity) + 1)
            .pow(room as isize)
            .complement()
    }

    fn look_up(&self, table: &[u32]) -> Self {
        table[usize::try_from(self.floor()).map_or(0, |place| place.min(table.len() - 1))].into()
    }

    fn is_negligible(&self) -> bool {
        self.is_zero()
    }

    fn blurred(self) -> Self {
        self
    }
}
