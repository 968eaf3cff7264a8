//! Making a design short: fewer parts, then fewer blocks, then rounder numbers, while its ratio stays
//! under a bar.

use ratiolab_core::{Error, Stop, Stream};
use ratiolab_instances::blueprint::{Blueprint, Extent};

use super::fitting::{Cuts, fit};
use crate::Search;
use crate::search::blocks::annealing::Track;
use crate::search::blocks::descent::{Descent, Gauge};
use crate::search::blocks::design::{
    at_size, complexity, count, is_coarse, parts, tidy, with_shares, without_decays,
};
use crate::search::blocks::simplify::{rounded, simpler};
use crate::search::objective::unless_stopped;

/// The nanoseconds and the most runs for judging one design.
const JUDGING: (u64, usize) = (12_000_000, 8192);
/// The descent that mends a design whose parts have been merged.
const MENDING_STEPS: u64 = 500;
const MENDING_SPREAD: f64 = 0.08;
/// How many times the runs of a descent a gauge takes for one change.
const CARE: usize = 8;
/// In each pass over the blocks, the most that one change may cost. The cheap ones must come first,
/// or a dear one would use up what many could have shared.
const TOLERANCES: [f64; 4] = [2e-5, 2e-4, 1e-3, 1.0];
/// The share of the loss that goes to having fewer parts.
const FOR_PARTS: f64 = 0.75;

struct Shortener<'a> {
    search: &'a Search,
    track: Track,
    stream: Stream,
    stop: &'a Stop,
    /// Each design that has been accepted, the shortest last.
    stages: Vec<Blueprint>,
    ratio: f64,
}

/// Ever shorter designs of the same size, from `design` on.
pub(super) fn shorten(
    search: &Search,
    design: Blueprint,
    bar: f64,
    stream: Stream,
    stop: &Stop,
) -> Result<Vec<Blueprint>, Error> {
    let (track, stages) = (search.track(stop)?, vec![without_decays(&design)]);
    let mut shortener = Shortener { search, track, stream, stop, stages, ratio: 0.0 };
    unless_stopped(shortener.run(bar))?;
    Ok(shortener.stages)
}

