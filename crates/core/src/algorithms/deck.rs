//! DECK: many tickets for the one slot, and for each node a shuffled deck of cards with one ace.
//!
//! A node that has not drawn its ace yet will do so soon, so its luck evens out over several large
//! arrivals. That beats 1/2 by more than `lottery` does, for s = 1.

use super::auction::{Amount, Award, Fraction, Rule, Ticket, in_sequence};
use super::constants::{Constants, TICKETS};
use super::discounted::ByCapacity;
use crate::request::count;
use crate::{Error, Number, Turn};

/// From this p on, a node draws cards.
pub const THRESHOLD: Fraction = (1, 2);

/// The rule, with its constants.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Deck {
    /// K.
    pub tickets: u32,
    /// N, the cards in a deck.
    pub cards: u32,
    /// Γ.
    pub ratio: Fraction,
}

/// The usual one comes first. Certificates name these, so a release must never change them.
pub const DECKS: [Deck; 2] = [
    Deck { tickets: 16, cards: 12, ratio: (267, 500) },
    Deck { tickets: 32, cards: 24, ratio: (67, 125) },
];

impl Deck {
    /// From a user's constants.
    pub fn new(constants: Constants) -> Result<Self, Error> {
        constants.read(TICKETS, DECKS[0], |text| {
            let deck = DECKS.into_iter().find(|deck| count(text) == Ok(deck.tickets));
            deck.ok_or_else(|| "`deck` is proved with 16 tickets and with 32".into())
        })
    }

    /// j, the cards that a node draws for so many tickets.
    fn drawn<A>(&self, state: &State<A>, tickets: u32) -> u32 {
        tickets.min(self.cards - state.cards_drawn)
    }

    /// b(d, p), which with a = 1 − d is the greatest of 0, p − a, p·(1 − 2a) and 2p·(1 − a)/3.
    fn cover<A: Amount>(&self, a: &A, p: &A) -> A {
        let slope = (a.complement() - a).max(a.complement() * &A::of((2, 3)));
        (slope * p).max(p.clone() - a).max(A::whole(0))
    }
}

type Account<A> = ByCapacity<State<A>, A>;

/// A node of capacity 1.
#[derive(Clone)]
pub(crate) struct State<A> {
    /// o, a bound on its expected `open`.
    open: A,
    /// M, the same if its ace is still to come.
    open_without_ace: A,
    /// n.
    cards_drawn: u32,
    /// a = 1 − d. Unlike the deficit d, it keeps its accuracy while it is small.
    covered: A,
}

/// How many cards a node draws, of how many that are left. With none, it shows a fresh number.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Role {
    drawn: u32,
    left: u32,
}

impl Rule for Deck {
    type Account<A: Amount> = Account<A>;
    type Role = Role;

    const NAME: &str = "deck";
    const ONE_SLOT: bool = true;
    const THRESHOLD: Fraction = THRESHOLD;

    fn tickets(&self) -> u32 {
        self.tickets
    }

    fn open<A: Amount>(&self, capacity: u64) -> Account<A> {
        Account::new(capacity, || State {
            open: A::whole(1),
            open_without_ace: A::whole(1),
            cards_drawn: 0,
            covered: A::whole(0),
        })
    }

    fn bid<A: Amount>(&self, account: &Account<A>, ticket: &Ticket<A>) -> A {
        match account {
            Account::Single(state) => self.cover(&state.covered, &ticket.p) * &A::of(self.ratio),
            Account::Larger(node) => node.bid(ticket),
        }
    }

    fn priority<A: Amount>(&self, account: &Account<A>, ticket: &Ticket<A>, weight: &A) -> A {
        let open = match account {
            Account::Single(state) => &state.open,
            Account::Larger(node) => &node.shadow.open,
        };
        weight.clone() * &ticket.p * open
    }

