//! Real numbers to any precision, for the close calls that floats leave in doubt.
//!
//! A number stays an exact fraction as long as it can. Otherwise it lies between two big floats,
//! which are rounded outwards. Such an enclosure never holds 0: a result whose sign is not known is
//! a [`Doubt`], which more precision may settle.

use std::cell::Cell;
use std::cmp::Ordering;

use dashu_float::round::mode::{Down, Up};
use dashu_float::{Context, FBig, FpResult, Repr};
use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};

use crate::Rational;

/// exp and ln get no more bits than this, which is about 300 digits.
const TRANSCENDENTAL_BITS: usize = 1024;
/// The largest binary exponent, and the largest argument of exp and the largest whole power.
const MAX_EXPONENT: usize = 1 << 40;

type Big = Repr<2>;

/// A real number, or what floats make of a division by 0.
#[derive(Debug, Clone, PartialEq)]
pub enum Real {
    /// ±0, ±∞ or NaN.
    Special(f64),
    /// Any other fraction.
    Exact(Rational),
    /// A number between two of the same sign.
    Between(Big, Big),
}

/// Why there is no result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Doubt {
    /// It is too close to 0 to know its sign at this precision.
    TooClose,
    /// It is past 2^(2^40), or below the inverse of that.
    OutOfRange,
}

type Outcome<T = Real> = Result<T, Doubt>;

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        if value.is_zero() { Self::Special(0.0) } else { Self::Exact(value) }
    }
}

impl From<f64> for Real {
    fn from(value: f64) -> Self {
        match Rational::try_from(value) {
            Ok(exact) if value != 0.0 => Self::Exact(exact),
            _ => Self::Special(value),
        }
    }
}

impl Real {
    /// A positive number that is `mantissa` × 2^`exponent` to within a small relative `error`.
    pub(crate) fn near((mantissa, exponent): (f64, isize), error: f64) -> Self {
        let end = |factor: f64| {
            let float = FBig::<Down, 2>::try_from(mantissa * factor).expect("it is finite");
            (float << exponent).into_repr()
        };
        let error = error + 2.0 * f64::EPSILON;
        if mantissa == 0.0 {
            Self::Special(0.0)
        } else {
            Self::Between(end(1.0 - error), end(1.0 + error))
        }
    }

    /// The number itself if it is special, and otherwise its sign as ±1.
    pub fn sign(&self) -> f64 {
        match self {
            Self::Special(value) => *value,
            Self::Exact(value) => {
                if *value < Rational::ZERO {
                    -1.0
                } else {
                    1.0
                }
            }
            Self::Between(low, _) => {
                if *low < Big::zero() {
                    -1.0
                } else {
                    1.0
                }
            }
        }
    }

    /// Whether two numbers are known to be the same.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        !matches!(self, Self::Between(..)) && self == other
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Special(value) => Self::Special(-value),
            Self::Exact(value) => Self::Exact(-value),
            Self::Between(low, high) => Self::Between(-high, -low),
        }
    }

    pub(crate) fn abs(self) -> Self {
        if self.sign().is_sign_negative() { self.negated() } else { self }
    }

    fn ends(&self, bits: usize) -> (Big, Big) {
        match self {
            Self::Special(_) => unreachable!("special numbers are dealt with first"),
            Self::Exact(value) => (
                value.to_float::<Down, 2>(bits).value().into_repr(),
                value.to_float::<Up, 2>(bits).value().into_repr(),
            ),
            Self::Between(low, high) => (low.clone(), high.clone()),
        }
    }

    /// The number as a float times two to a power, and a bound on that float's relative error.
    pub(crate) fn scaled(&self) -> (f64, isize, f64) {
        if let Self::Special(value) = self {
            return (*value, 0, 0.0);
        }
        let (low, high) = self.ends(64);
        let exponent = high.exponent() + high.digits() as isize;
        let [low, high] = [low, high].map(|end| {
            let (significand, power) = end.into_parts();
            Big::new(significand, power - exponent).to_f64().value()
        });
        (low.midpoint(high), exponent, (high - low) / low.abs().min(high.abs()))
    }
}

/// Arithmetic on [`Real`]s at one precision.
#[derive(Debug)]
pub struct Calculator {
    /// The bits of an enclosure's ends.
    bits: usize,
    /// The most bits in two fractions that are still combined exactly.
    exact_bits: usize,
    /// Whether no more precision is to be had. What is too close to 0 then counts as 0.
    is_last: bool,
    has_assumed: Cell<bool>,
}

