//! One sequence of annealing runs with restarts. Its whole state can be stored and taken up again.

use rand::RngExt;
use ratiolab_core::{Error, Rng, Stop, Stream};
use ratiolab_ratio::Sampling;
use serde::{Deserialize, Serialize};

use super::moves::Moves;
use crate::Search;
use crate::search::checkpoint::{Checkpoint, MatrixFind, RESUMED};
use crate::search::objective::{Objective, unless_stopped};
use crate::space::Matrix;

/// The samples on which candidates are compared at the start of an annealing run and at its end,
/// and on which annealing runs' winners are compared with each other.
const CANDIDATE_SAMPLES: (f64, f64) = (32.0, 512.0);
pub(crate) const WINNER_SAMPLES: u64 = 8192;
/// The steps that share one set of samples. With many more, a search fits their noise.
const STEPS_PER_DRAW: u64 = 16;

/// An annealing run's first temperature, times the matrix's shorter side, and its last temperature.
const FRESH_HEAT: f64 = 0.03;
const REHEAT: f64 = 0.015;
const COLD: f64 = 1e-8;
/// The steps of an annealing run in the first pass, per cell.
const STEPS_PER_CELL: f64 = 150.0;
/// Within an annealing run, a record is noted only if it gains this much, so that the list stays
/// short.
const LEAST_GAIN: f64 = 2e-3;
/// The shares of annealing runs that grow a smaller find, and that reheat the best of their own
/// size.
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

/// One annealing run, at one size.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct AnnealingRun {
    current: MatrixFind,
    best: MatrixFind,
    step: u64,
    steps: u64,
    heat: f64,
    /// Whether any of its ratios has been sampled.
    sampled: bool,
    /// Whether `current` was too large to enumerate when the samples were last drawn. Until the
    /// next draw, its neighbours then go straight to sampling.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    too_large: bool,
}

/// What a chain works with, and need not store.
pub(crate) struct Tools {
    objective: Objective,
    moves: Moves,
    /// The sizes to climb, as arrivals and nodes.
    sizes: Vec<(usize, usize)>,
    candidate: Matrix,
}

impl Tools {
    /// About the nanoseconds that measuring candidates has taken.
    pub fn cost(&self) -> u64 {
        self.objective.quick.cost()
    }
}

