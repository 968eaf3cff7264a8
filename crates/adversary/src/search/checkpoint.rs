//! What is stored of a line of search.
//!
//! Its finds and its count of work are promised: every later release goes on from them. The
//! annealer's own state is stored beside them, so that a pause changes nothing within one release,
//! but it is dropped whenever the search has changed.

use ratiolab_core::Stream;
use ratiolab_instances::blueprint::Blueprint;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::space::Matrix;

/// The ratio of a find that has not been judged yet.
pub(crate) const UNJUDGED: f64 = 1.0;

/// The child of a line's stream from which it goes on without its state.
pub(crate) const RESUMED: u64 = 7;

/// A matrix with its ratio, as the search itself judged it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct MatrixFind {
    pub matrix: Matrix,
    pub ratio: f64,
}

/// The same for a blueprint whose parts all have counts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct BlueprintFind {
    pub design: Blueprint,
    pub ratio: f64,
}

/// A line of search, paused or finished.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    /// The source of its randomness, which also names it.
    pub(crate) stream: Stream,
    /// The evaluations that it is allowed.
    pub(crate) budget: u64,
    /// Those that it has made.
    pub evaluations: u64,
    /// Each new record, after how many evaluations, as the search itself judged it.
    pub progress: Vec<(u64, f64)>,
    /// Its finds over cells, the largest first.
    pub(crate) matrices: Vec<MatrixFind>,
    /// Its finds over blocks, if it searches those.
    pub(crate) blueprints: Option<Vec<BlueprintFind>>,
    /// The user's start, which competes at the end.
    pub(crate) start: Option<Blueprint>,
    /// The annealer's state with its revision, unless the line is finished.
    pub(crate) state: Option<(u32, Box<RawValue>)>,
}

/// What releases 815df8a and 15e7e2a stored of a search over cells, as far as it is promised.
#[derive(Debug, Deserialize)]
pub struct EarlierChain {
    stream: Stream,
    budget: u64,
    evaluations: u64,
    progress: Vec<(u64, f64)>,
    ladder: Vec<Option<MatrixFind>>,
    cooling: Option<EarlierChainRun>,
}

#[derive(Debug, Deserialize)]
struct EarlierChainRun {
    best: MatrixFind,
}

/// The same for a search over blocks.
#[derive(Debug, Deserialize)]
pub struct EarlierClimb {
    stream: Stream,
    budget: u64,
    evaluations: u64,
    progress: Vec<(u64, f64)>,
    cells: EarlierChain,
    start: Option<Blueprint>,
    ladder: Vec<Option<BlueprintFind>>,
    cooling: Option<EarlierClimbRun>,
}

#[derive(Debug, Deserialize)]
struct EarlierClimbRun {
    current: Blueprint,
}

impl Checkpoint {
    /// Whether it searches blocks, and not only cells.
    pub fn has_blocks(&self) -> bool {
        self.blueprints.is_some()
    }

    /// Whether it is the line that was begun with this stream and budget.
    pub fn is_line_of(&self, stream: Stream, budget: u64) -> bool {
        (self.stream, self.budget) == (stream, budget)
    }

    /// The least ratio of each line, ascending. How far they are apart shows the search's own error.
    pub fn least_ratios(lines: &[Self]) -> Vec<f64> {
        let mut ratios =
            Vec::from_iter(lines.iter().filter_map(|line| Some(line.progress.last()?.1)));
        ratios.sort_by(f64::total_cmp);
        ratios
    }

    /// The longest side of any instance that it has judged.
    pub(crate) fn largest_side(&self) -> usize {
        let blueprints = self.blueprints.iter().flatten().map(|find| find.design.size);
        let sides = blueprints.map(|size| size.nodes.max(size.arrivals));
        sides.chain(self.matrices.iter().map(|find| find.matrix.nodes())).max().unwrap_or(0)
    }
}

impl From<EarlierChain> for Checkpoint {
    fn from(
        EarlierChain { stream, budget, evaluations, progress, ladder, cooling }: EarlierChain,
    ) -> Self {
        let matrices =
            ladder.into_iter().rev().flatten().chain(cooling.map(|run| run.best)).collect();
        Self {
            stream,
            budget,
            evaluations,
            progress,
            matrices,
            blueprints: None,
            start: None,
            state: None,
        }
    }
}

impl From<EarlierClimb> for Checkpoint {
    fn from(climb: EarlierClimb) -> Self {
        let cells = Self::from(climb.cells);
        let in_hand =
            climb.cooling.map(|run| BlueprintFind { design: run.current, ratio: UNJUDGED });
        Self {
            stream: climb.stream,
            budget: climb.budget.saturating_add(cells.budget),
            evaluations: climb.evaluations + cells.evaluations,
            progress: climb.progress,
            blueprints: Some(climb.ladder.into_iter().flatten().chain(in_hand).collect()),
            start: climb.start,
            ..cells
        }
    }
}
