//! One run, with its random choices drawn.

use super::Evaluator;
use crate::algorithms::Shape;
use crate::turn::ties::Leader;
use crate::{Algorithm, ArrivalId, Assignment, Error, Instance, NodeId, Number, Stream, shortcuts};

/// With more nodes than this, a run is bound by cache misses, and looks this many arrivals ahead.
const CACHED_NODES: usize = 4000;
const LOOK_AHEAD: usize = 32;
/// Rows longer than this on average are not worth reading twice to save one miss.
const SHORT_ROW: usize = 20;

impl<N: Number> Evaluator<N> {
    /// The value of one run on the rows `arrivals`, with random choices drawn from `stream`.
    /// `observe` hears of each pair assigned: the place in `arrivals`, the node and the gain.
    #[inline]
    pub fn sample(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        arrivals: &[ArrivalId],
        stream: Stream,
        mut observe: impl FnMut(usize, NodeId, &N),
    ) -> Result<N, Error> {
        self.reset(instance, false);
        self.chance.start_sampling(stream);
        let is_large = !N::EXACT && instance.s() == 1 && instance.node_count() > CACHED_NODES;
        let follows_leader = is_large && algorithm.shape() != Shape::Other;
        let has_short_rows = instance.edge_count() < SHORT_ROW * instance.arrival_count();
        let looks_ahead =
            instance.as_successes().filter(|_| follows_leader || (is_large && has_short_rows));
        let (mut total, mut leaders) = (N::ZERO, Vec::new());
        for (place, &arrival) in arrivals.iter().enumerate() {
            self.watch(instance.edges(arrival).len())?;
            if let Some(successes) = looks_ahead
                && place.is_multiple_of(LOOK_AHEAD)
            {
                // Whatever the algorithm, the largest gain is a fair guess at the node to fetch.
                leaders.clear();
                leaders.extend(
                    arrivals[place..]
                        .iter()
                        .take(LOOK_AHEAD)
                        .map(|&arrival| Leader::of(instance.row(arrival), &self.ledger, successes)),
                );
                self.ledger.warm(leaders.iter().map(|leader| leader.offer.node));
            }
            // Gains only fall, so a leader whose own gain has not changed still leads.
            let still_leads = |leader: &&Leader| {
                leader.is_clear
                    && self.ledger.gain(instance, leader.offer.node, leader.offer.p).float()
                        == leader.gain
            };
            let remaining = arrivals.len() - place - 1;
            match leaders.get(place % LOOK_AHEAD).filter(|_| follows_leader).filter(still_leads) {
                Some(leader) => {
                    self.scratch.taken.clear();
                    self.scratch.taken.push(leader.offer);
                }
                None => self.decide(instance, algorithm, arrival, remaining)?,
            }
            self.reveal(instance, remaining);
            self.commit(instance, |node, gain| {
                observe(place, node, &gain);
                total += &gain;
            });
        }
        self.finished(total)
    }

    /// As [`Evaluator::sample`], with the same result, but by a tuned path where there is one. It
    /// leaves [`Evaluator::sampled_branches`] as it was.
    #[doc(hidden)]
    #[inline]
    pub fn sample_quickly(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        arrivals: &[ArrivalId],
        stream: Stream,
        mut observe: impl FnMut(usize, NodeId, &N),
    ) -> Result<N, Error> {
        if !(instance.is_matching() && algorithm.shape() == Shape::Ranking) {
            return self.sample(instance, algorithm, arrivals, stream, observe);
        }
        self.watch(instance.edge_count())?;
        let mut size = 0;
        shortcuts::ranking_run(instance, arrivals, stream, &mut self.ranks, |place, node| {
            size += 1;
            observe(place, node, &N::ONE);
        });
        Ok(N::from_count(size))
    }

    /// The assignment that one run makes in the given order.
    pub fn assignment(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        stream: Stream,
    ) -> Result<Assignment, Error> {
        let arrivals: Vec<_> = instance.arrivals().collect();
        let mut assignment = vec![Vec::new(); arrivals.len()];
        self.sample(instance, algorithm, &arrivals, stream, |place, node, _| {
            assignment[place].push(node)
        })?;
        assignment.iter_mut().for_each(|nodes| nodes.sort_unstable());
        Ok(assignment)
    }

    /// The product of the numbers of options at the last sampled run's choices, which estimates how
    /// many paths an enumeration has (Knuth, 1975). It is 1 if the algorithm is deterministic on
    /// the instance, and `None` if the run looked at a continuous rank.
    #[doc(hidden)]
    pub fn sampled_branches(&self) -> Option<f64> {
        (!self.memory.asked_rank.get() && !self.chance.is_continuous)
            .then_some(self.chance.branches)
    }
}
