//! The paper's objective: a node is worth the expected number of its successes, up to its capacity.
//!
//! This is the law in its plain form. Runs use the tuned one in `model/ledger/successes.rs`, which a
//! test holds to it.

use std::ops::Deref;

use super::{Exact, Law};
use crate::{Instance, Rational};

/// An instance whose objective is `successes`. A gain is then p times a number of the node's own,
/// which is what most fast paths rest on.
#[derive(Debug, Clone, Copy)]
pub struct Successes<'a>(&'a Instance);

impl Instance {
    /// The only way to a [`Successes`].
    #[doc(hidden)]
    #[inline]
    pub fn as_successes(&self) -> Option<Successes<'_>> {
        self.objective().is_successes().then_some(Successes(self))
    }
}

impl<'a> Successes<'a> {
    /// The instance.
    #[inline]
    pub fn instance(self) -> &'a Instance {
        self.0
    }
}

impl Deref for Successes<'_> {
    type Target = Instance;

    #[inline]
    fn deref(&self) -> &Instance {
        self.0
    }
}

/// P[0 successes], …, P[c − 1 successes].
#[derive(Debug, Clone)]
pub(super) struct Distribution(Vec<Rational>);

impl Distribution {
    fn open(&self) -> Rational {
        self.0.iter().fold(Rational::ZERO, |sum, mass| sum + mass)
    }
}

impl Law for Distribution {
    fn name() -> &'static str {
        "successes"
    }

    fn is_capped_sum() -> bool {
        true
    }

    fn empty(capacity: u64) -> Self {
        Self((0..capacity).map(|count| u8::from(count == 0).into()).collect())
    }

    fn gain(&self, p: &Exact) -> Exact {
        Exact::Fraction(p.rational() * self.open())
    }

    fn add(&mut self, p: Exact) {
        let (p, mut moving_up) = (p.rational(), Rational::ZERO);
        for mass in &mut self.0 {
            let next = &*mass * &p;
            *mass += std::mem::replace(&mut moving_up, next.clone()) - next;
        }
    }

    fn room(&self) -> Exact {
        Exact::Fraction(self.open() * Rational::from(self.0.len()))
    }

    fn numbers(&self) -> Vec<Exact> {
        self.0.iter().cloned().map(Exact::Fraction).collect()
    }
}
