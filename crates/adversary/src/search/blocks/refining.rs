//! The part of a climb that lowers ratios by descent, and that measures the pool.
//!
//! A *trial* takes one start: a new cascade, a member of the pool, or a design that the climb has found.
//! It descends, and for as long as it stays near the best of its fineness, it halves every part and
//! descends again.

use rand::RngExt;
use rand::seq::IndexedRandom;
use ratiolab_core::{Error, Needs, Rng, Stream};
use ratiolab_instances::blueprint::{Blueprint, Size};
use serde::{Deserialize, Serialize};

use super::annealing::Track;
use super::descent::{Descent, Gauge};
use super::design::{at_size, parts, published};
use super::halving::halved;
use super::seeds::{cascade, is_within};
use crate::Search;
use crate::search::checkpoint::{BlueprintFind, UNJUDGED};

/// The steps of the first descents. With more parts than `COARSE`, they grow by as many in so many
/// trials, up to this factor.
const COARSE: usize = 20;
const FIRST_STEPS: f64 = 700.0;
const GROWTH: f64 = 6.0;
const MOST_GROWTH: f64 = 6.0;
/// The first spread of a new cascade, of a design that was just halved, and of any other start.
const FRESH_SPREAD: f64 = 0.25;
const HALVED_SPREAD: f64 = 0.09;
const SPREADS: [f64; 4] = [0.04, 0.07, 0.12, 0.2];
/// A design is halved while it has fewer parts than this: if it is sketched, and if not.
const MOST_HALVED: [usize; 2] = [20, 8];
/// A trial goes on while it is this close to the best of its fineness.
const PROMISING: f64 = 0.005;
/// A member is judged in full if its first few runs bring it this close to the best of its rung.
const WORTH_JUDGING: f64 = 0.004;
/// The least side at which descents are made.
const LEAST_SIDE: usize = 12;
/// For an algorithm that cannot be sketched, the shipped pool is measured up to this side: if it is
/// native, and if it is in another language.
const SHIPPED_SIDES: [usize; 2] = [200, 12];

/// What a step works with.
pub(super) struct Bench<'a> {
    pub search: &'a Search,
    pub rungs: &'a [Size],
    pub track: &'a mut Track,
    /// The random numbers, the nanoseconds and the most runs for judging a design.
    pub judging: (Stream, (u64, usize)),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Refining {
    /// The best design on each rung that came from a descent or from the pool.
    pub ladder: Vec<Option<BlueprintFind>>,
    /// The members of the pool that are still to be measured, each with a rung, the next last.
    unmeasured: Vec<(usize, usize)>,
    /// Each member's least ratio so far.
    members: Vec<f64>,
    /// A record, with the rungs on which it has not been tried yet.
    untried: Option<(Blueprint, Vec<usize>)>,
    /// The descent in hand, and its rung.
    descent: Option<(Descent, usize)>,
    /// The least ratio after a descent, by rung and by the logarithm of the number of parts.
    records: Vec<((usize, u32), f64)>,
    trials: u64,
    /// About the nanoseconds spent.
    pub work: u64,
}

fn side(size: Size) -> usize {
    size.arrivals.max(size.nodes)
}

impl Refining {
    pub fn new(search: &Search, rungs: &[Size]) -> Self {
        let is_foreign = Needs::of(&*search.algorithm).is_foreign;
        let shipped_side =
            search.sketches().map_or(SHIPPED_SIDES[usize::from(is_foreign)], |_| usize::MAX);
        let is_due = |&(member, rung): &(usize, usize)| {
            member < search.pool.own || side(rungs[rung]) <= shipped_side
        };
        let members = search.pool.members.len();
        let pairs =
            (0..rungs.len()).flat_map(|rung| (0..members).rev().map(move |member| (member, rung)));
        Self {
            ladder: vec![None; rungs.len()],
            unmeasured: pairs.filter(is_due).collect(),
            members: vec![UNJUDGED; members],
            ..Self::default()
        }
    }

