//! What the parts of a config are written in: values, sweeps and settings, each with its place.

pub(crate) mod settings;
mod sweep;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use ratiolab_core::nearest_name;
use ratiolab_report::Scalar;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

pub(crate) use settings::{Settings, request};
pub(crate) use sweep::{MAX_TASKS, Point, Sweep, points};

use crate::Error;

pub(crate) type Sweeps = BTreeMap<Spanned<String>, Sweep>;

/// A whole number in any spelling that the command line takes, such as `1e4`.
pub(crate) fn whole<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    let Scalar(text) = Scalar::deserialize(deserializer)?;
    ratiolab_core::request::whole(&text).map(Some).map_err(serde::de::Error::custom)
}

pub(crate) fn scalar<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    Scalar::deserialize(deserializer).map(|Scalar(text)| Some(text))
}

/// A length of time, as written. One in months is refused only where it would be used, so that the
/// stores of such a config still open.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Scalar")]
pub(crate) struct Time(String);

impl TryFrom<Scalar> for Time {
    type Error = String;

    fn try_from(Scalar(text): Scalar) -> Result<Self, String> {
        match humantime::parse_duration(&text) {
            Ok(length) if !length.is_zero() => Ok(Self(text)),
            _ => Err(format!("`{text}` is not a time: write it as \"30s\", \"5m\" or \"1h 30m\"")),
        }
    }
}

impl Time {
    pub fn length(&self) -> Result<Duration, String> {
        ratiolab_core::request::duration(&self.0)
    }
}

/// A config's name and text, which turn a span into a place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Origin<'_> {
    pub fn fault(&self, span: Range<usize>, cause: impl std::fmt::Display) -> Error {
        let line = self.text.as_bytes()[..span.start.min(self.text.len())]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count()
            + 1;
        Error::Invalid(format!("{}, line {line}: {cause}", self.name))
    }

    /// The fault that serde found in a table. `hidden` are its valid keys that serde does not know of.
    pub fn misread(&self, error: &toml::de::Error, hidden: &[&str]) -> Error {
        self.fault(error.span().unwrap_or_default(), explain(error.message(), hidden))
    }
}

/// Adds the nearest valid name to serde's "unknown field `a`, expected one of `b`, `c`".
fn explain(message: &str, hidden: &[&str]) -> String {
    let names: Vec<_> = message.split('`').skip(1).step_by(2).collect();
    let what = [("unknown field", "key"), ("unknown variant", "value")]
        .into_iter()
        .find(|(start, _)| message.starts_with(start));
    match (what, names.split_first()) {
        (Some((_, what)), Some((unknown, valid))) => {
            let valid: Vec<_> =
                valid.iter().flat_map(|&name| settings::spelled_out(name, hidden)).collect();
            unknown_name(what, unknown, &valid)
        }
        _ => message.replace("missing field", "missing key"),
    }
}

pub(crate) fn unknown_name(what: &str, unknown: &str, valid: &[&str]) -> String {
    match nearest_name(unknown, valid.iter().copied()) {
        Some(nearest) => format!(
            "unknown {what} `{unknown}`; the nearest valid {what} is `{nearest}` (there are {})",
            valid.join(", ")
        ),
        None => format!("unknown {what} `{unknown}`; there is none to give here"),
    }
}
