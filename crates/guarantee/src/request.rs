//! The class of instances that a guarantee is about.

use ratiolab_core::request::{Request, Setting, count, parsed};
use ratiolab_core::{Error, Probability};
use serde::Serialize;

/// A class of instances: those of any size, any s and any order, with these bounds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProveRequest {
    /// No pair's probability is above this. It is 1 by default.
    pub p_max: Probability,
    /// Every node has this capacity. It is 1 by default.
    pub capacity: u64,
}

impl Default for ProveRequest {
    fn default() -> Self {
        Self { p_max: Probability::ONE, capacity: 1 }
    }
}

impl Request for ProveRequest {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            name: "p-max",
            placeholder: "P",
            help: "Prove it for the instances in which no p is above P [default: 1]",
            apply: |request, text| parsed(text).map(|p_max| request.p_max = p_max),
        },
        Setting {
            name: "capacity",
            placeholder: "C",
            help: "The capacity of every node [default: 1]",
            apply: |request, text| count(text).map(|capacity| request.capacity = capacity),
        },
    ];
}

impl ProveRequest {
    /// P and c, unless either is 0.
    #[doc(hidden)]
    pub fn class(&self) -> Result<(Probability, u64), Error> {
        match self.p_max == Probability::ZERO || self.capacity == 0 {
            true => Err(Error::Invalid("p-max and capacity must be above 0".into())),
            false => Ok((self.p_max.clone(), self.capacity)),
        }
    }
}
