//! The JSON of the proofs by an instance. Its keys are shared, and which are present says what kind it is.

use ratiolab_core::{
    AlgorithmSpec, Assignment, Benchmark, Draw, Model, Objective, Order, Outcomes,
};
use ratiolab_instances::StrictInstance;
use ratiolab_instances::blueprint::Blueprint;
use serde::{Deserialize, Serialize};

use crate::reading::runnable;
use crate::upper::{Distribution, Enumerated, Example, Outcome, Sampled, Shuffled, WrittenShares};
use crate::{Numeral, Proof};

/// Version 2 adds the order of arrival, samples, blueprints, weights, outcomes and benchmarks.
/// Version 3 adds blueprints of version 2, another algorithm to divide by, classes and objectives. A certificate
/// is written in the least version that holds it.
pub(super) const VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    format: String,
    version: u32,
    claim: Claim,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    samples: Option<u64>,
    /// It stands for the instance where that is left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    blueprint: Option<Blueprint>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    instance: Option<StrictInstance>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    assignment: Option<Assignment>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shares: WrittenShares,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    draws: Vec<Draw>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distribution: Option<Mixture>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    /// `None` stands for every online algorithm.
    algorithm: Option<AlgorithmSpec>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    against: Option<AlgorithmSpec>,
    #[serde(default, skip_serializing_if = "Objective::is_successes")]
    objective: Objective,
    #[serde(default, skip_serializing_if = "Order::is_given")]
    order: Order,
    #[serde(default, skip_serializing_if = "Outcomes::is_hidden")]
    outcomes: Outcomes,
    #[serde(default, skip_serializing_if = "Benchmark::is_fixed")]
    benchmark: Benchmark,
    ratio_at_most: Numeral,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Mixture {
    shuffle_nodes: bool,
    outcomes: Vec<Outcome>,
}

/// A proof, as it is read from such a file.
#[derive(Deserialize)]
#[serde(try_from = "File")]
pub(super) struct Read(pub Proof);

impl TryFrom<File> for Read {
    type Error = String;

    fn try_from(file: File) -> Result<Self, String> {
        let File { samples, blueprint, instance, assignment, shares, draws, .. } = file;
        let Claim {
            algorithm,
            against,
            objective,
            order,
            outcomes,
            benchmark,
            ratio_at_most: bound,
        } = file.claim;
        let model = Model { objective, order, outcomes, benchmark };
        if let Some(Mixture { shuffle_nodes, outcomes }) = file.distribution {
            let has_more = samples.is_some()
                || against.is_some()
                || blueprint.is_some()
                || instance.is_some()
                || assignment.is_some()
                || !shares.is_empty()
                || !draws.is_empty();
            let distribution = Distribution { shuffle_nodes, outcomes, bound };
            if has_more || algorithm.is_some() || model != distribution.model() {
                return Err("a distribution stands alone, and is about every algorithm in the given order and under its instances' objective, so it has \"algorithm\": null".into());
            }
            return Ok(Self(Proof::Distribution(distribution)));
        }
        let instance = match (instance, &blueprint) {
            (Some(StrictInstance(instance)), _) => instance,
            (None, Some(plan)) => plan
                .instance(plan.size)
                .map_err(|error| error.to_string())?
                .with_objective(objective),
            (None, None) => return Err("it has no instance, blueprint or distribution".into()),
        };
        let against = against.map(runnable).transpose()?;
        let has_offline = assignment.is_some()
            || !shares.is_empty()
            || !draws.is_empty()
            || !benchmark.is_fixed();
        let assignment = match &against {
            Some(rival) if has_offline || algorithm.is_none() || rival.is_class() => {
                return Err("a claim `against` an algorithm is about one other, and has no benchmark and no offline solution. The one that it divides by is no class".into());
            }
            Some(_) => vec![Vec::new(); instance.arrival_count()],
            None => assignment.ok_or("its instance has no assignment")?,
        };
        if !draws.is_empty() && (order != Order::Iid || samples.is_some()) {
            return Err("only an exact claim about i.i.d. arrivals has draws".into());
        }
        let example = Example { instance, blueprint, model, assignment, shares, against };
        Ok(Self(match (algorithm.map(runnable).transpose()?, samples) {
            (Some(algorithm), None) => {
                Proof::Enumerated(Enumerated { algorithm, example, draws, bound })
            }
            (Some(algorithm), Some(samples)) => {
                Proof::Sampled(Sampled { algorithm, example, samples, bound })
            }
            (None, None) if order.is_given() => Proof::Shuffled(Shuffled { example, bound }),
            (None, _) => {
                return Err("a claim about every algorithm is exact, and in the given order".into());
            }
        }))
    }
}

