//! What an algorithm sees and does when one arrival comes.

pub(crate) mod chance;
pub(crate) mod forecasts;
pub(crate) mod guest;
pub(crate) mod history;
pub(crate) mod state;
pub(crate) mod ties;
pub(crate) mod variables;
mod view;

use std::cmp::Ordering;

pub(crate) use view::{Memory, Row};
pub use view::{Offer, View};

use crate::{Error, Number};
use chance::Chance;
use ties::{CLEAR_GAP, Leader};

/// How to choose among offers that compare equal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    /// The lowest node index wins.
    LowestIndex,
    /// One uniform order of the nodes, fixed for the run, decides.
    Ranked,
}

/// Working space that outlives a turn, so that a turn allocates nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scratch<N> {
    pub shortlist: Vec<Offer>,
    pub taken: Vec<Offer>,
    /// If outcomes are revealed, whether each offer that was taken succeeded.
    pub successes: Vec<bool>,

    /// If it is counted: what the run's draws gave, less what they were expected to.
    pub control_variate: Option<f64>,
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
    pub(crate) scratch: &'a mut Scratch<N>,
    /// False while the shortlist is the whole row, which is then not copied.
    pub(crate) listed: bool,
}

impl<N: Number> Turn<'_, N> {
    /// The offers still in the running, in no particular order.
    #[inline]
    pub fn shortlist(&mut self) -> &[Offer] {
        if !std::mem::replace(&mut self.listed, true) {
            self.scratch.shortlist.clear();
            self.scratch.shortlist.extend(self.view.offers());
        }
        &self.scratch.shortlist
    }

    /// Keeps the offers that pass a test.
    #[inline]
    pub fn keep_if(&mut self, test: impl Fn(&View<N>, Offer) -> bool) {
        let list = &mut self.scratch.shortlist;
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
        let is_one_pass = !N::EXACT && count == 1 && !self.listed;
        let Some(instance) = self.view.instance.as_successes().filter(|_| is_one_pass) else {
            self.keep_if(|view, offer| view.is_free(offer));
            return self.keep_best(count, ties, |view, a, b| view.compare_gains(a, b));
        };
        let Leader { offer, gain, is_clear } =
            Leader::of(self.view.row, self.view.ledger, instance);
        if !is_clear {
            self.keep_if(|view, offer| view.gain(offer).float() > gain * (1.0 - CLEAR_GAP));
            return self.keep_best(1, ties, |view, a, b| view.compare_gains(a, b));
        }
        self.listed = true;
        self.scratch.shortlist.clear();
        self.scratch.shortlist.push(offer);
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
        let list = &mut self.scratch.shortlist;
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
        for offer in self.scratch.shortlist.drain(..) {
            self.scratch.taken.push(offer);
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
        let Scratch { shortlist, taken, drawable, weights, control_variate, .. } =
            &mut *self.scratch;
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
                if let Some(control_variate) = control_variate {
                    let gain = |place: usize| self.view.gain(shortlist[drawable[place]]).float();
                    let left = || {
                        (drawn..weights.len()).map(|place| (weights[place].float(), gain(place)))
                    };
                    let expected = left().map(|(weight, gain)| weight * gain).sum::<f64>();
                    *control_variate +=
                        gain(chosen) - expected / left().map(|(weight, _)| weight).sum::<f64>();
                }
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
