//! A pool's finds, ready to measure any constants on.

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{Error, Instance, Needs, Stop, Stream};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_ratio::{Entrant, Sampling};
use rayon::prelude::*;

use super::Family;
use crate::search::blocks::design::{at_size, cells};
use crate::search::blocks::seeds::is_within;
use crate::{Pool, Search};

/// Up to this many cells, a ratio is enumerated where it can be, and else from so many samples.
const SMALL_CELLS: usize = 64;
const SMALL_SAMPLES: u64 = 8192;
/// The nanoseconds and the most runs for a large find.
const EFFORT: (u64, usize) = (3_500_000, 4096);
/// A figure that is reported gets this many times the runs.
const CARE: u64 = 12;
/// So many finds are measured side by side, whatever the threads, before it is seen whether to go on.
const BATCH: usize = 2;
/// An algorithm that cannot be sketched is too slow for the shipped finds past this side.
const SLOW_SIDE: usize = 200;

struct Member {
    design: Blueprint,
    /// Its instance if that is small, and in any case what a racer needs.
    small: Option<Instance>,
    entrant: Entrant,
}

pub(super) struct Panel<'a> {
    family: &'a Family,
    members: Vec<Member>,
    /// All constants meet the same random numbers.
    stream: Stream,
    stop: &'a Stop,
}

/// A member by its place, and the ratio on it.
pub(super) type Score = (usize, f64);

impl<'a> Panel<'a> {
    /// The family's own pool, rescaled to the space too, and some finds as they are.
    pub fn new(
        family: &'a Family,
        finds: &[Blueprint],
        stream: Stream,
        stop: &'a Stop,
    ) -> Result<Self, Error> {
        let (search, room) = (family.search_at(&family.ranges.centre())?, family.space.size());
        let is_slow = search.sketches().is_none() && room.nodes > SLOW_SIDE;
        let as_it_is =
            |find: &Blueprint| at_size(find, find.size).filter(|_| is_within(find.size, room));
        let mut designs = Vec::new();
        for (place, find) in family.pool.members().iter().enumerate() {
            if is_slow && place >= family.pool.own {
                designs.extend(
                    at_size(find, find.size_with(SLOW_SIDE))
                        .filter(|design| is_within(design.size, room)),
                );
            } else {
                designs.extend(
                    as_it_is(find)
                        .into_iter()
                        .chain(at_size(find, room).filter(|_| family.space.is_large())),
                );
            }
        }
        designs.extend(finds.iter().filter_map(as_it_is));
        designs.retain(|design| design.blocks().next().is_some());
        let member = |design: &Blueprint| {
            let design = search.with_enough_nodes(design);
            let instance = design.instance(design.size)?.with_model(family.space.model());
            let small = (cells(design.size) <= SMALL_CELLS).then(|| instance.clone());
            Ok(Member { entrant: search.racer(stop).enter(instance)?, design, small })
        };
        let members = Pool::from_iter(designs)
            .members()
            .par_iter()
            .map(member)
            .collect::<Result<_, Error>>()?;
        Ok(Self { family, members, stream, stop })
    }

    /// From now on it gives up when this fires.
    pub fn obey(&mut self, stop: &'a Stop) {
        self.stop = stop;
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn design(&self, member: usize) -> &Blueprint {
        &self.members[member].design
    }

    fn measure(
        &self,
        search: &Search,
        member: usize,
        stream: Stream,
        care: u64,
    ) -> Result<Estimate, Error> {
        let Member { small, entrant, .. } = &self.members[member];
        if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        if let Some(instance) = small {
            let samples =
                Needs::of(&*search.algorithm).afford(8 * SMALL_SAMPLES).min(SMALL_SAMPLES);
            let mut quick = search.quick(self.stop);
            quick.sampling = Some(Sampling { stream, samples, enumerates: true });
            let found = quick.below(instance, f64::INFINITY)?.expect("every ratio is finite");
            if found.samples.is_none() || care == 1 {
                return Ok(Estimate::point(found.ratio()));
            }
        }
        let mut racer = search.racer(self.stop);
        let mut entrant = racer.enter_again(entrant)?;
        let runs = entrant.runs_within(care * EFFORT.0).min(care as usize * EFFORT.1);
        racer.run(&mut entrant, stream, runs)?;
        Ok(entrant.interval())
    }

    /// The ratios at a point on some members, in their order. It gives up after one that is at most
    /// `floor`. Constants with which the algorithm fails score 0.
    pub fn scores(
        &self,
        point: &[f64],
        members: &[usize],
        floor: f64,
    ) -> Result<Vec<Score>, Error> {
        let search = self.family.search_at(point)?;
        let score = |&member: &usize| match self.measure(&search, member, self.stream, 1) {
            Err(Error::Algorithm(_)) => Ok((member, 0.0)),
            found => found.map(|ratio| (member, ratio.estimate)),
        };
        let mut scores = Vec::new();
        for batch in members.chunks(if floor > f64::NEG_INFINITY { BATCH } else { usize::MAX }) {
            scores.extend(batch.par_iter().map(score).collect::<Result<Vec<_>, _>>()?);
            if scores.iter().any(|score| score.1 <= floor) {
                break;
            }
        }
        Ok(scores)
    }

    /// The ratios at a point on all members, the least first.
    pub fn ranking(&self, point: &[f64]) -> Result<Vec<Score>, Error> {
        let mut scores = self.scores(point, &Vec::from_iter(0..self.len()), f64::NEG_INFINITY)?;
        scores.sort_by(|a, b| a.1.total_cmp(&b.1));
        Ok(scores)
    }

    /// The ratio at a point on one member, from runs that nothing was chosen by.
    pub fn afresh(&self, point: &[f64], member: usize) -> Result<Estimate, Error> {
        self.measure(&self.family.search_at(point)?, member, self.stream.child(u64::MAX), CARE)
    }
}
