//! Fractions, and their text.

use dashu_int::{IBig, UBig};

use crate::Error;

/// An arbitrary-precision fraction.
pub type Rational = dashu_ratio::RBig;

/// The longest number that [`parse_rational`] reads, in characters.
pub(crate) const MAX_DIGITS: usize = 400;
/// The largest decimal exponent that [`parse_rational`] reads.
const MAX_EXPONENT: i64 = 400;
/// A decimal of up to this many places is written as one, even if its fraction is shorter.
const DECIMAL_PLACES: usize = 40;

/// `p` in units of 1e-15, if it is a whole number of them.
#[inline]
pub(crate) fn femtos(p: f64) -> Option<f64> {
    let units = (p * 1e15 + 0.5) as i64 as f64;
    (units / 1e15 == p).then_some(units)
}

/// The shortest decimal that rounds to `p`, which lies in [0, 1].
pub(crate) fn shortest_decimal(p: f64) -> Rational {
    match femtos(p) {
        Some(units) => Rational::from_parts((units as u128).into(), 10u128.pow(15).into()),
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
