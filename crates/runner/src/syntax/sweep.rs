//! Parameter sweeps: one value, a list, `{ from, to, step }` or `{ from, to, factor }`.

use std::collections::BTreeMap;
use std::fmt;

use ratiolab_core::{Rational, parse_rational, rational_text};
use ratiolab_report::Scalar;
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};

use super::Sweeps;

/// The most tasks in an experiment, and so the most points in a sweep.
pub(crate) const MAX_TASKS: usize = 1_000_000;

/// The most values in a geometric sweep, whose fractions grow at every step.
const MAX_FACTORS: usize = 100;

/// One value for each parameter, as text.
pub(crate) type Point = BTreeMap<String, String>;

#[derive(Debug, Clone)]
pub(crate) struct Sweep(Vec<String>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Steps {
    from: Scalar,
    to: Scalar,
    step: Option<Scalar>,
    factor: Option<Scalar>,
}

impl Steps {
    /// Steps are added in rationals, so that 0.1 + 0.2 is 0.3.
    fn values(&self) -> Result<Vec<String>, String> {
        let number =
            |Scalar(text): &Scalar| parse_rational(text).map_err(|error| error.to_string());
        let (from, to, step) = (
            number(&self.from)?,
            number(&self.to)?,
            self.step.as_ref().map_or(Ok(Rational::ONE), number)?,
        );
        if let Some(factor) = &self.factor {
            return match self.step {
                Some(_) => Err("give step or factor, but not both".into()),
                None => geometric(from, &to, &number(factor)?),
            };
        }
        if self.step.is_none() && !(&to - &from).is_int() {
            return Err("steps of 1 do not lead from `from` to `to`; give `step`".into());
        }
        if step <= Rational::ZERO {
            return Err("step must be above 0".into());
        }
        if (&to - &from) / &step >= Rational::from(MAX_TASKS) {
            return Err(too_many());
        }
        Ok(std::iter::successors(Some(from), |value| Some(value + &step))
            .take_while(|value| *value <= to)
            .map(|value| rational_text(&value))
            .collect())
    }
}

/// The values from `from` to `to`, each `factor` times the last. A factor below 1 counts down.
fn geometric(from: Rational, to: &Rational, factor: &Rational) -> Result<Vec<String>, String> {
    if from <= Rational::ZERO
        || *to <= Rational::ZERO
        || *factor <= Rational::ZERO
        || factor.is_one()
    {
        return Err("with a factor, all three must be above 0, and the factor must not be 1".into());
    }
    let is_within =
        |value: &Rational| if *factor > Rational::ONE { value <= to } else { value >= to };
    let values =
        std::iter::successors(Some(from), |value| Some(value * factor)).take_while(is_within);
    let values: Vec<_> = values.take(MAX_FACTORS + 1).map(|value| rational_text(&value)).collect();
    if values.len() > MAX_FACTORS {
        return Err(format!("a sweep by a factor is limited to {MAX_FACTORS} values"));
    }
    Ok(values)
}

/// A percentage or a decimal comma as a plain decimal. Other text stays as it is.
fn plain(text: String) -> String {
    let (number, scale) = text.strip_suffix('%').map_or((&*text, 1u8), |number| (number, 100));
    // Only a leading `0,` is surely no thousands separator.
    let number =
        number.strip_prefix("0,").map_or(number.to_owned(), |decimals| format!("0.{decimals}"));
    match parse_rational(&number) {
        Ok(value) if number != text => rational_text(&(value / Rational::from(scale))),
        _ => text,
    }
}

fn too_many() -> String {
    format!("the sweep is past the limit of {MAX_TASKS} tasks")
}

struct SweepVisitor;

fn single<'de, E: de::Error>(value: impl IntoDeserializer<'de, E>) -> Result<Vec<String>, E> {
    Ok(vec![Scalar::deserialize(value.into_deserializer())?.0])
}

impl<'de> Visitor<'de> for SweepVisitor {
    type Value = Vec<String>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value, a list of values, { from, to, step } or { from, to, factor }")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        single(value)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        single(value)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Self::Value, E> {
        single(value)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Ok(Vec::<Scalar>::deserialize(SeqAccessDeserializer::new(list))?
            .into_iter()
            .map(|Scalar(text)| text)
            .collect())
    }

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        Steps::deserialize(MapAccessDeserializer::new(map))?.values().map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Sweep {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let values: Vec<_> =
            deserializer.deserialize_any(SweepVisitor)?.into_iter().map(plain).collect();
        let mut seen = std::collections::HashSet::new();
        match values.iter().find(|value| !seen.insert(*value)) {
            Some(repeated) => Err(de::Error::custom(format!("the sweep has {repeated} twice"))),
            None if values.is_empty() => Err(de::Error::custom("the sweep has no values")),
            None => Ok(Self(values)),
        }
    }
}

/// Every combination of the sweeps' values, with the last name varying fastest. It is refused if
/// `copies` tasks for each would be too many.
pub(crate) fn points(sweeps: &Sweeps, copies: usize) -> Result<Vec<Point>, String> {
    sweeps
        .values()
        .try_fold(copies, |count, sweep| count.checked_mul(sweep.0.len()))
        .filter(|&count| count <= MAX_TASKS)
        .ok_or_else(too_many)?;
    let mut points = vec![Point::new()];
    for (name, Sweep(values)) in sweeps {
        let with = |point: &Point, value: &String| {
            point.clone().into_iter().chain([(name.get_ref().clone(), value.clone())]).collect()
        };
        points = points
            .iter()
            .flat_map(|point| values.iter().map(move |value| with(point, value)))
            .collect();
    }
    Ok(points)
}
