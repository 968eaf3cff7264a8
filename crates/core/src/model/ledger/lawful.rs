//! The nodes of any objective but the paper's, which follow its law as that is written.

use super::Ledger;
use crate::objective::{Band, Exact, Law, Nodes};
use crate::{Instance, NodeId, Number, Objective};

#[derive(Debug, Clone)]
pub(super) struct Lawful {
    objective: Objective,
    nodes: Box<dyn Nodes>,
    capacities: Vec<u64>,
    /// Each node's, kept at hand since every gain reads it.
    bands: Vec<Option<Band>>,
}

impl Lawful {
    /// The gain at a weight of 1.
    #[inline]
    pub fn gain<N: Number>(&self, instance: &Instance, node: NodeId, p: f64) -> N {
        let band = self.bands[node.index()].filter(|_| !N::EXACT && !instance.has_moved_floats());
        match band.and_then(|band| band.gain(p)) {
            Some(gain) => crate::model::number::float(gain),
            None => self.nodes.node(node).gain(&Exact::of(instance, p)).number(),
        }
    }

    pub fn full<N: Number>(&self, node: NodeId) -> N {
        let used = Exact::whole(self.capacities[node.index()]).above(&self.nodes.node(node).room());
        self.share(node, &used)
    }

    /// An amount as a share of the node's capacity.
    fn share<N: Number>(&self, node: NodeId, amount: &Exact) -> N {
        let share = amount.number::<N>() / &N::from_count(self.capacities[node.index()]);
        if share > N::ONE { N::ONE } else { share }
    }

    pub fn undo(&mut self, node: NodeId) {
        self.nodes.undo(node);
        self.bands[node.index()] = self.nodes.node(node).band();
    }
}

impl<N: Number> Ledger<N> {
    #[inline]
    pub(super) fn reset_laws(&mut self, instance: &Instance) {
        let objective = instance.objective();
        self.lawful.take_if(|lawful| lawful.objective != objective);
        if objective.is_successes() {
            return;
        }
        let Lawful { nodes, capacities, bands, .. } = self.lawful.get_or_insert_with(|| Lawful {
            objective,
            nodes: objective.nodes(),
            capacities: Vec::new(),
            bands: Vec::new(),
        });
        instance.capacities().clone_into(capacities);
        nodes.reset(capacities);
        bands.clear();
        bands.extend((0..capacities.len() as u32).map(|node| nodes.node(NodeId(node)).band()));
    }

    #[inline(never)]
    pub(super) fn apply_law(&mut self, instance: &Instance, node: NodeId, p: f64) {
        let lawful = self.lawful.as_mut().expect("the caller has looked");
        lawful.nodes.add(node, Exact::of(instance, p), self.undo.is_some());
        let law = lawful.nodes.node(node);
        lawful.bands[node.index()] = law.band();
        self.open[node.index()] = lawful.share(node, &law.room());
    }

    #[inline]
    pub(super) fn weighted(&self, node: NodeId, amount: N) -> N {
        match self.weights.get(node.index()) {
            Some(weight) => amount * weight,
            None => amount,
        }
    }

    /// A node's exact state, unless the objective is `successes`.
    #[inline]
    pub(crate) fn law(&self, node: NodeId) -> Option<&dyn Law> {
        self.lawful.as_ref().map(|lawful| lawful.nodes.node(node))
    }

    /// The form of a node's gain, if its objective has that one.
    #[inline]
    pub(crate) fn band(&self, node: NodeId) -> Option<Band> {
        self.lawful.as_ref()?.bands[node.index()]
    }
}
