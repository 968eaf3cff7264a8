//! The parts that every kind of file has, read so that nothing unchecked is kept.

use std::fmt;

use ratiolab_core::algorithms::Fraction;
use ratiolab_core::{AlgorithmSpec, Error, Rational, parse_rational, rational_text};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A number, spelt as it was understood: as a fraction if it was typed as one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Numeral {
    pub(crate) value: Rational,
    pub(crate) text: String,
}

impl Numeral {
    /// As a decimal, if it is one.
    pub fn decimal(value: Rational) -> Self {
        Self { text: rational_text(&value), value }
    }

    /// As a fraction.
    pub fn fraction(value: Rational) -> Self {
        Self { text: value.to_string(), value }
    }

    /// A constant of a built-in rule.
    pub(crate) fn of((above, below): Fraction) -> Self {
        Self::fraction(Rational::from(above) / Rational::from(below))
    }

    pub(crate) fn spelt_like(typed: &str, value: Rational) -> Self {
        if typed.contains('/') { Self::fraction(value) } else { Self::decimal(value) }
    }

    /// The number.
    pub fn value(&self) -> &Rational {
        &self.value
    }

    /// Its spelling.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl TryFrom<String> for Numeral {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        Ok(Self::spelt_like(&text, parse_rational(&text)?))
    }
}

impl From<Numeral> for String {
    fn from(numeral: Numeral) -> Self {
        numeral.text
    }
}

impl fmt::Display for Numeral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// The algorithm as a user would name it. One that does not exist, or has a parameter that it never
/// reads, is refused.
pub(crate) fn runnable(stored: AlgorithmSpec) -> Result<AlgorithmSpec, String> {
    let is_hash =
        |hash: &str| hash.len() == 64 && hash.bytes().all(|digit| digit.is_ascii_hexdigit());
    match (stored.is_class(), stored.seal()) {
        (true, Some(hash)) if is_hash(hash) => return Ok(stored),
        (false, None) => {}
        _ => return Err("a Python class, and nothing else, has a `hash`, of 64 digits".into()),
    }
    let spec = AlgorithmSpec::new(stored.text(), stored.parameters());
    let spec = spec.map_err(|error| error.to_string())?;
    match stored.parameters().keys().find(|name| !spec.parameters().contains_key(*name)) {
        Some(name) => Err(format!("`{}` has no parameter `{name}`", spec.text())),
        None => Ok(spec),
    }
}

/// What every file starts with.
#[derive(Deserialize)]
pub(crate) struct Stamp {
    pub format: Option<String>,
    version: Option<u32>,
}

/// Reads a file of the format "ratiolab `kind`", in a version up to `newest`.
pub(crate) fn read<T: DeserializeOwned>(text: &str, kind: &str, newest: u32) -> Result<T, Error> {
    let refuse = |cause: String| Error::Invalid(printable(&cause, &['\n']));
    let unreadable = |error| refuse(format!("this is not a readable {kind}: {error}"));
    match serde_json::from_str(text).map_err(unreadable)? {
        Stamp { format, .. } if format != Some(format!("ratiolab {kind}")) => {
            Err(refuse(format!("this is not a {kind}: it lacks \"format\": \"ratiolab {kind}\"")))
        }
        Stamp { version: Some(version), .. } if !(1..=newest).contains(&version) => {
            Err(refuse(format!(
                "{kind} version {version} is unknown to this release, which reads 1 to {newest}"
            )))
        }
        _ => serde_json::from_str(text).map_err(unreadable),
    }
}

/// Text that cannot steer a terminal: but for those `kept`, characters that move the cursor or turn
/// the line around are shown by their codes.
pub fn printable(text: &str, kept: &[char]) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match steers(c) && !kept.contains(&c) {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    shown
}
