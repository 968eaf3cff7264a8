//! A node's *shadow*: what its successes would be if each ticket were a trial of p/K.
//!
//! The shadow is no matter of chance, and the node itself is worth at least as much.

use std::collections::VecDeque;

use super::Amount;
use crate::LARGE_CAPACITY;

#[derive(Clone)]
pub(crate) struct Shadow<A> {
    pub capacity: u64,
    /// The chances of `least` successes, of one more, and so on, below the capacity.
    chances: VecDeque<A>,
    least: u64,
    /// P[not full].
    pub open: A,
    /// E[min(successes, capacity)].
    pub value: A,
}

impl<A: Amount> Shadow<A> {
    pub fn new(capacity: u64) -> Self {
        let (open, value) = (A::whole(1), A::whole(0));
        Self { capacity, chances: [open.clone()].into(), least: 0, open, value }
    }

    /// At a large capacity only the likely numbers of successes are kept.
    fn is_trimmed(&self) -> bool {
        self.capacity > LARGE_CAPACITY as u64
    }

    fn total(&self, sum: A) -> A {
        if self.is_trimmed() { sum.blurred() } else { sum }
    }

    pub fn add_trial(&mut self, success: &A) {
        self.value = self.open.clone() * success + &self.value;
        let (failure, mut moving_up, mut open) = (success.complement(), A::whole(0), A::whole(0));
        if self.least + (self.chances.len() as u64) < self.capacity {
            self.chances.push_back(A::whole(0));
        }
        for chance in &mut self.chances {
            let next = chance.clone() * success;
            *chance = chance.clone() * &failure + &moving_up;
            (open, moving_up) = (open + chance, next);
        }
        while self.is_trimmed() && self.chances.len() > 1 {
            if self.chances.pop_front_if(|chance| chance.is_negligible()).is_some() {
                self.least += 1;
            } else if self.chances.pop_back_if(|chance| chance.is_negligible()).is_none() {
                break;
            }
        }
        self.open = self.total(open);
    }

    /// The price of `discounted`: the mean of max(0, 1 − r^(c − successes)), with r = c/(c + 1).
    pub fn discounted_price(&self) -> A {
        let room = self.capacity - self.least - (self.chances.len() as u64 - 1);
        let (first, mut term) = (A::discount(self.capacity, 1), A::discount(self.capacity, room));
        let (ratio, mut price) = (first.complement(), A::whole(0));
        for chance in self.chances.iter().rev() {
            price = term.clone() * chance + &price;
            term = term * &ratio + &first;
        }
        self.total(price)
    }
}