    /// Whether it has something to measure, which it does whatever the budget.
    pub fn is_measuring(&self) -> bool {
        !self.unmeasured.is_empty() || self.untried.is_some()
    }

    /// The descent in hand.
    pub fn descent(&self) -> Option<&Descent> {
        self.descent.as_ref().map(|(descent, _)| descent)
    }

    /// Measures one member of the pool, or a record, on one rung.
    pub fn measure(&mut self, bench: &mut Bench) -> Result<(), Error> {
        let search = bench.search;
        if let Some(&(member, rung)) = self.unmeasured.last() {
            let blueprint = &search.pool.members[member];
            let own_rung = bench.rungs.iter().position(|&size| is_within(blueprint.size, size));
            let own_size = (own_rung == Some(rung)).then_some(blueprint.size);
            let ratio = self.consider(blueprint, rung, own_size, bench)?;
            self.members[member] = self.members[member].min(ratio);
            self.unmeasured.pop();
            let best = self.ladder.iter().flatten().min_by(|a, b| a.ratio.total_cmp(&b.ratio));
            if let Some(best) = best.filter(|_| self.unmeasured.is_empty()) {
                let higher = (0..bench.rungs.len()).filter(|&rung| self.ladder[rung].is_none());
                self.untried = Some((published(&best.design), higher.rev().collect()));
                self.untried.take_if(|_| Needs::of(&*search.algorithm).is_foreign);
            }
        } else if let Some((blueprint, mut rungs)) = self.untried.clone() {
            if let Some(rung) = rungs.pop() {
                self.consider(&blueprint, rung, None, bench)?;
            }
            self.untried = (!rungs.is_empty()).then_some((blueprint, rungs));
        }
        Ok(())
    }

    /// The least ratio of a blueprint at a rung's size and at one other. It is kept if it is a record.
    fn consider(
        &mut self,
        blueprint: &Blueprint,
        rung: usize,
        other: Option<Size>,
        bench: &mut Bench,
    ) -> Result<f64, Error> {
        let mut designs = Vec::from_iter(
            [bench.rungs[rung]]
                .into_iter()
                .chain(other)
                .filter_map(|size| at_size(blueprint, size)),
        );
        designs.dedup();
        let mut least = UNJUDGED;
        for design in designs.iter().filter(|design| design.blocks().next().is_some()) {
            let design = bench.search.with_enough_nodes(design);
            let (stream, (work, most)) = bench.judging;
            let mut entrant = bench.track.judge(&design, stream, (work / 16, most))?;
            if entrant.ratio() < self.best(rung) + WORTH_JUDGING {
                let runs = entrant.runs_within(work).min(most);
                bench.track.racer.run(&mut entrant, stream, runs)?;
                self.keep(design, entrant.ratio(), rung);
            }
            least = least.min(entrant.ratio());
        }
        Ok(least)
    }

    fn best(&self, rung: usize) -> f64 {
        self.ladder[rung].as_ref().map_or(f64::INFINITY, |find| find.ratio)
    }

    /// Whether the design is the best of its rung.
    pub fn keep(&mut self, design: Blueprint, ratio: f64, rung: usize) -> bool {
        let is_record = ratio < self.best(rung);
        if is_record {
            self.ladder[rung] = Some(BlueprintFind { design, ratio });
        }
        is_record
    }

    /// Whether the space has numbers to move, and is large enough for it.
    pub fn applies(search: &Search, track: &Track) -> bool {
        let has_numbers = track.allowed.is_interval() || track.allowed.weights.is_some();
        has_numbers
            && side(search.space.size()) >= LEAST_SIDE
            && !Needs::of(&*search.algorithm).is_foreign
    }