    fn win<A: Amount>(&self, account: &mut Account<A>, before: &Account<A>, ticket: &Ticket<A>) {
        let (state, before) = match (account, before) {
            (Account::Single(state), Account::Single(before)) => (state, before),
            (Account::Larger(node), _) => return node.win(ticket, self.tickets),
            _ => unreachable!("a node keeps its capacity"),
        };
        let (p, k, each) = (&ticket.p, ticket.number, A::of((1, self.tickets)));
        let gained;
        if ticket.is_large {
            let (share, drawn) = (A::of((k, self.tickets)), self.drawn(before, k));
            // m, a bound on the chance of winning without the ace.
            let unlucky =
                A::of((drawn, k * self.cards)).complement().power(self.tickets - k) * &share;
            let kept = (unlucky.clone() * p).complement();
            let open =
                kept.clone() * &before.open - &((share - &unlucky) * p * &before.open_without_ace);
            gained = state.open.clone() - &open;
            state.cards_drawn = (before.cards_drawn + drawn) % self.cards;
            state.open_without_ace =
                if state.cards_drawn == 0 { open.clone() } else { kept * &before.open_without_ace };
            state.open = open;
        } else {
            let step = each.clone() * p;
            gained = state.open.clone() * &step;
            state.open = step.complement() * &state.open;
            state.open_without_ace = step.complement() * &state.open_without_ace;
        }
        let paid = self.cover(&state.covered, p) * &each;
        state.covered = gained / &A::of(self.ratio) - &paid + &state.covered;
    }

    fn signature<A: Amount>(
        &self,
        account: &Account<A>,
        ticket: &Ticket<A>,
        [before, latest, p]: [u64; 3],
    ) -> u64 {
        match account {
            Account::Single(_) if ticket.is_large => {
                in_sequence(in_sequence(before, p), ticket.number.into())
            }
            Account::Single(_) => in_sequence(latest, p),
            Account::Larger(_) => latest.wrapping_add(p),
        }
    }

    fn role<A: Amount>(&self, before: &Account<A>, last: &Ticket<A>) -> Role {
        match before {
            Account::Single(state) if last.is_large => {
                Role { drawn: self.drawn(state, last.number), left: self.cards - state.cards_drawn }
            }
            _ => Role { drawn: 0, left: self.cards },
        }
    }

    /// The highest U^(1/k) wins. A node's memory is 1 while the ace of its deck is gone.
    fn draw<N: Number>(&self, turn: &mut Turn<N>, awards: &[Award<Role>]) -> Result<(), Error> {
        let mut best = (f64::NEG_INFINITY, awards[0].offer);
        // These two cases have the same chances with no continuous number, and so can be enumerated.
        if let [Award { offer, role: Role { drawn: 1.., .. }, .. }] = awards {
            turn.view.remember(*offer, N::ZERO);
        } else if awards.iter().all(|award| award.role.drawn == 0) {
            let tickets: Vec<_> =
                awards.iter().map(|award| N::from_count(award.tickets.into())).collect();
            best.1 = awards[turn.chance.weighted(&tickets)].offer;
        } else {
            for &Award { offer, tickets, role: Role { drawn, left } } in awards {
                let mut number = turn.chance.point()?;
                if drawn > 0 {
                    let was_gone = turn.view.memory(offer) == N::ONE;
                    let has_ace = !was_gone && turn.chance.uniform(left as usize) < drawn as usize;
                    let top = f64::from(drawn) / f64::from(self.cards);
                    number = if has_ace { 1.0 - top * number } else { (1.0 - top) * number };
                    let is_gone = (was_gone || has_ace) && drawn < left;
                    turn.view.remember(offer, N::from_count(is_gone.into()));
                }
                let score = libm::log(number) / f64::from(tickets);
                best = if score > best.0 { (score, offer) } else { best };
            }
        }
        turn.scratch.taken.push(best.1);
        Ok(())
    }

    fn accounted<A: Amount>(&self, account: &Account<A>) -> A {
        account.accounted(|state| &state.open)
    }
}
