//! What an objective must say of one node.

use std::fmt::Debug;

use super::Exact;

/// The state of one node of weight 1, and how a pair changes it. It is exact, whichever arithmetic
/// a run uses, so floats are only read off it and no error adds up.
///
/// A node's worth is the sum of its gains. That must not depend on their order. A gain must not be
/// negative, and must never rise as the node is given more, least of all for a large p.
pub(crate) trait Law: Debug + Send + Sync {
    /// The objective's name.
    fn name() -> &'static str
    where
        Self: Sized;

    /// Whether a node is worth the sum of its p while it has at most c pairs, and never more than c.
    /// Bounds on OPT can then be far closer, and p = c = s = 1 is plain matching.
    fn is_capped_sum() -> bool
    where
        Self: Sized,
    {
        false
    }

    /// A node that has been given nothing.
    fn empty(capacity: u64) -> Self
    where
        Self: Sized;

    /// What a pair would add.
    fn gain(&self, p: &Exact) -> Exact;

    /// Gives it a pair.
    fn add(&mut self, p: Exact);

    /// Its capacity times `open`.
    fn room(&self) -> Exact;

    /// The p that a new pair would push out.
    fn least(&self) -> Exact {
        Exact::ZERO
    }

    /// Its gain in a form that floats and the vector kernel can use, if it always has that form.
    fn band(&self) -> Option<Band> {
        None
    }

    /// The state as numbers. Two nodes of one capacity with the same numbers are the same.
    fn numbers(&self) -> Vec<Exact>;
}

/// A node that gains the part of p that lies between two levels. Either the floor is 0, or the
/// ceiling is at least 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Band {
    pub floor: f64,
    pub ceiling: f64,
}

impl Band {
    /// The gain, unless p is so near the floor that floats would lose digits of it.
    #[inline]
    pub fn gain(self, p: f64) -> Option<f64> {
        let rise = p.min(self.ceiling) - self.floor;
        (self.floor == 0.0 || p == self.floor || 8.0 * rise.abs() > p).then_some(rise.max(0.0))
    }

    /// Whether the gain is plainly all of p.
    #[inline]
    pub fn holds_all_of(self, p: f64) -> bool {
        self.floor == 0.0 && p < self.ceiling * (1.0 - 1e-13)
    }
}
