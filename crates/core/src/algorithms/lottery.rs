//! LOTTERY: two tickets for each slot, and a lottery between the nodes that win one each.
//!
//! A node that was unlucky in one large lottery is lucky in its next. That is worth enough to beat
//! 1/2 for any p, s, weights and capacities.

use super::auction::{Amount, Award, Fraction, Rule, Ticket, in_sequence};
use super::discounted::ByCapacity;
use crate::{Error, Number, Turn};

// Certificates name `lottery` and hold these constants, so a release must never change them. A
// node's deficit is o·min(CAP, RATIO + SLOPE·(1 − o)), or o·(BASE + RISE·q/(2 − q)) if q > 0.
pub const RATIO: Fraction = (77, 150);
pub const THRESHOLD: Fraction = (2, 5);
pub const CAP: Fraction = (13, 25);
pub const SLOPE: Fraction = (1, 30);
pub const BASE: Fraction = (38, 75);
pub const RISE: Fraction = (4, 75);

pub(super) struct Lottery;

type Account<A> = ByCapacity<State<A>, A>;

/// A node of capacity 1.
#[derive(Clone)]
pub(super) struct State<A> {
    /// o, a bound on its expected `open`.
    open: A,
    /// q, the p of a large lottery that no other has answered yet.
    unanswered: Option<A>,
    /// d, its deficit over the ratio.
    deficit: A,
}

impl<A: Amount> State<A> {
    fn new(open: A, unanswered: Option<A>) -> Self {
        let rate = match &unanswered {
            None => A::of(CAP).min(A::of(SLOPE) * &open.complement() + &A::of(RATIO)),
            Some(q) => A::of(RISE) * q / &(A::whole(2) - q) + &A::of(BASE),
        };
        Self { deficit: rate * &open / &A::of(RATIO), open, unanswered }
    }
}

/// Which number a node shows in a lottery.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    Fresh,
    /// A fresh one, which it keeps.
    Kept,
    /// 1 less the one that it kept.
    Opposite,
}

impl Rule for Lottery {
    type Account<A: Amount> = Account<A>;
    type Role = Role;

    const NAME: &str = "lottery";
    const THRESHOLD: Fraction = THRESHOLD;

    fn tickets(&self) -> u32 {
        2
    }

    fn open<A: Amount>(&self, capacity: u64) -> Account<A> {
        Account::new(capacity, || State::new(A::whole(1), None))
    }

    fn bid<A: Amount>(&self, account: &Account<A>, ticket: &Ticket<A>) -> A {
        match account {
            Account::Single(State { deficit, .. }) => {
                let small = ticket.p.clone() * deficit / &(A::whole(2) - deficit);
                small.max(deficit.clone() - &ticket.p.complement()) * &A::of(RATIO)
            }
            Account::Larger(node) => node.bid(ticket),
        }
    }

    /// First bids go first.
    fn priority<A: Amount>(&self, _: &Account<A>, ticket: &Ticket<A>, _: &A) -> A {
        A::whole((ticket.number == 1).into())
    }

    fn win<A: Amount>(&self, account: &mut Account<A>, before: &Account<A>, ticket: &Ticket<A>) {
        let Account::Single(State { open, unanswered, .. }) = before else {
            if let Account::Larger(node) = account {
                node.win(ticket, 2);
            }
            return;
        };
        let (p, half) = (&ticket.p, A::of((1, 2)) * &ticket.p);
        let (taken, unanswered) = match unanswered {
            _ if ticket.number == 2 => (p.clone(), unanswered.clone()),
            _ if !ticket.is_large => (half, unanswered.clone()),
            None => (half, Some(p.clone())),
            Some(q) => (p.clone() * q / &(A::whole(12) - &(A::whole(6) * q)) + &half, None),
        };
        *account = Account::Single(State::new(taken.complement() * open, unanswered));
    }

    /// Only the large lotteries must keep their places.
    fn signature<A: Amount>(
        &self,
        account: &Account<A>,
        ticket: &Ticket<A>,
        [before, latest, p]: [u64; 3],
    ) -> u64 {
        match account {
            Account::Single(_) if ticket.number == 2 => before.wrapping_add(in_sequence(2, p)),
            Account::Single(_) if ticket.is_large => in_sequence(before, p),
            _ => latest.wrapping_add(p),
        }
    }

    fn role<A: Amount>(&self, before: &Account<A>, last: &Ticket<A>) -> Role {
        match before {
            Account::Single(State { unanswered: None, .. }) if last.is_large => Role::Kept,
            Account::Single(_) if last.is_large => Role::Opposite,
            _ => Role::Fresh,
        }
    }

    /// The nodes with one ticket are paired off, and the higher number of each pair wins.
    fn draw<N: Number>(&self, turn: &mut Turn<N>, awards: &[Award<Role>]) -> Result<(), Error> {
        let mut waiting = None;
        for award in awards {
            let winner = match waiting.take_if(|_| award.tickets == 1) {
                _ if award.tickets == 2 => award,
                None => {
                    waiting = Some(award);
                    continue;
                }
                // A coin is as good as two numbers that nobody keeps, and can be enumerated.
                Some(other) if [other.role, award.role] == [Role::Fresh; 2] => {
                    [other, award][turn.chance.uniform(2)]
                }
                Some(other) if number(turn, other)? >= number(turn, award)? => other,
                Some(_) => award,
            };
            turn.scratch.taken.push(winner.offer);
        }
        Ok(())
    }

    fn accounted<A: Amount>(&self, account: &Account<A>) -> A {
        account.accounted(|state| &state.open)
    }
}

/// The number that a node shows. The one that it keeps is its memory.
fn number<N: Number>(turn: &mut Turn<N>, award: &Award<Role>) -> Result<f64, Error> {
    if award.role == Role::Opposite {
        return Ok(1.0 - turn.view.memory(award.offer).float());
    }
    let number = turn.chance.point()?;
    if award.role == Role::Kept {
        turn.view
            .remember(award.offer, N::from_rounded(number, "a lottery's numbers are continuous")?);
    }
    Ok(number)
}
