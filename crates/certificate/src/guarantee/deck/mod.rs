//! The inequalities of `deck`, derived from its constants and settled in rationals.
//!
//! `referee/auctions.md` states the three conditions on a witness. `descent` has the third for large p.

mod descent;

use ratiolab_core::algorithms::deck;
use ratiolab_core::{Error, Number, Rational, Stop};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::bernstein::{Polynomial, binomial, everywhere};
use crate::verdict::wrong;
use crate::{Fault, Numeral};

/// The limits within which the numbers of `descent` cannot overflow.
const MAX_TICKETS: u32 = 48;
const MAX_TERMS: usize = 9;

/// The constants of the rule, and the witness.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Deck {
    pub(super) tickets: u32,
    pub(super) cards: u32,
    pub(super) ratio: Numeral,
    pub(super) threshold: Numeral,
    pub(super) unit: u32,
    /// By the number of cards drawn.
    pub(super) states: Vec<Bound>,
}

/// A range for M/o, and the polynomial that bounds the deficit there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Bound {
    pub low: Numeral,
    pub high: Numeral,
    pub alpha: Vec<i64>,
    pub beta: Vec<i64>,
}

/// n, o and M.
struct State {
    drawn: usize,
    open: Polynomial,
    without_ace: Polynomial,
}

impl Deck {
    /// Whether it has the constants that a rule runs with.
    pub(super) fn is(&self, rule: &deck::Deck) -> bool {
        let [ratio, threshold] =
            [rule.ratio, deck::THRESHOLD].map(|constant| Numeral::of(constant).value);
        (self.tickets, self.cards, &self.ratio.value, &self.threshold.value)
            == (rule.tickets, rule.cards, &ratio, &threshold)
    }

    /// The ratio that it is meant to prove.
    pub fn ratio(&self) -> &Rational {
        self.ratio.value()
    }

    /// Checks that a node of capacity 1 has that ratio, where no p is above `p_max`.
    pub(super) fn check(&self, p_max: &Rational, stop: &Stop) -> Result<(), Fault> {
        let has_terms = |bound: &Bound| {
            (1..=MAX_TERMS).contains(&bound.alpha.len()) && bound.alpha.len() == bound.beta.len()
        };
        if !(1..=MAX_TICKETS).contains(&self.tickets)
            || !(1..=MAX_TICKETS).contains(&self.cards)
            || self.states.len() != self.cards as usize
            || !self.states.iter().all(has_terms)
        {
            return wrong(format!(
                "a deck has 1 to {MAX_TICKETS} tickets and cards, and for each card a state with 1 to {MAX_TERMS} pairs of coefficients"
            ));
        }
        let is_share =
            |number: &Numeral| number.value > Rational::ZERO && number.value <= Rational::ONE;
        if self.unit == 0 || !is_share(&self.ratio) || !is_share(&self.threshold) {
            return wrong("its constants are out of range");
        }
        let one = Polynomial::whole(1);
        let first = State { drawn: 0, open: one.clone(), without_ace: one.clone() };
        if !self.is_in_domain(&first) || !(self.bound(&first) - &one).is_nonnegative() {
            return wrong("its witness does not cover a node's first state");
        }
        let large = [self.threshold.value.clone(), p_max.max(&self.threshold.value).clone()];
        let faults = (0..self.states.len())
            .into_par_iter()
            .map(|drawn| self.check_state(drawn, &large, stop));
        faults.find_first(Result::is_err).unwrap_or(Ok(()))
    }

    fn check_state(&self, drawn: usize, large: &[Rational; 2], stop: &Stop) -> Result<(), Fault> {
        let Bound { low, high, .. } = &self.states[drawn];
        let ranges = |p: [Rational; 2]| {
            [[Rational::ZERO, self.most_open(drawn)], [low.value.clone(), high.value.clone()], p]
        };
        let fails =
            |what: &str| wrong(format!("with {drawn} cards drawn, it is not shown that {what}"));

        let [open, ratio, p] = Polynomial::variables(&ranges(large.clone()));
        let before = State { drawn, without_ace: ratio * &open, open };
        if low.value > high.value
            || !(1..=self.tickets).all(|k| self.is_in_domain(&self.after(&before, k, &p)))
        {
            return fails("every move stays in the domain");
        }
        let small = ranges([Rational::ZERO, self.threshold.value.clone()]);
        if !everywhere(small, |variables| self.holds_for_small(drawn, variables), stop)? {
            return fails("a small p keeps the deficit falling and under the witness");
        }
        match self.holds_for_large(drawn, ranges(descent::widened(large)), stop)? {
            true => Ok(()),
            false => fails("a large p keeps the deficit falling and under the witness"),
        }
    }

