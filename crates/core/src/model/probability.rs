use std::fmt;
use std::str::FromStr;

use crate::arithmetic::rational::{MAX_DIGITS, probability_text, shortest_decimal};
use crate::{Error, Number, Rational, parse_rational, rational_text};

/// Smaller nonzero probabilities are refused: products of them would underflow.
const SMALLEST: f64 = 1e-100;
/// A decimal of up to this many digits is the shortest that rounds to its float.
const FLOAT_DIGITS: usize = 15;
/// The most characters in which a program prints a float.
const LONGEST_PRINT_OUT: usize = 26;

/// A number in [0, 1] that keeps the decimal or fraction it was typed as.
#[derive(Debug, Clone, PartialEq)]
pub struct Probability {
    pub(crate) float: f64,
    /// The value, unless it is the shortest decimal that rounds to `float`.
    pub(crate) fraction: Option<Box<Rational>>,
}

impl Probability {
    /// 0.
    pub const ZERO: Self = Self { float: 0.0, fraction: None };
    /// 1.
    pub const ONE: Self = Self { float: 1.0, fraction: None };

    /// The shortest decimal that rounds to `value`, so that `0.1` means one tenth.
    #[inline]
    pub fn from_f64(value: f64) -> Result<Self, Error> {
        if value == 0.0 || (SMALLEST..=1.0).contains(&value) {
            Ok(Self { float: value.abs(), fraction: None })
        } else {
            Err(refusal(&format_args!("{value:?}"), value > 0.0 && value < 1.0))
        }
    }

    /// Exactly `value`.
    pub fn from_rational(value: Rational) -> Result<Self, Error> {
        Self::checked(value, None)
    }

    fn checked(value: Rational, typed: Option<&str>) -> Result<Self, Error> {
        let float = value.float();
        let inside = Rational::ZERO <= value && value <= Rational::ONE;
        if !inside || (float < SMALLEST && !value.is_zero()) {
            return Err(refusal(&typed.map_or_else(|| rational_text(&value), Into::into), inside));
        }
        // What could not be read back must not get into a file or a certificate.
        if u128::try_from(value.denominator()).is_err()
            && probability_text(&value).len() > MAX_DIGITS
        {
            return Err(Error::Invalid(format!(
                "written out in full, the probability near {float:e} is past the limit of \
                 {MAX_DIGITS} characters"
            )));
        }
        let fraction = (shortest_decimal(float) != value).then(|| Box::new(value));
        Ok(Self { float, fraction })
    }

    /// The nearest float.
    pub fn float(&self) -> f64 {
        self.float
    }

    /// The value as typed.
    pub fn exact(&self) -> Rational {
        self.fraction.as_deref().cloned().unwrap_or_else(|| shortest_decimal(self.float))
    }

    /// Whether the nearest float prints as exactly this value.
    pub fn is_short_decimal(&self) -> bool {
        self.fraction.is_none()
    }
}

fn refusal(value: &dyn fmt::Display, too_small: bool) -> Error {
    Error::Invalid(if too_small {
        format!("probability {value} is below the limit of {SMALLEST:e}; write 0 for no edge")
    } else {
        format!("{value} is not a probability: it must lie in [0, 1]")
    })
}

impl FromStr for Probability {
    type Err = Error;

    /// Reads a decimal, a fraction or a percentage.
    #[inline]
    fn from_str(text: &str) -> Result<Self, Error> {
        match decimal_places(text).filter(|places| places.len() <= FLOAT_DIGITS).and_then(units) {
            // Both whole numbers are exact as floats, so their quotient is the nearest float.
            Some((units, scale)) => Ok(Self { float: units as f64 / scale as f64, fraction: None }),
            None => parse_any(text.trim()),
        }
    }
}

#[inline]
fn decimal_places(text: &str) -> Option<&[u8]> {
    text.as_bytes().strip_prefix(b"0.").filter(|places| !places.is_empty())
}

