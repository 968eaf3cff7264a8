//! What each node has been given so far.

mod history;
mod lawful;
mod successes;

use std::cell::Cell;

use super::window::Window;
use crate::control::stream::mix;

use crate::{Instance, NodeId, Number, Stop, Weight};
use lawful::Lawful;

const NONE: u32 = u32::MAX;
/// The largest capacity whose distribution is kept in the node's own record.
const SMALL: usize = 3;
/// In floats, P[not full] is raised to this unless it is truly 0, so that underflow fills no node.
/// Times the least p, it is still a normal float.
pub(crate) const LEAST_OPEN: f64 = 1e-205;
/// A bound on the relative error that one assignment adds to a node's distribution.
const ERROR_PER_TRIAL: f64 = 2e-14;

/// The state of every node, under the objective of the instance that it was last reset for.
#[derive(Debug, Clone, Default)]
pub struct Ledger<N> {
    /// Each node's `open`, apart from the rest because every gain reads it.
    open: Vec<N>,
    /// The nodes' states, unless the objective is `successes`, whose own are in the fields below.
    lawful: Option<Lawful>,
    /// Each node's weight, and that times P[not full]. Both are empty if all weights are 1.
    weights: Vec<N>,
    worth: Vec<N>,
    /// What has been shown, if outcomes are.
    shown: Option<Shown>,
    records: Vec<Record<N>>,
    /// For each large node that can be full: P[0 successes], …, P[c − 1 successes], P[full].
    masses: Vec<N>,
    /// In place of those, for nodes of large capacity in floats when nothing is undone.
    windows: Vec<Window>,
    /// Whether only values are wanted of it, so that windows can be narrower.
    is_coarse: bool,
    history: Vec<Entry>,
    /// Per node, whether its trials have been dropped from the history. It is empty if none has.
    forgotten: Vec<bool>,
    /// No node's load has been higher since the last reset.
    heaviest: u32,
    watch: Watch,
    /// What each entry of `history` replaced, while assignments can be undone.
    undo: Option<Vec<Replaced<N>>>,
}

/// The outcomes that have been revealed.
#[derive(Debug, Clone, Default)]
struct Shown {
    /// Per node.
    successes: Vec<u32>,
    /// The entries of the history that succeeded, in order.
    entries: Vec<usize>,
}

/// A stop, and whether it has been seen to fire since the last reset.
#[derive(Debug, Clone, Default)]
struct Watch {
    stop: Option<Stop>,
    fired: Cell<bool>,
}

impl Watch {
    fn has_fired(&self) -> bool {
        self.fired.set(self.fired.get() || self.stop.as_ref().is_some_and(Stop::fired));
        self.fired.get()
    }
}

/// A node, with its record and P[not full] and the number of masses before an assignment.
type Replaced<N> = (NodeId, Record<N>, N, usize);

/// In floats, one cache line.
#[derive(Debug, Clone)]
#[repr(align(64))]
struct Record<N> {
    /// A small node's distribution, shifted so that P[full] is last whatever the capacity.
    small: [N; SMALL + 1],
    /// The sum of its trials' probabilities.
    mass: N,
    load: u32,
    capacity: u32,
    last_entry: u32,
    /// A larger node's place in `masses` or in `windows`.
    masses_at: u32,
    /// A hash of the multiset of probabilities assigned.
    signature: u64,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    p: f64,
    node: NodeId,
    /// The node's entry before this one.
    previous: u32,
}

impl<N: Number> Ledger<N> {
    /// A ledger with nothing assigned.
    pub fn new(instance: &Instance) -> Self {
        let mut ledger = Self::default();
        ledger.reset(instance, false);
        ledger
    }

    /// A ledger that is quicker at large capacities. Its gains are right to an absolute 1e-20, which
    /// is enough to add them up but not to compare tiny ones.
    pub fn for_values(instance: &Instance) -> Self {
        Self { is_coarse: true, ..Self::new(instance) }
    }

    /// Forgets every assignment. `undoable` keeps what [`Ledger::undo_to`] needs from now on.
    pub fn reset(&mut self, instance: &Instance, undoable: bool) {
        self.open.clear();
        self.open.resize(instance.node_count(), N::ONE);
        self.weights.clear();
        self.weights.extend(instance.weights().iter().map(Weight::number));
        self.worth.clone_from(&self.weights);
        self.reset_laws(instance);
        if let Some(shown) = &mut self.shown {
            shown.entries.clear();
            shown.successes.clear();
            shown.successes.resize(instance.node_count(), 0);
        }
        self.records.clear();
        self.records.extend(instance.capacities().iter().map(|&capacity| Record {
            small: std::array::from_fn(|k| {
                if (SMALL - k) as u64 == capacity { N::ONE } else { N::ZERO }
            }),
            mass: N::ZERO,
            load: 0,
            capacity: capacity.min(u32::MAX.into()) as u32,
            last_entry: NONE,
            masses_at: NONE,
            signature: 0,
        }));
        self.masses.clear();
        self.windows.clear();
        self.history.clear();
        self.forgotten.clear();
        self.heaviest = 0;
        self.watch.fired.set(false);
        match (&mut self.undo, undoable) {
            (Some(undo), true) => undo.clear(),
            (undo, _) => *undo = undoable.then(Vec::new),
        }
    }

