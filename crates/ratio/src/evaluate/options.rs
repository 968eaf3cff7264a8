//! The request for an evaluation.

use std::borrow::Cow;
use std::time::Duration;

use ratiolab_core::request::{Request, Setting, count, duration, parsed, whole, yes_or_no};
use ratiolab_core::{Benchmark, Error, Instance, Model, Objective, Order, Outcomes};
use serde::{Deserialize, Serialize};

use crate::denominator::Denominator;

/// The most samples in one evaluation. All are kept, for the paired differences.
pub(super) const MAX_SAMPLES: u64 = 20_000_000;

/// How to evaluate. Start from the default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EvalOptions {
    /// The order of arrival.
    pub order: Order,
    /// Sample this many runs of whatever is random, even where enumeration is affordable. With
    /// `precision`, the most samples.
    pub samples: Option<u64>,
    /// Sample until every ratio's sampling error is at most this.
    pub precision: Option<f64>,
    /// Compute in rationals.
    pub exact: bool,
    /// The seed of all sampling.
    pub seed: u64,
    /// The work allowed for OPT. With drawn arrivals the samples share it.
    pub work: u64,
    /// The time allowed for the whole evaluation. It takes the place of `work`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<Duration>,
    /// What the algorithms learn.
    #[serde(default, skip_serializing_if = "Outcomes::is_hidden")]
    pub outcomes: Outcomes,
    /// The denominator. By default it is `fixed` if outcomes are hidden, and `lp` if not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benchmark: Option<Benchmark>,
}

impl Default for EvalOptions {
    fn default() -> Self {
        Self {
            order: Order::Given,
            samples: None,
            precision: None,
            exact: false,
            seed: 0,
            work: ratiolab_offline::DEFAULT_WORK,
            time: None,
            outcomes: Outcomes::Hidden,
            benchmark: None,
        }
    }
}

impl Request for EvalOptions {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            name: "order",
            placeholder: "ORDER",
            help: Order::HELP,
            apply: |options, text| parsed(text).map(|order| options.order = order),
        },
        Setting {
            name: "outcomes",
            placeholder: "OUTCOMES",
            help: Outcomes::HELP,
            apply: |options, text| parsed(text).map(|outcomes| options.outcomes = outcomes),
        },
        Setting {
            name: "benchmark",
            placeholder: "BENCHMARK",
            help: Benchmark::HELP,
            apply: |options, text| {
                parsed(text).map(|benchmark| options.benchmark = Some(benchmark))
            },
        },
        Setting {
            name: "samples",
            placeholder: "N",
            help: "Sample this many runs of whatever is random [default: enumerate if affordable]",
            apply: |options, text| count(text).map(|samples| options.samples = Some(samples)),
        },
        Setting {
            name: "precision",
            placeholder: "X",
            help: "Sample until each ratio is known to ± this, at 95%; --samples is then the most",
            apply: |options, text| parsed(text).map(|margin| options.precision = Some(margin)),
        },
        Setting {
            name: "exact",
            placeholder: "",
            help: "Compute in rationals",
            apply: |options, text| yes_or_no(text).map(|exact| options.exact = exact),
        },
        Setting {
            name: "work",
            placeholder: "N",
            help: "The steps allowed for OPT, of which a core takes some 3e8 a second [default: \
                   1e9]",
            apply: |options, text| whole(text).map(|work| options.work = work),
        },
        Setting {
            name: "time",
            placeholder: "T",
            help: "The time allowed for everything, in place of --work; the result then does not \
                   repeat",
            apply: |options, text| duration(text).map(|time| options.time = Some(time)),
        },
    ];
}

impl EvalOptions {
    #[doc(hidden)]
    pub fn model(&self, objective: Objective) -> Model {
        Model::new(objective, self.order, self.outcomes, self.benchmark)
    }

    pub(super) fn denominator(&self) -> Denominator {
        Denominator::Benchmark(self.benchmark.unwrap_or(self.outcomes.usual_benchmark()))
    }

    pub(super) fn forces_sampling(&self) -> bool {
        !self.exact && (self.samples.is_some() || self.precision.is_some())
    }

    /// The work for OPT, which a time makes endless.
    pub(super) fn optimum_work(&self) -> u64 {
        if self.time.is_some() { u64::MAX } else { self.work }
    }

    /// The instance as these options run it.
    pub(crate) fn played<'a>(&self, instance: &'a Instance) -> Result<Cow<'a, Instance>, Error> {
        let model = self.model(instance.objective());
        model.check().map(|()| instance.under(model))
    }

    /// Refuses options that are out of range.
    #[doc(hidden)]
    pub fn check(&self, objective: Objective) -> Result<(), Error> {
        if self.samples.is_some_and(|samples| !(2..=MAX_SAMPLES).contains(&samples)) {
            return Err(Error::Invalid(format!(
                "samples must be from 2 to the limit of {MAX_SAMPLES}"
            )));
        }
        if self.precision.is_some_and(|precision| !(precision > 0.0 && precision < 1.0)) {
            return Err(Error::Invalid("precision must lie between 0 and 1".into()));
        }
        self.model(objective).check()
    }
}
