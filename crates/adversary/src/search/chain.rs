//! One sequence of annealing runs with restarts. Its whole state can be stored and taken up again.

use rand::RngExt;
use ratiolab_core::{Error, Rng, Stop, Stream};
use serde::{Deserialize, Serialize};

use super::moves::Moves;
use super::objective::{Objective, Sampling};
use crate::Search;
use crate::space::Matrix;

/// The samples on which candidates are compared at the start of a cooling and at its end, and on
/// which coolings' winners are compared with each other.
const CANDIDATE_SAMPLES: (f64, f64) = (32.0, 512.0);
pub(crate) const WINNER_SAMPLES: u64 = 8192;
/// The steps that share one set of samples. With many more, a search fits their noise.
const STEPS_PER_DRAW: u64 = 16;

/// A cooling's first temperature, times the matrix's shorter side, and its last temperature.
const FRESH_HEAT: f64 = 0.03;
const REHEAT: f64 = 0.015;
const COLD: f64 = 1e-8;
/// The steps of a cooling in the first pass, per cell.
const STEPS_PER_CELL: f64 = 150.0;
/// The shares of coolings that grow a smaller find, and that reheat the best of their own size.
const GROWN_SHARE: f64 = 0.4;
const REHEATED_SHARE: f64 = 0.35;

/// Which ideas a chain uses. All are on by default; the benchmark turns them off to measure them.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Tactics {
    /// Moves to 0, to 1 and to near-ties, and moves of whole rows and columns.
    pub snap: bool,
    /// Growing a smaller find by a row and a column, and reheating the best find.
    pub grow: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scored {
    pub matrix: Matrix,
    pub ratio: f64,
}

/// One cooling, at one size.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Cooling {
    current: Scored,
    best: Scored,
    step: u64,
    steps: u64,
    heat: f64,
    /// Whether any of its ratios has been sampled.
    sampled: bool,
}

/// The state of one independent line of search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Chain {
    pub(crate) stream: Stream,
    tactics: Tactics,
    rng: Rng,
    budget: u64,
    evaluations: u64,
    coolings: u64,
    cooling: Option<Cooling>,
    /// The best matrix found at each size on the way up. The last is the full size.
    ladder: Vec<Option<Scored>>,
    progress: Vec<(u64, f64)>,
}

impl Chain {
    /// A chain that will make `evaluations` evaluations with the randomness of `stream`.
    pub fn new(stream: Stream, evaluations: u64) -> Self {
        Self::with_tactics(stream, evaluations, Tactics { snap: true, grow: true })
    }

    #[doc(hidden)]
    pub fn with_tactics(stream: Stream, budget: u64, tactics: Tactics) -> Self {
        Self {
            stream,
            tactics,
            rng: stream.rng(),
            budget,
            evaluations: 0,
            coolings: 0,
            cooling: None,
            ladder: Vec::new(),
            progress: Vec::new(),
        }
    }

    /// How many candidates have been evaluated.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Whether the budget is spent.
    pub fn is_done(&self) -> bool {
        self.evaluations >= self.budget
    }

    /// Each new record at full size, after how many evaluations, as the search itself judged it.
    pub fn progress(&self) -> &[(u64, f64)] {
        &self.progress
    }

    /// The best matrices known, largest size first: what a finished or stopped chain has to show.
    pub(crate) fn finds(&self) -> impl Iterator<Item = &Scored> {
        self.ladder.iter().rev().flatten().chain(self.cooling.as_ref().map(|cooling| &cooling.best))
    }

    /// Goes on until the budget is spent or `stop` fires. Where it pauses changes nothing.
    pub fn advance(&mut self, search: &Search, stop: &Stop) -> Result<(), Error> {
        let mut objective = search.objective()?;
        let moves = Moves {
            levels: objective.buffer.levels().to_vec(),
            capacities: search.space.capacities(),
            snap: self.tactics.snap,
        };
        let sizes = self.sizes(search);
        self.ladder.resize(sizes.len(), None);
        let mut candidate = Matrix::default();
        while !self.is_done() && !stop.fired() {
            let mut cooling = match self.cooling.take() {
                Some(cooling) => cooling,
                None => self.start_cooling(&sizes, &moves, &mut objective)?,
            };
            while cooling.step < cooling.steps && !self.is_done() {
                if (self.evaluations.is_multiple_of(16) || cooling.sampled) && stop.fired() {
                    self.cooling = Some(cooling);
                    return Ok(());
                }
                if cooling.step.is_multiple_of(STEPS_PER_DRAW) || objective.sampling.is_none() {
                    objective.sampling = Some(self.candidate_sampling(cooling.step, cooling.steps));
                }
                if cooling.sampled && cooling.step.is_multiple_of(STEPS_PER_DRAW) {
                    // Ratios from other samples cannot be compared, so the best starts again from
                    // here.
                    cooling.current.ratio = objective.ratio(&cooling.current.matrix)?;
                    cooling.best.clone_from(&cooling.current);
                }
                objective.has_sampled = false;
                let progress = cooling.step as f64 / cooling.steps as f64;
                let temperature =
                    cooling.heat * libm::exp(libm::log(COLD / cooling.heat) * progress * progress);
                candidate.copy_from(&cooling.current.matrix);
                while candidate == cooling.current.matrix {
                    moves.change(&mut candidate, (30.0 * temperature).min(1.0), &mut self.rng);
                }
                let threshold =
                    cooling.current.ratio - temperature * libm::log(1.0 - self.rng.random::<f64>());
                if let Some(ratio) = objective.ratio_below(&candidate, threshold)? {
                    std::mem::swap(&mut cooling.current.matrix, &mut candidate);
                    cooling.current.ratio = ratio;
                    if ratio < cooling.best.ratio {
                        cooling.best.clone_from(&cooling.current);
                    }
                }
                cooling.sampled |= objective.has_sampled;
                cooling.step += 1;
                self.evaluations += 1;
            }
            self.end_cooling(cooling.best, &sizes, &mut objective)?;
        }
        Ok(())
    }

