//! What each node has been given so far.

mod history;

use std::cell::Cell;

use super::window::{LARGE_CAPACITY, NEGLIGIBLE_IN_VALUES, Window};
use crate::control::stream::mix;
use crate::model::number::float;
use crate::{Instance, NodeId, Number, Stop, Weight};

const NONE: u32 = u32::MAX;
/// The largest capacity whose distribution is kept in the node's own record.
const SMALL: usize = 3;
/// In floats, P[not full] is raised to this unless it is truly 0, so that underflow fills no node.
/// Times the least p, it is still a normal float.
pub(crate) const LEAST_OPEN: f64 = 1e-205;
/// What a window may drop and still keep every probability above [`LEAST_OPEN`] accurate.
const NEGLIGIBLE_IN_CHOICES: f64 = 1e-250;
/// A bound on the relative error that one assignment adds to a node's distribution.
const ERROR_PER_TRIAL: f64 = 2e-14;

/// The distribution of every node's number of successes, updated in O(c) per assignment.
///
/// A node with fewer assignments than its capacity cannot be full, so a large one gets its
/// distribution only when its load reaches its capacity. Memory therefore follows the assignments
/// made, however large a capacity is.
#[derive(Debug, Clone, Default)]
pub struct Ledger<N> {
    /// P[not full] per node, apart from the rest because every gain reads it.
    open: Vec<N>,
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

    /// The probability that each node is not full.
    #[inline]
    pub fn open(&self) -> &[N] {
        &self.open
    }

    /// What a sure success at each node would add: its weight times P[not full].
    #[inline]
    pub fn worth(&self) -> &[N] {
        if self.worth.is_empty() { &self.open } else { &self.worth }
    }

    /// The probability that a node is full.
    #[inline]
    pub fn full(&self, node: NodeId) -> N {
        let record = &self.records[node.index()];
        let sum = match record.masses_at as usize {
            _ if record.masses_at == NONE => record.small[SMALL].clone(),
            at if self.has_window(record.capacity) => float(self.windows[at].full()),
            at => self.masses[at + record.capacity as usize].clone(),
        };
        // A sum of rounded terms can miss 1 on either side.
        if sum > N::ONE || self.open[node.index()] == N::ZERO { N::ONE } else { sum }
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

    #[inline]
    fn has_window(&self, capacity: u32) -> bool {
        !N::EXACT && self.undo.is_none() && capacity as usize > LARGE_CAPACITY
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
        let gain = self.enter(instance, node, p);
        self.update_distribution(instance, node, p);
        self.update_worth(node);
        gain
    }

    /// Adds a trial to the node's history, and returns its gain.
    #[inline(always)]
    fn enter(&mut self, instance: &Instance, node: NodeId, p: f64) -> N {
        let gain = N::probability(instance, p) * &self.worth()[node.index()];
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
        gain
    }

    #[inline(always)]
    fn update_worth(&mut self, node: NodeId) {
        if let Some(worth) = self.worth.get_mut(node.index()) {
            *worth = self.weights[node.index()].clone() * &self.open[node.index()];
        }
    }

    /// Takes in the node's latest trial, whose outcome is hidden.
    #[inline(always)]
    fn update_distribution(&mut self, instance: &Instance, node: NodeId, p: f64) {
        let record = &mut self.records[node.index()];
        let sum = if record.capacity as usize <= SMALL {
            let sum = add_trial(&mut record.small, instance, p);
            std::hint::select_unpredictable(record.load < record.capacity, N::ONE, sum)
        } else if record.load < record.capacity {
            return;
        } else {
            self.add_large_trial(instance, node, p)
        };
        let capacity = self.records[node.index()].capacity;
        let may_have_underflowed =
            !N::EXACT & (sum.float() < LEAST_OPEN) & ((p < 1.0) | (capacity > 1));
        self.open[node.index()] = if may_have_underflowed { self.least_open(node, p) } else { sum };
    }

    /// Chooses whether trials will come through [`Ledger::assign_shown`], from the next reset on.
    pub(crate) fn show_outcomes(&mut self, are_shown: bool) {
        if are_shown != self.shown.is_some() {
            self.shown = are_shown.then(Shown::default);
        }
    }

    /// As [`Ledger::assign`], for a trial whose outcome is then shown. P[not full] stays 0 or 1.
    /// The gain is still the expected one, which has the same mean as what was won.
    pub(crate) fn assign_shown(
        &mut self,
        instance: &Instance,
        node: NodeId,
        p: f64,
        has_succeeded: bool,
    ) -> N {
        let gain = self.enter(instance, node, p);
        let shown = self.shown.as_mut().expect("the ledger shows outcomes");
        if has_succeeded {
            shown.entries.push(self.history.len() - 1);
            shown.successes[node.index()] += 1;
            if self.room(node) == 0 {
                self.open[node.index()] = N::ZERO;
                self.update_worth(node);
            }
        }
        gain
    }

    /// A node's capacity, less the successes that have been shown.
    pub(crate) fn room(&self, node: NodeId) -> u32 {
        let successes = self.shown.as_ref().map_or(0, |shown| shown.successes[node.index()]);
        self.records[node.index()].capacity - successes
    }

    /// Whether a node that is not surely full has had enough hidden trials that it might be.
    #[inline]
    pub(crate) fn might_be_full(&self, node: NodeId) -> bool {
        let record = &self.records[node.index()];
        record.load >= record.capacity && self.shown.is_none()
    }

    /// P[not full] where floats make it tiny after a trial of `p`: 0 only if the node is surely
    /// full.
    fn least_open(&self, node: NodeId, p: f64) -> N {
        let record = &self.records[node.index()];
        let sure_successes = || match self.has_window(record.capacity) {
            true => self.windows[record.masses_at as usize].sure_successes,
            false => self.trials(node).filter(|&p| p == 1.0).count(),
        };
        let is_full = self.open[node.index()] == N::ZERO
            || (p == 1.0 && sure_successes() >= record.capacity as usize);
        if is_full { N::ZERO } else { float(LEAST_OPEN) }
    }

    /// Adds the latest trial to a node that is not small and can be full, or all its trials if it
    /// only now can. Returns P[not full].
    fn add_large_trial(&mut self, instance: &Instance, node: NodeId, p: f64) -> N {
        let Record { capacity, last_entry, masses_at, .. } = self.records[node.index()];
        let is_new = masses_at == NONE;
        let earlier =
            walk(&self.history, last_entry).skip(1).take(if is_new { usize::MAX } else { 0 });
        let earlier = earlier.take_while(|_| !self.watch.has_fired());
        let trials = std::iter::once(p).chain(earlier);
        let mut at = masses_at as usize;
        let open = if self.has_window(capacity) {
            if is_new {
                let negligible =
                    if self.is_coarse { NEGLIGIBLE_IN_VALUES } else { NEGLIGIBLE_IN_CHOICES };
                at = self.windows.len();
                self.windows.push(Window::new(capacity as usize, negligible));
            }
            let window = &mut self.windows[at];
            trials.for_each(|p| window.add_trial(p, f64::failure(instance, p)));
            float(window.open())
        } else {
            let (width, end) = (capacity as usize + 1, self.masses.len());
            if is_new {
                at = end;
                self.masses.push(N::ONE);
                self.masses.resize(end + width, N::ZERO);
            } else if self.undo.is_some() {
                self.masses.extend_from_within(at..at + width);
                at = end;
            }
            trials.fold(N::ONE, |_, p| add_trial(&mut self.masses[at..at + width], instance, p))
        };
        self.records[node.index()].masses_at = at as u32;
        open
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