/// Up to 18 decimal places as a whole number over a power of ten.
#[inline]
fn units(places: &[u8]) -> Option<(i64, i64)> {
    places.iter().try_fold((0, 1), |(units, scale), digit| {
        digit.is_ascii_digit().then(|| (10 * units + i64::from(digit - b'0'), 10 * scale))
    })
}

fn parse_any(text: &str) -> Result<Probability, Error> {
    if let Some(percent) = text.strip_suffix('%') {
        return Probability::checked(parse_rational(percent)? / Rational::from(100u8), Some(text));
    }
    if text.len() <= LONGEST_PRINT_OUT
        && let Ok(float) = text.parse::<f64>()
        && (SMALLEST..=1.0).contains(&float)
    {
        if text.len() <= FLOAT_DIGITS || is_print_out(text, float) {
            return Ok(Probability { float, fraction: None });
        }
        // With no zero at its end to drop, it is not the shortest decimal in disguise either.
        let places =
            decimal_places(text).filter(|places| places.len() <= 18 && !text.ends_with('0'));
        if let Some((units, scale)) = places.and_then(units) {
            let exact = Rational::from_fraction(units as u128, scale as u128);
            return Ok(Probability { float, fraction: Some(Box::new(exact)) });
        }
    }
    if text == "0" {
        return Ok(Probability::ZERO);
    }
    Probability::checked(parse_rational(text)?, Some(text))
}

/// Whether `text` is `float` printed shortest, or in the long scientific form of `numpy.savetxt`
/// and Matrix Market writers, which print 0.3 as `2.999999999999999889e-01`.
fn is_print_out(text: &str, float: f64) -> bool {
    // An exponent has at most a sign and three digits.
    let mut tail = text.bytes().enumerate().rev().take(5);
    match tail.find(|(_, byte)| byte.eq_ignore_ascii_case(&b'e')).map(|(length, _)| length) {
        Some(length @ 18..=20) => format!("{float:.*e}", length - 2).starts_with(&text[..length]),
        // ryu is much faster than the standard printer. They differ only in when they use an
        // exponent, and for a float with so few bits that it lies midway between two decimals.
        _ if float >= 1e-4 && float.to_bits().trailing_zeros() < 20 => {
            ryu::Buffer::new().format_finite(float) == text
        }
        _ => float.to_string() == text,
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.fraction {
            Some(fraction) => f.pad(&probability_text(fraction)),
            None if self.float > 0.0 && self.float < 1e-6 => f.pad(&format!("{:e}", self.float)),
            None => self.float.fmt(f),
        }
    }
}

impl serde::Serialize for Probability {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Probability {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn spellings_of_one_value_are_one_probability() {
        for text in
            ["3/10", "30%", "30 %", "3e-1", "0.3000000000000000000", "2.999999999999999889e-01"]
        {
            assert_eq!(text.parse(), Probability::from_f64(0.3), "{text}");
        }
    }

    #[test]
    fn the_quick_ways_to_read_a_decimal_agree_with_the_one_in_rationals() {
        let mut rng = crate::Stream::new(0).rng();
        for _ in 0..20_000 {
            let bits = rng.random_range(1..=53);
            let float = (rng.random::<u64>() >> (64 - bits)) as f64 / (1u64 << bits) as f64;
            let float = float / f64::from(1 << rng.random_range(0..20));
            let places = rng.random_range(1..22);
            let by_ryu = ryu::Buffer::new().format(float).to_owned();
            let texts = [float.to_string(), by_ryu, format!("{float:.places$}")];
            for text in texts.iter().filter(|text| !text.contains('e')) {
                let slowly = Probability::from_rational(parse_rational(text).unwrap());
                assert_eq!(text.parse(), slowly, "{text}");
            }
        }
    }

    #[test]
    fn digits_past_float_precision_are_kept() {
        let long: Probability = "0.30000000000000001".parse().unwrap();
        assert_eq!(long.to_string(), "0.30000000000000001");
        assert!("1.00000000000000000001".parse::<Probability>().is_err());
        assert!("1e-399".parse::<Probability>().unwrap_err().to_string().contains("limit"));
    }
}
