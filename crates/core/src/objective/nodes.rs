//! The states of many nodes under a law that the caller need not know.

use std::fmt::Debug;

use super::{Exact, Law, Objective};
use crate::{NodeId, Rational};

pub(crate) trait Nodes: Debug + Send + Sync {
    /// Makes them empty nodes of these capacities.
    fn reset(&mut self, capacities: &[u64]);
    fn node(&self, node: NodeId) -> &dyn Law;
    fn add(&mut self, node: NodeId, p: Exact, is_undoable: bool);
    /// Takes back the latest undoable pair, which went to this node.
    fn undo(&mut self, node: NodeId);
    fn boxed(&self) -> Box<dyn Nodes>;
}

impl Clone for Box<dyn Nodes> {
    fn clone(&self) -> Self {
        self.boxed()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Column<L> {
    states: Vec<L>,
    replaced: Vec<L>,
}

impl<L> Default for Column<L> {
    fn default() -> Self {
        Self { states: Vec::new(), replaced: Vec::new() }
    }
}

impl<L: Law + Clone + 'static> Nodes for Column<L> {
    fn reset(&mut self, capacities: &[u64]) {
        self.replaced.clear();
        self.states.clear();
        self.states.extend(capacities.iter().map(|&capacity| L::empty(capacity)));
    }

    fn node(&self, node: NodeId) -> &dyn Law {
        &self.states[node.index()]
    }

    fn add(&mut self, node: NodeId, p: Exact, is_undoable: bool) {
        let state = &mut self.states[node.index()];
        self.replaced.extend(is_undoable.then(|| state.clone()));
        state.add(p);
    }

    fn undo(&mut self, node: NodeId) {
        self.states[node.index()] = self.replaced.pop().expect("a pair was given");
    }

    fn boxed(&self) -> Box<dyn Nodes> {
        Box::new(self.clone())
    }
}

/// One node of weight 1, in rationals and by its objective's plain law.
#[derive(Debug, Clone)]
pub struct NodeState(Box<dyn Nodes>);

impl NodeState {
    /// A node that has been given nothing.
    pub fn new(objective: Objective, capacity: u64) -> Self {
        let mut nodes = objective.nodes();
        nodes.reset(&[capacity]);
        Self(nodes)
    }

    /// What a pair would add.
    pub fn gain(&self, p: &Rational) -> Rational {
        self.0.node(NodeId(0)).gain(&Exact::Fraction(p.clone())).rational()
    }

    /// The node once it has that pair, whose p is above 0.
    pub fn after(&self, p: &Rational) -> Self {
        let mut next = self.clone();
        next.0.add(NodeId(0), Exact::Fraction(p.clone()), false);
        next
    }

    /// The state as numbers, which two nodes of one capacity share only if they are the same.
    pub fn numbers(&self) -> Vec<Rational> {
        self.0.node(NodeId(0)).numbers().iter().map(Exact::rational).collect()
    }
}
