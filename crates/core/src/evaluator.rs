//! Running an algorithm: once with sampled choices, or over all of them.

use std::fmt;
use std::str::FromStr;

use rand::RngExt;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::algorithms::Shape;
use crate::chance::Chance;
use crate::ties::Leader;
use crate::turn::{Desk, Memory};
use crate::{
    Algorithm, ArrivalId, Assignment, Error, Instance, Ledger, NodeId, Number, Stop, Stream, Turn,
    View, shortcuts,
};

/// The most arrivals with a random choice on one enumerated path. It bounds the recursion.
const MAX_DEPTH: usize = 256;
/// The most probabilities that an enumeration keeps for undoing.
const MAX_LEDGER: usize = 1 << 24;
/// With more nodes than this, a run is bound by cache misses, and looks this many arrivals ahead.
const CACHED_NODES: usize = 4000;
const LOOK_AHEAD: usize = 32;
/// Rows longer than this on average are not worth reading twice to save one miss.
const SHORT_ROW: usize = 20;
/// What a step in rationals costs, in steps in floats.
const RATIONAL_COST: u64 = 20;

/// The order in which the rows of an instance arrive.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    /// As they stand.
    #[default]
    Given,
    /// Uniformly shuffled.
    Random,
    /// The rows are types, and m of them are drawn uniformly with replacement.
    Iid,
}

impl Order {
    /// Fills `arrivals` with one draw of the sequence.
    pub fn draw(self, instance: &Instance, stream: Stream, arrivals: &mut Vec<ArrivalId>) {
        arrivals.clear();
        arrivals.extend(instance.arrivals());
        let (count, mut rng) = (arrivals.len() as u32, stream.rng());
        match self {
            Self::Given => {}
            Self::Random => arrivals.shuffle(&mut rng),
            Self::Iid => arrivals.fill_with(|| ArrivalId(rng.random_range(0..count))),
        }
    }
}

impl FromStr for Order {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        [Self::Given, Self::Random, Self::Iid]
            .into_iter()
            .find(|order| order.to_string() == text)
            .ok_or_else(|| {
                Error::Invalid(format!("unknown order `{text}`: use given, random or iid"))
            })
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Given => "given",
            Self::Random => "random",
            Self::Iid => "iid",
        })
    }
}

/// What happens on one edge, averaged over the algorithm's choices.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct EdgeTally {
    /// The expected gain on offer when the arrival comes.
    pub gain: f64,
    /// The probability that the pair is assigned.
    pub chosen: f64,
    /// The expected value that the pair adds.
    pub value: f64,
}

/// Runs algorithms, reusing its buffers from one run to the next.
#[derive(Debug, Clone)]
pub struct Evaluator<N> {
    ledger: Ledger<N>,
    memory: Memory<N>,
    chance: Chance<N>,
    desk: Desk<N>,
    sequence: Vec<ArrivalId>,
    ranks: Vec<u64>,
    work_left: u64,
    tally: Vec<EdgeTally>,
    stop: Stop,
}

impl<N: Number> Default for Evaluator<N> {
    fn default() -> Self {
        Self::new(Stop::default())
    }
}

struct Run<'a, N> {
    instance: &'a Instance,
    algorithm: &'a dyn Algorithm<N>,
    order: Order,
}

