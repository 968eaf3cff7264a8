//! Maximum matching for p = c = s = 1, by the depth-first phases of Pothen and Fan (1990).
//!
//! It works on a list of rows, with repeats, so a sample needs no copy of the graph. A matching is
//! maximum once no augmenting path is left (Berge).

use ratiolab_core::{ArrivalId, Instance, NodeId};

const FREE: u32 = u32::MAX;

/// A matching between a sequence of arrivals and the nodes, in buffers that are reused.
#[derive(Debug, Clone, Default)]
pub struct Matcher {
    /// Per node, the place in the sequence that holds it.
    holders: Vec<u32>,
    /// Per place in the sequence, its node.
    held: Vec<u32>,
    /// Per row, how many of its nodes are known to be held. Nodes never come free.
    scanned: Vec<u32>,
    /// Per row, the last phase that reached it. Copies of a row share one visit.
    marks: Vec<u32>,
    /// Per node, the row of its holder, which saves the inner loop a look-up.
    holder_rows: Vec<u32>,
    unmatched: Vec<u32>,
    /// The path being searched: a place, and how many of its nodes have been tried.
    path: Vec<(u32, u32)>,
}

impl Matcher {
    /// Starts an empty matching for a sequence of `length` arrivals.
    pub fn reset(&mut self, instance: &Instance, length: usize) {
        for (buffer, size, value) in [
            (&mut self.holders, instance.node_count(), FREE),
            (&mut self.holder_rows, instance.node_count(), 0),
            (&mut self.held, length, FREE),
            (&mut self.scanned, instance.arrival_count(), 0),
            (&mut self.marks, instance.arrival_count(), 0),
        ] {
            buffer.clear();
            buffer.resize(size, value);
        }
    }

    /// Adds a feasible pair to the starting matching, unless either end is already matched.
    #[inline]
    pub fn suggest(&mut self, place: usize, node: NodeId) {
        if self.held[place] == FREE && self.holders[node.index()] == FREE {
            self.held[place] = node.0;
            self.holders[node.index()] = place as u32;
        }
    }

    /// The node matched to each place in the sequence.
    pub fn matching(&self) -> impl Iterator<Item = Option<NodeId>> {
        self.held.iter().map(|&node| (node != FREE).then_some(NodeId(node)))
    }

    /// Grows the matching until it is maximum, and returns its size.
    pub fn maximise(&mut self, instance: &Instance, arrivals: &[ArrivalId]) -> usize {
        self.maximise_until(instance, arrivals, || false).expect("nothing stops it")
    }

    /// As [`Matcher::maximise`], but `None` if `must_stop` says so between two phases.
    pub(crate) fn maximise_until(
        &mut self,
        instance: &Instance,
        arrivals: &[ArrivalId],
        must_stop: impl Fn() -> bool,
    ) -> Option<usize> {
        let mut unmatched = std::mem::take(&mut self.unmatched);
        unmatched.clear();
        for (place, &node) in self.held.iter().enumerate() {
            match node {
                FREE => unmatched.push(place as u32),
                _ => self.holder_rows[node as usize] = arrivals[place].0,
            }
        }
        let mut size = arrivals.len() - unmatched.len();
        for phase in 1.. {
            let before = size;
            unmatched.retain(|&place| {
                let found = self.augment(instance, arrivals, place, phase);
                size += usize::from(found);
                // Until a phase first succeeds, what its searches reach is closed and has no free
                // node, so a place that fails by then fails for good.
                !found && size > before
            });
            if size == before {
                break;
            }
            if !unmatched.is_empty() && must_stop() {
                return None;
            }
        }
        self.unmatched = unmatched;
        Some(size)
    }

    /// A free node in the row, if there is one.
    #[inline]
    fn free_node(&mut self, instance: &Instance, row: ArrivalId) -> Option<u32> {
        let (nodes, scanned) = (instance.row(row).0, &mut self.scanned[row.index()]);
        *scanned += nodes[*scanned as usize..]
            .iter()
            .take_while(|node| self.holders[node.index()] != FREE)
            .count() as u32;
        nodes.get(*scanned as usize).map(|node| node.0)
    }

    /// Searches from an unmatched place, through rows that no search of this phase has reached.
    fn augment(
        &mut self,
        instance: &Instance,
        arrivals: &[ArrivalId],
        start: u32,
        phase: u32,
    ) -> bool {
        self.path.clear();
        let mut next = Some(start);
        loop {
            if let Some(place) = next {
                let row = arrivals[place as usize];
                self.path.push((place, 0));
                if let Some(node) = self.free_node(instance, row) {
                    self.flip(arrivals, node);
                    return true;
                }
                if self.marks[row.index()] == phase {
                    return false;
                }
                self.marks[row.index()] = phase;
            }
            let Some((place, tried)) = self.path.last_mut() else { return false };
            let nodes = instance.row(arrivals[*place as usize]).0;
            let is_new =
                |node: &&NodeId| self.marks[self.holder_rows[node.index()] as usize] < phase;
            // Alternating the direction keeps successive phases from retracing one another.
            let found = if phase.is_multiple_of(2) {
                nodes[..nodes.len() - *tried as usize]
                    .iter()
                    .rev()
                    .enumerate()
                    .find(|(_, node)| is_new(node))
            } else {
                nodes[*tried as usize..].iter().enumerate().find(|(_, node)| is_new(node))
            };
            next = found.map(|(skipped, node)| {
                *tried += skipped as u32 + 1;
                self.holders[node.index()]
            });
            if next.is_none() {
                self.path.pop();
            }
        }
    }

    /// Gives the end of the path a free node, and each earlier place the node of the next.
    fn flip(&mut self, arrivals: &[ArrivalId], mut node: u32) {
        for &(place, _) in self.path.iter().rev() {
            self.holders[node as usize] = place;
            self.holder_rows[node as usize] = arrivals[place as usize].0;
            node = std::mem::replace(&mut self.held[place as usize], node);
        }
    }
}
