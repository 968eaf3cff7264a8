//! Exact search for tiny instances, which allocates nothing once its buffers have grown.
//!
//! Gains only fall as nodes fill, so the arrivals still to place can add at most their s largest
//! gains at present, and a node can add at most the capacity that it has left.

use ratiolab_core::{ArrivalId, Assignment, Error, Instance, Ledger, NodeId, Number};

/// The most edges. It bounds the recursion.
pub(crate) const MAX_EDGES: usize = 400;
/// Floats within this relative distance of the best value are no improvement on it.
const ROUNDING: f64 = 1e-13;

/// A node, p as it is stored, and p.
type Pair<N> = (NodeId, f64, N);

#[inline]
fn gain<N: Number>(ledger: &Ledger<N>, instance: &Instance, (node, stored, p): &Pair<N>) -> N {
    match instance.as_successes() {
        Some(instance) => p.clone() * &ledger.worth(instance)[node.index()],
        None => ledger.gain(instance, *node, *stored),
    }
}

/// Depth-first branch and bound over the arrivals, in floats or in rationals.
#[derive(Debug, Clone, Default)]
pub struct TinySolver<N> {
    ledger: Ledger<N>,
    /// Arrivals with the fewest edges first, each with its range of `options`.
    rows: Vec<(ArrivalId, usize, usize)>,
    /// Each row's edges by descending p.
    options: Vec<Pair<N>>,
    /// Per node, its capacity times its weight, less its value so far.
    room: Vec<N>,
    /// Per node, the last of `rows` to reach it, counted from 1.
    last_rows: Vec<usize>,
    largest: Vec<N>,
    path: Vec<(ArrivalId, NodeId)>,
    best_path: Vec<(ArrivalId, NodeId)>,
    best: N,
    improved: bool,
    work_left: u64,
}

impl<N: Number> TinySolver<N> {
    /// OPT if it exceeds `floor`, and `None` if it does not. A high floor prunes most of the
    /// search. The result is [`Error::TooLarge`] past `work` steps.
    pub fn optimum_above(
        &mut self,
        instance: &Instance,
        floor: N,
        work: u64,
    ) -> Result<Option<N>, Error> {
        self.solve(instance, instance.arrivals(), floor, work)
    }

    /// As [`TinySolver::optimum_above`], for these rows of the instance, which may repeat.
    pub fn optimum_of_rows(
        &mut self,
        instance: &Instance,
        rows: &[ArrivalId],
        floor: N,
        work: u64,
    ) -> Result<Option<N>, Error> {
        self.solve(instance, rows.iter().copied(), floor, work)
    }

    fn solve(
        &mut self,
        instance: &Instance,
        rows: impl Iterator<Item = ArrivalId>,
        floor: N,
        work: u64,
    ) -> Result<Option<N>, Error> {
        self.prepare(instance, rows)?;
        (self.best, self.improved, self.work_left) = (floor, false, work);
        self.place(instance, 0, N::ZERO)?;
        Ok(self.improved.then(|| self.best.clone()))
    }

    /// OPT, or [`Error::TooLarge`] past `work` steps.
    pub fn optimum(&mut self, instance: &Instance, work: u64) -> Result<N, Error> {
        Ok(self.optimum_above(instance, N::ZERO, work)?.unwrap_or(N::ZERO))
    }

    /// An assignment worth the optimum that was last returned for `instance`.
    pub fn assignment(&self, instance: &Instance) -> Assignment {
        let mut assignment = vec![Vec::new(); instance.arrival_count()];
        self.best_path.iter().for_each(|&(arrival, node)| assignment[arrival.index()].push(node));
        assignment.iter_mut().for_each(|nodes| nodes.sort_unstable());
        assignment
    }