    /// The greatest o with so many cards drawn.
    fn most_open(&self, drawn: usize) -> Rational {
        (Rational::ONE - self.threshold.value() / Rational::from(self.tickets)).pow(drawn as isize)
    }

    /// These polynomials are of degree 1 in each variable, so their coefficients are their corners.
    fn is_in_domain(&self, State { drawn, open, without_ace }: &State) -> bool {
        let Bound { low, high, .. } = &self.states[*drawn];
        let margins = [
            Polynomial::constant(&self.most_open(*drawn)) - open,
            without_ace - &(open * low.value()),
            open * high.value() - without_ace,
        ];
        open.is_nonnegative() && margins.iter().all(Polynomial::is_nonnegative)
    }

    /// The state after k tickets of a large p.
    fn after(&self, before: &State, k: u32, p: &Polynomial) -> State {
        let cards = k.min(self.cards - before.drawn as u32);
        let share = Rational::from_fraction(k.into(), self.tickets.into());
        let no_ace = Rational::ONE - Rational::from_fraction(cards.into(), (k * self.cards).into());
        let unlucky = &share * no_ace.pow((self.tickets - k) as isize);
        let taken = &before.open * &unlucky + &(&before.without_ace * &(share - &unlucky));
        let open = &before.open - &(taken * p);
        match before.drawn + cards as usize {
            all if all == self.states.len() => State { drawn: 0, without_ace: open.clone(), open },
            drawn => State {
                drawn,
                open,
                without_ace: (p * &unlucky).complement() * &before.without_ace,
            },
        }
    }

    /// f_n(o, M), by Horner's scheme in 1 − o.
    fn bound(&self, State { drawn, open, without_ace }: &State) -> Polynomial {
        let (Bound { alpha, beta, .. }, excess) = (&self.states[*drawn], without_ace - open);
        let (mut total, mut power, closed) =
            (Polynomial::whole(0), Polynomial::whole(1), open.complement());
        for (i, (&a, &b)) in alpha.iter().zip(beta).enumerate() {
            let ways = Rational::from(binomial(alpha.len() - 1, i)) / Rational::from(self.unit);
            let linear = (open * &Rational::from(a) + &(&excess * &Rational::from(b))) * &ways;
            let term = &power * &linear;
            total = if i == 0 { term } else { total * &closed + &term };
            power = power * open;
        }
        total
    }

    /// Whether the third condition holds for one ticket of a small p, at each branch of the bid.
    fn holds_for_small(&self, drawn: usize, [open, ratio, p]: &[Polynomial; 3]) -> bool {
        let each = Rational::from_fraction(1, self.tickets.into());
        let state = |open: Polynomial| State { drawn, without_ace: &open * ratio, open };
        let (before, after) = (state(open.clone()), state((p * &each).complement() * open));
        let deficit = self.bound(&before);
        let gain = (open - &after.open) * &(Rational::ONE / self.ratio());
        let room = self.bound(&after) - &deficit;
        let bids = [
            Polynomial::whole(0),
            &deficit - &p.complement(),
            (&deficit + &deficit - &Rational::ONE) * p,
            &deficit * p * &Rational::from_fraction(2, 3),
        ];
        let falls = bids.map(|bid| &gain - &(bid * &each));
        falls.iter().all(|fall| fall.is_nonnegative() && (fall + &room).is_nonnegative())
    }

    /// The same for every number of tickets of a large p.
    fn holds_for_large(
        &self,
        drawn: usize,
        ranges: [[Rational; 2]; 3],
        stop: &Stop,
    ) -> Result<bool, Error> {
        let [open, ratio, p] = Polynomial::variables(&ranges);
        let before = State { drawn, without_ace: ratio * &open, open };
        let degree = self.states.iter().map(|bound| bound.alpha.len()).max().unwrap_or(1);
        let mut rows = vec![(Polynomial::whole(0) - &self.bound(&before)).raised([degree; 3])];
        let mut earlier = before.open.clone();
        for k in 1..=self.tickets {
            let after = self.after(&before, k, &p);
            let gain = (earlier - &after.open) * &(Rational::ONE / self.ratio());
            rows.extend([gain.raised([degree, degree, 1]), self.bound(&after).raised([degree; 3])]);
            earlier = after.open;
        }
        descent::holds(&rows, degree, &ranges[2], stop)
    }
}
