//! The request for a tuning, as the command line, a config and Python all fill it, and its result.

use std::collections::BTreeMap;
use std::time::Duration;

use ratiolab_adversary::tuning::{Constants, DEFAULT_ROUNDS, Family, Round, Tuned};
use ratiolab_adversary::{SearchRequest, Space};
use ratiolab_core::algorithms::Ranges;
use ratiolab_core::request::{Request, Setting, count};
use ratiolab_core::{AlgorithmSpec, Error, Number, Stop, parse_rational};
use ratiolab_guarantee::ProveRequest;
use ratiolab_guarantee::tune::Proved;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::known::class_of;

const DEFAULT_TIME: Duration = Duration::from_secs(280);
const PROOF_TIME: Duration = Duration::from_secs(50);
/// The side of the space unless one is given, for an algorithm in Python. Otherwise it is a search's largest.
const PYTHON_SIDE: u32 = 5;

/// The options of a tuning besides those of a search.
#[derive(Debug, Clone, Default)]
pub struct TuneOptions {
    /// Whether the proved ratio is maximised, and not the worst found.
    pub by_proof: bool,
    /// The attacks before the last.
    pub rounds: Option<u64>,
}

impl Request for TuneOptions {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            name: "by",
            placeholder: "WAY",
            help: "`search` maximises the worst ratio found, and `proof` the proved one [default: search]",
            apply: |options, text| match text {
                "search" | "proof" => {
                    options.by_proof = text == "proof";
                    Ok(())
                }
                _ => Err("write search or proof".into()),
            },
        },
        Setting {
            name: "rounds",
            placeholder: "N",
            help: "How often to choose constants and attack them, before the last attack [default: 10]",
            apply: |options, text| count(text).map(|rounds| options.rounds = Some(rounds)),
        },
    ];
}

/// What to tune, where and how.
#[derive(Debug, Clone)]
pub struct TuneRequest {
    /// The constants.
    pub ranges: Ranges,
    /// The space and the budget.
    pub search: SearchRequest,
    /// The rest.
    pub options: TuneOptions,
}

/// The result of a tuning of either kind.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Tuning {
    /// Against the adversary.
    Searched(Box<Tuned>),
    /// By proof.
    Proved(Box<Proved>),
}

impl TuneRequest {
    /// The space that it is tuned in.
    pub fn space(&self, is_python: bool) -> Result<Space, Error> {
        if self.search.exhaustive || self.search.until.is_some() {
            return Err(Error::Invalid("a tuning cannot be exhaustive, and takes no until".into()));
        }
        let nodes = self.search.nodes.or(is_python.then_some(PYTHON_SIDE));
        SearchRequest { nodes, ..self.search.clone() }.space()
    }

    /// The class that it is proved for. This refuses what only a search can use.
    pub fn class(&self) -> Result<ProveRequest, Error> {
        let (space, search) = (self.space(false)?, &self.search);
        let has_starts = search.start.is_some() || search.pool.is_some() || search.no_catalogue;
        let unusable = [
            (search.nodes.is_some(), "nodes: a proof is for every size"),
            (search.capacity_max.is_some(), "capacity-max: a proof is for one capacity"),
            (search.grid.is_some_and(|grid| grid > 1), "grid: give p or p-max"),
            (search.against.is_some(), "against: a proof divides by the optimum"),
            (!space.model().is_plain(), "other outcomes or benchmarks: a proof is for the paper's"),
            (
                has_starts || self.options.rounds.is_some(),
                "start, pool, no-catalogue or rounds: it makes no attacks",
            ),
        ];
        if let Some((_, cause)) = unusable.iter().find(|(is_given, _)| *is_given) {
            return Err(Error::Invalid(format!("a tuning by proof takes no {cause}")));
        }
        let mut class = class_of(&space);
        class.s = search.s;
        Ok(class)
    }

    /// The rounds before the last attack.
    pub fn rounds(&self) -> u64 {
        self.options.rounds.unwrap_or(DEFAULT_ROUNDS)
    }

    fn deadline(&self, stop: &Stop, usual: Duration) -> Stop {
        stop.within(self.search.evals.is_none().then(|| self.search.time.unwrap_or(usual)))
    }

