//! One line of search through a large space. Its whole state can be stored and taken up again.
//!
//! Small instances are cheap to try and large ones are not, so it works on a ladder of sizes. A new
//! blueprint is first tried at a small size, and is carried up one rung at a time for as long as it
//! stays near the best that is known there. Between such climbs it reheats the best designs. Beside
//! this annealing, a search over cells looks after the smallest sizes, and `refining.rs` after the
//! designs of many blocks.

use ratiolab_core::{Error, Needs, Rng, Stop, Stream};
use ratiolab_instances::blueprint::{Blueprint, Size};

use serde::{Deserialize, Serialize};

use super::annealing::{AnnealingRun, Track};
use super::design::{is_coarse, scalings};
use super::opening::{Known, Opening, is_small};
use super::refining::{Bench, Refining};
use super::seeds::{catalogue, is_within};
use crate::search::cells::Tools;
use crate::search::checkpoint::{BlueprintFind, Checkpoint, RESUMED, UNJUDGED};
use crate::search::objective::unless_stopped;
use crate::{Chain, Search};

/// Cells get one in this many evaluations of a budget, or of the nanoseconds without one.
const CELL_EVALUATIONS: u64 = 3;
const CELL_WORK: u64 = 6;
/// In a small space, cells get this many times the work of blocks.
const SMALL_CELL_WORK: u64 = 3;
/// Descents get this many times the work of annealing: for a rule of ranks that is sketched, for one
/// against which a few blocks do about as well as many, and for any other.
const DESCENT_WORK: [f64; 3] = [6.0, 1.0, 0.25];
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
    /// Those of them that were steps of a descent.
    descent_steps: u64,
    /// About the nanoseconds spent on cells, and on annealing designs.
    cell_work: u64,
    block_work: u64,
    runs_done: u64,
    /// The rung in hand, or last in hand.
    rung: usize,
    run: Option<AnnealingRun>,
    /// The design that goes up to the next rung.
    carried: Option<Blueprint>,
    /// The best annealed design on each rung.
    ladder: Vec<Option<BlueprintFind>>,
    refining: Refining,
    progress: Vec<(u64, f64)>,
}

impl Climb {
    /// A climb that will make `evaluations` evaluations with the randomness of `stream`.
    pub(crate) fn new(search: &Search, stream: Stream, evaluations: u64) -> Self {
        let rungs = search.rungs();
        let for_cells = evaluations.div_ceil(CELL_EVALUATIONS);
        Self {
            stream,
            rng: stream.child(4).rng(),
            cells: Chain::new(stream.child(5), for_cells),
            start: search.start.clone(),
            budget: evaluations - for_cells,
            evaluations: 0,
            descent_steps: 0,
            cell_work: 0,
            block_work: 0,
            runs_done: 0,
            rung: 0,
            run: None,
            carried: None,
            ladder: vec![None; rungs.len()],
            refining: Refining::new(search, &rungs),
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
        let is_idle = self.run.is_none() && self.refining.descent().is_none();
        self.evaluations >= self.budget && is_idle && !self.refining.is_measuring()
    }

    /// Each new record at any size, after how many evaluations, as the search itself judged it.
    pub fn progress(&self) -> &[(u64, f64)] {
        &self.progress
    }

    /// Its finds and its count of work. The design in hand counts only for a line that will go on.
    pub(crate) fn checkpoint(&self, is_paused: bool) -> Checkpoint {
        let cells = self.cells.checkpoint();
        let finds = self.ladder.iter().chain(&self.refining.ladder).flatten();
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
            blueprints: Some(finds.cloned().chain(in_hand).collect()),
            start: self.start.clone(),
            ..cells
        }
    }

