//! What is to be explained, and the options for that.

use std::path::Path;
use std::time::Duration;

use ratiolab_core::request::{Request, Setting, duration, parsed};
use ratiolab_core::{
    AlgorithmSpec, Benchmark, Error, Instance, Model, Objective, Order, Outcomes, Stop, Stream,
};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_ratio::Contender;

use super::{Explanation, explain};
use crate::{Certificate, Start};

const DEFAULT_LOSS: f64 = 0.01;
const DEFAULT_TIME: Duration = Duration::from_secs(24);

/// A find, a blueprint or an instance, with whatever its file says of it.
#[derive(Debug, Clone)]
pub struct Subject {
    pub instance: Instance,
    pub blueprint: Option<Blueprint>,
    /// The algorithm and the model of a certificate.
    pub algorithm: Option<AlgorithmSpec>,
    pub model: Option<Model>,
    pub against: Option<AlgorithmSpec>,
}

impl From<Instance> for Subject {
    fn from(instance: Instance) -> Self {
        Self { instance, blueprint: None, algorithm: None, model: None, against: None }
    }
}

impl Subject {
    /// The subject in a file, unless that is neither a certificate nor a blueprint.
    pub fn read(path: &Path) -> Result<Option<Self>, Error> {
        let is_text = path.extension().is_some_and(|ending| ending == "json" || ending == "toml");
        if !is_text {
            return Ok(None);
        }
        let text = ratiolab_instances::read_text(path)
            .map_err(|error| Error::Invalid(error.to_string()))?;
        match Certificate::from_json(&text) {
            Ok(certificate) => Self::of_certificate(&certificate).map(Some),
            Err(_) => match Start::read(path)? {
                Start::Blueprint(blueprint) => Self::of_blueprint(blueprint).map(Some),
                Start::Instance(_) => Ok(None),
            },
        }
    }

    /// The same under another objective, if one is given.
    pub fn under(self, objective: Option<Objective>) -> Self {
        Self {
            instance: objective.into_iter().fold(self.instance, Instance::with_objective),
            ..self
        }
    }

    pub fn of_blueprint(blueprint: Blueprint) -> Result<Self, Error> {
        let subject = Self::from(blueprint.instance(blueprint.size)?);
        Ok(Self { blueprint: Some(blueprint), ..subject })
    }

    pub fn of_certificate(certificate: &Certificate) -> Result<Self, Error> {
        let example = certificate.example().ok_or_else(|| {
            Error::Invalid("this certificate is about many instances, and not one find".into())
        })?;
        let gives_it = |plan: &Blueprint| {
            plan.instance(plan.size)
                .is_ok_and(|made| made.with_objective(example.model.objective) == example.instance)
        };
        Ok(Self {
            instance: example.instance.clone().suggesting(example.assignment.clone()),
            blueprint: example.blueprint.clone().filter(gives_it),
            algorithm: certificate.algorithm().cloned(),
            model: Some(example.model),
            against: example.against.clone(),
        })
    }
}

/// How to explain. What is `None` is as a certificate says, or else has its default.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "the settings below describe each field")]
pub struct ExplainRequest {
    pub loss: Option<f64>,
    pub against: Option<AlgorithmSpec>,
    pub order: Option<Order>,
    pub outcomes: Option<Outcomes>,
    pub benchmark: Option<Benchmark>,
    pub time: Option<Duration>,
}

impl Request for ExplainRequest {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            name: "loss",
            placeholder: "X",
            help: "How much higher the simplest blueprint's ratio may be [default: 0.01]",
            apply: |request, text| {
                let loss = parsed(text).ok().filter(|loss| (0.0..=1.0).contains(loss));
                loss.map(|loss| request.loss = Some(loss))
                    .ok_or_else(|| "it must be from 0 to 1".into())
            },
        },
        Setting {
            name: "against",
            placeholder: "B",
            help: "Divide by this algorithm's expected value, and not by the optimum",
            apply: |request, text| {
                let rival = AlgorithmSpec::as_printed(text).map_err(|error| error.to_string());
                rival.map(|rival| request.against = Some(rival))
            },
        },
        Setting {
            name: "order",
            placeholder: "ORDER",
            help: Order::HELP,
            apply: |request, text| parsed(text).map(|order| request.order = Some(order)),
        },
        Setting {
            name: "outcomes",
            placeholder: "OUTCOMES",
            help: Outcomes::HELP,
            apply: |request, text| parsed(text).map(|outcomes| request.outcomes = Some(outcomes)),
        },
        Setting {
            name: "benchmark",
            placeholder: "BENCHMARK",
            help: Benchmark::HELP,
            apply: |request, text| {
                parsed(text).map(|benchmark| request.benchmark = Some(benchmark))
            },
        },
        Setting {
            name: "time",
            placeholder: "T",
            help: "The most time to take [default: 24s]",
            apply: |request, text| duration(text).map(|time| request.time = Some(time)),
        },
    ];
}

impl ExplainRequest {
    /// Explains how an algorithm fares on the subject.
    pub fn run(
        &self,
        subject: &Subject,
        contender: &Contender,
        seed: u64,
        stop: &Stop,
    ) -> Result<Explanation, Error> {
        let stated = subject.model.unwrap_or_default();
        let benchmark = self.benchmark.or(self.outcomes.is_none().then_some(stated.benchmark));
        let model = Model::new(
            subject.instance.objective(),
            self.order.unwrap_or(stated.order),
            self.outcomes.unwrap_or(stated.outcomes),
            benchmark,
        );
        let against =
            self.against.clone().or(subject.against.clone().filter(|_| self.benchmark.is_none()));
        let subject = &Subject { against, ..subject.clone() };
        let stop = stop.within(Some(self.time.unwrap_or(DEFAULT_TIME)));
        let terms = (model, self.loss.unwrap_or(DEFAULT_LOSS));
        explain(subject, contender, terms, Stream::new(seed), &stop).map_err(|error| match error {
            Error::Interrupted if !stop.interrupted() => Error::Invalid(
                "the time ran out before the find had been measured; allow more".into(),
            ),
            other => other,
        })
    }
}
