//! The trials that each node has had, from which close calls are settled.

use super::{Entry, Ledger, NONE, Record, walk};
use crate::control::stream::mix;
use crate::{NodeId, Number};

/// A run without end keeps a node's trials up to this load, and for as long as P[full] is below this.
const REMEMBERED_LOAD: u32 = 64;
const REMEMBERED_FULL: f64 = 1e-150;
const REMEMBERED_CAPACITIES: u32 = 16;

/// Notes what it needs of a node's trials.
type Summariser<'a, N> = &'a dyn Fn(&Ledger<N>, NodeId);

impl<N: Number> Ledger<N> {
    /// Drops the trials of the nodes that have had many. Close calls at those nodes are then settled
    /// as at any whose history is too long to replay.
    /// With `summarise`, it is told of each node before that, and one of large capacity keeps its
    /// trials for longer, since a summary of those is costly.
    pub(crate) fn forget_long_histories(&mut self, summarise: Option<Summariser<N>>) {
        if self.heaviest <= REMEMBERED_LOAD {
            return;
        }
        self.forgotten.resize(self.records.len(), false);
        for node in (0..self.records.len() as u32).map(NodeId) {
            let Record { load, capacity, .. } = self.records[node.index()];
            let is_costly = summarise.is_some() && self.has_window(capacity);
            let longest = if is_costly {
                capacity.saturating_mul(REMEMBERED_CAPACITIES)
            } else {
                REMEMBERED_LOAD
            };
            if load > longest && self.full(node).float() > REMEMBERED_FULL {
                summarise.iter().for_each(|summarise| summarise(self, node));
                self.forgotten[node.index()] = true;
            }
            self.records[node.index()].last_entry = NONE;
        }
        for Entry { p, node, .. } in std::mem::take(&mut self.history) {
            // Only its sure successes can show that a node is surely full.
            let is_counted = p == 1.0
                && self.open[node.index()] > N::ZERO
                && !self.has_window(self.records[node.index()].capacity);
            if is_counted || !self.forgotten[node.index()] {
                let last_entry = &mut self.records[node.index()].last_entry;
                let previous = std::mem::replace(last_entry, self.history.len() as u32);
                self.history.push(Entry { p, node, previous });
            }
        }
    }

    /// Whether [`Ledger::trials`] lacks some of a node's.
    pub(crate) fn has_forgotten(&self, node: NodeId) -> bool {
        self.forgotten.get(node.index()) == Some(&true)
    }

    /// The probabilities assigned to a node, latest first.
    pub(crate) fn trials(&self, node: NodeId) -> impl Iterator<Item = f64> {
        walk(&self.history, self.records[node.index()].last_entry)
    }

    /// A hash of the multiset of a node's trials.
    pub(crate) fn signature(&self, node: NodeId) -> u64 {
        self.records[node.index()].signature
    }

    /// That hash when the node's load was `load`.
    pub(crate) fn earlier_signature(&self, node: NodeId, load: u32) -> u64 {
        let later = self.trials(node).take((self.load(node) - load) as usize);
        later.fold(self.signature(node), |signature, p| signature.wrapping_sub(mix(p.to_bits())))
    }

    /// Whether two nodes have been given the same probabilities, in any order.
    #[inline]
    pub(crate) fn have_same_trials(&self, a: NodeId, b: NodeId) -> bool {
        (self.load(a), self.signature(a)) == (self.load(b), self.signature(b))
    }

    /// How many sure successes a node had when `mark` assignments had been made.
    pub(crate) fn sure_successes_before(&self, node: NodeId, mark: usize) -> u64 {
        if let Some(shown) = &self.shown {
            let earlier = shown.entries.iter().take_while(|&&entry| entry < mark);
            return earlier.filter(|&&entry| self.history[entry].node == node).count() as u64;
        }
        let mut entry = self.records[node.index()].last_entry;
        let mut count = 0;
        while let Some(Entry { p, previous, .. }) = self.history.get(entry as usize) {
            count += u64::from(*p == 1.0 && (entry as usize) < mark);
            entry = *previous;
        }
        count
    }

    /// The node of an assignment, counted from the first that was made.
    pub(crate) fn assigned_node(&self, assignment: usize) -> NodeId {
        self.history[assignment].node
    }

    /// Whether two nodes are known, without arithmetic, to have the same `open`, and the same gain
    /// for any one p and weight.
    #[inline]
    pub(crate) fn alike(&self, a: NodeId, b: NodeId) -> bool {
        if self.shown.is_some() {
            return self.open[a.index()] == self.open[b.index()];
        }
        let (a, b) = (&self.records[a.index()], &self.records[b.index()]);
        (a.load < a.capacity && b.load < b.capacity && self.lawful.is_none())
            || (a.load, a.capacity, a.signature) == (b.load, b.capacity, b.signature)
    }
}