    fn prepare(
        &mut self,
        instance: &Instance,
        rows: impl Iterator<Item = ArrivalId>,
    ) -> Result<(), Error> {
        self.rows.clear();
        self.options.clear();
        for arrival in rows.filter(|&arrival| !instance.edges(arrival).is_empty()) {
            let start = self.options.len();
            if start + instance.edges(arrival).len() > MAX_EDGES {
                return Err(Error::TooLarge);
            }
            self.options.extend(
                instance.entries(arrival).map(|(node, p)| (node, p, N::probability(instance, p))),
            );
            self.options[start..].sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            self.rows.push((arrival, start, self.options.len()));
        }
        self.rows.sort_unstable_by_key(|&(arrival, start, end)| (end - start, arrival));
        self.ledger.reset(instance, true);
        self.room.clear();
        self.room.extend(instance.capacities().iter().map(|&capacity| N::from_count(capacity)));
        self.room
            .iter_mut()
            .zip(instance.weights())
            .for_each(|(room, weight)| *room *= &weight.number());
        self.last_rows.clear();
        self.last_rows.resize(instance.node_count(), 0);
        for (row, &(_, start, end)) in self.rows.iter().enumerate() {
            self.options[start..end]
                .iter()
                .for_each(|option| self.last_rows[option.0.index()] = row + 1);
        }
        self.path.clear();
        self.best_path.clear();
        Ok(())
    }

    #[inline]
    fn is_useful(&self, instance: &Instance, &(node, p, _): &Pair<N>) -> bool {
        match instance.as_successes() {
            Some(instance) => self.ledger.worth(instance)[node.index()] > N::ZERO,
            None => self.ledger.is_free(instance, node, p),
        }
    }

    fn beats_best(&self, value: &N) -> bool {
        if N::EXACT {
            *value > self.best
        } else {
            value.float() > self.best.float() * (1.0 + ROUNDING)
        }
    }

    /// Whether the rows from `row` on could lift `value` above the best.
    fn is_promising(&mut self, instance: &Instance, row: usize, value: &N) -> bool {
        let (ledger, s) = (&self.ledger, instance.s());
        let mut by_arrival = value.clone();
        for &(_, start, end) in &self.rows[row..] {
            let gains =
                self.options[start..end].iter().map(|option| gain(ledger, instance, option));
            if s == 1 {
                by_arrival += &gains.fold(N::ZERO, |a, b| if b > a { b } else { a });
            } else {
                self.largest.clear();
                self.largest.extend(gains);
                self.largest.sort_unstable_by(|a, b| b.partial_cmp(a).expect("gains are ordered"));
                self.largest.iter().take(s).for_each(|gain| by_arrival += gain);
            }
        }
        let reachable = self.room.iter().zip(&self.last_rows).filter(|(_, last)| **last > row);
        self.beats_best(&by_arrival)
            && (!instance.objective().is_capped_sum()
                || self.beats_best(&reachable.fold(value.clone(), |total, (room, _)| total + room)))
    }

    fn place(&mut self, instance: &Instance, row: usize, value: N) -> Result<(), Error> {
        let Some(&(_, start, end)) = self.rows.get(row) else {
            if self.beats_best(&value) {
                (self.best, self.improved) = (value, true);
                self.best_path.clone_from(&self.path);
            }
            return Ok(());
        };
        self.work_left =
            self.work_left.checked_sub(self.options.len() as u64).ok_or(Error::TooLarge)?;
        if !self.is_promising(instance, row, &value) {
            return Ok(());
        }
        let options = self.options[start..end].iter();
        let useful = options.filter(|option| self.is_useful(instance, option)).count();
        let slots = useful.min(instance.s());
        self.fill(instance, row, start, (slots, useful - slots), value)
    }

    /// Takes `slots` more of the row's useful options from `from` on, passing over at most `spare`.
    fn fill(
        &mut self,
        instance: &Instance,
        row: usize,
        from: usize,
        (slots, mut spare): (usize, usize),
        value: N,
    ) -> Result<(), Error> {
        if slots == 0 {
            return self.place(instance, row + 1, value);
        }
        self.work_left = self.work_left.checked_sub(1).ok_or(Error::TooLarge)?;
        let (arrival, _, end) = self.rows[row];
        for option in from..end {
            let (node, p, _) = self.options[option];
            if !self.is_useful(instance, &self.options[option]) {
                continue;
            }
            let gain = self.ledger.assign(instance, node, p);
            let less = self.room[node.index()].clone() - &gain;
            let room = std::mem::replace(&mut self.room[node.index()], less);
            self.path.push((arrival, node));
            self.fill(instance, row, option + 1, (slots - 1, spare), gain + &value)?;
            self.path.pop();
            self.room[node.index()] = room;
            self.ledger.undo_to(self.path.len());
            let Some(left) = spare.checked_sub(1) else { break };
            spare = left;
        }
        Ok(())
    }
}