    /// Each node's `open`: for `successes`, the probability that it is not full.
    #[inline]
    pub fn open(&self) -> &[N] {
        &self.open
    }

    /// One less a node's `open`, to its own relative accuracy.
    #[inline]
    pub fn full(&self, node: NodeId) -> N {
        match &self.lawful {
            None => self.chance_of_full(node),
            Some(lawful) => lawful.full(node),
        }
    }

    /// What giving `node` a pair of `p`, a float of `instance`, would add.
    #[inline(always)]
    pub fn gain(&self, instance: &Instance, node: NodeId, p: f64) -> N {
        match &self.lawful {
            None => N::probability(instance, p) * &self.weighted_open()[node.index()],
            Some(lawful) => self.weighted(node, lawful.gain(instance, node, p)),
        }
    }

    /// Whether that is above 0. For `successes` the weight is left out of it.
    #[inline(always)]
    pub fn is_free(&self, instance: &Instance, node: NodeId, p: f64) -> bool {
        match self.lawful {
            None => self.open[node.index()] > N::ZERO,
            Some(_) => self.gain(instance, node, p) > N::ZERO,
        }
    }

    /// The sum of the probabilities that a node has been given.
    #[inline]
    pub fn mass(&self, node: NodeId) -> N {
        self.records[node.index()].mass.clone()
    }

    /// In floats, a bound on the relative error of any gain or mass, and of any P[full] or
    /// P[not full] that has not underflowed.
    #[inline]
    pub(crate) fn rounding_error(&self) -> f64 {
        rounding_error(self.heaviest)
    }

    #[inline]
    pub(crate) fn heaviest_load(&self) -> u32 {
        self.heaviest
    }

    pub(crate) fn must_stop(&self) -> bool {
        self.watch.has_fired()
    }

    /// Whether it has ever said that it must stop, after which its figures mean nothing.
    #[inline]
    pub fn was_cut_short(&self) -> bool {
        self.watch.fired.get()
    }

    /// Lets it abandon a long update once `stop` fires.
    pub fn obey(&mut self, stop: Stop) {
        self.watch.stop = Some(stop);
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
        let gain = self.gain(instance, node, p);
        self.enter(instance, node, p);
        if self.lawful.is_some() {
            self.apply_law(instance, node, p);
        } else {
            self.update_distribution(instance, node, p);
            self.update_worth(node);
        }
        gain
    }

    /// Adds a trial to the node's history.
    #[inline(always)]
    fn enter(&mut self, instance: &Instance, node: NodeId, p: f64) {
        let (open, record) = (&self.open[node.index()], &mut self.records[node.index()]);
        if let Some(undo) = &mut self.undo {
            undo.push((node, record.clone(), open.clone(), self.masses.len()));
        }
        self.history.push(Entry { p, node, previous: record.last_entry });
        record.last_entry = self.history.len() as u32 - 1;
        record.signature = record.signature.wrapping_add(mix(p.to_bits()));
        record.mass += &N::probability(instance, p);
        record.load += 1;
        self.heaviest = self.heaviest.max(record.load);
    }

    /// Whether a node's `open`, unless it is 0, may be anything but 1. For `successes` that takes
    /// enough hidden trials to fill it.
    #[inline]
    pub(crate) fn might_be_full(&self, node: NodeId) -> bool {
        let record = &self.records[node.index()];
        (record.load >= record.capacity || self.lawful.is_some())
            && record.load > 0
            && self.shown.is_none()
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
        if let Some(shown) = &mut self.shown {
            while let Some(entry) = shown.entries.pop_if(|entry| *entry >= mark) {
                shown.successes[self.history[entry].node.index()] -= 1;
            }
        }
        while let undo = self.undo.as_mut().expect("the ledger is undoable")
            && undo.len() > mark
            && let Some((node, record, open, masses)) = undo.pop()
        {
            self.records[node.index()] = record;
            self.open[node.index()] = open;
            self.masses.truncate(masses);
            if let Some(lawful) = &mut self.lawful {
                lawful.undo(node);
            }
            self.update_worth(node);
        }
        self.history.truncate(mark);
    }
}

/// [`Ledger::rounding_error`], where no load has been higher than this.
#[inline]
pub(crate) fn rounding_error(heaviest_load: u32) -> f64 {
    ERROR_PER_TRIAL * (f64::from(heaviest_load) + 1.0)
}

fn walk(history: &[Entry], last: u32) -> impl Iterator<Item = f64> {
    std::iter::successors(history.get(last as usize), |entry| history.get(entry.previous as usize))
        .map(|entry| entry.p)
}
