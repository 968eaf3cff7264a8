//! A task's definition, and what it yields.

use std::collections::BTreeMap;
use std::sync::Arc;

use ratiolab_adversary::{Certificate, Chain, Finding, Scan, Space};
use ratiolab_core::AlgorithmSpec;
use ratiolab_instances::ReadOptions;
use serde::{Deserialize, Serialize};

use crate::config::{Point, ReadConfig};
use crate::key::Key;
use crate::{EvalOptions, Evaluation};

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
    File(Arc<FileSource>),
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct FileSource {
    pub file: Input,
    pub capacities: Option<Input>,
    pub read: ReadConfig,
    pub parameters: Point,
    pub reader_revision: u32,
}

/// The reader's options from a config, but for the capacities file.
pub(crate) fn read_options(read: &ReadConfig, parameters: &Point) -> Result<ReadOptions, String> {
    let mut options = ReadOptions::default();
    options.format = read.format.as_deref().map(str::parse).transpose()?;
    options.duplicates = read.duplicates.as_deref().map(str::parse).transpose()?;
    options.scale = read
        .scale
        .as_deref()
        .map(ratiolab_core::parse_rational)
        .transpose()
        .map_err(|error| format!("scale: {error}"))?;
    (options.header, options.row_labels, options.allow_partial) =
        (read.header, read.row_labels, read.allow_partial);
    options.p = parameter(parameters, "p")?;
    options.s = parameter::<std::num::NonZeroUsize>(parameters, "s")?.map(Into::into);
    options.capacity = parameter::<std::num::NonZeroU64>(parameters, "capacity")?.map(Into::into);
    Ok(options)
}

pub(crate) fn parameter<T: std::str::FromStr<Err: std::fmt::Display>>(
    point: &Point,
    name: &str,
) -> Result<Option<T>, String> {
    point
        .get(name)
        .map(|text| text.parse().map_err(|error| format!("{name} = {text}: {error}")))
        .transpose()
}

/// The algorithms of a task, with their behaviours.
pub(crate) type Field = Arc<Vec<(AlgorithmSpec, Key)>>;

#[derive(Debug, Clone, Serialize)]
pub(crate) enum Job {
    Eval { source: Source, algorithms: Field, options: EvalOptions },
    Chain { algorithm: (AlgorithmSpec, Key), space: Space, seed: u64, chain: u64, evaluations: u64 },
    Scan { algorithm: (AlgorithmSpec, Key), space: Space, part: u64, parts: u64 },
    Game { space: Space, work: u64 },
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
    Scan(Scan),
    Game(Box<GameOutcome>),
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

impl Outcome {
    /// The evaluations that a search has made.
    pub fn evaluations(&self) -> u64 {
        match self {
            Self::Chain(chain) => chain.evaluations(),
            Self::Scan(scan) => scan.evaluations(),
            _ => 0,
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
            Self::Chain(chain) => chain.progress().last().map(|record| record.1),
            Self::Scan(scan) => scan.worst_ratio(),
            Self::Game(game) => Some(game.lower),
            Self::Finding { finding, .. } => Some(finding.ratio.estimate),
            Self::Failed(_) => None,
        }
    }
}

/// The content hash of each input file, by its name in the config.
pub(crate) type Digests = BTreeMap<String, String>;
