//! What an algorithm may know when one arrival comes.

use std::cell::Cell;
use std::sync::Arc;

use super::forecasts::Forecasts;
use super::history::WideMasses;
use super::state::{PerNode, State, States};
use crate::{ArrivalId, Error, Instance, Ledger, NodeId, Number, Objective, Stream};

/// The nodes on offer to an arrival, and their probabilities.
pub(crate) type Row<'a> = (&'a [NodeId], &'a [f64]);

/// A feasible node of the current arrival.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Offer {
    pub(crate) p: f64,
    pub(crate) node: NodeId,
    pub(crate) position: u32,
}

impl Offer {
    /// The offers of a row, in ascending order.
    #[inline]
    pub(crate) fn all((nodes, p): Row) -> impl ExactSizeIterator<Item = Self> {
        let entries = nodes.iter().zip(p).enumerate();
        entries.map(|(position, (&node, &p))| Self { p, node, position: position as u32 })
    }

    /// The node on offer.
    pub fn node(self) -> NodeId {
        self.node
    }

    /// The offer's place among the arrival's offers, which are in ascending order.
    pub fn position(self) -> usize {
        self.position as usize
    }
}

/// The read-only part of a [`Turn`](super::Turn). It reveals nothing of later arrivals but their number.
#[derive(Debug)]
pub struct View<'a, N> {
    pub(crate) instance: &'a Instance,
    pub(crate) ledger: &'a Ledger<N>,
    pub(crate) memory: &'a mut Memory<N>,
    pub(crate) arrival: ArrivalId,
    pub(crate) row: Row<'a>,
    pub(crate) remaining: usize,
    pub(crate) stream: Option<Stream>,
}

impl<'a, N: Number> View<'a, N> {
    /// A view of the nodes' states between two arrivals.
    #[inline]
    pub(crate) fn of_nodes(
        instance: &'a Instance,
        ledger: &'a Ledger<N>,
        memory: &'a mut Memory<N>,
        stream: Option<Stream>,
    ) -> Self {
        let (arrival, row) = (ArrivalId(0), (&[][..], &[][..]));
        Self { instance, ledger, memory, arrival, row, remaining: 0, stream }
    }

