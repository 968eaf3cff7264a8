//! What an algorithm sees and does when one arrival comes.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::chance::Chance;
use crate::ties::{CLEAR_GAP, Leader};
use crate::{ArrivalId, Error, Instance, Ledger, NodeId, Number, Stream};

/// A feasible node of the current arrival.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Offer {
    pub(crate) p: f64,
    pub(crate) node: NodeId,
    pub(crate) position: u32,
}

impl Offer {
    /// The node on offer.
    pub fn node(self) -> NodeId {
        self.node
    }

    /// The offer's place among the arrival's feasible nodes, which are in ascending order.
    pub fn position(self) -> usize {
        self.position as usize
    }
}

/// How to choose among offers that compare equal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    /// The lowest node index wins.
    LowestIndex,
    /// One uniform order of the nodes, fixed for the run, decides.
    Ranked,
}

/// The read-only part of a [`Turn`]. It reveals nothing of later arrivals but their number.
#[derive(Debug)]
pub struct View<'a, N> {
    pub(crate) instance: &'a Instance,
    pub(crate) ledger: &'a Ledger<N>,
    pub(crate) memory: &'a mut Memory<N>,
    pub(crate) arrival: ArrivalId,
    pub(crate) remaining: usize,
    pub(crate) stream: Option<Stream>,
}

impl<'a, N: Number> View<'a, N> {
    /// Every feasible node, in ascending order.
    #[inline]
    pub fn offers(&self) -> impl ExactSizeIterator<Item = Offer> + use<'a, N> {
        let entries = self.instance.entries(self.arrival).enumerate();
        entries.map(|(position, (node, p))| Offer { p, node, position: position as u32 })
    }

    /// How many nodes the arrival may be given: s, or n if that is less.
    #[inline]
    pub fn slots(&self) -> usize {
        self.instance.s().min(self.instance.node_count())
    }

    /// How many arrivals come after this one.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// The probability that the pair succeeds.
    #[inline]
    pub fn p(&self, offer: Offer) -> N {
        N::probability(self.instance, offer.p)
    }

    /// The value that taking the offer adds: p times the probability that the node is not full.
    #[inline]
    pub fn gain(&self, offer: Offer) -> N {
        self.p(offer) * &self.ledger.open()[offer.node.index()]
    }

    /// The probability that the node is full.
    #[inline]
    pub fn full(&self, offer: Offer) -> N {
        self.ledger.full(offer.node)
    }

    /// Whether the node may still have room.
    #[inline]
    pub fn is_free(&self, offer: Offer) -> bool {
        self.ledger.open()[offer.node.index()] > N::ZERO
    }

    /// How many arrivals the node has been given.
    #[inline]
    pub fn load(&self, offer: Offer) -> u32 {
        self.ledger.load(offer.node)
    }

    /// The node's capacity.
    #[inline]
    pub fn capacity(&self, offer: Offer) -> u64 {
        self.instance.capacities()[offer.node.index()]
    }

    /// The node's rank: uniform in [0, 1) and fixed for the run. It can only be sampled.
    #[inline]
    pub fn rank(&self, offer: Offer) -> Result<f64, Error> {
        let stream = self
            .stream
            .ok_or(Error::NoExactValue("`rank` is continuous, so it can only be sampled"))?;
        self.memory.asked_rank.set(true);
        Ok(stream.rank(offer.node))
    }

    /// The rank, if the run is sampled, for bindings that must hand it over before they know
    /// whether it is used. If it is, they must call [`View::rank`] too.
    #[doc(hidden)]
    pub fn peek_rank(&self, offer: Offer) -> Option<f64> {
        self.stream.map(|stream| stream.rank(offer.node))
    }

    /// What the algorithm last stored for the node in this run, or 0.
    #[inline]
    pub fn memory(&self, offer: Offer) -> N {
        self.memory.values.get(offer.node.index()).cloned().unwrap_or(N::ZERO)
    }

    /// Stores a number for the node, for the rest of the run.
    #[inline]
    pub fn remember(&mut self, offer: Offer, value: N) {
        if self.memory.values.is_empty() {
            self.memory.values.resize(self.instance.node_count(), N::ZERO);
        }
        let old = std::mem::replace(&mut self.memory.values[offer.node.index()], value);
        if self.stream.is_none() {
            self.memory.overwritten.push((offer.node, old));
        }
    }
}

/// One number per node that belongs to the algorithm.
#[derive(Debug, Clone, Default)]
pub(crate) struct Memory<N> {
    pub values: Vec<N>,
    /// Kept only while enumerating.
    pub overwritten: Vec<(NodeId, N)>,
    /// Whether the run has looked at a continuous rank.
    pub asked_rank: Cell<bool>,
}

/// Working space that outlives a turn, so that a turn allocates nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Desk<N> {
    pub shortlist: Vec<Offer>,
    pub taken: Vec<Offer>,
    pub columns: Vec<Vec<N>>,
    drawable: Vec<usize>,
    weights: Vec<N>,
}

/// One arrival's decision. It starts with every feasible node on a shortlist. An algorithm narrows
/// the list with the `keep_` methods, and takes at most s nodes with the `take_` methods.
#[derive(Debug)]
pub struct Turn<'a, N> {
    /// What there is to know about the arrival and the nodes.
    pub view: View<'a, N>,
    pub(crate) chance: &'a mut Chance<N>,
    pub(crate) desk: &'a mut Desk<N>,
    /// False while the shortlist is the whole row, which is then not copied.
    pub(crate) listed: bool,
}