    /// A climb that goes on from the finds of a checkpoint, which are judged again.
    pub(crate) fn inherit(saved: &Checkpoint, search: &Search, stop: &Stop) -> Result<Self, Error> {
        let mut climb =
            Self { start: saved.start.clone(), ..Self::new(search, saved.stream, saved.budget) };
        let of_cells = saved.evaluations.div_ceil(CELL_EVALUATIONS);
        climb.cells = climb.cells.inherit(of_cells, &saved.matrices, &search.corner(), stop)?;
        climb.evaluations = saved.evaluations - of_cells;
        climb.rng = saved.stream.child(RESUMED).child(saved.evaluations).rng();
        climb.progress = saved.progress.clone();
        let (rungs, mut track) = (search.rungs(), search.track(stop)?);

        for BlueprintFind { design, .. } in saved.blueprints.iter().flatten() {
            let holding = rungs.iter().position(|&rung| is_within(design.size, rung));
            climb.rung = holding.unwrap_or(rungs.len() - 1);
            if is_coarse(design) {
                climb.end_run(design.clone(), &mut track)?;
            } else {
                let (stream, effort) = climb.judging();
                let ratio = track.judge(design, stream, effort)?.ratio();
                climb.refining.keep(design.clone(), ratio, climb.rung);
            }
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

        while !self.is_done() {
            let (rng, evaluations) = (self.rng.clone(), self.evaluations());
            let mut bench =
                Bench { search, rungs: &rungs, track: &mut track, judging: self.judging() };
            let outcome = if self.refining.is_measuring() {
                self.refining.measure(&mut bench)
            } else if self.is_turn_of_cells(search) {
                self.step_cells(&mut tools)
            } else if self.is_turn_of_descents(&bench) {
                self.step_descents(&mut bench)
            } else {
                self.step_designs(search, &rungs, &mut track)
            };
            if unless_stopped(outcome)?.is_none() {
                self.rng = rng;
                break;
            }
            let refined = self.refining.ladder.iter().flatten().map(|find| find.ratio);
            refined.reduce(f64::min).into_iter().for_each(|least| self.record(least));
            pause.progress().add(self.evaluations() - evaluations);
            if pause.fired() {
                break;
            }
        }
        Ok(())
    }

    /// Cells have their share of the work. With a budget they also finish halfway through it, so
    /// that their finds can still be enlarged.
    fn is_turn_of_cells(&self, search: &Search) -> bool {
        let lags = self.cells.evaluations() <= self.evaluations && self.budget < u64::MAX / 2;
        let is_due = match search.space.is_large() {
            true => CELL_WORK * self.cell_work <= self.cell_work + self.block_work,
            false => self.cell_work <= SMALL_CELL_WORK * self.block_work,
        };
        !self.cells.is_done() && (self.has_finished_designs() || lags || is_due)
    }

    fn is_turn_of_descents(&self, bench: &Bench) -> bool {
        if self.evaluations >= self.budget {
            return self.refining.descent().is_some();
        }
        let is_sketched = bench.search.sketches() == Some(true);
        // Against other rules annealing is the better, so it first has the top of the ladder to itself.
        let has_begun = is_sketched || self.ladder.last().is_some_and(Option::is_some);
        let share =
            DESCENT_WORK[if is_sketched { usize::from(self.do_few_blocks_suffice()) } else { 2 }];
        // Without ranks a step can cost as much as fifty races, so there the share is always of the work.
        let lags = match Needs::of(&*bench.search.algorithm).ranks && self.budget < u64::MAX / 2 {
            true => {
                self.descent_steps as f64 <= share * (self.evaluations - self.descent_steps) as f64
            }
            false => self.refining.work as f64 <= share * self.block_work as f64,
        };
        Refining::applies(bench.search, bench.track) && has_begun && lags
    }

    /// Whether a design that annealing can work on is near the best, once there is one that it cannot.
    fn do_few_blocks_suffice(&self) -> bool {
        let least = |coarse: bool| {
            let finds = self.ladder.iter().chain(&self.refining.ladder).flatten();
            finds
                .filter(|find| is_coarse(&find.design) == coarse)
                .map(|find| find.ratio)
                .reduce(f64::min)
        };
        least(true).zip(least(false)).is_some_and(|(few, many)| few < many + PROMISING)
    }

    /// One step of a descent counts as one evaluation.
    fn step_descents(&mut self, bench: &mut Bench) -> Result<(), Error> {
        let budget = (self.evaluations < self.budget).then_some(self.budget);
        match self.refining.descent() {
            None => self.refining.start(&self.ladder, self.budget, bench, &mut self.rng),
            Some(descent) if descent.is_over() || budget.is_none() => {
                self.refining.finish(budget, bench, &mut self.rng)?;
            }
            Some(_) => {
                self.refining.step(bench)?;
                self.evaluations += 1;
                self.descent_steps += 1;
            }
        }
        Ok(())
    }

    /// What has fitted its own random numbers is judged on others: these, for so long and so many runs.
    fn judging(&self) -> (Stream, (u64, usize)) {
        let work = (self.run_work() / JUDGING_SHARE).max(LEAST_JUDGING);
        (self.stream.child(1), (work, 4 * self.budget.min(1 << 13) as usize + 64))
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

            if let Some(start) = search.start.as_ref().filter(|start| is_coarse(start)) {
                starts
                    .splice(..0, scalings(&search.with_enough_nodes(start), size, &track.allowed));
            }
        }
        // What a descent or the pool has given is annealed too, unless that would crowd out a new blueprint.
        let is_ahead = |find: &&BlueprintFind| {
            self.ladder[rung].as_ref().is_none_or(|own| find.ratio < own.ratio)
        };
        let refined =
            self.refining.ladder[rung].iter().filter(is_ahead).map(|find| find.design.clone());
        starts.extend(
            refined.filter(|design| is_coarse(design) && design.size == size && !is_small(size)),
        );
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

    fn end_run(&mut self, design: Blueprint, track: &mut Track) -> Result<(), Error> {
        let (stream, effort) = self.judging();
        let entrant = track.judge(&design, stream, effort)?;
        let (ratio, best) = (
            entrant.ratio(),
            self.ladder[self.rung].as_ref().map_or(f64::INFINITY, |best| best.ratio),
        );
        self.block_work += entrant.cost(entrant.runs());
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
