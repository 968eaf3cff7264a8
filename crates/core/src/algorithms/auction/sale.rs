//! Selling an arrival's tickets, as exact arithmetic would.
//!
//! Bids are floats with bounds on their errors. Two that those cannot order are equal if their nodes
//! have won the same tickets, and are otherwise worked out again in rationals from those tickets.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::{Amount, Award, Rounded, Rule, Ticket, in_sequence};
use crate::arithmetic::ball::Ball;
use crate::control::stream::mix;
use crate::turn::Row;
use crate::turn::state::{PerNode, State};
use crate::{Instance, NodeId, Number, Offer, Rational};

/// An account is worked out in rationals up to this many arrivals won, and this capacity.
const LONGEST_REPLAY: u32 = 64;
const LARGEST_REPLAY: u64 = 1000;
/// Past that, bids within this relative distance are taken for a tie. Bids below the second figure,
/// per unit of weight, cannot move a value, and so are not worth a note.
const TIE: f64 = 1e-12;
const NEGLIGIBLE: f64 = 1e-18;
/// The most close calls whose answers are kept.
const KEPT_CALLS: usize = 1 << 16;

/// A node's account, with what is needed to work it out again.
struct Holder<R: Rule> {
    account: R::Account<Rounded>,
    signature: u64,
    /// How many arrivals it has won tickets of, and the place of the latest among the wins.
    wins: u32,
    latest: Option<usize>,
}

impl<R: Rule> Clone for Holder<R> {
    fn clone(&self) -> Self {
        Self { account: self.account.clone(), ..*self }
    }
}

struct Win {
    turn: usize,
    p: f64,
    tickets: u32,
    /// The same node's win before this one.
    previous: Option<usize>,
}

/// A node in the sale in hand.
struct Bidder<R: Rule> {
    offer: Offer,
    /// The ticket that it bids for.
    ticket: Ticket<Rounded>,
    signature: u64,
    bid: Ball,
    /// Its account, once that has changed.
    account: Option<R::Account<Rounded>>,
}

/// The nodes' accounts in one run.
pub(super) struct Auction<R: Rule> {
    holders: PerNode<Option<Holder<R>>>,
    wins: Vec<Win>,
    bidders: Vec<Bidder<R>>,
    /// The places of the bidders that can still win, as a heap with the highest bid first.
    queue: Vec<usize>,
    calls: Calls,
    /// The winners of the latest sale, in order of index.
    pub awards: Vec<Award<R::Role>>,
}

/// The close calls of a run.
#[derive(Default)]
struct Calls {
    settled: FxHashMap<[u64; 2], Ordering>,
    has_assumed: bool,
}

impl<R: Rule> Default for Auction<R> {
    fn default() -> Self {
        Self {
            holders: PerNode::default(),
            wins: Vec::new(),
            bidders: Vec::new(),
            queue: Vec::new(),
            calls: Calls::default(),
            awards: Vec::new(),
        }
    }
}

impl<R: Rule> State for Auction<R> {
    fn restart(&mut self) {
        self.holders.restart();
        self.wins.clear();
        self.calls.settled.clear();
    }

    fn rewind(&mut self, turn: usize) {
        self.holders.rewind(turn);
        while self.wins.pop_if(|win| win.turn >= turn).is_some() {}
    }

    fn commit(&mut self) {
        self.holders.commit();
    }
}

fn ticket<R: Rule, A: Amount>(instance: &Instance, p: f64, number: u32) -> Ticket<A> {
    let is_large = match Rounded::probability(instance, p).0.order(Rounded::of(R::THRESHOLD).0) {
        Some(order) => order.is_ge(),
        None => <Rational as Number>::probability(instance, p) >= Rational::of(R::THRESHOLD),
    };
    Ticket { p: A::probability(instance, p), is_large, number }
}

/// What a sale reads and does not change.
struct Books<'a, R: Rule> {
    rule: &'a R,
    instance: &'a Instance,
    holders: &'a PerNode<Option<Holder<R>>>,
    wins: &'a [Win],
}

