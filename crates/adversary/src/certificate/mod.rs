//! Certificates: a claim and its proof in one small file, checked in rationals or by sampling.
//!
//! Nothing here trusts a search, an offline solver or an LP. An assignment's value is at most OPT, so
//! dividing by it can only overstate a ratio, and the claim is an upper bound either way.

mod benchmark;
mod best_response;
mod instance;
mod layout;
mod sampled;
mod shuffled;
mod trial;

use ratiolab_core::{
    AlgorithmSpec, Assignment, Benchmark, Error, Instance, Model, Number, Order, Outcomes,
    Rational, Stop, parse_rational, rational_text,
};
use ratiolab_instances::InstanceJson;
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_ratio::{Draw, Witness};
use serde::{Deserialize, Serialize};

use crate::space::is_given;
pub(crate) use benchmark::{WrittenShares, written};
pub use layout::readable_json;

const FORMAT: &str = "ratiolab certificate";
/// Version 2 adds the order of arrival, samples, blueprints, weights, outcomes and benchmarks. A
/// certificate is written in the least version that holds it.
const VERSIONS: [u32; 2] = [1, 2];
/// A longer fraction is claimed rounded up to `DECIMALS` places.
const MAX_FRACTION: usize = 40;
const DECIMALS: u32 = 12;

/// A claim that a competitive ratio is at most some number, with the proof.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: String,
    version: u32,
    claim: Claim,
    /// If the claim rests on samples, the most that its check takes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    samples: Option<u64>,
    /// What the instance was made from. It stands for the instance where that is left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    blueprint: Option<Blueprint>,
    /// One instance: for one algorithm, or with its nodes shuffled for all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    instance: Option<InstanceJson>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    assignment: Option<Assignment>,
    /// For the benchmark `lp`, a fractional assignment, unless the whole one is as good.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shares: WrittenShares,
    /// With i.i.d. arrivals, an offline assignment for each draw.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    draws: Vec<Draw>,
    /// A distribution for all algorithms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distribution: Option<Distribution>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    /// `None` stands for every online algorithm.
    algorithm: Option<AlgorithmSpec>,
    #[serde(default, skip_serializing_if = "is_given")]
    order: Order,
    #[serde(default, skip_serializing_if = "Outcomes::is_hidden")]
    outcomes: Outcomes,
    #[serde(default, skip_serializing_if = "Benchmark::is_fixed")]
    benchmark: Benchmark,
    ratio_at_most: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Distribution {
    /// Whether the nodes of the instance drawn are then put in a uniformly random order.
    shuffle_nodes: bool,
    outcomes: Vec<Outcome>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Outcome {
    probability: String,
    instance: InstanceJson,
    assignment: Assignment,
}

/// What checking a certificate showed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the proof proves the claim.
    pub valid: bool,
    /// The claim, in words.
    pub claim: String,
    /// What the proof does show, or what is wrong with it.
    pub reason: String,
    /// `None` if the check was exact. If it sampled, the most that the chance of its accepting a
    /// false claim can be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chance_of_error: Option<f64>,
}

impl Verdict {
    /// The verdict of a check that took no samples.
    #[doc(hidden)]
    pub fn exact(valid: bool, claim: String, reason: String) -> Self {
        Self { valid, claim, reason, chance_of_error: None }
    }
}

/// `ratio` as it is, or rounded up if it is long.
fn claimed(ratio: &Rational) -> String {
    let (exact, scale) = (ratio.to_string(), Rational::from(10u64.pow(DECIMALS)));
    if exact.len() <= MAX_FRACTION {
        exact
    } else {
        rational_text(&(Rational::from((ratio * &scale).ceil()) / scale))
    }
}

