//! Holding a finished search's find to the finds of other searches.

use ratiolab_core::{Error, Stop, Stream};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_ratio::{Quotient, Sampling};

use super::annealing::Track;
use super::conclusion::quotient;
use super::design::{at_size, cells};
use super::seeds::is_within;
use crate::{Finding, Pool, Search};

/// Up to this many cells, a ratio is enumerated where it can be.
const SMALL_CELLS: usize = 64;
/// The samples of a first look at a small find and of a closer one.
const SAMPLES: [u64; 2] = [1024, 65_536];
/// The nanoseconds and the most runs of a first look at a large one.
const GLANCE: (u64, usize) = (3_000_000, 1024);
/// A find gets a closer look if the first brings it this near, and so do at most this many.
const NEAR: f64 = 0.02;
const CLOSER_LOOKS: usize = 6;
/// Another find must be lower by this much to take a search's own find's place.
const SLIGHT: f64 = 1e-9;

#[doc(hidden)]
impl Search {
    /// A find of the pool that is worse than `own`, measured afresh, if there is one. Each is tried as
    /// it is, and with `rescales` at the size of the space too.
    pub fn worse_in(
        &self,
        pool: &Pool,
        own: &Finding,
        rescales: bool,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Option<Finding>, Error> {
        let (room, mut track) = (self.space.size(), self.track(stop)?);
        let as_it_is =
            |find: &Blueprint| at_size(find, find.size).filter(|_| is_within(find.size, room));
        let holder = as_it_is(&own.as_member()).map(|design| self.with_enough_nodes(&design));
        let mut near = Vec::<(Blueprint, f64)>::new();
        for find in pool.within(&self.space, false).members() {
            let rescaled = at_size(find, room).filter(|_| rescales && self.space.is_large());
            for design in as_it_is(find).into_iter().chain(rescaled) {
                let design = self.with_enough_nodes(&design);
                let is_known =
                    holder.as_ref() == Some(&design) || near.iter().any(|(met, _)| *met == design);
                if !is_known && design.blocks().next().is_some() {
                    let ratio = self.look(&design, false, &mut track, stream, stop)?.ratio();
                    near.extend((ratio < own.ratio.estimate + NEAR).then_some((design, ratio)));
                }
            }
        }
        near.sort_by(|a, b| a.1.total_cmp(&b.1));
        near.truncate(CLOSER_LOOKS);
        let mut bar = match holder.filter(|_| own.evidence.samples().is_some() && !near.is_empty())
        {
            Some(design) => self.look(&design, true, &mut track, stream, stop)?.ratio(),
            None => own.ratio.estimate,
        };
        let mut worst = None;
        for (design, _) in near {
            let ratio = self.look(&design, true, &mut track, stream, stop)?.ratio();
            if ratio < bar - SLIGHT {
                (bar, worst) = (ratio, Some(design));
            }
        }
        let found = worst.map(|design| self.finding_of(&design, room, None, stream.child(9), stop));
        // Only an exact figure may be chosen by, or the one that is reported would be biased.
        let is_no_better = |found: &Finding| {
            found.evidence.samples().is_none()
                && found.ratio.estimate >= own.ratio.estimate - SLIGHT
                && own.evidence.samples().is_none()
        };
        Ok(found.transpose()?.filter(|found| !is_no_better(found)))
    }

    fn look(
        &self,
        design: &Blueprint,
        is_close: bool,
        track: &mut Track,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Quotient, Error> {
        if cells(design.size) > SMALL_CELLS {
            return match is_close {
                true => quotient(design, track, stream),
                false => Ok(track.judge(design, stream, GLANCE)?.quotient()),
            };
        }
        let mut quick = self.quick(stop);
        let samples =
            ratiolab_core::Needs::of(&*self.algorithm).afford(SAMPLES[usize::from(is_close)]);
        quick.sampling = Some(Sampling { stream, samples: samples.max(64), enumerates: true });
        let instance = design.instance(design.size)?.with_model(self.space.model());
        Ok(quick.below(&instance, f64::INFINITY)?.expect("every ratio is finite"))
    }
}
