//! Running an algorithm: once with sampled choices, or over all of them.

mod enumeration;
mod sampling;

pub use enumeration::EdgeTally;

use crate::turn::chance::Chance;
use crate::turn::{Desk, Memory};
use crate::{Algorithm, ArrivalId, Error, Instance, Ledger, Number, Stop, Turn, View};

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
}