impl<R: Rule> Auction<R> {
    /// Fills `awards`, and returns whether a close call was taken for a tie. `undoable` is the number
    /// of the turn, if that may be taken back.
    pub fn sell(
        &mut self,
        rule: &R,
        instance: &Instance,
        row: Row,
        undoable: Option<usize>,
    ) -> bool {
        let Self { holders, wins, bidders, queue, calls, awards } = self;
        for &node in row.0 {
            if holders.peek(node).is_none_or(Option::is_none) {
                let account = rule.open(instance.capacities()[node.index()]);
                holders.set(
                    node,
                    Some(Holder { account, signature: 0, wins: 0, latest: None }),
                    undoable,
                );
            }
        }
        let books = Books { rule, instance, holders, wins };
        bidders.clear();
        bidders.extend(Offer::all(row).map(|offer| books.bidder(offer)));
        queue.clear();
        queue.extend(0..bidders.len());
        for place in (0..queue.len() / 2).rev() {
            sink(queue, place, |a, b| books.outbids(&bidders[a], &bidders[b], calls));
        }
        for _ in 0..instance.s().min(bidders.len()) * rule.tickets() as usize {
            let winner = &mut bidders[queue[0]];
            books.award(winner);
            if winner.ticket.number > rule.tickets() {
                queue.swap_remove(0);
            }
            sink(queue, 0, |a, b| books.outbids(&bidders[a], &bidders[b], calls));
        }

        awards.clear();
        for Bidder { offer, mut ticket, signature, account, .. } in bidders.drain(..) {
            let Some(account) = account else { continue };
            ticket.number -= 1;
            let before = holder(holders, offer.node);
            awards.push(Award {
                offer,
                tickets: ticket.number,
                role: rule.role(&before.account, &ticket),
            });
            let latest = (before.wins < LONGEST_REPLAY).then(|| {
                wins.push(Win {
                    turn: undoable.unwrap_or(0),
                    p: offer.p,
                    tickets: ticket.number,
                    previous: before.latest,
                });
                wins.len() - 1
            });
            let after = Holder { account, signature, wins: before.wins.saturating_add(1), latest };
            holders.set(offer.node, Some(after), undoable);
        }
        std::mem::take(&mut calls.has_assumed)
    }

    /// The value that the proof counts on.
    pub fn accounted_value(&self, rule: &R, instance: &Instance) -> f64 {
        let worth = |node| {
            let holder = self.holders.peek(node)?.as_ref()?;
            Some(instance.weight(node).float() * rule.accounted(&holder.account).0.middle)
        };
        (0..instance.node_count() as u32).map(NodeId).filter_map(worth).sum()
    }
}

fn holder<R: Rule>(holders: &PerNode<Option<Holder<R>>>, node: NodeId) -> &Holder<R> {
    holders.peek(node).and_then(Option::as_ref).expect("a bidder has an account")
}

/// Restores a heap in which only the entry at `place` may be too low.
#[inline]
fn sink(heap: &mut [usize], mut place: usize, mut is_before: impl FnMut(usize, usize) -> bool) {
    while let left = 2 * place + 1
        && left < heap.len()
    {
        let child =
            left + usize::from(left + 1 < heap.len() && is_before(heap[left + 1], heap[left]));
        if !is_before(heap[child], heap[place]) {
            break;
        }
        heap.swap(place, child);
        place = child;
    }
}