impl<N: Number> Turn<'_, N> {
    /// The offers still in the running, in no particular order.
    #[inline]
    pub fn shortlist(&mut self) -> &[Offer] {
        if !std::mem::replace(&mut self.listed, true) {
            self.desk.shortlist.clear();
            self.desk.shortlist.extend(self.view.offers());
        }
        &self.desk.shortlist
    }

    /// Keeps the offers that pass a test.
    #[inline]
    pub fn keep_if(&mut self, test: impl Fn(&View<N>, Offer) -> bool) {
        let list = &mut self.desk.shortlist;
        if std::mem::replace(&mut self.listed, true) {
            return list.retain(|&offer| test(&self.view, offer));
        }
        // Writing every offer and advancing by the outcome leaves no branch to mispredict.
        list.resize(self.view.offers().len(), Offer::default());
        let mut kept = 0;
        for offer in self.view.offers() {
            list[kept] = offer;
            kept += usize::from(test(&self.view, offer));
        }
        list.truncate(kept);
    }

    /// Keeps the `count` largest gains, less any that are 0.
    #[inline]
    pub fn keep_largest_gains(&mut self, count: usize, ties: Ties) {
        if N::EXACT || count != 1 || self.listed {
            self.keep_if(|view, offer| view.is_free(offer));
            return self.keep_best(count, ties, |view, a, b| view.compare_gains(a, b));
        }
        let Leader { offer, gain, is_clear } =
            Leader::of(self.view.instance, self.view.ledger, self.view.arrival);
        if !is_clear {
            self.keep_if(|view, offer| view.gain(offer).float() > gain * (1.0 - CLEAR_GAP));
            return self.keep_best(1, ties, |view, a, b| view.compare_gains(a, b));
        }
        self.listed = true;
        self.desk.shortlist.clear();
        self.desk.shortlist.push(offer);
    }

    /// Keeps the `count` greatest offers under `compare`.
    #[inline]
    pub fn keep_best(
        &mut self,
        count: usize,
        ties: Ties,
        compare: impl Fn(&View<N>, Offer, Offer) -> Ordering,
    ) {
        if self.shortlist().len() <= count {
            return;
        }
        let list = &mut self.desk.shortlist;
        if count > 0 {
            let tied = split_at_cut(list, count, |a, b| compare(&self.view, a, b));
            match ties {
                _ if tied.end == count => {}
                Ties::LowestIndex => {
                    list[tied.clone()]
                        .select_nth_unstable_by_key(count - tied.start - 1, |offer| offer.node);
                }
                Ties::Ranked => {
                    for place in tied.start..count {
                        let first = self.chance.first_ranked(&list[place..tied.end]);
                        list.swap(place, place + first);
                    }
                }
            }
        }
        list.truncate(count);
    }

    /// Takes every offer on the shortlist.
    #[inline]
    pub fn take_shortlist(&mut self) {
        self.shortlist();
        for offer in self.desk.shortlist.drain(..) {
            self.desk.taken.push(offer);
        }
    }

    /// Takes up to `count` offers off the shortlist at random, one after another and each in
    /// proportion to its weight. An offer of weight 0 is never taken.
    pub fn take_drawn(
        &mut self,
        count: usize,
        weight: impl Fn(&View<N>, Offer) -> N,
    ) -> Result<(), Error> {
        self.shortlist();
        let Desk { shortlist, taken, drawable, weights, .. } = &mut *self.desk;
        drawable.clear();
        weights.clear();
        for (place, &offer) in shortlist.iter().enumerate() {
            let weight = weight(&self.view, offer);
            if !(weight >= N::ZERO && (N::EXACT || weight.float() < 1e300)) {
                let (weight, node) = (weight.float(), self.view.instance.node_name(offer.node));
                return Err(Error::Algorithm(format!(
                    "node {node} has weight {weight:e} in a draw, which needs finite weights of \
                     at least 0"
                )));
            }
            if weight > N::ZERO {
                drawable.push(place);
                weights.push(weight);
            }
        }
        let count = count.min(drawable.len());
        if count < drawable.len() {
            for drawn in 0..count {
                let chosen = drawn + self.chance.weighted(&weights[drawn..]);
                drawable.swap(drawn, chosen);
                weights.swap(drawn, chosen);
            }
        }
        drawable[..count].sort_unstable();
        for &place in drawable[..count].iter().rev() {
            taken.push(shortlist.swap_remove(place));
        }
        Ok(())
    }
}

/// Reorders `list` as: greater than the `count`-th greatest, equal to it, less. Returns the places
/// of the equal ones. This is quickselect with a three-way partition.
#[inline]
fn split_at_cut(
    list: &mut [Offer],
    count: usize,
    compare: impl Fn(Offer, Offer) -> Ordering,
) -> std::ops::Range<usize> {
    let (mut low, mut high) = (0, list.len());
    loop {
        list.swap(low, low.midpoint(high));
        let pivot = list[low];
        let (mut greater_end, mut next, mut less_start) = (low, low + 1, high);
        while next < less_start {
            match compare(list[next], pivot) {
                Ordering::Equal => next += 1,
                Ordering::Greater => {
                    list.swap(greater_end, next);
                    greater_end += 1;
                    next += 1;
                }
                Ordering::Less => {
                    less_start -= 1;
                    list.swap(next, less_start);
                }
            }
        }
        if count <= greater_end {
            high = greater_end;
        } else if count > less_start {
            low = less_start;
        } else {
            return greater_end..less_start;
        }
    }
}
