//! Free disposal: a node is worth the sum of its c largest p.
//!
//! With capacity 1, the pairs 0.6 and 0.7 gain 0.6 and then 0.1, since the second pushes out the first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Band, Exact, Law};

#[derive(Debug, Clone)]
pub(super) struct Held {
    /// The least is on top.
    pairs: BinaryHeap<Reverse<Exact>>,
    empty_places: u64,
}

impl Law for Held {
    fn name() -> &'static str {
        "disposal"
    }

    fn is_capped_sum() -> bool {
        true
    }

    fn empty(capacity: u64) -> Self {
        Self { pairs: BinaryHeap::new(), empty_places: capacity }
    }

    fn gain(&self, p: &Exact) -> Exact {
        p.above(&self.least())
    }

    fn add(&mut self, p: Exact) {
        if self.empty_places > 0 {
            self.empty_places -= 1;
            self.pairs.push(Reverse(p));
        } else if let Some(mut least) = self.pairs.peek_mut().filter(|least| least.0 < p) {
            least.0 = p;
        }
    }

    fn room(&self) -> Exact {
        Exact::whole(self.empty_places)
    }

    fn least(&self) -> Exact {
        let least = self.pairs.peek().filter(|_| self.empty_places == 0);
        least.map_or(Exact::ZERO, |least| least.0.clone())
    }

    fn band(&self) -> Option<Band> {
        Some(Band { floor: self.least().float(), ceiling: 2.0 })
    }

    /// The pairs that it holds, the largest first.
    fn numbers(&self) -> Vec<Exact> {
        self.pairs.clone().into_sorted_vec().into_iter().map(|Reverse(p)| p).collect()
    }
}
