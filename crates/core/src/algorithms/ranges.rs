//! The ranges within which an algorithm's constants are tuned.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::{Error, Number, Rational, parse_rational, rational_text};

/// The most constants in one tuning.
const MOST_RANGES: usize = 16;
const PRIMES: [u64; MOST_RANGES] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53];
/// A constant is a short decimal, with at least this many values in its range.
const FINENESS: f64 = 500.0;

/// Some constants, each with the least and the most that it may be. A *point* has a number from 0 to 1
/// for each, which says how far along its range it is.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Ranges(Vec<(String, [String; 2])>);

impl Ranges {
    /// Reads entries such as `a=0.4..1`. Several names may share a range, as in `a,b,c=0..1`.
    pub fn parse(entries: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        let mut ranges = Self::default();
        for entry in entries {
            let entry = entry.as_ref();
            let fault = |cause: &dyn std::fmt::Display| {
                Error::Invalid(format!("the range {entry}: {cause}"))
            };
            let parts = entry
                .split_once('=')
                .and_then(|(names, ends)| Some((names, ends.split_once("..")?)));
            let (names, (low, high)) = parts.ok_or_else(|| fault(&"write it as NAME=LOW..HIGH"))?;
            let [low, high] =
                [low, high].map(|end| parse_rational(end.trim()).map_err(|error| fault(&error)));
            let (low, high) = (low?, high?);
            if !(1e-12..1e12).contains(&(&high - &low).float()) {
                return Err(fault(&"its low end must be below its high end, by 1e-12 to 1e12"));
            }
            for name in names.split(',').map(str::trim) {
                if ranges.names().any(|known| known == name) {
                    return Err(fault(&format_args!("`{name}` has a range already")));
                }
                ranges.0.push((name.into(), [&low, &high].map(rational_text)));
            }
        }
        match ranges.0.len() {
            1..=MOST_RANGES => Ok(ranges),
            _ => Err(Error::Invalid(format!(
                "give from 1 to {MOST_RANGES} constants a range, as in a=0.4..1"
            ))),
        }
    }

    /// The constants.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// The point in the middle of every range.
    pub fn centre(&self) -> Vec<f64> {
        vec![0.5; self.0.len()]
    }

    /// The `index`-th of a sequence of points that fills the ranges evenly (Halton, 1960).
    pub fn spread(&self, index: u64) -> Vec<f64> {
        let reversed = |&base: &u64| {
            let (mut left, mut unit, mut sum) = (index + 1, 1.0, 0.0);
            while left > 0 {
                unit /= base as f64;
                (sum, left) = (sum + unit * (left % base) as f64, left / base);
            }
            sum
        };
        PRIMES[..self.0.len()].iter().map(reversed).collect()
    }

    /// The constants at a point, as short decimals within their ranges.
    pub fn at(&self, point: &[f64]) -> BTreeMap<String, String> {
        let value = |((name, ends), &share): (&(String, [String; 2]), &f64)| {
            let [low, high] =
                ends.each_ref().map(|end| parse_rational(end).expect("it was written here"));
            let width = (&high - &low).float();
            let scale = Rational::from(10u8).pow(libm::log10(FINENESS / width).ceil() as isize);
            let along =
                Rational::try_from(share.clamp(0.0, 1.0)).unwrap_or_default() * (&high - &low);
            let short = Rational::from(((&low + along) * &scale).round()) / scale;
            (name.clone(), rational_text(&short.clamp(low, high)))
        };
        self.0.iter().zip(point).map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_gives_short_decimals_within_the_ranges() {
        let ranges = Ranges::parse(["a, b=0.3..1", "c=-2..1/3"]).unwrap();
        let values = |point: &[f64]| Vec::from_iter(ranges.at(point).into_values());
        assert_eq!(values(&[0.0, 1.0 / 3.0, 0.5]), ["0.3", "0.533", "-0.833"]);
        assert_eq!(values(&[-1.0, 1.0, 1.0]), ["0.3", "1", "0.333"]);
        assert_eq!(ranges.spread(2), [0.75, 1.0 / 9.0, 0.6000000000000001]);
        for (entry, cause) in
            [("a", "NAME="), ("a=1..1", "below"), ("a,a=0..1", "already"), ("a=0..x", "x")]
        {
            assert!(Ranges::parse([entry]).unwrap_err().to_string().contains(cause), "{entry}");
        }
    }
}
