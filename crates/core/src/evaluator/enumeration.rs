//! Every run, by depth-first search over the random choices.

use super::Evaluator;
use crate::{Algorithm, ArrivalId, Error, Instance, Number, Order, Stream};

/// The most arrivals with a random choice on one enumerated path. It bounds the recursion.
const MAX_DEPTH: usize = 256;
/// The most probabilities that an enumeration keeps for undoing.
const MAX_LEDGER: usize = 1 << 24;
/// What a step in rationals costs, in steps in floats.
const RATIONAL_COST: u64 = 20;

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

/// How far each record of a run had got at some arrival, so that it can be taken back to there.
#[derive(Clone, Copy)]
struct Marks {
    assignments: usize,

    moves: usize,
    turns: usize,
}

struct Run<'a, N> {
    instance: &'a Instance,
    algorithm: &'a dyn Algorithm<N>,
    order: Order,
}

impl<N: Number> Evaluator<N> {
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
        match crate::algorithms::shortcut(algorithm, instance, order, work) {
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
        let value = self.explore(&Run { instance, algorithm, order }, 0, 1.0, 0)?;
        self.finished(value)
    }

    /// For every edge, what the algorithm does there in the given order. It is enumerated if that
    /// is possible within `work`. Otherwise it is sampled, and the number of samples comes with it.
    pub fn tally(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        work: u64,
    ) -> Result<(Vec<EdgeTally>, Option<u64>), Error> {
        self.tally_in_order(instance, algorithm, Order::Given, work)
    }

    /// As [`Evaluator::tally`], in any order. With drawn arrivals a row can come many times, so
    /// each figure is an expected sum.
    #[doc(hidden)]
    pub fn tally_in_order(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        order: Order,
        work: u64,
    ) -> Result<(Vec<EdgeTally>, Option<u64>), Error> {
        let work = algorithm.needs().afford(work);
        self.tally = vec![EdgeTally::default(); instance.edge_count()];
        let outcome = match self.enumerate(instance, algorithm, order, work) {
            Err(Error::TooLarge | Error::NoExactValue(_)) => {
                self.tally_samples(&Run { instance, algorithm, order }, work).map(Some)
            }
            other => other.map(|_| None),
        };
        let tally = std::mem::take(&mut self.tally);
        outcome.map(|samples| (tally, samples))
    }

    fn tally_samples(&mut self, run: &Run<N>, work: u64) -> Result<u64, Error> {
        let instance = run.instance;
        let samples = (work / instance.edge_count().max(1) as u64).clamp(100, 100_000);
        self.tally.fill(EdgeTally::default());
        self.work_left = u64::MAX;
        for sample in 0..samples {
            self.reset(instance, false);
            self.chance.start_sampling(Stream::new(sample));
            self.chance.rewind(0);
            for place in 0..instance.arrival_count() {
                self.step(run, place, 1.0 / samples as f64)?;
            }
        }
        Ok(samples)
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
            let marks = Marks {
                assignments: self.ledger.assignments(),

                moves: self.chance.order.mark(),
                turns: self.memory.turns,
            };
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
    #[inline(always)]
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
        self.reveal(instance, count - place - 1);
        if !self.tally.is_empty() {
            self.record(instance, arrival, reach * self.chance.weight.float());
        }
        let mut gain = N::ZERO;
        self.commit(instance, |_, added| gain += &added);
        Ok((gain, swapped))
    }

    fn spend(&mut self, steps: u64) -> Result<(), Error> {
        let cost = if N::EXACT { steps * RATIONAL_COST } else { steps };
        self.watch(steps as usize)?;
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
            let gain = match instance.as_successes() {
                Some(instance) => reach * p * self.ledger.worth(instance)[node.index()].float(),
                None => reach * self.ledger.gain(instance, node, p).float(),
            };
            tally.gain += gain;
            if self.scratch.taken.iter().any(|offer| offer.node == node) {
                tally.chosen += reach;
                tally.value += gain;
            }
        }
    }

    fn undo_to(&mut self, Marks { assignments, moves, turns }: Marks) {
        self.memory.rewind(turns);
        self.ledger.undo_to(assignments);
        self.chance.order.undo_to(moves);
    }
}
