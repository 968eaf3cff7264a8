//! What each node has been given so far.

use crate::control::stream::mix;
use crate::{Instance, NodeId, Number};

const NONE: u32 = u32::MAX;
/// The largest capacity whose distribution is kept in the node's own record.
const SMALL: usize = 3;

/// The distribution of every node's number of successes, updated in O(c) per assignment.
///
/// A node with fewer assignments than its capacity cannot be full, so a large one gets its
/// distribution only when its load reaches its capacity. Memory therefore follows the assignments
/// made, however large a capacity is.
#[derive(Debug, Clone, Default)]
pub struct Ledger<N> {
    /// P[not full] per node, apart from the rest because every gain reads it.
    open: Vec<N>,
    records: Vec<Record<N>>,
    /// For each large node that can be full: P[0 successes], …, P[c − 1 successes], P[full].
    masses: Vec<N>,
    history: Vec<Entry>,
    /// What each entry of `history` replaced, while assignments can be undone.
    undo: Option<Vec<Replaced<N>>>,
}

/// A node, with its record and P[not full] and the number of masses before an assignment.
type Replaced<N> = (NodeId, Record<N>, N, usize);

/// In floats, one cache line.
#[derive(Debug, Clone)]
#[repr(align(64))]
struct Record<N> {
    /// A small node's distribution, shifted so that P[full] is last whatever the capacity.
    small: [N; SMALL + 1],
    load: u32,
    capacity: u32,
    last_entry: u32,
    masses_at: u32,
    /// A hash of the multiset of probabilities assigned.
    signature: u64,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    p: f64,
    previous: u32,
}

impl<N: Number> Ledger<N> {
    /// A ledger with nothing assigned.
    pub fn new(instance: &Instance) -> Self {
        let mut ledger = Self::default();
        ledger.reset(instance, false);
        ledger
    }

    /// Forgets every assignment. `undoable` keeps what [`Ledger::undo_to`] needs from now on.
    pub fn reset(&mut self, instance: &Instance, undoable: bool) {
        self.open.clear();
        self.open.resize(instance.node_count(), N::ONE);
        self.records.clear();
        self.records.extend(instance.capacities().iter().map(|&capacity| Record {
            small: std::array::from_fn(|k| {
                if (SMALL - k) as u64 == capacity { N::ONE } else { N::ZERO }
            }),
            load: 0,
            capacity: capacity.min(u32::MAX.into()) as u32,
            last_entry: NONE,
            masses_at: NONE,
            signature: 0,
        }));
        self.masses.clear();
        self.history.clear();
        match (&mut self.undo, undoable) {
            (Some(undo), true) => undo.clear(),
            (undo, _) => *undo = undoable.then(Vec::new),
        }
    }

    /// The probability that each node is not full.
    #[inline]
    pub fn open(&self) -> &[N] {
        &self.open
    }

    /// The probability that a node is full.
    #[inline]
    pub fn full(&self, node: NodeId) -> N {
        let record = &self.records[node.index()];
        if record.masses_at == NONE {
            return record.small[SMALL].clone();
        }
        self.masses[record.masses_at as usize + record.capacity as usize].clone()
    }

    /// How many arrivals a node has been given.
    #[inline]
    pub fn load(&self, node: NodeId) -> u32 {
        self.records[node.index()].load
    }

    /// How many assignments have been made: a mark for [`Ledger::undo_to`].
    #[inline]
    pub fn assignments(&self) -> usize {
        self.history.len()
    }

    /// How many probabilities the distributions hold.
    pub(crate) fn size(&self) -> usize {
        self.masses.len()
    }

    /// Gives `node` an arrival that succeeds with `p`, a nonzero float of `instance`, and returns
    /// the gain.
    #[inline]
    pub fn assign(&mut self, instance: &Instance, node: NodeId, p: f64) -> N {
        let open = &mut self.open[node.index()];
        let record = &mut self.records[node.index()];
        let gain = N::probability(instance, p) * &*open;
        if let Some(undo) = &mut self.undo {
            undo.push((node, record.clone(), open.clone(), self.masses.len()));
        }
        self.history.push(Entry { p, previous: record.last_entry });
        record.last_entry = self.history.len() as u32 - 1;
        record.signature = record.signature.wrapping_add(mix(p.to_bits()));
        record.load += 1;
        if record.capacity as usize <= SMALL {
            let sum = add_trial(&mut record.small, instance, p);
            *open = std::hint::select_unpredictable(record.load < record.capacity, N::ONE, sum);
            return gain;
        }
        if record.load < record.capacity {
            return gain;
        }
        let width = record.capacity as usize + 1;
        let end = self.masses.len();
        if record.masses_at == NONE {
            record.masses_at = end as u32;
            self.masses.push(N::ONE);
            self.masses.resize(end + width, N::ZERO);
            for p in walk(&self.history, record.last_entry) {
                *open = add_trial(&mut self.masses[end..], instance, p);
            }
            return gain;
        }
        let mut at = record.masses_at as usize;
        if self.undo.is_some() {
            self.masses.extend_from_within(at..at + width);
            (at, record.masses_at) = (end, end as u32);
        }
        *open = add_trial(&mut self.masses[at..at + width], instance, p);
        gain
    }

    /// Reads these nodes' records. The loads do not wait for each other, so their cache misses
    /// overlap.
    pub(crate) fn warm(&self, nodes: impl Iterator<Item = NodeId>) {
        std::hint::black_box(nodes.fold(0, |sum, node| sum ^ self.records[node.index()].load));
    }

    /// Takes back assignments until `mark` are left.
    ///
    /// # Panics
    /// If the ledger was not reset as undoable.
    #[inline]
    pub fn undo_to(&mut self, mark: usize) {
        let undo = self.undo.as_mut().expect("the ledger is undoable");
        while undo.len() > mark
            && let Some((node, record, open, masses)) = undo.pop()
        {
            self.records[node.index()] = record;
            self.open[node.index()] = open;
            self.masses.truncate(masses);
        }
        self.history.truncate(mark);
    }

    /// The probabilities assigned to a node, latest first.
    pub(crate) fn trials(&self, node: NodeId) -> impl Iterator<Item = f64> {
        walk(&self.history, self.records[node.index()].last_entry)
    }

    /// Whether two nodes are known, without arithmetic, to be equally likely to be full.
    #[inline]
    pub(crate) fn alike(&self, a: NodeId, b: NodeId) -> bool {
        let (a, b) = (&self.records[a.index()], &self.records[b.index()]);
        (a.load < a.capacity && b.load < b.capacity)
            || (a.load, a.capacity, a.signature) == (b.load, b.capacity, b.signature)
    }
}

fn walk(history: &[Entry], last: u32) -> impl Iterator<Item = f64> {
    std::iter::successors(history.get(last as usize), |entry| history.get(entry.previous as usize))
        .map(|entry| entry.p)
}

/// Adds one trial to a capped distribution, and returns P[not full]. Nothing is subtracted, so
/// every float keeps its relative accuracy.
#[inline(always)]
fn add_trial<N: Number>(masses: &mut [N], instance: &Instance, p: f64) -> N {
    let (success, failure) = (N::probability(instance, p), N::failure(instance, p));
    let (full, below) = masses.split_last_mut().expect("a capacity is at least 1");
    let (mut moving_up, mut open) = (N::ZERO, N::ZERO);
    for mass in below {
        let next = mass.clone() * &success;
        *mass *= &failure;
        *mass += &moving_up;
        open += mass;
        moving_up = next;
    }
    *full += &moving_up;
    open
}
