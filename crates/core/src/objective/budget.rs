//! AdWords: a node is worth the sum of its p, up to its capacity.
//!
//! With capacity 1, the bids 0.7 and 0.6 gain 0.7 and then only the 0.3 that is left.

use super::{Band, Exact, Law};

#[derive(Debug, Clone)]
pub(super) struct Unspent(Exact);

impl Law for Unspent {
    fn name() -> &'static str {
        "budget"
    }

    fn is_capped_sum() -> bool {
        true
    }

    fn empty(capacity: u64) -> Self {
        Self(Exact::whole(capacity))
    }

    fn gain(&self, p: &Exact) -> Exact {
        p.min(&self.0).clone()
    }

    fn add(&mut self, p: Exact) {
        self.0 = self.0.above(&p);
    }

    fn room(&self) -> Exact {
        self.0.clone()
    }

    fn band(&self) -> Option<Band> {
        Some(Band { floor: 0.0, ceiling: self.0.float() })
    }

    fn numbers(&self) -> Vec<Exact> {
        vec![self.0.clone()]
    }
}