impl File {
    /// The file of a proof, unless it is a guarantee. An instance of more than `edges` edges is left
    /// to its blueprint.
    pub fn of(proof: &Proof, edges: usize) -> Option<Self> {
        Some(match proof {
            Proof::Enumerated(Enumerated { algorithm, example, draws, bound }) => Self {
                draws: draws.clone(),
                ..Self::claiming(Some(algorithm), example.model, bound).by(example, edges)
            },
            Proof::Sampled(Sampled { algorithm, example, samples, bound }) => Self {
                samples: Some(*samples),
                ..Self::claiming(Some(algorithm), example.model, bound)
                    .by(example, edges)
                    .of_version(2)
            },
            Proof::Shuffled(Shuffled { example, bound }) => {
                Self::claiming(None, example.model, bound).by(example, edges).of_version(2)
            }
            Proof::Distribution(distribution @ Distribution { shuffle_nodes, outcomes, bound }) => {
                Self {
                    distribution: Some(Mixture {
                        shuffle_nodes: *shuffle_nodes,
                        outcomes: outcomes.clone(),
                    }),
                    ..Self::claiming(None, distribution.model(), bound)
                }
            }
            Proof::Guarantee(_) => return None,
        })
    }

    fn of_version(self, least: u32) -> Self {
        Self { version: self.version.max(least), ..self }
    }

    fn claiming(algorithm: Option<&AlgorithmSpec>, model: Model, bound: &Numeral) -> Self {
        let Model { objective, order, outcomes, benchmark } = model;
        Self {
            format: "ratiolab certificate".into(),
            version: if objective.is_successes() {
                1 + u32::from(model != Model::default())
            } else {
                3
            },
            claim: Claim {
                algorithm: algorithm.cloned(),
                against: None,
                objective,
                order,
                outcomes,
                benchmark,
                ratio_at_most: bound.clone(),
            },
            samples: None,
            blueprint: None,
            instance: None,
            assignment: None,
            shares: Vec::new(),
            draws: Vec::new(),
            distribution: None,
        }
    }

    fn by(self, example: &Example, edges: usize) -> Self {
        let Example { instance, blueprint, assignment, shares, against, .. } = example;
        let is_class = self.claim.algorithm.as_ref().is_some_and(AlgorithmSpec::is_class);
        let is_plain = blueprint.is_none() && instance.weights().is_empty();
        // Release 15e7e2a would take a blueprint that it can read for an instance of its own objective.
        let stands_alone =
            |plan: &Blueprint| instance.objective().is_successes() || plan.is_of_version_2();
        let is_written =
            !blueprint.as_ref().is_some_and(stands_alone) || instance.edge_count() <= edges;
        Self {
            version: match blueprint {
                _ if against.is_some() || is_class => 3,
                Some(blueprint) if blueprint.is_of_version_2() => 3,
                _ => self.version.max(if is_plain { 1 } else { 2 }),
            },
            blueprint: blueprint.clone(),
            instance: is_written.then(|| StrictInstance(instance.clone())),
            claim: Claim { against: against.clone(), ..self.claim },
            assignment: against.is_none().then(|| assignment.clone()),
            shares: shares.clone(),
            ..self
        }
    }
}
