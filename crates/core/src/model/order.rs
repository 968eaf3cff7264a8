use std::fmt;
use std::str::FromStr;

use rand::RngExt;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::{ArrivalId, Assignment, Error, Instance, Stream};

/// The order in which the rows of an instance arrive.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    /// As they stand.
    #[default]
    Given,
    /// Uniformly shuffled.
    Random,
    /// The rows are types, and m of them are drawn uniformly with replacement.
    Iid,
}

impl Order {
    /// What its option says of itself.
    #[doc(hidden)]
    pub const HELP: &str =
        "given, random, or iid: the rows are types, and m of them are drawn [default: given]";

    /// Whether this is the default, which stored files leave out.
    #[doc(hidden)]
    pub fn is_given(&self) -> bool {
        *self == Self::Given
    }

    /// Fills `arrivals` with one draw of the sequence.
    pub fn draw(self, instance: &Instance, stream: Stream, arrivals: &mut Vec<ArrivalId>) {
        arrivals.clear();
        arrivals.extend(instance.arrivals());
        let (count, mut rng) = (arrivals.len() as u32, stream.rng());
        match self {
            Self::Given => {}
            Self::Random => arrivals.shuffle(&mut rng),
            Self::Iid => arrivals.fill_with(|| ArrivalId(rng.random_range(0..count))),
        }
    }
}

impl FromStr for Order {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        [Self::Given, Self::Random, Self::Iid]
            .into_iter()
            .find(|order| order.to_string() == text)
            .ok_or_else(|| {
                Error::Invalid(format!("unknown order `{text}`: use given, random or iid"))
            })
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Given => "given",
            Self::Random => "random",
            Self::Iid => "iid",
        })
    }
}

/// One outcome of i.i.d. arrivals, with an offline assignment for it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Draw {
    /// The types drawn, in ascending order.
    pub arrivals: Vec<ArrivalId>,
    /// The nodes given to each of those.
    pub assignment: Assignment,
}
