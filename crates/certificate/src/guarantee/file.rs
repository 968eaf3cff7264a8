//! The JSON of a guarantee.

use ratiolab_core::{AlgorithmSpec, Probability};
use serde::{Deserialize, Serialize};

use super::table::Prices;
use super::triangle::Triangle;
use super::{Argument, Class, Guarantee};
use crate::Numeral;
use crate::reading::runnable;

pub(crate) const FORMAT: &str = "ratiolab guarantee";
pub(super) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    format: String,
    version: u32,
    claim: Claim,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    prices: Option<Prices>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scale: Option<Numeral>,
    triangle: Triangle,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    algorithm: Option<AlgorithmSpec>,
    p_max: String,
    capacity: u64,
    lower: Numeral,
    upper: Numeral,
}

impl TryFrom<File> for Guarantee {
    type Error = String;

    fn try_from(File { claim, prices, scale, triangle, .. }: File) -> Result<Self, String> {
        let Claim { algorithm, p_max, capacity, lower, upper } = claim;
        let bound = p_max.parse::<Probability>().map_err(|error| error.to_string())?;
        let class = Class { p_max: Numeral::spelt_like(&p_max, bound.exact()), capacity };
        let argument = match (prices, scale) {
            (Some(prices), None) => Argument::Table(prices),
            (None, scale) => Argument::Formula(scale),
            _ => return Err("it has a table or a scale, and not both".into()),
        };
        Ok(Self {
            algorithm: algorithm.map(runnable).transpose()?,
            class,
            lower,
            upper,
            argument,
            triangle,
        })
    }
}

impl From<Guarantee> for File {
    fn from(Guarantee { algorithm, class, lower, upper, argument, triangle }: Guarantee) -> Self {
        let claim =
            Claim { algorithm, p_max: class.p_max.text, capacity: class.capacity, lower, upper };
        let file =
            Self { format: FORMAT.into(), version: 1, claim, prices: None, scale: None, triangle };
        match argument {
            Argument::Table(prices) => Self { prices: Some(prices), ..file },
            Argument::Formula(scale) => Self { scale, ..file },
        }
    }
}
