//! The values of a config, whichever way they are typed.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};

/// A number or a string from a config, as text.
#[derive(Debug, Clone, PartialEq)]
pub struct Scalar(pub String);

/// One scalar or a list of them.
pub(crate) struct Scalars(pub Vec<Scalar>);

struct ScalarsVisitor;

impl<'de> Visitor<'de> for ScalarsVisitor {
    type Value = Vec<Scalar>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number or a string")
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(vec![Scalar(value.to_string())])
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(vec![Scalar(value.to_string())])
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self::Value, E> {
        Ok(vec![Scalar(if value.abs() < 1e-20 && value != 0.0 {
            format!("{value:e}")
        } else {
            value.to_string()
        })])
    }

    fn visit_str<E>(self, value: &str) -> Result<Self::Value, E> {
        Ok(vec![Scalar(value.trim().to_owned())])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose()).collect()
    }
}

impl<'de> Deserialize<'de> for Scalars {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScalarsVisitor).map(Self)
    }
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let single = <[Scalar; 1]>::try_from(Scalars::deserialize(deserializer)?.0);
        single.map(|[value]| value).map_err(|_| de::Error::custom("expected one value, not a list"))
    }
}

pub(crate) fn names<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Ok(Scalars::deserialize(deserializer)?.0.into_iter().map(|Scalar(text)| text).collect())
}
