//! One run of annealing over designs of one size.

use rand::RngExt;
use ratiolab_core::{Error, Instance, Rng, Stream};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_ratio::{Entrant, Finish, Racer};
use serde::{Deserialize, Serialize};

use super::allowed::AllowedValues;
use super::descent::Gauge;
use super::design::complexity;
use super::moves::neighbour;

/// The last temperature where ratios are sampled, and where they are exact.
const COLD_SAMPLED: f64 = 2e-4;
const COLD_EXACT: f64 = 1e-5;
/// What each part of a design adds to its ratio, as a share of the present and the last temperature.
/// It clears away what does nothing.
const PART_PENALTY: f64 = 0.5;
/// The steps that share one set of random numbers. With many more, a search fits their noise.
const STEPS_PER_DRAW: u64 = 24;
/// One race may take this share of an annealing run's work.
const RACE_SHARE: u64 = 40;

/// What an annealing run works with, and need not store.
pub(crate) struct Track {
    pub racer: Racer,
    pub allowed: AllowedValues,
    /// The current design with its runs. They follow from the design and the stream, so a resumed
    /// search makes the same ones again.
    pub holder: Option<Entrant>,
    /// That of the descent in hand, which follows from its start.
    pub gauge: Option<Gauge>,
}

impl Track {
    pub fn enter(&mut self, design: &Blueprint) -> Result<Entrant, Error> {
        self.racer.enter(design.instance(design.size)?)
    }

    /// A design with the runs that `work` nanoseconds allow, up to `most`.
    pub fn judge(
        &mut self,
        design: &Blueprint,
        stream: Stream,
        effort: (u64, usize),
    ) -> Result<Entrant, Error> {
        self.judge_built(design.instance(design.size)?, stream, effort)
    }

    /// The same for a design's instance.
    pub fn judge_built(
        &mut self,
        instance: Instance,
        stream: Stream,
        (work, most): (u64, usize),
    ) -> Result<Entrant, Error> {
        let mut entrant = self.racer.enter(instance)?;
        let runs = entrant.runs_within(work).min(most);
        self.racer.run(&mut entrant, stream, runs).map(|()| entrant)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct AnnealingRun {
    stream: Stream,
    /// Designs to try before any move is made, the last first.
    starts: Vec<Blueprint>,
    pub current: Blueprint,
    heat: f64,
    step: u64,
    /// It ends after this many steps, or about this many nanoseconds of work.
    most_steps: u64,
    most_work: u64,
    work: u64,
}

impl AnnealingRun {
    /// It starts from the best of `starts`, of which there is at least one.
    pub fn new(
        stream: Stream,
        mut starts: Vec<Blueprint>,
        heat: f64,
        most_steps: u64,
        most_work: u64,
    ) -> Self {
        let current = starts.remove(0);
        Self { stream, starts, current, heat, step: 0, most_steps, most_work, work: 0 }
    }

    fn progress(&self) -> f64 {
        (self.step as f64 / self.most_steps as f64).max(self.work as f64 / self.most_work as f64)
    }

    pub fn is_over(&self) -> bool {
        self.starts.is_empty() && self.progress() >= 1.0
    }

    /// Races one candidate against the current design, and returns the work that took. If that
    /// fails, only `rng` has changed.
    pub fn step(&mut self, track: &mut Track, rng: &mut Rng) -> Result<u64, Error> {
        let mut holder = match track.holder.take() {
            Some(holder) => holder,
            None => track.enter(&self.current)?,
        };
        let cold = if holder.is_exact() { COLD_EXACT } else { COLD_SAMPLED };
        let temperature =
            self.heat.max(cold) * libm::pow((cold / self.heat).min(1.0), self.progress().min(1.0));
        let (candidate, slack) = match self.starts.last() {
            Some(start) => (start.clone(), 0.0),
            None => (
                neighbour(&self.current, &track.allowed, rng),
                -temperature * libm::log(1.0 - rng.random::<f64>()),
            ),
        };
        let saving = complexity(&self.current) as f64 - complexity(&candidate) as f64;
        let finish = Finish {
            handicap: slack + PART_PENALTY * (cold + temperature) * saving,
            precision: temperature.max(COLD_SAMPLED),
            budget: self.most_work / RACE_SHARE,
        };
        let mut challenger = track.enter(&candidate)?;
        let stream = self.stream.child(self.step / STEPS_PER_DRAW);
        let wins = track.racer.race(&mut challenger, &mut holder, stream, finish)?;
        let work = challenger.cost(challenger.runs());
        if wins {
            (self.current, holder) = (candidate, challenger);
        }
        track.holder = Some(holder);
        self.starts.pop();
        self.step += 1;
        self.work += work;
        Ok(work)
    }
}