    /// Tunes a formula or a class, which has been given any value for each of the constants.
    pub fn run(
        &self,
        spec: &AlgorithmSpec,
        seed: u64,
        stop: &Stop,
        each: impl FnMut(&Round),
    ) -> Result<Tuning, Error> {
        if !self.options.by_proof {
            let family = Family::of_spec(spec, self.ranges.clone(), self.space(spec.is_class())?)?;
            return self.attack(family, seed, stop, each);
        }
        let (class, stop) = (self.class()?, self.deadline(stop, PROOF_TIME));
        let proved =
            ratiolab_guarantee::tune::tune(spec, &self.ranges, &class, self.search.evals, &stop)?;
        covering(&self.space(false)?, proved)
    }

    /// Tunes any family against the adversary.
    pub fn attack(
        &self,
        family: Family,
        seed: u64,
        stop: &Stop,
        each: impl FnMut(&Round),
    ) -> Result<Tuning, Error> {
        let (family, stop) =
            (family.as_requested(&self.search)?, self.deadline(stop, DEFAULT_TIME));
        Ok(Tuning::Searched(
            family.tune((seed, self.rounds()), self.search.evals, &stop, each)?.into(),
        ))
    }

    /// Adds a tuning's finds to the user's pool, if there is one.
    pub fn add_to_pool(&self, tuning: &Tuning) -> Result<(), Error> {
        let Tuning::Searched(tuned) = tuning else { return Ok(()) };
        tuned.pool.iter().try_for_each(|find| self.search.add_to_pool(find).map(drop))
    }
}

/// A result by proof, unless the space has weights and it does not cover them.
pub(crate) fn covering(space: &Space, proved: Proved) -> Result<Tuning, Error> {
    match space.weight_max.is_some_and(|most| most > 1.0) && !proved.guarantee.covers_weights() {
        true => Err(Error::Invalid(
            "this rule's scores are not in proportion to the weights, so its proof does not cover them".into(),
        )),
        false => Ok(Tuning::Proved(proved.into())),
    }
}

impl Tuning {
    /// The winner.
    pub fn constants(&self) -> &Constants {
        match self {
            Self::Searched(tuned) => &tuned.constants,
            Self::Proved(proved) => &proved.constants,
        }
    }

    /// For each constant, the values that the evidence cannot tell from the winner's.
    pub fn plausible(&self) -> &BTreeMap<String, [f64; 2]> {
        match self {
            Self::Searched(tuned) => &tuned.plausible,
            Self::Proved(proved) => &proved.plausible,
        }
    }

    /// The winner's certificate: of its worst find, or of its guarantee.
    pub fn certificate(&self) -> Option<String> {
        match self {
            Self::Searched(tuned) => {
                tuned.finding.exact_or_sampled_certificate().map(|proof| proof.to_json())
            }
            Self::Proved(proved) => Some(proved.guarantee.to_json()),
        }
    }

    /// What the command and Python both give.
    pub fn summary(&self) -> Value {
        let number = |text: &str| parse_rational(text).map_or(f64::NAN, |value| value.float());
        let mut summary = match self {
            Self::Searched(tuned) => json!({
                "by": "search", "objective": tuned.finding.objective,
                "status": "worst-found",
                "ratio": tuned.finding.ratio.estimate,
                "ratio_low": tuned.finding.ratio.low,
                "ratio_high": tuned.finding.ratio.high,
                "ratio_exact": tuned.finding.ratio_exact,
                "samples": tuned.finding.evidence.samples(),
                "reached": tuned.finding.reached(),
                "before_attack": tuned.before_attack,
                "searches": tuned.searches,
                "margin": tuned.margin,
                "rounds": tuned.rounds,
                "evaluations": tuned.evaluations,
            }),
            Self::Proved(proved) => json!({
                "by": "proof", "objective": proved.guarantee.objective(),
                "status": "proved-lower",
                "ratio": number(proved.guarantee.lower()),
                "guarantee": proved.guarantee.summary(),
                "margin": ratiolab_guarantee::tune::NEAR,
                "evaluations": proved.evaluations,
            }),
        };
        summary["constants"] = self
            .constants()
            .iter()
            .map(|(name, text)| (name.clone(), json!(number(text))))
            .collect();
        summary["plausible"] = json!(self.plausible());
        summary
    }
}
