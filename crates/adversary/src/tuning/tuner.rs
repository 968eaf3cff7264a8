//! The rounds of one tuning. Its whole state can be stored and taken up again.

use ratiolab_core::{Error, Stop, Stream};
use ratiolab_instances::blueprint::Blueprint;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::choosing::Choice;
use super::panel::Panel;
use super::{Constants, Family};
use crate::search::objective::unless_stopped;
use crate::{Checkpoint, Line, Pool, Search};

/// An attack starts from so many of the finds that are worst for its constants.
const STARTS: usize = 6;
/// The points that are tried all over the ranges in each round: so many, and so many for each constant.
const PROBES: [u64; 2] = [6, 3];
/// How far a choice may climb from the best so far, in the first round and in the last. Where nothing
/// has been attacked the pool flatters, so later rounds stay near what is known.
const REACH: [f64; 2] = [1.0, 0.08];
/// With more constants than this, nearly every point is far from all that were attacked. The rounds then
/// start at the middle of the ranges, try no point at random, and climb no further than this at first.
const FEW_CONSTANTS: usize = 3;
const CAUTIOUS_REACH: f64 = 0.2;
/// With a time limit, choosing may take this share of a round.
const CHOOSING_SHARE: f64 = 0.45;

/// A finished round, for a progress report.
pub struct Round {
    pub number: usize,
    pub constants: Constants,
    /// The least ratio on the pool before the attack, if there was a pool, and after it.
    pub before: Option<f64>,
    pub after: f64,
    pub finds: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Attack {
    point: Vec<f64>,
    before: Option<f64>,
    starts: Vec<Blueprint>,
    lines: Vec<Checkpoint>,
}

/// One sequence of choices and attacks.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tuner {
    pub(super) stream: Stream,
    rounds: u64,
    /// The evaluations of each attack, unless it goes by the clock, and its number of lines.
    budget: Option<u64>,
    lines: usize,
    /// The finds of all its attacks.
    pub(super) finds: Vec<Blueprint>,
    /// The points that it has attacked.
    pub(super) attacked: Vec<Vec<f64>>,
    attack: Option<Attack>,
    /// Those of its finished attacks.
    pub evaluations: u64,
}

impl Family {
    /// The search against a point, which starts from these finds.
    pub(super) fn attack(&self, point: &[f64], starts: &[Blueprint]) -> Result<Search, Error> {
        let mut search = self.search_at(point)?;
        search.pool = Pool::from_iter(starts.iter().cloned()).within(&self.space, false);
        Ok(search)
    }
}

/// The finds that are worst for a choice.
pub(super) fn worst_for(choice: &Choice, panel: &Panel) -> Vec<Blueprint> {
    let worst = choice.scores.iter().take(STARTS);
    worst.map(|score| crate::search::blocks::design::published(panel.design(score.0))).collect()
}

impl Tuner {
    pub fn new(stream: Stream, rounds: u64, budget: Option<u64>, lines: usize) -> Self {
        Self {
            stream,
            rounds,
            budget,
            lines,
            finds: Vec::new(),
            attacked: Vec::new(),
            attack: None,
            evaluations: 0,
        }
    }

    /// The same tuner, with these finds from the start.
    pub fn knowing(self, finds: Vec<Blueprint>) -> Self {
        Self { finds, ..self }
    }

    pub fn is_done(&self) -> bool {
        self.attacked.len() as u64 >= self.rounds
    }

    /// Goes on until its rounds are done or `stop` fires. With a budget, where it pauses changes
    /// nothing. Without one, the rounds share the time that is left.
    pub fn advance(
        &mut self,
        family: &Family,
        stop: &Stop,
        each: &mut dyn FnMut(&Round),
    ) -> Result<(), Error> {
        while !self.is_done() {
            let share = 1.0 / (self.rounds - self.attacked.len() as u64) as f64;
            let round = if self.budget.is_some() { stop.clone() } else { stop.share(share) };
            if self.attack.is_none() {
                stop.progress().begin("choosing constants", None);
                let Some(attack) = unless_stopped(self.choose(family, &round))? else { break };
                self.attack = Some(attack);
            }
            stop.progress().begin("evaluations of this attack", self.budget);
            if let Some(finished) = unless_stopped(self.press_attack(family, &round))?.flatten() {
                each(&finished);
            }
            if stop.fired() {
                break;
            }
        }
        Ok(())
    }

