use std::fmt;
use std::str::FromStr;

use crate::{Error, Number, Rational, parse_rational, rational_text};

/// The nonzero weights allowed. Within them, no gain underflows or overflows.
const RANGE: std::ops::RangeInclusive<f64> = 1e-15..=1e15;

/// What a success at a node is worth. It keeps the decimal or fraction that it was typed as.
#[derive(Debug, Clone, PartialEq)]
pub struct Weight {
    float: f64,
    /// The value, unless it is the shortest decimal that rounds to `float`.
    fraction: Option<Box<Rational>>,
}

fn shortest_decimal(float: f64) -> Rational {
    parse_rational(&format!("{float:e}")).expect("a finite float prints as a decimal")
}

fn refusal(value: &dyn fmt::Display) -> Error {
    Error::Invalid(format!("{value} is not a weight: it must be 0, or from 1e-15 to 1e15"))
}

impl Weight {
    /// 1, which a node has unless it is given another.
    pub const ONE: Self = Self { float: 1.0, fraction: None };

    /// The shortest decimal that rounds to `value`, so that `0.1` means one tenth.
    #[inline]
    pub fn from_f64(value: f64) -> Result<Self, Error> {
        match value == 0.0 || RANGE.contains(&value) {
            true => Ok(Self { float: value.abs(), fraction: None }),
            false => Err(refusal(&format_args!("{value:?}"))),
        }
    }

    /// The nearest float.
    #[inline]
    pub fn float(&self) -> f64 {
        self.float
    }

    /// The value as typed.
    pub fn exact(&self) -> Rational {
        self.fraction.as_deref().cloned().unwrap_or_else(|| shortest_decimal(self.float))
    }

    /// Whether the nearest float prints as exactly this value.
    #[doc(hidden)]
    pub fn is_short_decimal(&self) -> bool {
        self.fraction.is_none()
    }

    /// The value in either arithmetic.
    #[doc(hidden)]
    #[inline]
    pub fn number<N: Number>(&self) -> N {
        N::from_either(self.float, &if N::EXACT { self.exact() } else { Rational::ZERO })
    }
}

impl FromStr for Weight {
    type Err = Error;

    /// Reads a decimal or a fraction.
    fn from_str(text: &str) -> Result<Self, Error> {
        let exact = parse_rational(text)?;
        let float = exact.float();
        if !exact.is_zero() && !RANGE.contains(&float) {
            return Err(refusal(&text.trim()));
        }
        // What could not be read back must not get into a file.
        parse_rational(&rational_text(&exact))?;
        Ok(Self { float, fraction: (shortest_decimal(float) != exact).then(|| Box::new(exact)) })
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.fraction {
            Some(exact) => f.pad(&rational_text(exact)),
            None => self.float.fmt(f),
        }
    }
}

impl serde::Serialize for Weight {
    /// A number if that is exact, and otherwise text.
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.fraction {
            Some(_) => serializer.collect_str(self),
            None if self.float.fract() == 0.0 => serializer.serialize_u64(self.float as u64),
            None => serializer.serialize_f64(self.float),
        }
    }
}
