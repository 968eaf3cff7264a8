//! What a binding to another language needs of a turn, beyond what any algorithm has.

use super::chance::Chance;
use crate::{Error, NodeId, Number, Offer, Stream, Turn, View};

/// A turn's source of chance, as a value that an object of another language can own for a while.
#[derive(Debug)]
pub struct Dice<N>(Chance<N>);

impl<N: Number> Dice<N> {
    /// An index, in proportion to positive weights.
    pub fn weighted(&mut self, weights: &[N]) -> usize {
        self.0.weighted(weights)
    }

    /// The place of the node that comes first in the run's random order.
    pub fn first_ranked(&mut self, nodes: &[NodeId]) -> usize {
        let offers: Vec<_> = nodes.iter().map(|&node| Offer { node, ..Offer::default() }).collect();
        self.0.first_ranked(&offers)
    }

    /// A uniform point of [0, 1), which only a sampled run has.
    pub fn point(&mut self) -> Result<f64, Error> {
        self.0.point()
    }

    /// The source of the nodes' ranks, which only a sampled run has.
    pub fn ranks(&mut self) -> Result<Stream, Error> {
        self.0.continuous().map(|(stream, _)| *stream)
    }
}

#[doc(hidden)]
impl<N: Number> Turn<'_, N> {
    /// Hands the dice to `play`, which gives them back.
    pub fn with_dice<T>(&mut self, play: impl FnOnce(Dice<N>) -> (Dice<N>, T)) -> T {
        let (dice, outcome) = play(Dice(std::mem::take(self.chance)));
        *self.chance = dice.0;
        outcome
    }
}

#[doc(hidden)]
impl<N: Number> View<'_, N> {
    /// How many turns came before this one in the run. It falls when an enumeration goes back.
    pub fn turns_before(&self) -> usize {
        self.memory.turns
    }

    pub fn is_enumerated(&self) -> bool {
        self.stream.is_none()
    }

    pub fn node_count(&self) -> usize {
        self.instance.node_count()
    }

    /// [`View::remaining`], unless arrivals come with no end in sight.
    pub fn known_remaining(&self) -> Option<usize> {
        (!self.memory.is_endless).then_some(self.remaining)
    }
}