    fn choose(&self, family: &Family, round: &Stop) -> Result<Attack, Error> {
        let number = self.attacked.len() as u64;
        let (whole, stream) = (round.without_deadline(), self.stream.child(number));
        let hurry = if self.budget.is_some() { whole.clone() } else { round.share(CHOOSING_SHARE) };
        let mut panel = Panel::new(family, &self.finds, stream.child(0), &whole)?;
        let mut choice =
            Choice::at(self.attacked.last().cloned().unwrap_or(family.ranges.centre()), &panel)?;
        panel.obey(&hurry);
        let progress = number as f64 / (self.rounds - 1).max(1) as f64;
        let are_few = choice.point.len() <= FEW_CONSTANTS;
        let reach = if are_few { REACH[0] } else { CAUTIOUS_REACH };
        let probes = if progress < 0.5 && are_few {
            PROBES[0] + PROBES[1] * choice.point.len() as u64
        } else {
            0
        };
        // Each tuner has its own stretch of the sequence.
        let first =
            rand::RngExt::random_range(&mut self.stream.rng(), 0..1 << 16) + number * probes;
        let improve = |choice: &mut Choice| {
            let spread = (first..first + probes).map(|index| family.ranges.spread(index));
            for point in self.attacked.iter().rev().skip(1).cloned().chain(spread) {
                choice.consider(&point, &panel)?;
            }
            choice.climb(reach * libm::pow(REACH[1] / reach, progress), &panel)
        };
        if !panel.is_empty()
            && (are_few || number > 0)
            && unless_stopped(improve(&mut choice))?.is_none()
            && round.interrupted()
        {
            return Err(Error::Interrupted);
        }
        let (starts, before) =
            (worst_for(&choice, &panel), choice.scores.first().map(|score| score.1));
        let search = family.attack(&choice.point, &starts)?;
        let budget = self.budget.map_or(u64::MAX, |all| all.div_ceil(self.lines as u64));
        let line = |line| search.line(stream.child(1 + line), budget).checkpoint(true);
        Ok(Attack {
            point: choice.point,
            before,
            starts,
            lines: (0..self.lines as u64).map(line).collect(),
        })
    }

    /// Goes on with the attack in hand. If that ends it, its finds join the pool.
    fn press_attack(&mut self, family: &Family, round: &Stop) -> Result<Option<Round>, Error> {
        let attack = self.attack.as_mut().expect("an attack is in hand");
        let search = family.attack(&attack.point, &attack.starts)?;
        let abandon = if self.budget.is_some() { round.without_deadline() } else { round.clone() };
        let advance = |saved: &Checkpoint| {
            let mut line = search.resume(saved, &abandon)?;
            line.advance_until(&search, round, &abandon).map(|()| line)
        };
        let lines =
            attack.lines.par_iter().with_max_len(1).map(advance).collect::<Result<Vec<_>, _>>()?;
        let goes_on = self.budget.is_some() && !lines.iter().all(Line::is_done);
        attack.lines = lines.iter().map(|line| line.checkpoint(goes_on)).collect();
        if goes_on {
            return Ok(None);
        }
        let Attack { point, before, lines, .. } = self.attack.take().expect("an attack is in hand");
        for line in &lines {
            let found = search.best_of_line(line)?.filter(|design| !self.finds.contains(design));
            self.finds.extend(found);
            self.evaluations += line.evaluations;
        }
        let after = Checkpoint::least_ratios(&lines)
            .into_iter()
            .chain(before)
            .fold(f64::INFINITY, f64::min);
        let constants = family.ranges.at(&point);
        self.attacked.push(point);
        Ok(Some(Round {
            number: self.attacked.len(),
            constants,
            before,
            after,
            finds: self.finds.len(),
        }))
    }
}