    /// The sizes to climb, as arrivals and nodes.
    fn sizes(&self, search: &Search) -> Vec<(usize, usize)> {
        let (arrivals, nodes) = (search.space.arrivals, search.space.nodes);
        let longest = arrivals.max(nodes);
        let first = if self.tactics.grow { longest.min(3) } else { longest };
        (first..=longest).map(|side| (side.min(arrivals), side.min(nodes))).collect()
    }

    fn candidate_sampling(&self, step: u64, steps: u64) -> Sampling {
        let (draw, (first, last)) = (step / STEPS_PER_DRAW, CANDIDATE_SAMPLES);
        let samples =
            first * libm::pow(last / first, (draw * STEPS_PER_DRAW) as f64 / steps.max(1) as f64);
        Sampling {
            stream: self.stream.child(0).child(self.coolings).child(draw),
            samples: samples as u64,
        }
    }

    /// Each pass climbs the ladder once. At a size it grows the best find of the size below,
    /// reheats its own best, or starts afresh. Passes lengthen as the search goes on.
    fn start_cooling(
        &mut self,
        sizes: &[(usize, usize)],
        moves: &Moves,
        objective: &mut Objective,
    ) -> Result<Cooling, Error> {
        let (pass, rung) =
            (self.coolings / sizes.len() as u64, self.coolings as usize % sizes.len());
        let (arrivals, nodes) = sizes[rung];
        let choice = if self.tactics.grow { self.rng.random::<f64>() } else { 1.0 };
        let below = rung.checked_sub(1).and_then(|below| self.ladder[below].as_ref());
        let (matrix, heat) = match (below, &self.ladder[rung]) {
            (Some(below), own) if own.is_none() || choice < GROWN_SHARE => {
                let (more_arrivals, more_nodes) =
                    (arrivals > below.matrix.arrivals(), nodes > below.matrix.nodes());
                (moves.grow(&below.matrix, more_arrivals, more_nodes, &mut self.rng), REHEAT)
            }
            (_, Some(own)) if choice < GROWN_SHARE + REHEATED_SHARE => {
                (own.matrix.clone(), REHEAT * self.rng.random_range(0.1..1.0))
            }
            _ => (moves.random_matrix(arrivals, nodes, &mut self.rng), FRESH_HEAT),
        };
        let all_cells: usize = sizes.iter().map(|(arrivals, nodes)| arrivals * nodes).sum();
        let per_cell = (STEPS_PER_CELL * (1.0 + pass as f64).sqrt())
            .min(self.budget as f64 / (2 * all_cells) as f64);
        objective.sampling = Some(self.candidate_sampling(0, 1));
        let current = Scored { ratio: objective.ratio(&matrix)?, matrix };
        self.evaluations += 1;
        let steps = (per_cell * (arrivals * nodes) as f64) as u64;
        Ok(Cooling {
            best: current.clone(),
            current,
            step: 0,
            steps,
            heat: heat / arrivals.min(nodes) as f64,
            sampled: false,
        })
    }

    fn end_cooling(
        &mut self,
        mut found: Scored,
        sizes: &[(usize, usize)],
        objective: &mut Objective,
    ) -> Result<(), Error> {
        // A run has fitted its own random numbers, so winners meet on others.
        objective.sampling =
            Some(Sampling { stream: self.stream.child(1), samples: WINNER_SAMPLES });
        found.ratio = objective.ratio(&found.matrix)?;
        let rung = self.coolings as usize % sizes.len();
        self.coolings += 1;
        if self.ladder[rung].as_ref().is_none_or(|best| found.ratio < best.ratio) {
            if rung + 1 == sizes.len() {
                self.progress.push((self.evaluations, found.ratio));
            }
            self.ladder[rung] = Some(found);
        }
        Ok(())
    }
}
