//! The auction behind `discounted`, `split`, `lottery` and `deck`.
//!
//! An arrival is s·K *tickets*, sold one at a time to the highest bidder among its feasible nodes. A
//! node wins at most K, and with k of them it is then given the arrival with probability k/K. Only
//! that last step is random. A [`Rule`] gives K, the bids and that step. `referee/auctions.md` has the
//! proofs.

mod amount;
mod sale;
mod shadow;

use std::sync::{Arc, OnceLock};

pub use amount::Fraction;
pub(super) use amount::{Amount, Rounded};
pub(super) use shadow::Shadow;

use crate::Objective;
use crate::control::stream::mix;
use crate::{Algorithm, Error, Instance, Number, Offer, Turn};
use sale::Auction;

/// A ticket of one arrival, as one node sees it.
pub(super) struct Ticket<A> {
    pub p: A,
    /// Whether p is at least the rule's threshold.
    pub is_large: bool,
    /// Which of the node's tickets of this arrival it is, from 1.
    pub number: u32,
}

/// What a node has won of an arrival.
#[derive(Debug, Clone, Copy)]
pub(super) struct Award<R> {
    pub offer: Offer,
    pub tickets: u32,
    pub role: R,
}

pub(super) trait Rule: Send + Sync + 'static {
    /// What is kept of a node. It depends on nothing but the tickets that the node has won.
    type Account<A: Amount>: Clone + Send;
    /// What the last step must know of a winner.
    type Role: Copy + Send + Sync;

    const NAME: &str;
    /// Whether it is proved for s = 1 alone.
    const ONE_SLOT: bool = false;
    /// The least p that counts as large.
    const THRESHOLD: Fraction = (0, 1);

    /// K.
    fn tickets(&self) -> u32;

    fn open<A: Amount>(&self, capacity: u64) -> Self::Account<A>;

    /// A node's bid for a ticket, per unit of its weight and times K.
    fn bid<A: Amount>(&self, account: &Self::Account<A>, ticket: &Ticket<A>) -> A;

    /// Between equal bids the larger of these wins, and then the lowest index.
    fn priority<A: Amount>(
        &self,
        _account: &Self::Account<A>,
        _ticket: &Ticket<A>,
        _weight: &A,
    ) -> A {
        A::whole(0)
    }

    /// Gives a node a ticket. `before` is its account before the arrival.
    fn win<A: Amount>(
        &self,
        account: &mut Self::Account<A>,
        before: &Self::Account<A>,
        ticket: &Ticket<A>,
    );

    /// A hash of the account after that, from those before the arrival and before the ticket, and
    /// from one of p. Equal hashes must mean equal bids. This one suits a shadow, to which the order
    /// of its trials makes no difference.
    fn signature<A: Amount>(
        &self,
        _account: &Self::Account<A>,
        _ticket: &Ticket<A>,
        [_, latest, p]: [u64; 3],
    ) -> u64 {
        latest.wrapping_add(p)
    }

    /// The role of a node whose last ticket is this one.
    fn role<A: Amount>(&self, before: &Self::Account<A>, last: &Ticket<A>) -> Self::Role;

    /// Takes the arrival's nodes, given the winners in order of index.
    fn draw<N: Number>(
        &self,
        turn: &mut Turn<N>,
        awards: &[Award<Self::Role>],
    ) -> Result<(), Error>;

    /// What the proof counts on a node to be worth, per unit of its weight.
    fn accounted<A: Amount>(&self, account: &Self::Account<A>) -> A;
}

/// A signature for a move whose place among the others matters.
pub(super) fn in_sequence(signature: u64, step: u64) -> u64 {
    mix(signature.rotate_left(17) ^ step)
}

/// A rule as an algorithm.
pub(super) struct Auctioned<R>(Arc<R>);

impl<R: Rule> Auctioned<R> {
    pub fn new(rule: R) -> Self {
        Self(Arc::new(rule))
    }
}

/// Refuses the runs that a rule was not made for.
fn admit<R: Rule>(instance: &Instance) -> Result<(), Error> {
    instance.objective().must_be(Objective::Successes, format_args!("`{}`", R::NAME))?;
    let cause = match instance.s().min(instance.node_count()) {
        _ if !instance.outcomes().is_hidden() => {
            "is for hidden outcomes, since its bids never learn of one"
        }
        2.. if R::ONE_SLOT => "is for s = 1; `lottery` takes any s",
        _ => return Ok(()),
    };
    Err(Error::Invalid(format!("`{}` {cause}", R::NAME)))
}

impl<N: Number, R: Rule> Algorithm<N> for Auctioned<R> {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        admit::<R>(turn.view.instance)?;
        turn.with_rewinding(|turn, auction: &mut Auction<R>| {
            if auction.sell(&self.0, turn.view.instance, turn.view.row, turn.view.undoable()) {
                turn.view.assume_a_tie()?;
            }
            self.0.draw(turn, &auction.awards)
        })
    }

    fn in_given_order(&self) -> Option<Arc<dyn Algorithm<f64>>> {
        (self.0.tickets() > 1)
            .then(|| Arc::new(Scheduled { rule: self.0.clone(), sales: OnceLock::new() }) as _)
    }

    fn accounted_value(&self, instance: &Instance) -> Option<f64> {
        admit::<R>(instance).ok()?;
        let mut auction = Auction::default();
        for arrival in instance.arrivals() {
            auction.sell(&*self.0, instance, instance.row(arrival), None);
        }
        Some(auction.accounted_value(&self.0, instance))
    }
}

/// The winners of one arrival, and whether a tie was assumed in finding them.
type Sale<R> = (Vec<Award<<R as Rule>::Role>>, bool);

/// A rule on one instance in its given order. The first run sells the tickets, and all share that.
struct Scheduled<R: Rule> {
    rule: Arc<R>,
    sales: OnceLock<Vec<Sale<R>>>,
}

impl<R: Rule> Algorithm<f64> for Scheduled<R> {
    fn choose(&self, turn: &mut Turn<f64>) -> Result<(), Error> {
        let instance = turn.view.instance;
        admit::<R>(instance)?;
        let sales = self.sales.get_or_init(|| {
            let mut auction = Auction::default();
            let sale = |arrival| {
                let has_assumed = auction.sell(&*self.rule, instance, instance.row(arrival), None);
                (auction.awards.clone(), has_assumed)
            };
            instance.arrivals().take_while(|_| !turn.view.ledger.must_stop()).map(sale).collect()
        });
        let (awards, has_assumed) =
            sales.get(turn.view.arrival.index()).ok_or(Error::Interrupted)?;
        if *has_assumed {
            turn.view.assume_a_tie()?;
        }
        self.rule.draw(turn, awards)
    }
}
