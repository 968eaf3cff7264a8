//! The two arithmetics: `f64` for speed and rationals for proof.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub};

use dashu_int::{IBig, UBig};

use crate::{Error, Instance};

/// An arbitrary-precision fraction.
pub type Rational = dashu_ratio::RBig;

/// The longest number that [`parse_rational`] reads, in characters.
pub(crate) const MAX_DIGITS: usize = 400;
/// The largest decimal exponent that [`parse_rational`] reads.
const MAX_EXPONENT: i64 = 400;
/// A decimal of up to this many places is written as one, even if its fraction is shorter.
const DECIMAL_PLACES: usize = 40;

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

/// `p` in units of 1e-15, if it is a whole number of them.
#[inline]
fn femtos(p: f64) -> Option<f64> {
    let units = (p * 1e15 + 0.5) as i64 as f64;
    (units / 1e15 == p).then_some(units)
}

/// The shortest decimal that rounds to `p`, which lies in [0, 1].
pub(crate) fn shortest_decimal(p: f64) -> Rational {
    match femtos(p) {
        Some(units) => Rational::from_fraction(units as u128, 10u128.pow(15)),
        None => parse_rational(&format!("{p:e}")).expect("a finite float prints as a decimal"),
    }
}

/// Reads a decimal (`0.25`, `2.5e-1`) or a fraction (`1/4`) exactly.
pub fn parse_rational(text: &str) -> Result<Rational, Error> {
    if text.len() > MAX_DIGITS {
        return Err(Error::Invalid(format!(
            "a number of {} characters is past the limit of {MAX_DIGITS}",
            text.len()
        )));
    }
    let Some((above, below)) = text.split_once('/') else {
        return parse_decimal(text, text);
    };
    let (above, below) = (parse_decimal(above, text)?, parse_decimal(below, text)?);
    if below.is_zero() {
        return Err(Error::Invalid(format!("`{text}` divides by zero")));
    }
    Ok(above / below)
}

fn parse_decimal(text: &str, whole: &str) -> Result<Rational, Error> {
    let not_a_number = || Error::Invalid(format!("`{}` is not a number", whole.escape_debug()));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (integer, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{integer}{decimals}");
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['-', '+']).unwrap_or(exponent)) {
        return Err(not_a_number());
    }
    let exponent =
        exponent.parse::<i64>().ok().filter(|e| (-MAX_EXPONENT..=MAX_EXPONENT).contains(e));
    let shift = exponent.ok_or_else(|| {
        Error::Invalid(format!("the exponent of `{whole}` is past the limit of ±{MAX_EXPONENT}"))
    })? - decimals.len() as i64;
    let digits: IBig = digits.parse().map_err(|_| not_a_number())?;
    let scale = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
    let value =
        if shift < 0 { Rational::from_parts(digits, scale) } else { (digits * scale).into() };
    Ok(if text.starts_with('-') { -value } else { value })
}

/// A decimal where one of at most 40 places is exact, and otherwise a fraction.
pub fn rational_text(value: &Rational) -> String {
    decimal_text(value, DECIMAL_PLACES).unwrap_or_else(|| value.to_string())
}

/// As [`rational_text`], but a longer decimal too stays one if its fraction is no shorter. The value
/// lies in [0, 1].
pub(crate) fn probability_text(value: &Rational) -> String {
    let fraction = value.to_string();
    decimal_text(value, DECIMAL_PLACES.max(fraction.len().saturating_sub(2))).unwrap_or(fraction)
}

/// The value as a decimal of 1 to `most` places, if it is one.
fn decimal_text(value: &Rational, most: usize) -> Option<String> {
    let mut rest = value.denominator().clone();
    let places = rest.remove(&UBig::from(2u8))?.max(rest.remove(&UBig::from(5u8))?);
    if !rest.is_one() || !(1..=most).contains(&places) {
        return None;
    }
    let scaled =
        (value.numerator() * UBig::from(10u8).pow(places) / value.denominator()).to_string();
    let (sign, digits) = scaled.split_at(usize::from(scaled.starts_with('-')));
    let digits = format!("{digits:0>width$}", width = places + 1);
    let (integer, decimals) = digits.split_at(digits.len() - places);
    Some(format!("{sign}{integer}.{decimals}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_and_fractions_are_read_as_typed() {
        for (text, printed) in
            [("0.10", "0.1"), ("2.5e-1", "0.25"), ("2/6", "1/3"), ("-.05", "-0.05"), ("1E2", "100")]
        {
            assert_eq!(rational_text(&parse_rational(text).unwrap()), printed);
        }
    }

    #[test]
    fn a_decimal_is_written_with_just_the_places_it_needs() {
        for (twos, fives) in (0..45).flat_map(|twos| (0..45).map(move |fives| (twos, fives))) {
            let below = UBig::from(2u8).pow(twos) * UBig::from(5u8).pow(fives);
            let value = Rational::from_parts(3.into(), below);
            let text = rational_text(&value);
            let places = Some(twos.max(fives)).filter(|places| (1..=40).contains(places));
            assert_eq!(text.split_once('.').map(|(_, decimals)| decimals.len()), places);
            assert_eq!(parse_rational(&text).unwrap(), value);
            assert!(rational_text(&(value / Rational::from(7u8))).contains('/'));
        }
    }

    #[test]
    fn malformed_and_oversized_numbers_name_their_cause() {
        let long = "1".repeat(401);
        for (text, cause) in [
            ("nan", "not a number"),
            ("", "not a number"),
            ("1e", "not a number"),
            ("1/0", "divides by zero"),
            ("1e-999999999999999999999", "exponent"),
            (&long, "limit of 400"),
        ] {
            assert!(parse_rational(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