impl Certificate {
    fn new(algorithm: Option<AlgorithmSpec>, ratio: &Rational) -> Self {
        let Model { order, outcomes, benchmark } = Model::default();
        let claim = Claim { algorithm, order, outcomes, benchmark, ratio_at_most: claimed(ratio) };
        Self {
            format: FORMAT.into(),
            version: VERSIONS[0],
            claim,
            samples: None,
            blueprint: None,
            instance: None,
            assignment: None,
            shares: Vec::new(),
            draws: Vec::new(),
            distribution: None,
        }
    }

    pub(crate) fn for_instance(
        algorithm: &AlgorithmSpec,
        instance: &Instance,
        assignment: &Assignment,
        ratio: &Rational,
    ) -> Self {
        let (instance, assignment) =
            (Some(InstanceJson(instance.clone())), Some(assignment.clone()));
        Self { instance, assignment, ..Self::new(Some(algorithm.clone()), ratio) }
    }

    /// The same proof, for a claim in this model.
    pub(crate) fn in_model(self, model: Model, draws: &[Draw], shares: &WrittenShares) -> Self {
        let is_weighted =
            self.instance.as_ref().is_some_and(|instance| !instance.0.weights().is_empty());
        let version =
            if model == Model::default() && !is_weighted { self.version } else { VERSIONS[1] };
        let Model { order, outcomes, benchmark } = model;
        let claim = Claim { order, outcomes, benchmark, ..self.claim };
        Self { version, claim, draws: draws.to_vec(), shares: shares.clone(), ..self }
    }

    /// The certificate for all algorithms on an instance whose nodes are shuffled, and the ratio that
    /// it proves.
    pub(crate) fn for_shuffled(
        instance: &Instance,
        model: Model,
        witness: &Witness,
        stop: &Stop,
    ) -> Result<(Self, Rational), Error> {
        let (instance, assignment) =
            (Some(InstanceJson(instance.clone())), Some(witness.assignment.clone()));
        let certificate =
            Self { version: VERSIONS[1], instance, assignment, ..Self::new(None, &Rational::ONE) };
        let mut certificate = certificate.in_model(model, &[], &written(&witness.shares));
        certificate.claim.ratio_at_most = claimed(&certificate.proved_ratio(stop)?);
        let ratio = parse_rational(certificate.ratio_at_most())?;
        Ok((certificate, ratio))
    }

    /// The same proof, with what its instance was made from.
    #[doc(hidden)]
    pub fn with_blueprint(self, blueprint: Option<Blueprint>) -> Self {
        Self {
            version: if blueprint.is_some() { VERSIONS[1] } else { self.version },
            blueprint,
            ..self
        }
    }

    /// As [`Certificate::to_json`], but without an instance of more than `edges` edges if the
    /// blueprint gives it.
    #[doc(hidden)]
    pub fn to_short_json(&self, edges: usize) -> String {
        let is_long =
            self.instance.as_ref().is_some_and(|instance| instance.0.edge_count() > edges);
        match is_long && self.blueprint.is_some() {
            true => Self { instance: None, ..self.clone() }.to_json(),
            false => self.to_json(),
        }
    }

    /// The certificate for a distribution with shuffled nodes, and the exact ratio that it proves.
    pub(crate) fn for_distribution(
        outcomes: Vec<(Rational, Instance, Assignment)>,
        stop: &Stop,
    ) -> Result<(Self, Rational), Error> {
        let outcome = |(probability, instance, assignment): (Rational, _, _)| Outcome {
            probability: probability.to_string(),
            instance: InstanceJson(instance),
            assignment,
        };
        let distribution = Distribution {
            shuffle_nodes: true,
            outcomes: outcomes.into_iter().map(outcome).collect(),
        };
        let ratio = best_response::best_expected_ratio(&distribution, stop)?;
        Ok((Self { distribution: Some(distribution), ..Self::new(None, &ratio) }, ratio))
    }

