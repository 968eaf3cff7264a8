//! One line of search through a large space. Its whole state can be stored and taken up again.
//!
//! Small instances are cheap to try and large ones are not, so it works on a ladder of sizes. A new
//! blueprint is first tried at a small size, and is carried up one rung at a time for as long as it
//! stays near the best that is known there. Between such climbs it reheats the best designs. Beside
//! all this, a search over cells looks after the smallest sizes.

use ratiolab_core::{Error, Rng, Stop, Stream};
use ratiolab_instances::blueprint::{Blueprint, Size};
use ratiolab_ratio::Racer;
use serde::{Deserialize, Serialize};

use super::allowed::AllowedValues;
use super::annealing::{AnnealingRun, Track};
use super::design::{padded, scalings};
use super::opening::{Known, Opening, is_small};
use super::seeds::{catalogue, is_within};
use crate::search::cells::Tools;
use crate::search::checkpoint::{BlueprintFind, Checkpoint, RESUMED, UNJUDGED};
use crate::search::objective::unless_stopped;
use crate::{Chain, Search};

/// The sides of the rungs. The space's own size is one more.
const SIDES: [usize; 8] = [8, 12, 20, 40, 100, 200, 400, 1000];
/// Cells are searched up to this side.
const CELL_SIDE: usize = 8;
/// Cells get one in this many evaluations of a budget, or of the nanoseconds without one.
const CELL_EVALUATIONS: u64 = 3;
const CELL_WORK: u64 = 6;
/// About the nanoseconds that it takes to make one candidate in a search over cells.
const CANDIDATE_COST: u64 = 2000;
/// An annealing run's work at first and at most, in nanoseconds. It grows by the first in so many
/// annealing runs.
const FIRST_WORK: f64 = 6e7;
const MOST_WORK: f64 = 1.2e9;
const GROWTH: f64 = 12.5;
/// A blueprint climbs on while it is this close to the best of its rung.
const PROMISING: f64 = 0.012;
/// An annealing run's result is measured for this share of the annealing run's work, and for at
/// least that long.
const JUDGING_SHARE: u64 = 8;
const LEAST_JUDGING: u64 = 20_000_000;

/// The state of one independent line of search in a large space.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Climb {
    stream: Stream,
    rng: Rng,
    cells: Chain,
    /// The user's start, which competes at the end even if no annealing run got to it.
    start: Option<Blueprint>,
    /// The evaluations allowed for designs, and those made.
    budget: u64,
    evaluations: u64,
    /// About the nanoseconds spent on cells, and on designs.
    cell_work: u64,
    block_work: u64,
    runs_done: u64,
    /// The rung in hand, or last in hand.
    rung: usize,
    run: Option<AnnealingRun>,
    /// The design that goes up to the next rung.
    carried: Option<Blueprint>,
    /// The best design on each rung.
    ladder: Vec<Option<BlueprintFind>>,
    progress: Vec<(u64, f64)>,
}

impl Search {
    /// The sizes of the ladder, ascending. The user's start has a rung of its own size.
    fn rungs(&self) -> Vec<Size> {
        let whole = self.space.size();
        let rung = |side: usize| Size {
            arrivals: side.min(whole.arrivals),
            nodes: side.max(self.space.s).min(whole.nodes),
        };
        let mut rungs: Vec<_> = SIDES.into_iter().map(rung).chain([whole]).collect();
        rungs.extend(self.start.as_ref().map(|start| self.with_enough_nodes(start).size));
        rungs.sort_by_key(|size| (size.arrivals * size.nodes, size.nodes));
        rungs.dedup();
        rungs
    }

    /// A design with idle nodes added if it has fewer than s, since s would act as their number.
    pub(super) fn with_enough_nodes(&self, design: &Blueprint) -> Blueprint {
        let size = Size { arrivals: 0, nodes: self.space.s.min(self.space.nodes) };
        padded(design, size, self.space.capacity)
    }

    /// The same search on the corner of its space where cells are searched.
    fn corner(&self) -> Self {
        let mut corner = self.clone();
        corner.space.arrivals = self.space.arrivals.min(CELL_SIDE);
        corner.space.nodes = self.space.nodes.min(CELL_SIDE);
        corner
    }

