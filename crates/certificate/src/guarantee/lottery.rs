//! The inequalities of `lottery`, derived from its constants and settled in rationals.
//!
//! A state (o, q) is written as (u, q), with o = u·(1 − q/2). Each branch of the deficit D is then a
//! polynomial. `referee/auctions.md` states the inequalities.

use ratiolab_core::algorithms::lottery;
use ratiolab_core::{Number, Rational, Stop};
use serde::{Deserialize, Serialize};

use crate::bernstein::{Polynomial, everywhere};
use crate::verdict::wrong;
use crate::{Fault, Numeral};

/// The constants of the rule.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lottery {
    pub(super) ratio: Numeral,
    pub(super) threshold: Numeral,
    pub(super) cap: Numeral,
    pub(super) slope: Numeral,
    pub(super) base: Numeral,
    pub(super) rise: Numeral,
}

/// A node's state.
struct State {
    open: Polynomial,
    /// The branches whose least is D.
    deficits: Vec<Polynomial>,
}

/// Whether the least of `left` is at least the least of `right`.
fn is_at_least(left: &[Polynomial], right: &[Polynomial]) -> bool {
    left.iter().all(|a| right.iter().any(|b| (a - b).is_nonnegative()))
}

impl Lottery {
    /// Those that `lottery` runs with.
    pub fn built_in() -> Self {
        use lottery::{BASE, CAP, RATIO, RISE, SLOPE, THRESHOLD};
        let [ratio, threshold, cap, slope, base, rise] =
            [RATIO, THRESHOLD, CAP, SLOPE, BASE, RISE].map(Numeral::of);
        Self { ratio, threshold, cap, slope, base, rise }
    }

    /// The ratio of a node of capacity 1.
    pub(super) fn check(&self, stop: &Stop) -> Result<Rational, Fault> {
        let [ratio, threshold, cap, slope] =
            [&self.ratio, &self.threshold, &self.cap, &self.slope].map(Numeral::value);
        let (zero, one) = (Rational::ZERO, Rational::ONE);
        // With a cap of at least Γ, D(1, 0) = Γ.
        if *ratio <= zero || cap < ratio || *threshold <= zero || *threshold > one || *slope <= zero
        {
            return wrong("its constants are out of range");
        }
        let knee = (&one - (cap - ratio) / slope).max(Rational::ZERO);
        let range = |low: &Rational, high: &Rational| [low.clone(), high.clone()];
        for (has_q, is_large) in [(false, false), (false, true), (true, false), (true, true)] {
            let q = if has_q { range(threshold, &one) } else { range(&zero, &zero) };
            let p = if is_large { range(threshold, &one) } else { range(&zero, threshold) };
            for u in [range(&zero, &knee), range(&knee, &one)] {
                let holds =
                    |[u, q, p]: &[Polynomial; 3]| self.holds(u, has_q.then_some(q), p, is_large);
                if !everywhere([u, q.clone(), p.clone()], holds, stop)? {
                    let (q, p) =
                        (if has_q { ">" } else { "=" }, if is_large { "large" } else { "small" });
                    return wrong(format!(
                        "with q {q} 0 and a {p} p, the deficit is not shown to pay for the bids and never to rise"
                    ));
                }
            }
        }
        Ok(ratio.clone())
    }

    fn state(&self, u: Polynomial, q: Option<&Polynomial>) -> State {
        let Some(q) = q else {
            let sloping = (u.complement() * self.slope.value() + self.ratio.value()) * &u;
            return State { deficits: vec![&u * self.cap.value(), sloping], open: u };
        };
        let half = q * &Rational::from_fraction(1, 2);
        let rate = half.complement() * self.base.value() + &(&half * self.rise.value());
        State { deficits: vec![rate * &u], open: half.complement() * &u }
    }

    /// Whether all the inequalities hold on a box.
    fn holds(
        &self,
        u: &Polynomial,
        q: Option<&Polynomial>,
        p: &Polynomial,
        is_large: bool,
    ) -> bool {
        let [half, sixth] = [2, 6].map(|below| Rational::from_fraction(1, below));
        let (before, both) = (self.state(u.clone(), q), self.state(p.complement() * u, q));
        let one = match q {
            _ if !is_large => self.state((p * &half).complement() * u, q),
            None => self.state(u.clone(), Some(p)),
            Some(q) => self.state((((p + q) * &half).complement() + &(p * q * &sixth)) * u, None),
        };
        let ends = [Polynomial::constant(self.ratio.value()), Polynomial::whole(0)];
        let chain = [&ends[..1], &before.deficits, &one.deficits, &both.deficits, &ends[1..]];
        let pays_for_one = |after: &Polynomial| {
            before
                .deficits
                .iter()
                .any(|first| self.pays(after - first + &before.open - &one.open, &[first], p))
        };
        let pays_for_both = |after: &Polynomial| {
            before.deficits.iter().any(|first| {
                let gain = after - first + &(&before.open * p);
                one.deficits.iter().any(|second| self.pays(gain.clone(), &[first, second], p))
            })
        };
        chain.windows(2).all(|pair| is_at_least(pair[0], pair[1]))
            && one.deficits.iter().all(pays_for_one)
            && both.deficits.iter().all(pays_for_both)
    }

    /// Whether `gain` is at least the sum of the bids h at some values of D.
    fn pays(&self, gain: Polynomial, deficits: &[&Polynomial], p: &Polynomial) -> bool {
        let (ratio, half) = (self.ratio.value(), Rational::from_fraction(1, 2));
        // What is left after each choice of the bids' branches, as a numerator and a denominator.
        let mut left = vec![(gain, Polynomial::whole(1))];
        for &deficit in deficits {
            let room = Polynomial::constant(&(ratio + ratio)) - deficit;
            if !room.is_positive() {
                return false;
            }
            let branches = [
                (p * deficit * &(ratio * &half), room),
                ((deficit - &(p.complement() * ratio)) * &half, Polynomial::whole(1)),
            ];
            let pay = |(above, below): &(Polynomial, Polynomial)| {
                branches
                    .each_ref()
                    .map(|(bid, under)| (above * under - &(bid * below), below * under))
            };
            left = left.iter().flat_map(pay).collect();
        }
        left.iter().all(|(above, _)| above.is_nonnegative())
    }
}
