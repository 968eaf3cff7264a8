//! Connected components, which are solved apart: no arrival or node is shared, so their optima add.

use std::borrow::Cow;

use ratiolab_core::{ArrivalId, Instance, InstanceBuilder, NodeId};

/// A component's arrivals and nodes in the whole instance, both ascending.
#[derive(Default)]
pub(crate) struct Component {
    pub arrivals: Vec<ArrivalId>,
    pub nodes: Vec<NodeId>,
    pub edges: usize,
}

impl Component {
    /// The component as an instance of its own.
    pub fn instance<'a>(&self, whole: &'a Instance) -> Cow<'a, Instance> {
        if (self.arrivals.len(), self.nodes.len()) == (whole.arrival_count(), whole.node_count()) {
            return Cow::Borrowed(whole);
        }
        let mut builder = InstanceBuilder::new();
        for &arrival in &self.arrivals {
            for (node, p) in whole.entries(arrival) {
                builder.add(
                    NodeId(self.nodes.partition_point(|&other| other < node) as u32),
                    &whole.typed(p),
                );
            }
            builder.end_arrival();
        }
        let capacities = self.nodes.iter().map(|node| whole.capacities()[node.index()]).collect();
        let weights =
            self.nodes.iter().filter_map(|node| whole.weights().get(node.index())).cloned();
        let part = builder
            .build(whole.s(), capacities)
            .and_then(|part| part.with_weights(weights.collect()));
        let part = part.map(|part| part.with_objective(whole.objective()));
        Cow::Owned(part.expect("a part of a valid instance is valid"))
    }
}

/// The components that have an edge, smallest first.
pub(crate) fn split(instance: &Instance) -> Vec<Component> {
    let mut parents: Vec<u32> = (0..instance.node_count() as u32).collect();
    let root = |parents: &mut [u32], NodeId(mut node): NodeId| {
        while parents[node as usize] != node {
            parents[node as usize] = parents[parents[node as usize] as usize];
            node = parents[node as usize];
        }
        node as usize
    };
    for arrival in instance.arrivals() {
        for pair in instance.row(arrival).0.windows(2) {
            let (a, b) = (root(&mut parents, pair[0]), root(&mut parents, pair[1]));
            parents[a.max(b)] = a.min(b) as u32;
        }
    }
    let (mut components, mut places) = (Vec::new(), vec![u32::MAX; instance.node_count()]);
    for arrival in instance.arrivals() {
        let nodes = instance.row(arrival).0;
        let Some(&first) = nodes.first() else { continue };
        let place = &mut places[root(&mut parents, first)];
        if *place == u32::MAX {
            *place = components.len() as u32;
            components.push(Component::default());
        }
        components[*place as usize].arrivals.push(arrival);
        components[*place as usize].edges += nodes.len();
    }
    for node in (0..instance.node_count() as u32).map(NodeId) {
        if let Some(component) = components.get_mut(places[root(&mut parents, node)] as usize) {
            component.nodes.push(node);
        }
    }
    components.sort_by_key(|component| component.edges);
    components
}