    pub(super) fn track(&self, stop: &Stop) -> Result<Track, Error> {
        let racer = Racer::new(self.algorithm.clone(), self.space.model(), stop);
        Ok(Track { racer, allowed: AllowedValues::new(&self.space)?, holder: None })
    }
}

impl Climb {
    /// A climb that will make `evaluations` evaluations with the randomness of `stream`.
    pub(crate) fn new(stream: Stream, evaluations: u64, start: Option<Blueprint>) -> Self {
        let for_cells = evaluations.div_ceil(CELL_EVALUATIONS);
        Self {
            stream,
            rng: stream.child(4).rng(),
            cells: Chain::new(stream.child(5), for_cells),
            start,
            budget: evaluations - for_cells,
            evaluations: 0,
            cell_work: 0,
            block_work: 0,
            runs_done: 0,
            rung: 0,
            run: None,
            carried: None,
            ladder: Vec::new(),
            progress: Vec::new(),
        }
    }

    /// How many candidates have been evaluated.
    pub fn evaluations(&self) -> u64 {
        self.evaluations + self.cells.evaluations()
    }

    /// Whether the budget is spent.
    pub fn is_done(&self) -> bool {
        self.cells.is_done() && self.has_finished_designs()
    }

    fn has_finished_designs(&self) -> bool {
        self.evaluations >= self.budget && self.run.is_none()
    }

    /// Each new record at any size, after how many evaluations, as the search itself judged it.
    pub fn progress(&self) -> &[(u64, f64)] {
        &self.progress
    }

    /// Its finds and its count of work. The design in hand counts only for a line that will go on.
    pub(crate) fn checkpoint(&self, is_paused: bool) -> Checkpoint {
        let cells = self.cells.checkpoint();
        let in_hand = self
            .run
            .iter()
            .filter(|_| is_paused)
            .map(|run| BlueprintFind { design: run.current.clone(), ratio: UNJUDGED });
        Checkpoint {
            stream: self.stream,
            budget: self.budget.saturating_add(cells.budget),
            evaluations: self.evaluations(),
            progress: self.progress.clone(),
            blueprints: Some(self.ladder.iter().flatten().cloned().chain(in_hand).collect()),
            start: self.start.clone(),
            ..cells
        }
    }

    /// A climb that goes on from the finds of a checkpoint, which are judged again.
    pub(crate) fn inherit(saved: &Checkpoint, search: &Search, stop: &Stop) -> Result<Self, Error> {
        let mut climb = Self::new(saved.stream, saved.budget, saved.start.clone());
        let of_cells = saved.evaluations.div_ceil(CELL_EVALUATIONS);
        climb.cells = climb.cells.inherit(of_cells, &saved.matrices, &search.corner(), stop)?;
        climb.evaluations = saved.evaluations - of_cells;
        climb.rng = saved.stream.child(RESUMED).child(saved.evaluations).rng();
        climb.progress = saved.progress.clone();
        let (rungs, mut track) = (search.rungs(), search.track(stop)?);
        climb.ladder.resize(rungs.len(), None);
        for BlueprintFind { design, .. } in saved.blueprints.iter().flatten() {
            let holding = rungs.iter().position(|&rung| is_within(design.size, rung));
            climb.rung = holding.unwrap_or(rungs.len() - 1);
            climb.end_run(design.clone(), &mut track)?;
        }
        Ok(climb)
    }

    /// Pauses between two steps once `pause` fires, and takes a step back once `abandon` does.
    /// Where it pauses changes nothing.
    pub(crate) fn advance_until(
        &mut self,
        search: &Search,
        pause: &Stop,
        abandon: &Stop,
    ) -> Result<(), Error> {
        let (rungs, mut track) = (search.rungs(), search.track(abandon)?);
        let mut tools = self.cells.tools(&search.corner(), abandon)?;
        self.ladder.resize(rungs.len(), None);
        while !self.is_done() {
            let (rng, evaluations) = (self.rng.clone(), self.evaluations());
            let outcome = match self.is_turn_of_cells() {
                true => self.step_cells(&mut tools),
                false => self.step_designs(search, &rungs, &mut track),
            };
            if unless_stopped(outcome)?.is_none() {
                self.rng = rng;
                break;
            }
            pause.progress().add(self.evaluations() - evaluations);
            if pause.fired() {
                break;
            }
        }
        Ok(())
    }

