//! The two arithmetics in which an instance is read: `f64` for speed and rationals for proof.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub};

use crate::arithmetic::rational::{femtos, shortest_decimal};
use crate::{Error, Instance, Rational};

/// Arithmetic that algorithms and evaluators are generic over: `f64` or [`Rational`].
pub trait Number:
    sealed::Sealed
    + Clone
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + 'static
    + Neg<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
    + for<'a> AddAssign<&'a Self>
    + for<'a> MulAssign<&'a Self>
{
    /// Whether operations are free of rounding.
    const EXACT: bool;
    /// 0.
    const ZERO: Self;
    /// 1.
    const ONE: Self;
    /// A whole number.
    fn from_count(count: u64) -> Self;
    /// A fraction of whole numbers. The denominator is not 0.
    fn from_fraction(numerator: u128, denominator: u128) -> Self;
    /// A constant that is known both exactly and rounded.
    fn from_either(rounded: f64, exact: &Rational) -> Self;
    /// The result of a float computation. Rationals refuse it, giving `reason`.
    fn from_rounded(value: f64, reason: &'static str) -> Result<Self, Error>;
    /// The nearest float.
    fn float(&self) -> f64;
    /// The probability that the float `p`, taken from `instance`, stands for.
    fn probability(instance: &Instance, p: f64) -> Self;
    /// One minus that probability, without the cancellation of `1.0 - p`.
    fn failure(instance: &Instance, p: f64) -> Self;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl Sealed for super::Rational {}
}

impl Number for f64 {
    const EXACT: bool = false;
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    #[inline]
    fn from_count(count: u64) -> Self {
        count as f64
    }
    fn from_fraction(numerator: u128, denominator: u128) -> Self {
        numerator as f64 / denominator as f64
    }
    #[inline]
    fn from_either(rounded: f64, _: &Rational) -> Self {
        rounded
    }
    #[inline]
    fn from_rounded(value: f64, _: &'static str) -> Result<Self, Error> {
        Ok(value)
    }
    #[inline]
    fn float(&self) -> f64 {
        *self
    }
    #[inline]
    fn probability(_: &Instance, p: f64) -> Self {
        p
    }
    #[inline]
    fn failure(instance: &Instance, p: f64) -> Self {
        if p <= 0.9 || p == 1.0 {
            return 1.0 - p;
        }
        match femtos(p) {
            Some(units) if !instance.has_fractions() => (1e15 - units) / 1e15,
            _ => Rational::failure(instance, p).float(),
        }
    }
}

impl Number for Rational {
    const EXACT: bool = true;
    const ZERO: Self = Rational::ZERO;
    const ONE: Self = Rational::ONE;
    fn from_count(count: u64) -> Self {
        count.into()
    }
    fn from_fraction(numerator: u128, denominator: u128) -> Self {
        Rational::from_parts(numerator.into(), denominator.into())
    }
    fn from_either(_: f64, exact: &Rational) -> Self {
        exact.clone()
    }
    fn from_rounded(_: f64, reason: &'static str) -> Result<Self, Error> {
        Err(Error::NoExactValue(reason))
    }
    fn float(&self) -> f64 {
        self.to_f64().value()
    }
    fn probability(instance: &Instance, p: f64) -> Self {
        instance.fraction(p).cloned().unwrap_or_else(|| shortest_decimal(p))
    }
    fn failure(instance: &Instance, p: f64) -> Self {
        Rational::ONE - Self::probability(instance, p)
    }
}

/// A float as the number of a path that runs only in floats.
#[inline]
pub(crate) fn float<N: Number>(value: f64) -> N {
    N::from_rounded(value, "").expect("this path runs only in floats")
}
