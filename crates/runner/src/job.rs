//! A task's definition, its key in the store, and what it yields.

use std::collections::BTreeMap;
use std::sync::Arc;

use ratiolab_adversary::{Certificate, Chain, Finding, Scan, Space};
use ratiolab_core::{AlgorithmSpec, Evaluator, Instance, Stream};
use ratiolab_instances::ReadOptions;
use serde::{Deserialize, Serialize};

use crate::config::{Point, ReadConfig};
use crate::{EvalOptions, Evaluation};

/// Raise this whenever a change to the code alters what some task yields, so that no store hands
/// back the old answer. A change to an algorithm is noticed without it, by [`behaviour`].
const RESULTS_REVISION: u32 = 1;

/// A hash of everything that a result depends on.
pub(crate) type Key = String;

pub(crate) fn digest(value: &impl Serialize) -> Key {
    let json = serde_json::to_vec(&(RESULTS_REVISION, value)).expect("a definition is plain data");
    blake3::hash(&json).to_hex()[..32].to_owned()
}

/// A seed made from the config's seed and from what a task is about, and not from its place in a
/// sweep, so that widening a sweep leaves the other points as they were. It fits a float exactly.
pub(crate) fn derive_seed(value: &impl Serialize) -> u64 {
    let hash = blake3::hash(&serde_json::to_vec(value).expect("a definition is plain data"));
    hash.as_bytes()[..6].iter().fold(0, |seed, &byte| seed << 8 | u64::from(byte))
}

/// A hash of an algorithm's choices on a few fixed instances, which changes if its code does.
pub(crate) fn behaviour(spec: &AlgorithmSpec) -> Key {
    let probe = |(s, capacity, levels): (usize, u64, u32)| {
        let cell = |arrival: u32, node: u32| {
            (Stream::new(arrival.into()).rank(ratiolab_core::NodeId(node)) * f64::from(levels + 1))
                .floor()
                / f64::from(levels)
        };
        let rows: Vec<_> =
            (0..24).map(|arrival| (0..12).map(|node| cell(arrival, node)).collect()).collect();
        let instance = Instance::from_rows(s, &[capacity; 12], &rows).ok()?;
        let algorithm = spec.build_from_usage(instance.probabilities()).ok()?;
        Evaluator::<f64>::default().assignment(&instance, &*algorithm, Stream::new(0)).ok()
    };
    digest(&[(1, 1, 1), (1, 2, 4), (2, 3, 10)].map(probe))
}

/// An input file, known by its content.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Input {
    /// As the config names it. The extension is a hint to the reader.
    pub name: String,
    pub digest: String,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) enum Source {
    Family { name: String, parameters: Point, seed: u64 },
    File { file: Input, capacities: Option<Input>, read: ReadConfig, parameters: Point },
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
    Game {
        lower: f64,
        upper: String,
        solved: bool,
        deterministic: String,
        instances: u64,
        certificate: Box<Certificate>,
    },
    /// The conclusion of all the chains or scans of one point.
    Finding {
        finding: Box<Finding>,
        chosen: Vec<f64>,
    },
    Failed(String),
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
            Self::Game { lower, .. } => Some(*lower),
            Self::Finding { finding, .. } => Some(finding.ratio.estimate),
            Self::Failed(_) => None,
        }
    }
}

/// The content hash of each input file, by its name in the config.
pub(crate) type Digests = BTreeMap<String, String>;