    /// Every feasible node, in ascending order. If outcomes are revealed, none is full.
    #[inline]
    pub fn offers(&self) -> impl ExactSizeIterator<Item = Offer> + use<'a, N> {
        Offer::all(self.row)
    }

    /// How many nodes the arrival may be given: s, or n if that is less.
    #[inline]
    pub fn slots(&self) -> usize {
        self.instance.s().min(self.instance.node_count())
    }

    /// How many arrivals come after this one.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// The arrival's name, for a message.
    pub(crate) fn arrival_name(&self) -> String {
        match self.memory.dropped_rows {
            0 => self.instance.arrival_name(self.arrival),
            dropped => (dropped + self.arrival.index()).to_string(),
        }
    }

    /// The probability that the pair succeeds.
    #[inline]
    pub fn p(&self, offer: Offer) -> N {
        N::probability(self.instance, offer.p)
    }

    /// The value that taking the offer adds. For the objective `successes` that is p times the node's
    /// weight, times the probability that the node is not full.
    #[inline]
    pub fn gain(&self, offer: Offer) -> N {
        self.ledger.gain(self.instance, offer.node, offer.p)
    }

    /// What a node is worth in this run.
    pub fn objective(&self) -> Objective {
        self.instance.objective()
    }

    /// p times the node's weight.
    #[inline]
    pub fn bid(&self, offer: Offer) -> N {
        self.p(offer) * &self.weight(offer)
    }

    /// The node's unspent budget. Only the objective `budget` has one.
    #[inline]
    pub fn left(&self, offer: Offer) -> Option<N> {
        let law = self.ledger.law(offer.node).filter(|_| self.objective() == Objective::Budget)?;
        Some(law.room().number::<N>() * &self.weight(offer))
    }

    /// The bid that a new one would push out of the node, or 0.
    #[inline]
    pub fn least(&self, offer: Offer) -> N {
        let law = self.ledger.law(offer.node);
        law.map_or(N::ZERO, |law| law.least().number::<N>() * &self.weight(offer))
    }

    /// What a success at the node is worth.
    #[inline]
    pub fn weight(&self, offer: Offer) -> N {
        self.instance.weight(offer.node).number()
    }

    /// Whether two offers have the same p and the same weight.
    #[inline]
    pub(crate) fn have_same_stake(&self, a: Offer, b: Offer) -> bool {
        a.p == b.p && self.instance.weight(a.node) == self.instance.weight(b.node)
    }

    /// One less [`View::open`]: for `successes`, the probability that the node is full.
    #[inline]
    pub fn full(&self, offer: Offer) -> N {
        self.ledger.full(offer.node)
    }

    /// The probability that the node is not full, or the share of its budget or of its places that is
    /// left. In floats it keeps its accuracy where one minus [`View::full`] would lose it.
    #[inline]
    pub fn open(&self, offer: Offer) -> N {
        self.ledger.open()[offer.node.index()].clone()
    }

    /// The sum of p over the arrivals that the node has been given.
    #[inline]
    pub fn mass(&self, offer: Offer) -> N {
        self.ledger.mass(offer.node)
    }

    /// Whether the node, unless it is surely full, has had enough hidden trials that it might be.
    #[inline]
    pub(crate) fn can_be_full(&self, offer: Offer) -> bool {
        self.ledger.might_be_full(offer.node)
    }

    /// Whether the offer can add anything: for `successes`, whether the node may still have room.
    #[inline]
    pub fn is_free(&self, offer: Offer) -> bool {
        self.ledger.is_free(self.instance, offer.node, offer.p)
    }

    /// Whether the node's `open` is above 0.
    #[inline]
    pub(crate) fn has_room(&self, offer: Offer) -> bool {
        self.ledger.open()[offer.node.index()] > N::ZERO
    }

    /// Whether the gain is plainly the whole bid.
    #[inline]
    pub(crate) fn gains_its_bid(&self, offer: Offer) -> bool {
        self.ledger.band(offer.node).is_some_and(|band| band.holds_all_of(offer.p))
    }

    /// Whether two gains are equal, as far as is plain to see without arithmetic.
    #[inline]
    pub(crate) fn have_same_gain(&self, a: Offer, b: Offer) -> bool {
        self.have_same_stake(a, b)
            && (self.ledger.alike(a.node, b.node) || self.gains_its_bid(a) && self.gains_its_bid(b))
    }

    /// How many arrivals the node has been given.
    #[inline]
    pub fn load(&self, offer: Offer) -> u32 {
        self.ledger.load(offer.node)
    }

    /// The node's capacity.
    #[inline]
    pub fn capacity(&self, offer: Offer) -> u64 {
        self.instance.capacities()[offer.node.index()]
    }

    /// The node's rank: uniform in [0, 1) and fixed for the run. It can only be sampled.
    #[inline]
    pub fn rank(&self, offer: Offer) -> Result<f64, Error> {
        let stream = self
            .stream
            .ok_or(Error::NoExactValue("`rank` is continuous, so it can only be sampled"))?;
        self.memory.asked_rank.set(true);
        Ok(stream.rank(offer.node))
    }

    /// The rank, if the run is sampled, for bindings that must hand it over before they know
    /// whether it is used. If it is, they must call [`View::rank`] too.
    #[doc(hidden)]
    pub fn peek_rank(&self, offer: Offer) -> Option<f64> {
        self.stream.map(|stream| stream.rank(offer.node))
    }

    /// What the algorithm last stored for the node in this run, or 0.
    #[inline]
    pub fn memory(&self, offer: Offer) -> N {
        self.memory.values.get(offer.node)
    }

    /// Stores a number for the node, for the rest of the run.
    #[inline]
    pub fn remember(&mut self, offer: Offer, value: N) {
        self.memory.values.set(offer.node, value, self.undoable());
    }

    /// The number of this turn in the run, if it may be taken back.
    #[inline]
    pub(crate) fn undoable(&self) -> Option<usize> {
        self.memory.is_undoable.then_some(self.memory.turns)
    }
}

/// What a run keeps besides the ledger.
#[derive(Debug, Clone, Default)]
pub(crate) struct Memory<N> {
    /// What belongs to the algorithm: one number per node, and whatever else it keeps.
    pub values: PerNode<N>,
    pub states: States,
    /// Whether turns may be taken back.
    pub is_undoable: bool,
    /// Whether the run has looked at a continuous rank.
    pub asked_rank: Cell<bool>,
    /// Whether any run so far has taken for a tie what it could not prove to be one.
    pub assumed_tie: Cell<bool>,
    pub wide_masses: WideMasses,

    pub forecasts: Option<Arc<Forecasts>>,

    /// The turns that the algorithm has had.
    pub turns: usize,
    /// For arrivals that come one at a time: whether their number is unknown, and how many have been
    /// dropped from the front of the instance.
    pub is_endless: bool,
    pub dropped_rows: usize,
}

impl<N: Number> Memory<N> {
    #[inline]
    pub fn restart(&mut self, is_undoable: bool) {
        self.values.restart();
        self.states.each().for_each(|state| state.restart());
        self.wide_masses.clear();
        self.asked_rank.set(false);
        (self.forecasts, self.turns, self.is_undoable) = (None, 0, is_undoable);
    }

    /// Goes back to before the turn of this number.
    #[inline]
    pub fn rewind(&mut self, turn: usize) {
        self.values.rewind(turn);
        self.states.each().for_each(|state| state.rewind(turn));
        self.turns = turn;
    }
}