impl Calculator {
    /// One that returns [`Doubt::TooClose`] where `bits` are not enough.
    pub fn new(bits: usize) -> Self {
        Self { bits, exact_bits: 4 * bits, is_last: false, has_assumed: Cell::new(false) }
    }

    /// One that keeps fractions of any sane length, and never returns [`Doubt::TooClose`].
    pub fn last(bits: usize) -> Self {
        Self { exact_bits: 1 << 18, is_last: true, ..Self::new(bits) }
    }

    /// Whether it has taken anything for 0 that it could not prove to be.
    pub fn has_assumed(&self) -> bool {
        self.has_assumed.get()
    }

    /// Asks for more precision, or if there is no more, notes that a result was accepted unproved.
    pub(crate) fn assume(&self) -> Outcome<()> {
        self.has_assumed.set(self.is_last);
        if self.is_last { Ok(()) } else { Err(Doubt::TooClose) }
    }

    fn between(&self, low: FpResult<FBig<Down, 2>>, high: FpResult<FBig<Up, 2>>) -> Outcome {
        let (Ok(low), Ok(high)) = (low, high) else { return Err(Doubt::OutOfRange) };
        let ends = [low.value().into_repr(), high.value().into_repr()];
        let is_zero = |end: &Big| end.is_pos_zero() || end.is_neg_zero();
        if ends.iter().all(is_zero) {
            return Ok(Real::Special(0.0));
        }
        if ends.iter().any(is_zero) || ends[0].sign() != ends[1].sign() {
            return self.assume().map(|()| Real::Special(0.0));
        }
        if ends.iter().any(|end| end.is_infinite() || end.exponent().unsigned_abs() > MAX_EXPONENT)
        {
            return Err(Doubt::OutOfRange);
        }
        let [low, high] = ends;
        Ok(Real::Between(low, high))
    }

    fn contexts(bits: usize) -> (Context<Down>, Context<Up>) {
        (Context::new(bits), Context::new(bits))
    }

    fn are_short(&self, a: &Rational, b: &Rational) -> bool {
        let length = |value: &Rational| value.numerator().bit_len() + value.denominator().bit_len();
        length(a) + length(b) <= self.exact_bits
    }

    /// a + b.
    pub fn add(&self, a: &Real, b: &Real) -> Outcome {
        match (a, b) {
            (Real::Special(x), Real::Special(y)) => Ok(Real::Special(x + y)),
            (Real::Special(0.0), other) | (other, Real::Special(0.0)) => Ok(other.clone()),
            (Real::Special(x), _) | (_, Real::Special(x)) => Ok(Real::Special(*x)),
            (Real::Exact(x), Real::Exact(y)) if self.are_short(x, y) => Ok((x + y).into()),
            _ => {
                let (down, up) = Self::contexts(self.bits);
                let (a, b) = (a.ends(self.bits), b.ends(self.bits));
                self.between(down.add(&a.0, &b.0), up.add(&a.1, &b.1))
            }
        }
    }

    /// a − b.
    pub fn subtract(&self, a: &Real, b: &Real) -> Outcome {
        self.add(a, &b.clone().negated())
    }

    /// The order of two numbers. It is `None` if either is NaN.
    pub fn compare(&self, a: &Real, b: &Real) -> Outcome<Option<Ordering>> {
        match (a, b) {
            (Real::Special(_), _) | (_, Real::Special(_)) => Ok(a.sign().partial_cmp(&b.sign())),
            (Real::Exact(x), Real::Exact(y)) => Ok(Some(x.cmp(y))),
            _ => Ok(self.subtract(a, b)?.sign().partial_cmp(&0.0)),
        }
    }

    pub(crate) fn multiply(&self, a: &Real, b: &Real) -> Outcome {
        match (a, b) {
            (Real::Special(_), _) | (_, Real::Special(_)) => Ok(Real::Special(a.sign() * b.sign())),
            (Real::Exact(x), Real::Exact(y)) if self.are_short(x, y) => Ok(Real::Exact(x * y)),
            _ => {
                let (down, up) = Self::contexts(self.bits);
                let [x, y] = [a, b].map(|factor| factor.clone().abs().ends(self.bits));
                let size = self.between(down.mul(&x.0, &y.0), up.mul(&x.1, &y.1))?;
                Ok(if a.sign() == b.sign() { size } else { size.negated() })
            }
        }
    }