/// The state of one independent line of search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Chain {
    stream: Stream,
    tactics: Tactics,
    rng: Rng,
    budget: u64,
    evaluations: u64,
    runs_done: u64,
    run: Option<AnnealingRun>,
    /// The best matrix found at each size on the way up. The last is the full size.
    ladder: Vec<Option<MatrixFind>>,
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
            runs_done: 0,
            run: None,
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
        self.evaluations >= self.budget && self.run.is_none()
    }

    /// Each new record at any size, after how many evaluations, as the search itself judged it.
    pub fn progress(&self) -> &[(u64, f64)] {
        &self.progress
    }

    /// The least ratio that a finished annealing run had, at any size.
    pub(crate) fn least_ratio(&self) -> Option<f64> {
        self.ladder.iter().flatten().map(|find| find.ratio).reduce(f64::min)
    }

    /// The best matrices known, largest size first: what a finished or stopped chain has to show.
    pub(crate) fn finds(&self) -> impl Iterator<Item = &MatrixFind> {
        self.ladder.iter().rev().flatten().chain(self.run.as_ref().map(|run| &run.best))
    }

    /// Its finds and its count of work.
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        let Self { stream, budget, evaluations, .. } = *self;
        let (progress, matrices) = (self.progress.clone(), self.finds().cloned().collect());
        Checkpoint {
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

    /// A new chain, which has made `evaluations` and knows these finds. They are measured again, since
    /// a figure that was too low would stand in the way of every true record.
    pub(crate) fn inherit(
        mut self,
        evaluations: u64,
        finds: &[MatrixFind],
        search: &Search,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let Tools { mut objective, sizes, .. } = self.tools(search, stop)?;
        objective.quick.sampling = Some(self.winner_sampling());
        (self.evaluations, self.rng) =
            (evaluations, self.stream.child(RESUMED).child(evaluations).rng());
        for MatrixFind { matrix, .. } in finds {
            let ratio = objective.ratio(matrix)?;
            let size = (matrix.arrivals(), matrix.nodes());
            let rung = sizes.iter().position(|&rung| rung == size).ok_or_else(|| {
                Error::Invalid(format!(
                    "a stored find of {} × {} is not of this search",
                    size.0, size.1
                ))
            })?;
            if self.ladder[rung].as_ref().is_none_or(|best| ratio < best.ratio) {
                self.ladder[rung] = Some(MatrixFind { matrix: matrix.clone(), ratio });
            }
        }
        Ok(self)
    }

    /// Takes over the records of the line that it goes on from, unless its finds show them too low.
    pub(crate) fn with_records(mut self, records: &[(u64, f64)]) -> Self {
        let least = self.least_ratio().unwrap_or(f64::INFINITY);
        let are_true = records.last().is_some_and(|record| record.1 >= least - 1e-9);
        self.progress = if are_true { records.to_vec() } else { Vec::new() };
        self.least_ratio().into_iter().for_each(|least| self.record(least, 0.0));
        self
    }

    /// Goes on until the budget is spent or `stop` fires. Where it pauses changes nothing. Only an
    /// interrupt abandons a step, so that however short the time is, there is progress.
    pub fn advance(&mut self, search: &Search, stop: &Stop) -> Result<(), Error> {
        self.advance_until(search, stop, &stop.without_deadline())
    }

    /// Pauses between two steps once `pause` fires, and takes a step back once `abandon` does.
    pub(crate) fn advance_until(
        &mut self,
        search: &Search,
        pause: &Stop,
        abandon: &Stop,
    ) -> Result<(), Error> {
        let mut tools = self.tools(search, abandon)?;
        while !self.is_done() {
            if unless_stopped(self.step(&mut tools))?.is_none() {
                break;
            }
            let is_due = self.evaluations.is_multiple_of(STEPS_PER_DRAW);
            if is_due {
                pause.progress().add(STEPS_PER_DRAW);
            }
            if (is_due || tools.objective.quick.has_sampled) && pause.fired() {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn tools(&mut self, search: &Search, abandon: &Stop) -> Result<Tools, Error> {
        let objective = Objective::new(search, abandon)?;
        let moves = Moves {
            levels: objective.buffer.levels().to_vec(),
            capacities: search.space.capacities(),
            weights: search.space.weights(),
            ceiling: search.space.values.interval_top().float(),
            snap: self.tactics.snap,
        };
        let sizes = self.sizes(search);
        self.ladder.resize(sizes.len(), None);
        Ok(Tools { objective, moves, sizes, candidate: Matrix::default() })
    }

    /// Starts an annealing run, tries one candidate, or ends the annealing run. If that fails,
    /// nothing changes.
    pub(crate) fn step(&mut self, tools: &mut Tools) -> Result<(), Error> {
        let rng = self.rng.clone();
        self.try_step(tools).inspect_err(|_| self.rng = rng)
    }

    fn try_step(&mut self, tools: &mut Tools) -> Result<(), Error> {
        let Some(mut run) = self.run.take() else {
            self.run = Some(self.start_run(tools)?);
            return Ok(());
        };
        let is_over = run.step == run.steps || self.evaluations >= self.budget;
        let outcome = match is_over {
            true => self.end_run(&run.best.matrix, tools),
            false => self.try_candidate(&mut run, tools),
        };
        if !is_over || outcome.is_err() {
            self.run = Some(run);
        }
        outcome
    }

    fn try_candidate(&mut self, run: &mut AnnealingRun, tools: &mut Tools) -> Result<(), Error> {
        let Tools { objective, moves, candidate, .. } = tools;
        self.draw_samples(run, objective)?;
        objective.quick.has_sampled = false;
        let progress = run.step as f64 / run.steps as f64;
        let temperature = run.heat * libm::exp(libm::log(COLD / run.heat) * progress * progress);
        candidate.copy_from(&run.current.matrix);
        while *candidate == run.current.matrix {
            moves.change(candidate, (30.0 * temperature).min(1.0), &mut self.rng);
        }
        let threshold = run.current.ratio - temperature * libm::log(1.0 - self.rng.random::<f64>());
        if let Some(ratio) = objective.ratio_below(candidate, threshold)? {
            std::mem::swap(&mut run.current.matrix, candidate);
            run.current.ratio = ratio;
            if ratio < run.best.ratio {
                run.best.clone_from(&run.current);
            }
        }
        run.sampled |= objective.quick.has_sampled;
        run.step += 1;
        self.evaluations += 1;
        if !run.sampled {
            self.record(run.best.ratio, LEAST_GAIN);
        }
        Ok(())
    }

    /// Notes a ratio that beats the record by more than `margin`. That of a smaller matrix counts,
    /// since the space holds it with zeros added.
    fn record(&mut self, ratio: f64, margin: f64) {
        if self.progress.last().is_none_or(|record| ratio < record.1 - margin) {
            self.progress.push((self.evaluations, ratio));
        }
    }

    /// Sets the samples that this step's candidate is compared on, which change every few steps.
    fn draw_samples(&self, run: &mut AnnealingRun, objective: &mut Objective) -> Result<(), Error> {
        let is_due = run.step.is_multiple_of(STEPS_PER_DRAW);
        if !is_due && objective.quick.sampling.is_some() {
            return Ok(());
        }
        let sampling = self.candidate_sampling(run.step, run.steps);
        if is_due && run.sampled {
            // Ratios from other samples cannot be compared, so the best starts again from here.
            objective.quick.sampling = Some(sampling);
            let current = objective.quotient(&run.current.matrix)?;
            run.current.ratio = current.ratio();
            run.too_large = current.samples.is_some();
            run.best.clone_from(&run.current);
        }
        objective.quick.sampling = Some(Sampling { enumerates: !run.too_large, ..sampling });
        Ok(())
    }

    /// The sizes to climb, as arrivals and nodes.
    fn sizes(&self, search: &Search) -> Vec<(usize, usize)> {
        let (arrivals, nodes) = (search.space.arrivals, search.space.nodes);
        let longest = arrivals.max(nodes);
        let first = if self.tactics.grow { longest.min(3) } else { longest };
        (first..=longest).map(|side| (side.min(arrivals), side.min(nodes))).collect()
    }

    /// An annealing run has fitted its own random numbers, so winners meet on others.
    fn winner_sampling(&self) -> Sampling {
        Sampling { stream: self.stream.child(1), samples: WINNER_SAMPLES, enumerates: true }
    }

    fn candidate_sampling(&self, step: u64, steps: u64) -> Sampling {
        let (draw, (first, last)) = (step / STEPS_PER_DRAW, CANDIDATE_SAMPLES);
        let samples =
            first * libm::pow(last / first, (draw * STEPS_PER_DRAW) as f64 / steps.max(1) as f64);
        Sampling {
            stream: self.stream.child(0).child(self.runs_done).child(draw),
            samples: samples as u64,
            enumerates: true,
        }
    }

    /// Each pass climbs the ladder once. At a size it grows the best find of the size below,
    /// reheats its own best, or starts afresh. Passes lengthen as the search goes on.
    fn start_run(&mut self, tools: &mut Tools) -> Result<AnnealingRun, Error> {
        let Tools { objective, moves, sizes, .. } = tools;
        let (pass, rung) =
            (self.runs_done / sizes.len() as u64, self.runs_done as usize % sizes.len());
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
        objective.quick.sampling = Some(self.candidate_sampling(0, 1));
        let current = MatrixFind { ratio: objective.ratio(&matrix)?, matrix };
        self.evaluations += 1;
        let steps = (per_cell * (arrivals * nodes) as f64) as u64;
        Ok(AnnealingRun {
            best: current.clone(),
            current,
            step: 0,
            steps,
            heat: heat / arrivals.min(nodes) as f64,
            sampled: false,
            too_large: false,
        })
    }

    fn end_run(&mut self, best: &Matrix, tools: &mut Tools) -> Result<(), Error> {
        let Tools { objective, sizes, .. } = tools;
        objective.quick.sampling = Some(self.winner_sampling());
        let found = MatrixFind { ratio: objective.ratio(best)?, matrix: best.clone() };
        let rung = self.runs_done as usize % sizes.len();
        self.runs_done += 1;
        if self.ladder[rung].as_ref().is_none_or(|best| found.ratio < best.ratio) {
            self.record(found.ratio, 0.0);
            self.ladder[rung] = Some(found);
        }
        Ok(())
    }
}