    /// Starts a trial from a design of its own choosing. `annealed` is the climb's other ladder.
    pub fn start(
        &mut self,
        annealed: &[Option<BlueprintFind>],
        budget: u64,
        bench: &Bench,
        rng: &mut Rng,
    ) {
        let large = Vec::from_iter(
            (0..bench.rungs.len()).filter(|&rung| side(bench.rungs[rung]) >= LEAST_SIDE),
        );
        let top = bench.rungs.len() - 1;
        let rung =
            *large.choose(rng).filter(|_| self.trials > 2 && rng.random_bool(0.2)).unwrap_or(&top);
        let mut members = Vec::from_iter(0..self.members.len());
        members.sort_by(|&a, &b| self.members[a].total_cmp(&self.members[b]));
        let of = |find: &BlueprintFind| published(&find.design);
        let known = match if self.trials == 0 { 0 } else { rng.random_range(0..100) } {
            0..25 => self.ladder[rung].as_ref().map(of),
            25..45 => {
                let place = (-2.0 * libm::log(1.0 - rng.random::<f64>())) as usize;
                members.get(place).map(|&member| bench.search.pool.members[member].clone())
            }
            45..65 => annealed[..=rung].iter().rev().flatten().nth(rng.random_range(0..2)).map(of),
            _ => None,
        };
        let (size, allowed) = (bench.rungs[rung], &bench.track.allowed);
        let known = known.and_then(|blueprint| at_size(&blueprint, size));
        let (design, spread) = match known.filter(|design| design.blocks().next().is_some()) {
            Some(design) => (design, *SPREADS.choose(rng).expect("there are spreads")),
            None => (cascade(size, bench.search.space.s, allowed, rng), FRESH_SPREAD),
        };
        self.trials += 1;
        self.descend(bench.search.with_enough_nodes(&design), rung, spread, budget, rng);
    }

    fn descend(&mut self, design: Blueprint, rung: usize, spread: f64, budget: u64, rng: &mut Rng) {
        // Coarse descents stay short, since it is many of those that find the best basin.
        let growth = if parts(&design) > COARSE { 1.0 + self.trials as f64 / GROWTH } else { 1.0 };
        let steps = FIRST_STEPS * growth.min(MOST_GROWTH);
        // A small budget must still see a trial to its end.
        let steps = (steps as u64).min(budget / 8).max(1);
        self.descent = Some((Descent::new(design, Stream::new(rng.random()), spread, steps), rung));
    }

    /// Makes one step of the descent in hand.
    pub fn step(&mut self, bench: &mut Bench) -> Result<(), Error> {
        let (descent, _) = self.descent.as_mut().expect("a descent is in hand");
        let mut gauge = match bench.track.gauge.take() {
            Some(gauge) => gauge,
            None => Gauge::new(bench.search, &descent.start, &bench.track.allowed)?,
        };
        self.work += descent.step(&mut gauge, bench.track)?;
        bench.track.gauge = Some(gauge);
        Ok(())
    }

    /// Judges where the descent in hand has got to, and halves that if it is promising. `budget` is
    /// `None` once it is spent.
    pub fn finish(
        &mut self,
        budget: Option<u64>,
        bench: &mut Bench,
        rng: &mut Rng,
    ) -> Result<(), Error> {
        let (descent, rung) = self.descent.as_ref().expect("a descent is in hand");
        let (design, rung) = (descent.design(&bench.track.allowed), *rung);
        let entrant = bench.track.judge(&design, bench.judging.0, bench.judging.1)?;
        (self.descent, bench.track.gauge) = (None, None);
        self.work += entrant.cost(entrant.runs());
        let (ratio, fineness) = (entrant.ratio(), (rung, parts(&design).ilog2()));
        if self.keep(design.clone(), ratio, rung) {
            let others = (0..bench.rungs.len()).filter(|&other| other != rung);
            self.untried = Some((published(&design), others.collect()));
        }
        let earlier = self.records.iter().position(|record| record.0 == fineness);
        let best = earlier.map_or(ratio, |place| self.records.swap_remove(place).1.min(ratio));
        self.records.push((fineness, best));
        let most = MOST_HALVED[usize::from(bench.search.sketches().is_none())];
        let finer = halved(&design);
        let goes_on =
            ratio < best + PROMISING && parts(&design) <= most && parts(&finer) > parts(&design);
        if let Some(budget) = budget.filter(|_| goes_on) {
            self.descend(finer, rung, HALVED_SPREAD, budget, rng);
        }
        Ok(())
    }
}
