//! Requests that the command line, a config and Python all fill.
//!
//! A request lists its settings once, each with a name and the way to read its value from text.
//! Every front offers what that list has, so an option added there exists in all three.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use crate::{Rational, parse_rational};

/// One option of a request `R`.
pub struct Setting<R> {
    /// As in `--row-labels` and in a config. Python writes `row_labels`.
    pub name: &'static str,
    /// What stands for its value in the help, or nothing if it is a flag.
    pub placeholder: &'static str,
    /// What it does, and its default.
    pub help: &'static str,
    /// Reads a value into the request. A flag's is `true` or `false`.
    pub apply: fn(&mut R, &str) -> Result<(), String>,
}

/// A struct of options that can be filled by name.
pub trait Request: Default + 'static {
    /// Its options, in the order of the help.
    const SETTINGS: &'static [Setting<Self>];

    /// The names of its options.
    fn names() -> Vec<&'static str> {
        Self::SETTINGS.iter().map(|setting| setting.name).collect()
    }

    /// Sets one option. An error names it and the value.
    fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let setting = Self::SETTINGS.iter().find(|setting| setting.name == name);
        let setting = setting.ok_or_else(|| format!("there is no option `{name}`"))?;
        (setting.apply)(self, text).map_err(|cause| format!("{name} = {text}: {cause}"))
    }

    /// The default request with these options set.
    fn from_pairs(
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, String> {
        let mut request = Self::default();
        pairs.into_iter().try_for_each(|(name, text)| request.set(name.as_ref(), text.as_ref()))?;
        Ok(request)
    }
}

/// Any value that reads itself.
pub fn parsed<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

/// A whole number from 0 up, which may be written `1e6` or `1_000_000`.
pub fn whole<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let value = parse_rational(&text.replace('_', "")).ok().filter(Rational::is_int);
    let value = value.and_then(|value| T::try_from(u64::try_from(value.numerator()).ok()?).ok());
    value.ok_or_else(|| {
        format!("it must be a whole number from 0 to below 2^{}", 8 * size_of::<T>())
    })
}

/// As [`whole`], but from 1 up.
pub fn count<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let value = whole::<u64>(text).ok().filter(|&value| value > 0);
    value.and_then(|value| T::try_from(value).ok()).ok_or_else(|| {
        format!("it must be a whole number, at least 1 and below 2^{}", 8 * size_of::<T>())
    })
}

/// A time with its unit, or a number of seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    if text.split(|c: char| !c.is_alphabetic()).any(|unit| unit == "M") {
        return Err(format!("`{text}` would count months; write minutes with a small m"));
    }
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .or_else(|| humantime::parse_duration(text).ok())
        .ok_or_else(|| "write a time as 500ms, 10s, 5m or 2h".into())
}

/// Yes or no, in any usual spelling.
pub fn yes_or_no(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "on" | "1" => Ok(true),
        "no" | "n" | "false" | "f" | "off" | "0" => Ok(false),
        _ => Err("write yes or no".into()),
    }
}