impl<N: Number> Evaluator<N> {
    /// An evaluator whose enumerations give up when `stop` is interrupted.
    pub fn new(stop: Stop) -> Self {
        Self {
            ledger: Ledger::default(),
            memory: Memory::default(),
            chance: Chance::default(),
            desk: Desk::default(),
            sequence: Vec::new(),
            ranks: Vec::new(),
            work_left: 0,
            tally: Vec::new(),
            stop,
        }
    }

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
        let looks_ahead = follows_leader
            || (is_large && instance.edge_count() < SHORT_ROW * instance.arrival_count());
        let (mut total, mut leaders) = (N::ZERO, Vec::new());
        for (place, &arrival) in arrivals.iter().enumerate() {
            if looks_ahead && place.is_multiple_of(LOOK_AHEAD) {
                // Whatever the algorithm, the largest gain is a fair guess at the node to fetch.
                leaders.clear();
                leaders.extend(
                    arrivals[place..]
                        .iter()
                        .take(LOOK_AHEAD)
                        .map(|&arrival| Leader::of(instance, &self.ledger, arrival)),
                );
                self.ledger.warm(leaders.iter().map(|leader| leader.offer.node));
            }
            // Gains only fall, so a leader whose own gain has not changed still leads.
            let still_leads = |leader: &&Leader| {
                leader.is_clear
                    && leader.offer.p * self.ledger.open()[leader.offer.node.index()].float()
                        == leader.gain
            };
            let taken = match leaders
                .get(place % LOOK_AHEAD)
                .filter(|_| follows_leader)
                .filter(still_leads)
            {
                Some(leader) => std::slice::from_ref(&leader.offer),
                None => {
                    self.decide(instance, algorithm, arrival, arrivals.len() - place - 1)?;
                    &self.desk.taken
                }
            };
            for offer in taken {
                let gain = self.ledger.assign(instance, offer.node, offer.p);
                observe(place, offer.node, &gain);
                total += &gain;
            }
        }
        Ok(total)
    }

    /// As [`Evaluator::sample`], with the same result, but by a tuned path where there is one. It
    /// leaves [`Evaluator::sampled_branches`] as it was.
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
    pub fn sampled_branches(&self) -> Option<f64> {
        (!self.memory.asked_rank.get()).then_some(self.chance.branches)
    }

    /// The exact expectation over the algorithm's random choices and the order of arrival.
    ///
    /// `work` is counted in offers looked at, and the result is [`Error::TooLarge`] past it.
    pub fn expectation(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        order: Order,
        work: u64,
    ) -> Result<N, Error> {
        match (order == Order::Given).then(|| algorithm.shortcut(instance, work)).flatten() {
            Some(value) => Ok(value),
            None => self.enumerate(instance, algorithm, order, work),
        }
    }

    /// As [`Evaluator::expectation`], but never through the algorithm's shortcut.
    pub fn enumerate(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        order: Order,
        work: u64,
    ) -> Result<N, Error> {
        self.reset(instance, true);
        self.chance.start_enumerating(instance.node_count());
        self.sequence.clear();
        self.sequence.extend(instance.arrivals());
        self.work_left = work;
        self.explore(&Run { instance, algorithm, order }, 0, 1.0, 0)
    }

    /// For every edge, what the algorithm does there in the given order. It is enumerated if that
    /// is possible within `work`. Otherwise it is sampled, and the number of samples comes with it.
    pub fn tally(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        work: u64,
    ) -> Result<(Vec<EdgeTally>, Option<u64>), Error> {
        self.tally = vec![EdgeTally::default(); instance.edge_count()];
        let outcome = match self.enumerate(instance, algorithm, Order::Given, work) {
            Err(Error::TooLarge | Error::NoExactValue(_)) => {
                self.tally_samples(instance, algorithm, work).map(Some)
            }
            other => other.map(|_| None),
        };
        let tally = std::mem::take(&mut self.tally);
        outcome.map(|samples| (tally, samples))
    }

    fn tally_samples(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        work: u64,
    ) -> Result<u64, Error> {
        let samples = (work / instance.edge_count().max(1) as u64).clamp(100, 100_000);
        self.tally.fill(EdgeTally::default());
        self.work_left = u64::MAX;
        for sample in 0..samples {
            self.reset(instance, false);
            self.chance.start_sampling(Stream::new(sample));
            self.chance.rewind(0);
            for place in 0..instance.arrival_count() {
                self.step(
                    &Run { instance, algorithm, order: Order::Given },
                    place,
                    1.0 / samples as f64,
                )?;
            }
        }
        Ok(samples)
    }

    fn reset(&mut self, instance: &Instance, undoable: bool) {
        self.ledger.reset(instance, undoable);
        self.memory.values.clear();
        self.memory.overwritten.clear();
        self.memory.asked_rank.set(false);
    }

    /// Lets the algorithm fill `desk.taken`.
    #[inline]
    fn decide(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        arrival: ArrivalId,
        remaining: usize,
    ) -> Result<(), Error> {
        self.desk.taken.clear();
        if instance.edges(arrival).is_empty() {
            return Ok(());
        }
        let stream = self.chance.sampling.as_ref().map(|(stream, _)| *stream);
        let view = View {
            instance,
            ledger: &self.ledger,
            memory: &mut self.memory,
            arrival,
            remaining,
            stream,
        };
        algorithm.choose(&mut Turn {
            view,
            chance: &mut self.chance,
            desk: &mut self.desk,
            listed: false,
        })?;
        match self.desk.taken.len() {
            taken if taken > instance.s() => Err(Error::Algorithm(format!(
                "the algorithm took {taken} nodes, but s is {}",
                instance.s()
            ))),
            _ => Ok(()),
        }
    }

    /// The expected value added from `place` on. The path so far has probability `reach`.
    /// It recurses only where there is a choice, and leaves undoing to the caller.
    fn explore(
        &mut self,
        run: &Run<N>,
        start: usize,
        reach: f64,
        depth: usize,
    ) -> Result<N, Error> {
        let mut total = N::ZERO;
        for place in start..self.sequence.len() {
            let script = self.chance.depth();
            let marks = (
                self.ledger.assignments(),
                self.memory.overwritten.len(),
                self.chance.order.mark(),
            );
            loop {
                self.chance.rewind(script);
                let (gain, swapped) = self.step(run, place, reach)?;
                if self.chance.depth() == script {
                    total += &gain;
                    break;
                }
                if depth == MAX_DEPTH {
                    return Err(Error::TooLarge);
                }
                let weight = self.chance.weight.clone();
                let later = self.explore(run, place + 1, reach * weight.float(), depth + 1)?;
                total += &((gain + &later) * &weight);
                self.sequence.swap(place, swapped);
                self.undo_to(marks);
                if !self.chance.advance(script) {
                    return Ok(total);
                }
            }
        }
        Ok(total)
    }

    /// Plays one arrival by the script. Returns its gain, and the place it was swapped in from.
    fn step(&mut self, run: &Run<N>, place: usize, reach: f64) -> Result<(N, usize), Error> {
        let Run { instance, algorithm, order } = *run;
        let count = self.sequence.len();
        let swapped =
            place + if order == Order::Random { self.chance.uniform(count - place) } else { 0 };
        self.sequence.swap(place, swapped);
        let arrival = match order {
            Order::Iid => ArrivalId(self.chance.uniform(count) as u32),
            _ => self.sequence[place],
        };
        self.spend(instance.edges(arrival).len() as u64 + 4)?;
        self.decide(instance, algorithm, arrival, count - place - 1)?;
        if !self.tally.is_empty() {
            self.record(instance, arrival, reach * self.chance.weight.float());
        }
        let mut gain = N::ZERO;
        for offer in &self.desk.taken {
            gain += &self.ledger.assign(instance, offer.node, offer.p);
        }
        Ok((gain, swapped))
    }

    fn spend(&mut self, steps: u64) -> Result<(), Error> {
        let cost = if N::EXACT { steps * RATIONAL_COST } else { steps };
        if self.stop.interrupted() {
            return Err(Error::Interrupted);
        }
        self.work_left = (self.work_left.checked_sub(cost))
            .filter(|_| self.ledger.size() < MAX_LEDGER)
            .ok_or(Error::TooLarge)?;
        Ok(())
    }

    #[cold]
    fn record(&mut self, instance: &Instance, arrival: ArrivalId, reach: f64) {
        for (tally, (node, p)) in
            self.tally[instance.edges(arrival)].iter_mut().zip(instance.entries(arrival))
        {
            let gain = reach * p * self.ledger.open()[node.index()].float();
            tally.gain += gain;
            if self.desk.taken.iter().any(|offer| offer.node == node) {
                tally.chosen += reach;
                tally.value += gain;
            }
        }
    }

    fn undo_to(&mut self, (assignments, writes, moves): (usize, usize, usize)) {
        self.ledger.undo_to(assignments);
        self.chance.order.undo_to(moves);
        while self.memory.overwritten.len() > writes
            && let Some((node, old)) = self.memory.overwritten.pop()
        {
            self.memory.values[node.index()] = old;
        }
    }
}
