//! Arrivals with identical rows form an *arrival group*, and nodes with identical columns a *node
//! group*. One of each stands for all.

use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::market::graph::Graph;

/// Identical nodes.
pub(crate) struct NodeGroup {
    pub nodes: Vec<u32>,
    /// The arrival groups that reach them, ascending, each with its p.
    pub offers: Vec<(u32, f64)>,
}

pub(crate) struct Twins {
    /// The arrivals of each arrival group.
    pub arrival_groups: Vec<Vec<u32>>,
    pub group_of_arrival: Vec<u32>,
    pub node_groups: Vec<NodeGroup>,
    pub group_of_node: Vec<u32>,
}

/// Sorts the items below `count` into groups, in order of first appearance, by what they `list`.
/// Returns the groups, and each item's.
fn group<T: Hash + Eq, L: Iterator<Item = T>>(
    count: usize,
    list: impl Fn(usize) -> L,
    are_alike: impl Fn(usize, usize) -> bool,
) -> (Vec<Vec<u32>>, Vec<u32>) {
    let (mut groups, mut places) = (Vec::<Vec<u32>>::new(), Vec::with_capacity(count));
    let mut by_hash = FxHashMap::default();
    for item in 0..count {
        let mut hash = list(item).fold(0, |hash: u64, entry| FxBuildHasher.hash_one((hash, entry)));
        // Items that share a hash and are not the same try the next, a few times.
        let mut tries = 0..8;
        let place = loop {
            match by_hash.entry(hash) {
                Entry::Vacant(slot) => break *slot.insert(groups.len()),
                Entry::Occupied(slot) => {
                    let first = groups[*slot.get()][0] as usize;
                    if are_alike(first, item) && list(first).eq(list(item)) {
                        break *slot.get();
                    }
                }
            }
            if tries.next().is_none() {
                break groups.len();
            }
            hash = hash.wrapping_add(1);
        };
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(item as u32);
        places.push(place as u32);
    }
    (groups, places)
}

impl Twins {
    pub fn new(graph: &Graph) -> Self {
        let row =
            |arrival| graph.row(arrival).map(|edge| (graph.node_of(edge), graph.p[edge].to_bits()));
        let (arrival_groups, group_of_arrival) = group(graph.arrivals(), row, |_, _| true);
        let offers = |node| {
            let offer = |&edge: &u32| (graph.arrival_of[edge as usize], graph.p[edge as usize]);
            let is_first = |&(arrival, _): &(u32, f64)| {
                arrival_groups[group_of_arrival[arrival as usize] as usize][0] == arrival
            };
            let firsts = graph.column(node).iter().map(offer).filter(is_first);
            firsts.map(|(arrival, p)| (group_of_arrival[arrival as usize], p))
        };
        let column = |node: usize| {
            let own =
                [graph.capacity(node) as u64, graph.weight(node).to_bits()].map(|part| (0, part));
            own.into_iter()
                .chain(offers(node).map(|(arrival_group, p)| (arrival_group, p.to_bits())))
        };
        let (node_groups, group_of_node) =
            group(graph.nodes(), column, |a, b| graph.are_alike(a, b));
        let node_group =
            |nodes: Vec<u32>| NodeGroup { offers: offers(nodes[0] as usize).collect(), nodes };
        let node_groups = node_groups.into_iter().map(node_group).collect();
        Self { arrival_groups, group_of_arrival, node_groups, group_of_node }
    }

    /// How many arrivals there are of an arrival group.
    pub fn copies(&self, arrival_group: u32) -> u32 {
        self.arrival_groups[arrival_group as usize].len() as u32
    }

    /// How many nodes all the arrivals of an arrival group can be given.
    pub fn slots(&self, graph: &Graph, arrival_group: usize) -> u32 {
        (self.arrival_groups[arrival_group].len()
            * graph.slots(self.arrival_groups[arrival_group][0] as usize)) as u32
    }

    /// An edge's node group, and its place among that node group's offers.
    pub fn offer_of(&self, graph: &Graph, edge: usize) -> (usize, usize) {
        let node_group = self.group_of_node[graph.node_of(edge) as usize] as usize;
        (
            node_group,
            self.node_groups[node_group]
                .place(self.group_of_arrival[graph.arrival_of[edge] as usize]),
        )
    }
}

impl NodeGroup {
    /// The place among its offers of an arrival group that reaches it.
    pub fn place(&self, arrival_group: u32) -> usize {
        self.offers.partition_point(|offer| offer.0 < arrival_group)
    }
}