    /// Cells have their share of the work. With a budget they also finish halfway through it, so
    /// that their finds can still be enlarged.
    fn is_turn_of_cells(&self) -> bool {
        let lags = self.cells.evaluations() <= self.evaluations && self.budget < u64::MAX / 2;
        !self.cells.is_done()
            && (self.has_finished_designs()
                || lags
                || CELL_WORK * self.cell_work <= self.cell_work + self.block_work)
    }

    fn step_cells(&mut self, tools: &mut Tools) -> Result<(), Error> {
        let before = tools.cost();
        self.cells.step(tools)?;
        self.cell_work += CANDIDATE_COST + tools.cost() - before;
        if let Some(least) = self.cells.least_ratio() {
            self.record(least);
        }
        Ok(())
    }

    fn record(&mut self, ratio: f64) {
        if self.progress.last().is_none_or(|record| ratio < record.1) {
            self.progress.push((self.evaluations(), ratio));
        }
    }

    fn step_designs(
        &mut self,
        search: &Search,
        rungs: &[Size],
        track: &mut Track,
    ) -> Result<(), Error> {
        match &mut self.run {
            None => self.start_run(search, rungs, track)?,
            Some(run) if run.is_over() || self.evaluations >= self.budget => {
                let design = run.current.clone();
                self.end_run(design, track)?;
            }
            Some(run) => {
                self.block_work += run.step(track, &mut self.rng)?;
                self.evaluations += 1;
            }
        }
        Ok(())
    }

    fn run_work(&self) -> u64 {
        (FIRST_WORK * (1.0 + self.runs_done as f64 / GROWTH)).min(MOST_WORK) as u64
    }

    fn start_run(
        &mut self,
        search: &Search,
        rungs: &[Size],
        track: &mut Track,
    ) -> Result<(), Error> {
        let Opening { rung, mut starts, heat } = match self.carried.take() {
            Some(design) => Opening::carried(&design, self.rung + 1, rungs, &track.allowed),
            None => {
                let known = Known { rungs, ladder: &self.ladder, cells: &self.cells };
                Opening::choose(search, known, &track.allowed, &mut self.rng)?
            }
        };
        let size = rungs[rung];
        if self.ladder[rung].is_none() {
            if search.uses_catalogue {
                starts.extend(catalogue(size, &search.space, &track.allowed));
            }
            if let Some(start) = &search.start {
                starts
                    .splice(..0, scalings(&search.with_enough_nodes(start), size, &track.allowed));
            }
        }
        let work = self.run_work() * if is_small(size) { 1 } else { 2 };
        // A small budget must still reach the top of the ladder, and a few times.
        let steps = (self.budget / (4 * rungs.len() as u64)).max(1);
        self.run = Some(AnnealingRun::new(
            self.stream.child(0).child(self.runs_done),
            starts,
            heat,
            steps,
            work,
        ));
        (self.rung, track.holder) = (rung, None);
        Ok(())
    }

    /// An annealing run has fitted its own random numbers, so its result is judged on others.
    fn end_run(&mut self, design: Blueprint, track: &mut Track) -> Result<(), Error> {
        let mut entrant = track.enter(&design)?;
        let runs = entrant
            .runs_within((self.run_work() / JUDGING_SHARE).max(LEAST_JUDGING))
            .min(4 * self.budget.min(1 << 13) as usize + 64);
        track.racer.run(&mut entrant, self.stream.child(1), runs)?;
        let (ratio, best) = (
            entrant.ratio(),
            self.ladder[self.rung].as_ref().map_or(f64::INFINITY, |best| best.ratio),
        );
        self.block_work += entrant.cost(runs);
        self.runs_done += 1;
        self.run = None;
        let climbs_on = self
            .ladder
            .get(self.rung + 1)
            .is_some_and(|above| above.is_none() || ratio < best + PROMISING);
        self.carried = climbs_on.then(|| design.clone());
        if ratio < best {
            self.ladder[self.rung] = Some(BlueprintFind { design, ratio });
            self.record(ratio);
        }
        Ok(())
    }
}