impl Shortener<'_> {
    fn current(&self) -> Blueprint {
        self.stages.last().expect("there is a first stage").clone()
    }

    fn judge(&mut self, design: &Blueprint) -> Result<f64, Error> {
        if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        Ok(self.track.judge(design, self.stream, JUDGING)?.ratio())
    }

    /// Takes a design if its ratio is at most `bar`.
    fn attempt(&mut self, mut design: Blueprint, bar: f64) -> Result<bool, Error> {
        tidy(&mut design);
        let current = self.current();
        if design == current || design.size != current.size || design.blocks().next().is_none() {
            return Ok(false);
        }
        let ratio = self.judge(&design)?;
        if ratio <= bar {
            self.ratio = ratio;
            self.stages.push(design);
        }
        Ok(ratio <= bar)
    }

    fn run(&mut self, bar: f64) -> Result<(), Error> {
        self.ratio = self.judge(&self.current())?;
        // If the design is a poor fit, it can at least be shortened at no cost.
        let bar = bar.max(self.ratio);
        let for_parts = self.ratio + FOR_PARTS * (bar - self.ratio);
        while self.merge_parts(for_parts)? {}
        if self.track.allowed.is_interval() {
            let mut round = self.current();
            let blocks = round.phases.iter_mut().flat_map(|phase| &mut phase.blocks);
            blocks.for_each(|block| *block = rounded(block, 2, &self.track.allowed));
            self.attempt(round, bar.min(self.ratio + TOLERANCES[2]))?;
        }
        for tolerance in TOLERANCES {
            self.simplify_blocks(tolerance, bar)?;
        }
        while self.merge_parts(bar)? {}
        self.round_sizes(bar)
    }

    /// Tries to do with fewer phases and groups. Returns whether it could.
    fn merge_parts(&mut self, bar: f64) -> Result<bool, Error> {
        let design = self.current();
        let instance = design.instance(design.size)?;
        let (rows, nodes) = design.part_sizes(design.size)?;
        let nodes = nodes.rchunks(2).rev().map(|pair| pair.iter().sum()).collect();
        let in_pairs = Cuts { rows: rows.chunks(2).map(|pair| pair.iter().sum()).collect(), nodes };
        let fewer = Cuts::equal(&instance, (3 * parts(&design) / 4).max(1));
        for cuts in [in_pairs, fewer].iter().filter(|_| parts(&design) > 1) {
            let merged = self.mended(fit(&instance, cuts))?;
            if parts(&merged) < parts(&design) && self.attempt(merged, bar)? {
                return Ok(true);
            }
        }
        for smaller in without_one_part(&design).into_iter().filter(|_| is_coarse(&design)) {
            if self.attempt(smaller, bar)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The design after a descent, where those are quick.
    fn mended(&mut self, design: Blueprint) -> Result<Blueprint, Error> {
        let is_quick = self.search.sketches() == Some(true) && self.track.allowed.is_interval();
        if !is_quick || design.blocks().next().is_none() {
            return Ok(design);
        }
        let mut gauge = Gauge::new(self.search, &design, &self.track.allowed)?;
        let mut descent = Descent::new(design, self.stream.child(0), MENDING_SPREAD, MENDING_STEPS);
        while !descent.is_over() && !self.stop.fired() {
            descent.step(&mut gauge, &mut self.track)?;
        }
        Ok(descent.design(&self.track.allowed))
    }

    /// One pass over the blocks. Where there are many, a gauge weighs each change, and the whole pass
    /// is then judged.
    fn simplify_blocks(&mut self, tolerance: f64, bar: f64) -> Result<(), Error> {
        let mut design = self.current();
        let is_gauged = !is_coarse(&design) && self.search.sketches() == Some(true);
        let weigh = |this: &mut Self, design: &Blueprint| match is_gauged && !this.stop.fired() {
            false => this.judge(design),
            true => {
                let mut gauge = Gauge::new(this.search, design, &this.track.allowed)?;
                gauge.draw(this.stream, CARE);
                gauge.own_ratio(&mut this.track)
            }
        };
        let mut ratio = weigh(self, &design)?;
        let limit = ratio + (bar - self.ratio) * if is_gauged { 0.8 } else { 1.0 };
        for phase in 0..design.phases.len() {
            for place in (0..design.phases[phase].blocks.len()).rev() {
                for replacement in simpler(&design.phases[phase].blocks[place], &self.track.allowed)
                {
                    let mut candidate = design.clone();
                    candidate.phases[phase].blocks.splice(place..=place, replacement);
                    let found = weigh(self, &candidate)?;
                    if found <= limit.min(ratio + tolerance) && candidate.blocks().next().is_some()
                    {
                        (design, ratio) = (candidate, found);
                        if !is_gauged {
                            self.ratio = ratio;
                            self.stages.push(design.clone());
                        }
                        break;
                    }
                }
            }
        }
        self.attempt(design, bar).map(drop)
    }

    /// Gives the parts sizes that are in a simple proportion.
    fn round_sizes(&mut self, bar: f64) -> Result<(), Error> {
        let design = self.current();
        let parts = parts(&design);
        for whole in [parts, 2 * parts, 10, 20, 100].into_iter().filter(|&whole| whole >= parts) {
            let mut round = with_shares(&design, 2);
            let (phases, groups) = (round.phases.iter_mut(), round.groups.iter_mut());
            let extents = phases.map(|phase| (&mut phase.extent, design.size.arrivals));
            for (extent, total) in
                extents.chain(groups.map(|group| (&mut group.extent, design.size.nodes)))
            {
                if let Extent::Share(share) = extent {
                    *share = (*share * whole as f64 / total as f64).round().max(1.0);
                }
            }
            round.is_mirrored = true;
            let Some(round) = at_size(&round, design.size) else { continue };
            if complexity(&round) <= complexity(&design)
                && (round == design || self.attempt(round, bar)?)
            {
                break;
            }
        }
        Ok(())
    }
}

/// The designs in which one phase, one group, or one of each has given its room to a neighbour.
fn without_one_part(design: &Blueprint) -> Vec<Blueprint> {
    fn give(extents: &mut [&mut Extent], from: Option<usize>) {
        let Some(from) = from.filter(|_| extents.len() > 1) else { return };
        let to = if from + 1 < extents.len() { from + 1 } else { from - 1 };
        *extents[to] = Extent::Count(count(*extents[to]) + count(*extents[from]));
        *extents[from] = Extent::Count(0);
    }
    let without = |phase: Option<usize>, group: Option<usize>| {
        let mut smaller = design.clone();
        give(&mut Vec::from_iter(smaller.phases.iter_mut().map(|phase| &mut phase.extent)), phase);
        // The groups are in the opposite order to the phases that own them.
        let mut extents =
            Vec::from_iter(smaller.groups.iter_mut().rev().map(|group| &mut group.extent));
        give(&mut extents, group.map(|group| design.groups.len() - 1 - group));
        smaller
    };
    let phases = design.phases.iter().enumerate();
    let pairs = phases.flat_map(|(place, phase)| {
        let groups = phase.blocks.last().map(|block| Some(block.group)).into_iter().chain([None]);
        groups.map(move |group| (Some(place), group))
    });
    let groups = (0..design.groups.len()).map(|group| (None, Some(group)));
    pairs.chain(groups).map(|(phase, group)| without(phase, group)).collect()
}
