//! One sequence of annealing runs with restarts. Its whole state can be stored and taken up again.

use rand::RngExt;
use ratiolab_core::{Error, Rng, Stop, Stream};
use ratiolab_ratio::Sampling;
use serde::{Deserialize, Serialize};

use super::moves::Moves;
use crate::Search;
use crate::search::objective::{Objective, unless_stopped};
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
/// Within a cooling, a record is noted only if it gains this much, so that the list stays short.
const LEAST_GAIN: f64 = 2e-3;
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
        self.evaluations >= self.budget && self.cooling.is_none()
    }

    /// Each new record at any size, after how many evaluations, as the search itself judged it.
    pub fn progress(&self) -> &[(u64, f64)] {
        &self.progress
    }

    /// The least ratio that a finished cooling had, at any size.
    pub(crate) fn least_ratio(&self) -> Option<f64> {
        self.ladder.iter().flatten().map(|find| find.ratio).reduce(f64::min)
    }

    /// The best matrices known, largest size first: what a finished or stopped chain has to show.
    pub(crate) fn finds(&self) -> impl Iterator<Item = &Scored> {
        self.ladder.iter().rev().flatten().chain(self.cooling.as_ref().map(|cooling| &cooling.best))
    }

    /// Whether the two are one line of search, perhaps at different points along it.
    pub fn is_same_line(&self, other: &Self) -> bool {
        (self.stream, self.budget) == (other.stream, other.budget)
    }

    /// Measures its finds again, for a chain whose figures came from a faulty release. One that was
    /// too low would otherwise stand in the way of every true record.
    pub fn rescore(&mut self, search: &Search, stop: &Stop) -> Result<(), Error> {
        let mut objective = Objective::new(search, &stop.without_deadline())?;
        objective.quick.sampling = Some(self.winner_sampling());
        let exact_cooling = self.cooling.iter_mut().filter(|cooling| !cooling.sampled);
        let in_hand = exact_cooling.flat_map(|cooling| [&mut cooling.current, &mut cooling.best]);
        for find in self.ladder.iter_mut().flatten().chain(in_hand) {
            find.ratio = objective.ratio(&find.matrix)?;
        }
        if let Some(Some(best)) = self.ladder.last()
            && self.progress.last().is_some_and(|record| (record.1 - best.ratio).abs() > 1e-9)
        {
            self.progress = vec![(self.evaluations, best.ratio)];
        }
        Ok(())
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

    /// Starts a cooling, tries one candidate, or ends the cooling. If that fails, nothing changes.
    pub(crate) fn step(&mut self, tools: &mut Tools) -> Result<(), Error> {
        let rng = self.rng.clone();
        self.try_step(tools).inspect_err(|_| self.rng = rng)
    }

    fn try_step(&mut self, tools: &mut Tools) -> Result<(), Error> {
        let Some(mut cooling) = self.cooling.take() else {
            self.cooling = Some(self.start_cooling(tools)?);
            return Ok(());
        };
        let is_over = cooling.step == cooling.steps || self.evaluations >= self.budget;
        let outcome = match is_over {
            true => self.end_cooling(&cooling.best.matrix, tools),
            false => self.try_candidate(&mut cooling, tools),
        };
        if !is_over || outcome.is_err() {
            self.cooling = Some(cooling);
        }
        outcome
    }

    fn try_candidate(&mut self, cooling: &mut Cooling, tools: &mut Tools) -> Result<(), Error> {
        let Tools { objective, moves, candidate, .. } = tools;
        self.draw_samples(cooling, objective)?;
        objective.quick.has_sampled = false;
        let progress = cooling.step as f64 / cooling.steps as f64;
        let temperature =
            cooling.heat * libm::exp(libm::log(COLD / cooling.heat) * progress * progress);
        candidate.copy_from(&cooling.current.matrix);
        while *candidate == cooling.current.matrix {
            moves.change(candidate, (30.0 * temperature).min(1.0), &mut self.rng);
        }
        let threshold =
            cooling.current.ratio - temperature * libm::log(1.0 - self.rng.random::<f64>());
        if let Some(ratio) = objective.ratio_below(candidate, threshold)? {
            std::mem::swap(&mut cooling.current.matrix, candidate);
            cooling.current.ratio = ratio;
            if ratio < cooling.best.ratio {
                cooling.best.clone_from(&cooling.current);
            }
        }
        cooling.sampled |= objective.quick.has_sampled;
        cooling.step += 1;
        self.evaluations += 1;
        if !cooling.sampled {
            self.record(cooling.best.ratio, LEAST_GAIN);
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
    fn draw_samples(&self, cooling: &mut Cooling, objective: &mut Objective) -> Result<(), Error> {
        let is_due = cooling.step.is_multiple_of(STEPS_PER_DRAW);
        if !is_due && objective.quick.sampling.is_some() {
            return Ok(());
        }
        let sampling = self.candidate_sampling(cooling.step, cooling.steps);
        if is_due && cooling.sampled {
            // Ratios from other samples cannot be compared, so the best starts again from here.
            objective.quick.sampling = Some(sampling);
            let current = objective.quotient(&cooling.current.matrix)?;
            cooling.current.ratio = current.ratio();
            cooling.too_large = current.samples.is_some();
            cooling.best.clone_from(&cooling.current);
        }
        objective.quick.sampling = Some(Sampling { enumerates: !cooling.too_large, ..sampling });
        Ok(())
    }

    /// The sizes to climb, as arrivals and nodes.
    fn sizes(&self, search: &Search) -> Vec<(usize, usize)> {
        let (arrivals, nodes) = (search.space.arrivals, search.space.nodes);
        let longest = arrivals.max(nodes);
        let first = if self.tactics.grow { longest.min(3) } else { longest };
        (first..=longest).map(|side| (side.min(arrivals), side.min(nodes))).collect()
    }

    /// A cooling has fitted its own random numbers, so winners meet on others.
    fn winner_sampling(&self) -> Sampling {
        Sampling { stream: self.stream.child(1), samples: WINNER_SAMPLES, enumerates: true }
    }

    fn candidate_sampling(&self, step: u64, steps: u64) -> Sampling {
        let (draw, (first, last)) = (step / STEPS_PER_DRAW, CANDIDATE_SAMPLES);
        let samples =
            first * libm::pow(last / first, (draw * STEPS_PER_DRAW) as f64 / steps.max(1) as f64);
        Sampling {
            stream: self.stream.child(0).child(self.coolings).child(draw),
            samples: samples as u64,
            enumerates: true,
        }
    }

    /// Each pass climbs the ladder once. At a size it grows the best find of the size below,
    /// reheats its own best, or starts afresh. Passes lengthen as the search goes on.
    fn start_cooling(&mut self, tools: &mut Tools) -> Result<Cooling, Error> {
        let Tools { objective, moves, sizes, .. } = tools;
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
        objective.quick.sampling = Some(self.candidate_sampling(0, 1));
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
            too_large: false,
        })
    }

    fn end_cooling(&mut self, best: &Matrix, tools: &mut Tools) -> Result<(), Error> {
        let Tools { objective, sizes, .. } = tools;
        objective.quick.sampling = Some(self.winner_sampling());
        let found = Scored { ratio: objective.ratio(best)?, matrix: best.clone() };
        let rung = self.coolings as usize % sizes.len();
        self.coolings += 1;
        if self.ladder[rung].as_ref().is_none_or(|best| found.ratio < best.ratio) {
            self.record(found.ratio, 0.0);
            self.ladder[rung] = Some(found);
        }
        Ok(())
    }
}
