//! Exact amounts that are quick where probabilities are short decimals.

use std::cmp::Ordering;

use crate::arithmetic::rational::{femtos, shortest_decimal};
use crate::model::LEAST_OPEN;
use crate::{Instance, Number, Rational};

const FEMTOS_IN_ONE: u128 = 1_000_000_000_000_000;

/// A number that is not negative.
#[derive(Debug, Clone)]
pub(crate) enum Exact {
    /// In units of 1e-15.
    Femtos(u128),
    Fraction(Rational),
}

impl Exact {
    pub const ZERO: Self = Self::Femtos(0);

    pub fn whole(count: u64) -> Self {
        Self::Femtos(u128::from(count) * FEMTOS_IN_ONE)
    }

    /// The probability that a float of the instance stands for.
    #[inline]
    pub fn of(instance: &Instance, p: f64) -> Self {
        instance.fraction(p).map_or_else(|| Self::of_float(p), |p| Self::Fraction(p.clone()))
    }

    /// The shortest decimal that rounds to a probability.
    #[inline]
    pub fn of_float(p: f64) -> Self {
        match femtos(p) {
            Some(units) => Self::Femtos((units as u64).into()),
            None => Self::Fraction(shortest_decimal(p)),
        }
    }

    pub fn rational(&self) -> Rational {
        match self {
            Self::Femtos(units) => Rational::from_fraction(*units, FEMTOS_IN_ONE),
            Self::Fraction(fraction) => fraction.clone(),
        }
    }

    /// A float near it, which is 0 only if it is.
    #[inline]
    pub fn float(&self) -> f64 {
        match self {
            Self::Femtos(units) => *units as f64 / FEMTOS_IN_ONE as f64,
            Self::Fraction(fraction) if fraction.is_zero() => 0.0,
            Self::Fraction(fraction) => fraction.float().max(LEAST_OPEN),
        }
    }

    #[inline]
    pub fn number<N: Number>(&self) -> N {
        match N::EXACT {
            true => N::from_either(0.0, &self.rational()),
            false => N::from_either(self.float(), &Rational::ZERO),
        }
    }

    /// By how much it is above another, or else 0.
    #[inline]
    pub fn above(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Femtos(a), Self::Femtos(b)) => Self::Femtos(a.saturating_sub(*b)),
            _ => Self::Fraction((self.rational() - other.rational()).max(Rational::ZERO)),
        }
    }
}

impl Ord for Exact {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Femtos(a), Self::Femtos(b)) => a.cmp(b),
            _ => self.rational().cmp(&other.rational()),
        }
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Exact {}
