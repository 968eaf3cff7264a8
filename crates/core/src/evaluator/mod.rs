//! Running an algorithm: once with sampled choices, or over all of them.

mod assigner;
mod batch;
mod enumeration;
mod sampling;

pub use assigner::Assigner;
pub use batch::{Batch, Tuning};
pub use enumeration::EdgeTally;

use crate::turn::chance::Chance;
use crate::turn::{Memory, Scratch};
use crate::{Algorithm, ArrivalId, Error, Instance, Ledger, NodeId, Number, Stop, Turn, View};

/// The offers between two looks at the clock: some tens of microseconds.
const WATCH_INTERVAL: usize = 4096;

/// Runs algorithms, reusing its buffers from one run to the next.
#[derive(Debug, Clone)]
pub struct Evaluator<N> {
    ledger: Ledger<N>,
    memory: Memory<N>,
    chance: Chance<N>,
    scratch: Scratch<N>,
    sequence: Vec<ArrivalId>,
    /// With revealed outcomes, the current row without its full nodes.
    offered: (Vec<NodeId>, Vec<f64>),
    ranks: Vec<u64>,
    work_left: u64,
    tally: Vec<EdgeTally>,
    /// The offers looked at since the clock last was.
    unwatched: usize,
    /// The offers looked at before those.
    watched: u64,
    /// Made when first needed.
    vectors: Option<Box<batch::Vectors>>,
}

impl<N: Number> Default for Evaluator<N> {
    fn default() -> Self {
        Self::new(Stop::default())
    }
}

impl<N: Number> Evaluator<N> {
    /// An evaluator whose runs give up when `stop` is interrupted.
    pub fn new(stop: Stop) -> Self {
        Self::until(stop.without_deadline())
    }

    /// An evaluator whose runs give up at the deadline too, with [`Error::Interrupted`].
    #[doc(hidden)]
    pub fn until(stop: Stop) -> Self {
        let mut ledger = Ledger::default();
        ledger.obey(stop);
        Self {
            ledger,
            memory: Memory::default(),
            chance: Chance::default(),
            scratch: Scratch::default(),
            sequence: Vec::new(),
            offered: Default::default(),
            ranks: Vec::new(),
            work_left: 0,
            tally: Vec::new(),
            unwatched: 0,
            watched: 0,
            vectors: None,
        }
    }

    /// Whether any of its runs has met a close call that it could not settle, and took it for a tie.
    #[doc(hidden)]
    pub fn has_assumed_a_tie(&self) -> bool {
        self.memory.assumed_tie.get()
    }

    /// About how many offers it has looked at in all its runs.
    #[doc(hidden)]
    pub fn work(&self) -> u64 {
        self.watched + self.unwatched as u64
    }

    /// Counts an arrival's work, and now and then looks whether the run must stop.
    #[inline]
    fn watch(&mut self, offers: usize) -> Result<(), Error> {
        self.unwatched += offers + 8;
        if self.unwatched < WATCH_INTERVAL && !N::EXACT {
            return Ok(());
        }
        self.watched += std::mem::take(&mut self.unwatched) as u64;
        if self.ledger.must_stop() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Passes on the value of a run, unless an update in it was abandoned.
    #[inline]
    fn finished(&self, value: N) -> Result<N, Error> {
        if self.ledger.was_cut_short() { Err(Error::Interrupted) } else { Ok(value) }
    }

    fn reset(&mut self, instance: &Instance, undoable: bool) {
        self.ledger.show_outcomes(!instance.outcomes().is_hidden());
        self.ledger.reset(instance, undoable);
        self.memory.restart(undoable);
    }

    /// Lets the algorithm fill `scratch.taken`.
    #[inline(always)]
    fn decide(
        &mut self,
        instance: &Instance,
        algorithm: &dyn Algorithm<N>,
        arrival: ArrivalId,
        remaining: usize,
    ) -> Result<(), Error> {
        self.scratch.taken.clear();
        let mut row = instance.row(arrival);
        if !instance.outcomes().is_hidden() {
            self.offer_open_nodes(instance, arrival);
            row = (&self.offered.0, &self.offered.1);
        }
        if row.0.is_empty() {
            return Ok(());
        }
        let stream = self.chance.sampling.as_ref().map(|(stream, _)| *stream);
        let view = View {
            instance,
            ledger: &self.ledger,
            memory: &mut self.memory,
            arrival,
            row,
            remaining,
            stream,
        };
        algorithm.choose(&mut Turn {
            view,
            chance: &mut self.chance,
            scratch: &mut self.scratch,
            listed: false,
        })?;
        self.memory.turns += 1;
        match self.scratch.taken.len() {
            taken if taken > instance.s() => Err(Error::Algorithm(format!(
                "the algorithm took {taken} nodes, but s is {}",
                instance.s()
            ))),
            _ => Ok(()),
        }
    }

    /// Fills `offered` with the arrival's edges to nodes that are not known to be full.
    fn offer_open_nodes(&mut self, instance: &Instance, arrival: ArrivalId) {
        let (offered, open) = (&mut self.offered, self.ledger.open());
        offered.0.clear();
        offered.1.clear();
        offered.extend(instance.entries(arrival).filter(|(node, _)| open[node.index()] > N::ZERO));
    }

    /// If outcomes are revealed, lets chance settle those of the offers that were taken.
    #[inline(always)]
    fn reveal(&mut self, instance: &Instance, remaining: usize) {
        self.scratch.successes.clear();
        if !instance.outcomes().is_hidden() {
            self.draw_outcomes(instance, remaining);
        }
    }

    fn draw_outcomes(&mut self, instance: &Instance, remaining: usize) {
        for &offer in &self.scratch.taken {
            // An outcome that cannot fill the node in time for a later arrival changes nothing.
            let matters = self.ledger.room(offer.node) as usize <= remaining;
            let load = self.ledger.load(offer.node);
            self.scratch.successes.push(matters && self.chance.succeeds(instance, offer, load));
        }
    }

    /// Makes the assignments that were decided on. `observe` hears of each node and gain.
    #[inline]
    fn commit(&mut self, instance: &Instance, mut observe: impl FnMut(NodeId, N)) {
        for (place, offer) in self.scratch.taken.iter().enumerate() {
            let gain = match self.scratch.successes.get(place) {
                None => self.ledger.assign(instance, offer.node, offer.p),
                Some(&success) => self.ledger.assign_shown(instance, offer.node, offer.p, success),
            };
            observe(offer.node, gain);
        }
    }
}