impl<R: Rule> Books<'_, R> {
    fn weight<A: Amount>(&self, offer: Offer) -> A {
        A::weight(self.instance.weight(offer.node))
    }

    fn bidder(&self, offer: Offer) -> Bidder<R> {
        let Holder { account, signature, .. } = holder(self.holders, offer.node);
        let ticket = ticket::<R, _>(self.instance, offer.p, 1);
        let bid = self.rule.bid(account, &ticket) * &self.weight(offer);
        Bidder { offer, ticket, signature: *signature, bid: bid.0, account: None }
    }

    /// Gives a bidder its ticket, and has it bid for the next.
    fn award(&self, Bidder { offer, ticket, signature, bid, account }: &mut Bidder<R>) {
        let before = holder(self.holders, offer.node);
        let account = account.get_or_insert_with(|| before.account.clone());
        self.rule.win(account, &before.account, ticket);
        *signature = self.rule.signature(
            account,
            ticket,
            [before.signature, *signature, mix(offer.p.to_bits())],
        );
        ticket.number += 1;
        *bid = (self.rule.bid(account, ticket) * &self.weight(*offer)).0;
    }

    #[inline]
    fn outbids(&self, a: &Bidder<R>, b: &Bidder<R>, calls: &mut Calls) -> bool {
        let order = match a.bid.order(b.bid) {
            Some(Ordering::Equal) | None => self.close_call(a, b, calls),
            Some(order) => order,
        };
        order.then(b.offer.node.cmp(&a.offer.node)).is_gt()
    }

    /// The order of two bids that may be equal, and then of their priorities.
    fn close_call(&self, a: &Bidder<R>, b: &Bidder<R>, calls: &mut Calls) -> Ordering {
        let priorities = [a, b].map(|bidder| {
            let account =
                bidder.account.as_ref().unwrap_or(&holder(self.holders, bidder.offer.node).account);
            self.rule.priority(account, &bidder.ticket, &self.weight(bidder.offer)).0
        });
        let by_priority = priorities[0].order(priorities[1]);
        if a.bid.order(b.bid).is_some()
            && let Some(order) = by_priority
        {
            return order;
        }
        let names = [a, b].map(|bidder| self.name(bidder));
        if names[0] == names[1] {
            return by_priority.unwrap_or(Ordering::Equal);
        }
        if self.is_replayable(a) && self.is_replayable(b) {
            if calls.settled.len() >= KEPT_CALLS {
                calls.settled.clear();
            }
            let call = [0, 1].map(|k| in_sequence(names[k], [a, b][k].ticket.number.into()));
            return *calls.settled.entry(call).or_insert_with(|| self.exact(a).cmp(&self.exact(b)));
        }
        let floor = NEGLIGIBLE * self.instance.weight(a.offer.node).float();
        let mut roughly = |[x, y]: [Ball; 2]| {
            x.order(y).unwrap_or_else(|| {
                let size = x.middle.max(y.middle);
                calls.has_assumed |= size > floor;
                if (x.middle - y.middle).abs() <= TIE * size {
                    Ordering::Equal
                } else {
                    x.middle.total_cmp(&y.middle)
                }
            })
        };
        roughly([a.bid, b.bid]).then_with(|| roughly(priorities))
    }

    /// A hash of all that a bid depends on.
    fn name(&self, Bidder { offer, signature, .. }: &Bidder<R>) -> u64 {
        let weight = self.instance.weight(offer.node);
        // Two long fractions can share a float.
        let weight = match weight.is_short_decimal() {
            true => weight.float().to_bits(),
            false => {
                weight.to_string().bytes().fold(0, |hash, byte| in_sequence(hash, byte.into()))
            }
        };
        [offer.p.to_bits(), weight, self.instance.capacities()[offer.node.index()]]
            .into_iter()
            .fold(*signature, in_sequence)
    }

    fn is_replayable(&self, Bidder { offer, .. }: &Bidder<R>) -> bool {
        holder(self.holders, offer.node).wins <= LONGEST_REPLAY
            && self.instance.capacities()[offer.node.index()] <= LARGEST_REPLAY
    }

    /// A bid and its priority in rationals.
    #[cold]
    fn exact(&self, bidder: &Bidder<R>) -> [Rational; 2] {
        let Bidder { offer, ticket: Ticket { number, .. }, .. } = *bidder;
        let latest = holder(self.holders, offer.node).latest;
        let places = std::iter::successors(latest, |&place| self.wins[place].previous);
        let mut wins = vec![(offer.p, number - 1)];
        wins.extend(places.map(|place| (self.wins[place].p, self.wins[place].tickets)));
        let mut account = self.rule.open(self.instance.capacities()[offer.node.index()]);
        for (p, tickets) in wins.into_iter().rev() {
            let before = account.clone();
            for number in 1..=tickets {
                self.rule.win(&mut account, &before, &ticket::<R, _>(self.instance, p, number));
            }
        }
        let (ticket, weight) =
            (ticket::<R, Rational>(self.instance, offer.p, number), self.weight(offer));
        [self.rule.bid(&account, &ticket) * &weight, self.rule.priority(&account, &ticket, &weight)]
    }
}
