//! SPLIT: `priced` on shadows, with each arrival cut into K tickets and put together again by lot.
//!
//! A shadow's steps are at most P/K, so its table can be as good as that of far smaller p.

use std::sync::Arc;

use super::auction::{Amount, Award, Rule, Shadow, Ticket};
use super::constants::{Constants, TICKETS};
use super::priced::{CELLS, UNIT, shares};
use crate::request::count;
use crate::{Error, Number, Probability, Turn};

const USUAL_TICKETS: u32 = 16;
/// More tickets would make steps far shorter than a cell of the table.
pub const MOST_TICKETS: u32 = 1024;

/// The rule, with its constants.
pub struct Split {
    /// The bound on every p that its tables are designed for.
    pub p_max: Probability,
    /// K.
    pub tickets: u32,
}

impl Split {
    /// From a user's constants.
    pub fn new(constants: Constants) -> Result<Self, Error> {
        let tickets = constants.read(TICKETS, USUAL_TICKETS, |text| {
            count(text)
                .ok()
                .filter(|&tickets| tickets <= MOST_TICKETS)
                .ok_or_else(|| format!("it must be a whole number from 1 to {MOST_TICKETS}"))
        })?;
        Ok(Self { p_max: constants.p_max()?, tickets })
    }
}

#[derive(Clone)]
pub(crate) struct Account<A> {
    shadow: Shadow<A>,
    shares: Arc<[u32]>,
    price: A,
}

impl Rule for Split {
    type Account<A: Amount> = Account<A>;
    type Role = ();

    const NAME: &str = "split";

    fn tickets(&self) -> u32 {
        self.tickets
    }

    fn open<A: Amount>(&self, capacity: u64) -> Account<A> {
        let shares = shares(&self.p_max, capacity, self.tickets);
        Account { shadow: Shadow::new(capacity), price: A::of((shares[0], UNIT)), shares }
    }

    fn bid<A: Amount>(&self, account: &Account<A>, ticket: &Ticket<A>) -> A {
        account.price.clone() * &ticket.p
    }

    fn win<A: Amount>(
        &self,
        Account { shadow, shares, price }: &mut Account<A>,
        _: &Account<A>,
        ticket: &Ticket<A>,
    ) {
        shadow.add_trial(&(A::of((1, self.tickets)) * &ticket.p));
        let cell = A::whole(CELLS as u32) * &shadow.value / &A::capacity(shadow.capacity);
        *price = cell.look_up(shares) / &A::whole(UNIT) * &shadow.open;
    }

    fn role<A: Amount>(&self, _: &Account<A>, _: &Ticket<A>) {}

    /// Systematic sampling: lay the tickets end to end, and take every K-th from a random start.
    fn draw<N: Number>(&self, turn: &mut Turn<N>, awards: &[Award<()>]) -> Result<(), Error> {
        let ends = || {
            awards.iter().scan(0, |end, award| {
                *end = (*end + award.tickets) % self.tickets;
                Some(*end)
            })
        };
        // The starts between two ends all take the same nodes, so they are one outcome.
        let mut starts: Vec<_> = ends().collect();
        starts.sort_unstable();
        starts.dedup();
        let stops = starts.iter().skip(1).chain([&self.tickets]);
        let lengths: Vec<_> =
            stops.zip(&starts).map(|(stop, start)| N::from_count((stop - start).into())).collect();
        let start = starts[turn.chance.weighted(&lengths)];
        for (award, end) in awards.iter().zip(ends()) {
            let back_from_end = (end + self.tickets - 1 - start) % self.tickets;
            turn.scratch.taken.extend((back_from_end < award.tickets).then_some(award.offer));
        }
        Ok(())
    }

    fn accounted<A: Amount>(&self, account: &Account<A>) -> A {
        account.shadow.value.clone()
    }
}
