//! Certificates: a claim and its proof in one small file, checked in rationals.
//!
//! Nothing here uses a search, an offline solver or an LP. An assignment's value is at most OPT, so
//! dividing by it can only overstate a ratio, and the claim is an upper bound either way.

mod best_response;
mod layout;

use ratiolab_core::{
    AlgorithmSpec, Assignment, Error, Evaluator, Instance, Number, Order, Rational, Stop,
    parse_rational, rational_text,
};
use ratiolab_instances::InstanceJson;
use serde::{Deserialize, Serialize};

const FORMAT: &str = "ratiolab certificate";
const VERSION: u32 = 1;
/// A longer fraction is claimed rounded up to `DECIMALS` places.
const MAX_FRACTION: usize = 40;
const DECIMALS: u32 = 12;
/// The most work in checking one algorithm on one instance.
const WORK: u64 = 100_000_000;

/// A claim that a competitive ratio is at most some number, with the proof.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: String,
    version: u32,
    claim: Claim,
    /// One instance for one algorithm.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    instance: Option<InstanceJson>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    assignment: Option<Assignment>,
    /// A distribution for all algorithms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distribution: Option<Distribution>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    /// `None` stands for every online algorithm.
    algorithm: Option<AlgorithmSpec>,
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
        let claim = Claim { algorithm, ratio_at_most: claimed(ratio) };
        Self {
            format: FORMAT.into(),
            version: VERSION,
            claim,
            instance: None,
            assignment: None,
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
            Stamp { version: Some(version), .. } if version != VERSION => {
                Err(Error::Invalid(format!(
                    "certificate version {version} is unknown to this release, which reads \
                     {VERSION}"
                )))
            }
            _ => serde_json::from_str(text).map_err(invalid),
        }
    }

    /// The certificate as readable JSON.
    pub fn to_json(&self) -> String {
        layout::readable(&serde_json::to_value(self).expect("a certificate is plain data"))
    }

    /// The algorithm that the claim is about, or `None` if it is about all.
    pub fn algorithm(&self) -> Option<&AlgorithmSpec> {
        self.claim.algorithm.as_ref()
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
        self.distribution.as_ref().is_some_and(|distribution| distribution.shuffle_nodes)
    }

    /// Recomputes the proof. An error means that it could not be checked, not that it is wrong.
    pub fn verify(&self, stop: &Stop) -> Result<Verdict, Error> {
        let subject = self
            .algorithm()
            .map_or("every online algorithm, randomized or not,".into(), |algorithm| {
                format!("`{algorithm}`")
            });
        let size = self.outcomes().first().map(|(_, instance, _)| {
            format!(
                " on {} arrivals and {} nodes with s = {}",
                instance.arrival_count(),
                instance.node_count(),
                instance.s()
            )
        });
        let claim = format!(
            "{subject} has a competitive ratio of at most {}{}",
            self.ratio_at_most(),
            size.unwrap_or_default()
        );
        let (valid, reason) = match self
            .proved_ratio(stop)
            .and_then(|proved| Ok((proved, parse_rational(self.ratio_at_most())?)))
        {
            Ok((proved, bound)) => (
                proved <= bound,
                format!(
                    "in rational arithmetic the proof gives a ratio of at most {}",
                    claimed(&proved)
                ),
            ),
            Err(Error::Invalid(fault) | Error::Algorithm(fault)) => (false, fault),
            Err(error @ Error::NoExactValue(_)) => (false, error.to_string()),
            Err(error) => return Err(error),
        };
        Ok(Verdict { valid, claim, reason })
    }

    fn proved_ratio(&self, stop: &Stop) -> Result<Rational, Error> {
        match (self.algorithm(), &self.instance, &self.assignment, &self.distribution) {
            (_, None, None, Some(distribution)) => {
                best_response::best_expected_ratio(distribution, stop)
            }
            (Some(spec), Some(InstanceJson(instance)), Some(assignment), None) => {
                let (algorithm, mut evaluator) =
                    (spec.build()?, Evaluator::<Rational>::new(stop.clone()));
                // Plain enumeration has the least code to trust, so a shortcut is only a last
                // resort.
                let value =
                    match evaluator.enumerate(instance, &*algorithm, Order::Given, WORK / 10) {
                        Err(Error::TooLarge) => {
                            evaluator.expectation(instance, &*algorithm, Order::Given, WORK)?
                        }
                        other => other?,
                    };
                let offline: Rational = instance.value(assignment)?;
                Ok(if offline == <Rational as Number>::ZERO {
                    Rational::ONE
                } else {
                    value / offline
                })
            }
            _ => Err(Error::Invalid(
                "a proof is a distribution, or for one algorithm an instance with an assignment"
                    .into(),
            )),
        }
    }
}
