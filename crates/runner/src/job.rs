//! A task's definition, and what it yields.

use std::collections::BTreeMap;
use std::sync::Arc;

use ratiolab_adversary::{Certificate, Chain, Climb, Finding, Line, Scan, Space};
use ratiolab_core::request::{Request, yes_or_no};
use ratiolab_core::{AlgorithmSpec, Benchmark, Model, Order, Outcomes, Stream};
use ratiolab_guarantee::{Guarantee, ProveRequest};
use ratiolab_instances::ReadOptions;
use serde::{Deserialize, Serialize};

use crate::config::Point;
use crate::key::Key;
use crate::{EvalOptions, Evaluation};

/// The rows of a game.
pub(crate) const GAME_ALGORITHMS: [&str; 2] = ["best-randomized", "best-deterministic"];

/// The row of a proof that is about every algorithm.
pub(crate) const ANY_ALGORITHM: &str = "any-algorithm";

/// An input file, known by its content.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Input {
    /// As the config names it. The extension is a hint to the reader.
    pub name: String,
    pub digest: String,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) enum Source {
    Family { name: &'static str, parameters: Arc<Point>, seed: u64 },
    Blueprint { file: Input, parameters: Arc<Point> },
    File(Arc<FileSource>),
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct FileSource {
    pub file: Input,
    pub capacities: Option<Input>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<Input>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequence: Option<Input>,
    #[serde(serialize_with = "serialize_read")]
    pub read: Point,
    pub parameters: Point,
    pub reader_revision: u32,
}

impl Source {
    /// Its cell in the column `instance`, and its parameters.
    pub fn description(&self) -> (&str, &Point) {
        match self {
            Self::Family { name, parameters, .. } => (name, parameters),
            Self::Blueprint { file, parameters } => (&file.name, parameters),
            Self::File(source) => (&source.file.name, &source.parameters),
        }
    }

    /// The same, with the seed that a family draws from.
    pub fn seeded(&self, new_seed: u64) -> Self {
        let mut source = self.clone();
        if let Self::Family { seed, .. } = &mut source {
            *seed = new_seed;
        }
        source
    }
}

impl FileSource {
    /// The reader's options. The other files are as the config names them.
    pub fn options(&self) -> Result<ReadOptions, String> {
        ReadOptions::from_pairs(self.read.iter().chain(&self.parameters))
    }
}

/// Writes the reader's options as version 1 of the store's keys has them, and then any others.
fn serialize_read<S: serde::Serializer>(read: &Point, serializer: S) -> Result<S::Ok, S::Error> {
    let flag = |name| read.get(name).and_then(|text| yes_or_no(text).ok());
    let mut all = serde_json::json!({
        "format": read.get("format"),
        "capacities": read.get("capacities"),
        "scale": read.get("scale"),
        "duplicates": read.get("duplicates"),
        "header": flag("header"),
        "row-labels": flag("row-labels"),
        "allow-partial": flag("allow-partial").unwrap_or(false),
    });
    for (name, text) in read {
        if all.get(name).is_none() {
            all[name] = text.as_str().into();
        }
    }
    all.serialize(serializer)
}

/// The algorithms of a task, with their behaviours.
pub(crate) type Field = Arc<Vec<(AlgorithmSpec, Key)>>;

#[derive(Debug, Clone, Serialize)]
pub(crate) enum Job {
    Eval {
        source: Source,
        algorithms: Field,
        options: EvalOptions,
    },
    Chain {
        algorithm: (AlgorithmSpec, Key),
        space: Space,
        seed: u64,
        chain: u64,
        evaluations: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        start: Option<Input>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        no_catalogue: bool,
    },
    Scan {
        algorithm: (AlgorithmSpec, Key),
        space: Space,
        part: u64,
        parts: u64,
    },
    Game {
        space: Space,
        work: u64,
    },
    Shuffled {
        source: Source,
        outcomes: Outcomes,
        benchmark: Option<Benchmark>,
    },
    Prove {
        algorithms: Field,
        request: ProveRequest,
    },
}

impl Job {
    /// Its cell in the column `kind`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Eval { .. } => "eval",
            Self::Chain { .. } => "search",
            Self::Scan { .. } => "exhaustive",
            Self::Game { .. } | Self::Shuffled { .. } => "game",
            Self::Prove { .. } => "prove",
        }
    }

    /// Its chain at the start, if it is one.
    pub fn new_chain(&self) -> Option<Chain> {
        let &Self::Chain { seed, chain, evaluations, .. } = self else { return None };
        Some(Chain::new(Stream::new(seed).child(chain), evaluations))
    }

    /// What its ratios are about.
    pub fn model(&self) -> Model {
        match self {
            Self::Eval { options, .. } => options.model(),
            Self::Shuffled { outcomes, benchmark, .. } => {
                Model::new(Order::Given, *outcomes, *benchmark)
            }
            _ => self.space().map(Space::model).unwrap_or_default(),
        }
    }

    /// The space that it searches or plays on.
    pub fn space(&self) -> Option<&Space> {
        match self {
            Self::Eval { .. } | Self::Shuffled { .. } | Self::Prove { .. } => None,
            Self::Chain { space, .. } | Self::Scan { space, .. } | Self::Game { space, .. } => {
                Some(space)
            }
        }
    }
}

