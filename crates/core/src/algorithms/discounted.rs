//! DISCOUNTED: the s highest of w·p·g, where g = E[max(0, 1 − r^(c − successes))] and r = c/(c + 1).
//!
//! It is deterministic, and its ratio is 1 − r^c for any p and s.

use super::auction::{Amount, Award, Rule, Shadow, Ticket};
use crate::{Error, Number, Turn};

pub(super) struct Discounted;

/// A shadow with its price g. In `lottery` and `deck`, a node of capacity 2 or more bids so too.
#[derive(Clone)]
pub(crate) struct Discounting<A> {
    pub shadow: Shadow<A>,
    price: A,
}

impl<A: Amount> Discounting<A> {
    pub fn new(capacity: u64) -> Self {
        let shadow = Shadow::new(capacity);
        Self { price: shadow.discounted_price(), shadow }
    }

    pub(super) fn bid(&self, ticket: &Ticket<A>) -> A {
        self.price.clone() * &ticket.p
    }

    /// Takes one of an arrival's `tickets`.
    pub(super) fn win(&mut self, ticket: &Ticket<A>, tickets: u32) {
        self.shadow.add_trial(&(A::of((1, tickets)) * &ticket.p));
        self.price = self.shadow.discounted_price();
    }
}

/// A node in `lottery` or `deck`: at capacity 1 it has that rule's own state.
#[derive(Clone)]
pub(crate) enum ByCapacity<S, A> {
    Single(S),
    Larger(Discounting<A>),
}

impl<S, A: Amount> ByCapacity<S, A> {
    pub fn new(capacity: u64, single: impl FnOnce() -> S) -> Self {
        match capacity {
            1 => Self::Single(single()),
            _ => Self::Larger(Discounting::new(capacity)),
        }
    }

    /// What the proof counts on it to be worth, given where a state keeps its bound on `open`.
    pub fn accounted(&self, open: impl FnOnce(&S) -> &A) -> A {
        match self {
            Self::Single(state) => open(state).complement(),
            Self::Larger(node) => node.shadow.value.clone(),
        }
    }
}

impl Rule for Discounted {
    type Account<A: Amount> = Discounting<A>;
    type Role = ();

    const NAME: &str = "discounted";

    fn tickets(&self) -> u32 {
        1
    }

    fn open<A: Amount>(&self, capacity: u64) -> Discounting<A> {
        Discounting::new(capacity)
    }

    fn bid<A: Amount>(&self, account: &Discounting<A>, ticket: &Ticket<A>) -> A {
        account.bid(ticket)
    }

    fn win<A: Amount>(&self, account: &mut Discounting<A>, _: &Discounting<A>, ticket: &Ticket<A>) {
        account.win(ticket, 1);
    }

    fn role<A: Amount>(&self, _: &Discounting<A>, _: &Ticket<A>) {}

    fn draw<N: Number>(&self, turn: &mut Turn<N>, awards: &[Award<()>]) -> Result<(), Error> {
        turn.scratch.taken.extend(awards.iter().map(|award| award.offer));
        Ok(())
    }

    fn accounted<A: Amount>(&self, account: &Discounting<A>) -> A {
        account.shadow.value.clone()
    }
}