    pub(crate) fn invert(&self, x: &Real) -> Outcome {
        match x {
            Real::Special(value) => Ok(Real::Special(1.0 / value)),
            Real::Exact(value) => Ok(Real::Exact(Rational::ONE / value)),
            Real::Between(low, high) => {
                let (down, up) = Self::contexts(self.bits);
                self.between(down.div(&Big::one(), high), up.div(&Big::one(), low))
            }
        }
    }

    pub(crate) fn sqrt(&self, x: &Real) -> Outcome {
        if matches!(x, Real::Special(_)) || x.sign() < 0.0 {
            return Ok(Real::Special(x.sign().sqrt()));
        }
        if let Real::Exact(square) = x {
            let above = square.numerator().unsigned_abs().sqrt();
            let root = Rational::from_parts(above.into(), square.denominator().sqrt());
            if root.sqr() == *square {
                return Ok(Real::Exact(root));
            }
        }
        let ((down, up), (low, high)) = (Self::contexts(self.bits), x.ends(self.bits));
        self.between(down.sqrt(&low), up.sqrt(&high))
    }

    pub(crate) fn exp(&self, x: &Real) -> Outcome {
        if let Real::Special(value) = x {
            return Ok(libm::exp(*value).into());
        }
        if x.scaled().1 > MAX_EXPONENT.ilog2() as isize {
            return Err(Doubt::OutOfRange);
        }
        let bits = self.bits.min(TRANSCENDENTAL_BITS);
        let ((down, up), (low, high)) = (Self::contexts(bits), x.ends(bits));
        // Within 2^−bits of 1, and much cheaper to say so than to compute it.
        if x.scaled().1 < -(bits as isize) {
            let step = Big::new(1.into(), -(bits as isize));
            return self.between(down.sub(&Big::one(), &step), up.add(&Big::one(), &step));
        }
        self.between(down.exp(&low, None), up.exp(&high, None))
    }

    pub(crate) fn exp_less_one(&self, x: &Real) -> Outcome {
        let (bits, exponent) = (self.bits.min(TRANSCENDENTAL_BITS), x.scaled().1);
        if matches!(x, Real::Special(_)) || exponent > 0 {
            return self.subtract(&self.exp(x)?, &Real::Exact(Rational::ONE));
        }
        let ((down, up), (low, high)) = (Self::contexts(bits), x.ends(bits));
        // For |x| < 1 it lies between x and x + x², which is close enough if x is tiny.
        if exponent < -64 && (!self.is_last || exponent < -(bits as isize)) {
            let square = Big::new(1.into(), 2 * exponent);
            return self.between(down.add(&low, &Big::zero()), up.add(&high, &square));
        }
        self.between(down.exp_m1(&low, None), up.exp_m1(&high, None))
    }

    pub(crate) fn ln(&self, x: &Real) -> Outcome {
        if matches!(x, Real::Special(_)) || x.sign() < 0.0 {
            return Ok(Real::Special(libm::log(x.sign())));
        }
        let bits = self.bits.min(TRANSCENDENTAL_BITS);
        let ((down, up), (low, high)) = (Self::contexts(bits), x.ends(bits));
        self.between(down.ln(&low, None), up.ln(&high, None))
    }

    pub(crate) fn power(&self, base: &Real, exponent: &Real) -> Outcome {
        let one = Real::Exact(Rational::ONE);
        match (base, exponent) {
            (_, Real::Exact(whole)) if whole.is_int() => {
                let count = usize::try_from(whole.numerator().unsigned_abs()).ok();
                let count = count.filter(|&count| count < MAX_EXPONENT).ok_or(Doubt::OutOfRange)?;
                let power = self.whole_power(base, count)?;
                if exponent.sign() < 0.0 { self.invert(&power) } else { Ok(power) }
            }
            (Real::Special(value), _) => Ok(libm::pow(*value, exponent.sign() / 2.0).into()),
            (_, Real::Special(0.0)) => Ok(one),
            (_, Real::Special(value)) => {
                // Only the base's side of 1 matters to an infinite power.
                let side = self.subtract(&base.clone().abs(), &one)?.sign();
                Ok(libm::pow(1.0 + side / 2.0, *value).into())
            }
            (_, Real::Exact(half)) if (half + half).is_one() => self.sqrt(base),
            _ => self.exp(&self.multiply(exponent, &self.ln(base)?)?),
        }
    }

    /// `count` is at least 1.
    fn whole_power(&self, base: &Real, count: usize) -> Outcome {
        (0..count.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            let square = self.multiply(&power, &power)?;
            if count >> bit & 1 == 1 { self.multiply(&square, base) } else { Ok(square) }
        })
    }
}