/// What a task yields. A chain or a scan that is not done is a checkpoint.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Eval {
        arrivals: usize,
        nodes: usize,
        s: usize,
        evaluation: Box<Evaluation>,
    },
    Chain(Box<Chain>),
    Climb(Box<Climb>),
    Scan(Scan),
    Game(Box<GameOutcome>),
    Shuffled {
        upper: String,
        opt: [f64; 2],
        certificate: Box<Certificate>,
    },
    /// One for each algorithm.
    Proofs(Vec<Guarantee>),
    /// The conclusion of all the chains or scans of one point.
    Finding {
        finding: Box<Finding>,
        chosen: Vec<f64>,
    },
    Failed(String),
}

/// What is kept of a game's solution. Fractions are text.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct GameOutcome {
    pub lower: f64,
    pub upper: String,
    pub solved: bool,
    pub deterministic: String,
    pub instances: u64,
    pub certificate: Certificate,
}

impl From<Line> for Outcome {
    fn from(line: Line) -> Self {
        match line {
            Line::Cells(chain) => Self::Chain(chain),
            Line::Blocks(climb) => Self::Climb(climb),
        }
    }
}

impl Outcome {
    /// The line of search that it is the state of, if any.
    pub fn line(&self) -> Option<Line> {
        match self {
            Self::Chain(chain) => Some(Line::Cells(chain.clone())),
            Self::Climb(climb) => Some(Line::Blocks(climb.clone())),
            _ => None,
        }
    }

    /// The records of a line of search.
    pub fn progress(&self) -> &[(u64, f64)] {
        match self {
            Self::Chain(chain) => chain.progress(),
            Self::Climb(climb) => climb.progress(),
            _ => &[],
        }
    }

    /// The evaluations that a search has made.
    pub fn evaluations(&self) -> u64 {
        match self {
            Self::Chain(chain) => chain.evaluations(),
            Self::Climb(climb) => climb.evaluations(),
            Self::Scan(scan) => scan.evaluations(),
            _ => 0,
        }
    }

    /// Whether a ratio in it rests on a close call that could not be settled.
    pub fn has_assumed_a_tie(&self) -> bool {
        match self {
            Self::Eval { evaluation, .. } => {
                evaluation.algorithms.iter().any(|measured| measured.has_assumed_a_tie)
            }
            Self::Finding { finding, .. } => finding.has_assumed_a_tie,
            _ => false,
        }
    }

    /// The least ratio in it so far.
    pub fn least_ratio(&self) -> Option<f64> {
        match self {
            Self::Eval { evaluation, .. } => evaluation
                .algorithms
                .iter()
                .map(|measured| measured.ratio.estimate)
                .reduce(f64::min),
            Self::Chain(_) | Self::Climb(_) => self.progress().last().map(|record| record.1),
            Self::Scan(scan) => scan.worst_ratio(),
            Self::Game(game) => Some(game.lower),
            Self::Finding { finding, .. } => Some(finding.ratio.estimate),
            Self::Shuffled { .. } | Self::Proofs(_) | Self::Failed(_) => None,
        }
    }
}

/// The content hash of each input file, by its name in the config.
pub(crate) type Digests = BTreeMap<String, String>;
