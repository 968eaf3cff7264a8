//! The distribution of a node's number of successes, updated in O(c) for each pair.
//!
//! A node with fewer pairs than its capacity cannot be full, so a large one gets its distribution only
//! when its load reaches its capacity. Memory therefore follows the assignments made, however large a
//! capacity is.

use super::{LEAST_OPEN, Ledger, NONE, Record, SMALL, Shown, walk};
use crate::model::number::float;
use crate::model::window::{LARGE_CAPACITY, NEGLIGIBLE_IN_VALUES, Window};
use crate::{Instance, NodeId, Number, Successes};

/// What a window may drop and still keep every probability above [`LEAST_OPEN`] accurate.
const NEGLIGIBLE_IN_CHOICES: f64 = 1e-250;

impl<N: Number> Ledger<N> {
    /// What a sure success at each node would add: its weight times P[not full].
    #[inline]
    pub fn worth(&self, _: Successes) -> &[N] {
        self.weighted_open()
    }

    #[inline]
    pub(super) fn weighted_open(&self) -> &[N] {
        if self.worth.is_empty() { &self.open } else { &self.worth }
    }

    #[inline]
    pub(super) fn has_window(&self, capacity: u32) -> bool {
        !N::EXACT && self.undo.is_none() && capacity as usize > LARGE_CAPACITY
    }

    #[inline(always)]
    pub(super) fn update_worth(&mut self, node: NodeId) {
        if let Some(worth) = self.worth.get_mut(node.index()) {
            *worth = self.weights[node.index()].clone() * &self.open[node.index()];
        }
    }

    /// Takes in the node's latest trial, whose outcome is hidden.
    #[inline(always)]
    pub(super) fn update_distribution(&mut self, instance: &Instance, node: NodeId, p: f64) {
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
        let gain = self.gain(instance, node, p);
        self.enter(instance, node, p);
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

    /// The probability that a node is full.
    #[inline]
    pub(super) fn chance_of_full(&self, node: NodeId) -> N {
        let record = &self.records[node.index()];
        let sum = match record.masses_at as usize {
            _ if record.masses_at == NONE => record.small[SMALL].clone(),
            at if self.has_window(record.capacity) => float(self.windows[at].full()),
            at => self.masses[at + record.capacity as usize].clone(),
        };
        // A sum of rounded terms can miss 1 on either side.
        if sum > N::ONE || self.open[node.index()] == N::ZERO { N::ONE } else { sum }
    }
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