    /// Reads a certificate. Whether it is valid is for [`Certificate::verify`] to say.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Stamp {
            format: Option<String>,
            version: Option<u32>,
        }
        let invalid = |error: serde_json::Error| {
            Error::Invalid(format!("this is not a readable certificate: {error}"))
        };
        match serde_json::from_str(text).map_err(invalid)? {
            Stamp { format, .. } if format.as_deref() != Some(FORMAT) => Err(Error::Invalid(
                format!("this is not a certificate: it lacks \"format\": \"{FORMAT}\""),
            )),
            Stamp { version: Some(version), .. } if !VERSIONS.contains(&version) => {
                Err(Error::Invalid(format!(
                    "certificate version {version} is unknown to this release, which reads \
                     {VERSIONS:?}"
                )))
            }
            _ => serde_json::from_str::<Self>(text).map_err(invalid)?.with_instance(),
        }
    }

    /// Builds the instance, if only its blueprint was written.
    fn with_instance(mut self) -> Result<Self, Error> {
        if let (None, Some(blueprint)) = (&self.instance, &self.blueprint) {
            self.instance = Some(InstanceJson(blueprint.instance(blueprint.size)?));
        }
        Ok(self)
    }

    /// The certificate as readable JSON.
    pub fn to_json(&self) -> String {
        readable_json(&serde_json::to_value(self).expect("a certificate is plain data"))
    }

    /// The algorithm that the claim is about, or `None` if it is about all.
    pub fn algorithm(&self) -> Option<&AlgorithmSpec> {
        self.claim.algorithm.as_ref()
    }

    /// The order of arrival that the claim is about.
    pub fn order(&self) -> Order {
        self.claim.order
    }

    #[doc(hidden)]
    pub fn model(&self) -> Model {
        Model {
            order: self.order(),
            outcomes: self.claim.outcomes,
            benchmark: self.claim.benchmark,
        }
    }

    /// Whether the claim rests on samples, and not on an exact proof.
    pub fn is_sampled(&self) -> bool {
        self.samples.is_some()
    }

    /// What its instance was made from, if that was a blueprint.
    #[doc(hidden)]
    pub fn blueprint(&self) -> Option<&Blueprint> {
        self.blueprint.as_ref()
    }

    /// The claimed bound, as a fraction or a decimal.
    pub fn ratio_at_most(&self) -> &str {
        &self.claim.ratio_at_most
    }

    /// The instances of the proof, each with its probability and its offline assignment.
    pub fn outcomes(&self) -> Vec<(&str, &Instance, &Assignment)> {
        let single = self
            .instance
            .iter()
            .zip(&self.assignment)
            .map(|(instance, assignment)| ("1", &instance.0, assignment));
        let drawn = self.distribution.iter().flat_map(|distribution| &distribution.outcomes);
        single
            .chain(drawn.map(|outcome| {
                (outcome.probability.as_str(), &outcome.instance.0, &outcome.assignment)
            }))
            .collect()
    }

    /// Whether the nodes are shuffled after an instance is drawn.
    pub fn shuffles_nodes(&self) -> bool {
        self.distribution
            .as_ref()
            .map_or(self.algorithm().is_none(), |distribution| distribution.shuffle_nodes)
    }

    /// Recomputes the proof. An error means that it could not be checked, not that it is wrong.
    ///
    /// A sampled claim is checked on new samples, from a seed that its author could not know.
    pub fn verify(&self, stop: &Stop) -> Result<Verdict, Error> {
        use std::hash::{BuildHasher, RandomState};
        self.verify_with_seed(RandomState::new().hash_one(0), stop)
    }

    /// As [`Certificate::verify`], but repeatable. The chance of error holds only for a seed that was
    /// chosen without regard to the certificate.
    pub fn verify_with_seed(&self, seed: u64, stop: &Stop) -> Result<Verdict, Error> {
        let bound = self
            .check_model()
            .and_then(|()| self.check_blueprint())
            .and_then(|()| parse_rational(self.ratio_at_most()));
        let checked = bound.and_then(|bound| match self.samples {
            Some(samples) => self.check_by_sampling(bound.float(), samples, seed, stop),
            None => self.proved_ratio(stop).map(|proved| {
                let reason = format!(
                    "in rational arithmetic the proof gives a ratio of at most {}",
                    claimed(&proved)
                );
                (proved <= bound, reason)
            }),
        });
        let (valid, reason) = match checked {
            Ok(outcome) => outcome,
            Err(Error::Invalid(fault) | Error::Algorithm(fault)) => (false, fault),
            Err(error @ Error::NoExactValue(_)) => (false, error.to_string()),
            Err(error) => return Err(error),
        };
        Ok(Verdict {
            valid,
            claim: self.claim_text(),
            reason,
            chance_of_error: self.samples.map(|_| trial::ERROR),
        })
    }

    fn check_model(&self) -> Result<(), Error> {
        match self.model() {
            Model { order: Order::Iid, benchmark, .. } if !benchmark.is_fixed() => Err(
                Error::Invalid("a claim about drawn arrivals needs the benchmark `fixed`".into()),
            ),
            model => model.check(),
        }
    }

    /// People are shown the blueprint, so it must give the instance that is checked.
    fn check_blueprint(&self) -> Result<(), Error> {
        let Some(blueprint) = &self.blueprint else { return Ok(()) };
        match self.instance == Some(InstanceJson(blueprint.instance(blueprint.size)?)) {
            true => Ok(()),
            false => Err(Error::Invalid("its blueprint does not give its instance".into())),
        }
    }

    fn claim_text(&self) -> String {
        let subject = self
            .algorithm()
            .map_or("every online algorithm, randomized or not,".into(), |algorithm| {
                format!("`{algorithm}`")
            });
        let order = match self.order() {
            Order::Given => ", in the given order",
            Order::Random => ", in random order",
            Order::Iid => ", with arrivals drawn i.i.d.",
        };
        let Claim { outcomes, benchmark, .. } = self.claim;
        let model = match self.model().is_papers() {
            true => String::new(),
            false => format!(", with outcomes {outcomes} and against the benchmark `{benchmark}`"),
        };
        let size = self.outcomes().first().map(|(_, instance, _)| {
            format!(
                " on {} arrivals and {} nodes with s = {}{order}{model}",
                instance.arrival_count(),
                instance.node_count(),
                instance.s()
            )
        });
        format!(
            "{subject} has a competitive ratio of at most {}{}",
            self.ratio_at_most(),
            size.unwrap_or_default()
        )
    }

    fn proved_ratio(&self, stop: &Stop) -> Result<Rational, Error> {
        let model = self.model();
        match (&self.instance, &self.assignment, &self.distribution) {
            (None, None, Some(distribution)) if model == Model::default() => {
                best_response::best_expected_ratio(distribution, stop)
            }
            (Some(InstanceJson(instance)), Some(assignment), None) if self.algorithm().is_some() || is_given(&model.order) => {
                let mut offline = benchmark::value(instance, model.benchmark, assignment, &self.shares)?;
                if model.order == Order::Iid {
                    offline = instance::expected_offline(instance, &self.draws)?;
                }
                let value = match self.algorithm() {
                    Some(spec) => instance::expected_value(spec, &instance.under(model.outcomes), model.order, stop)?,
                    None => shuffled::best_value(instance, model.outcomes, stop)?,
                };
                // A benchmark of 0 gives the ratio 1, but an assignment worth 0 shows nothing of it.
                match offline.is_zero() {
                    true if model.highest_ratio() > 1.0 && !value.is_zero() => Err(Error::Invalid("its assignment is worth 0".into())),
                    true => Ok(Rational::ONE),
                    false => Ok(value / offline),
                }
            }
            _ => Err(Error::Invalid(
                "a proof is an instance with an assignment, or a distribution in the paper's model; \
                 one for all algorithms is in the given order"
                    .into(),
            )),
        }
    }
}
