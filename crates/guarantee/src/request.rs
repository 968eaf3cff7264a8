//! The class of instances that a guarantee is about.

use ratiolab_certificate::Numeral;
use ratiolab_certificate::guarantee::Class;
use ratiolab_core::request::{Request, Setting, count, parsed};
use ratiolab_core::{Error, Objective, Probability};
use serde::Serialize;

/// A class of instances: those of any size and any order, with these bounds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProveRequest {
    /// No pair's probability is above this. It is 1 by default.
    pub p_max: Probability,
    /// Every node has this capacity. It is 1 by default.
    pub capacity: u64,
    /// If it is set, every pair's probability is 0 or this. At 1, rules that use `rank` can be proved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<Probability>,
    /// If it is set, every arrival is given this many nodes. At 1, `best` can be `deck`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub s: Option<usize>,
    /// What a node is worth. There are proofs for `successes` and `budget`.
    #[serde(skip_serializing_if = "Objective::is_successes")]
    pub objective: Objective,
}

impl Default for ProveRequest {
    fn default() -> Self {
        Self {
            p_max: Probability::ONE,
            capacity: 1,
            p: None,
            s: None,
            objective: Objective::Successes,
        }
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
        Setting {
            name: "p",
            placeholder: "P",
            help: "Prove it for the instances in which every p is 0 or P; rules of `rank` need 1",
            apply: |request, text| parsed(text).map(|p| request.p = Some(p)),
        },
        Setting {
            name: "s",
            placeholder: "S",
            help: "Prove it for this s; at 1, `best` can be `deck` [default: any s]",
            apply: |request, text| count(text).map(|s| request.s = Some(s)),
        },
        Setting {
            name: "objective",
            placeholder: "NAME",
            help: "successes, or budget: P is then the most that a bid is of w, and the budget is w·c [default: successes]",
            apply: |request, text| parsed(text).map(|objective| request.objective = objective),
        },
    ];
}

impl ProveRequest {
    /// P.
    #[doc(hidden)]
    pub fn largest_p(&self) -> &Probability {
        self.p.as_ref().unwrap_or(&self.p_max)
    }

    /// Whether p = c = 1.
    pub(crate) fn is_matching(&self) -> bool {
        self.p == Some(Probability::ONE) && self.capacity == 1
    }

    /// P and c, unless either is 0.
    pub(crate) fn class(&self) -> Result<Class, Error> {
        let class = Class {
            objective: self.objective,
            p_max: Numeral::decimal(self.largest_p().exact()),
            capacity: self.capacity,
        };
        if *class.p_max.value() > self.p_max.exact() {
            return Err(Error::Invalid("p is above p-max; give only one of them".into()));
        }
        class.triangle()?;
        Ok(class)
    }
}
