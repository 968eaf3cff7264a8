use std::fmt;
use std::str::FromStr;

use crate::number::shortest_decimal;
use crate::{Error, Number, Rational, parse_rational, rational_text};

/// Smaller nonzero probabilities are refused: products of them would underflow.
const SMALLEST: f64 = 1e-100;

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
    fn from_str(text: &str) -> Result<Self, Error> {
        if let [b'0', b'.', digits @ ..] = text.as_bytes()
            && (1..=15).contains(&digits.len())
            && digits.iter().all(u8::is_ascii_digit)
        {
            // Both whole numbers are exact as floats, so their quotient is the nearest float.
            let units = digits.iter().fold(0, |units, digit| 10 * units + i64::from(digit - b'0'));
            return Ok(Self {
                float: units as f64 / 10i64.pow(digits.len() as u32) as f64,
                fraction: None,
            });
        }
        let text = text.trim();
        if let Some(percent) = text.strip_suffix('%') {
            return Self::checked(parse_rational(percent)? / Rational::from(100u8), Some(text));
        }
        // A decimal of up to 15 digits survives a float, and so does a float's own print-out.
        if text.len() <= 26
            && let Ok(float) = text.parse::<f64>()
            && (SMALLEST..=1.0).contains(&float)
            && (text.len() <= 15 || is_print_out(text, float))
        {
            return Ok(Self { float, fraction: None });
        }
        if text == "0" {
            return Ok(Self::ZERO);
        }
        Self::checked(parse_rational(text)?, Some(text))
    }
}

/// Whether `text` is `float` printed shortest, or in the long scientific form of `numpy.savetxt`
/// and Matrix Market writers, which print 0.3 as `2.999999999999999889e-01`.
fn is_print_out(text: &str, float: f64) -> bool {
    match text.split_once(['e', 'E']) {
        Some((mantissa, _)) if (18..=20).contains(&mantissa.len()) => {
            format!("{float:.*e}", mantissa.len() - 2).starts_with(mantissa)
        }
        _ => float.to_string() == text,
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.fraction {
            Some(fraction) => f.pad(&rational_text(fraction)),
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
    fn digits_past_float_precision_are_kept() {
        let long: Probability = "0.30000000000000001".parse().unwrap();
        assert_eq!(long.to_string(), "0.30000000000000001");
        assert!("1.00000000000000000001".parse::<Probability>().is_err());
        assert!("1e-399".parse::<Probability>().unwrap_err().to_string().contains("limit"));
    }
}
