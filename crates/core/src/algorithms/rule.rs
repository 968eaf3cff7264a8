//! Algorithms given as a formula that scores each feasible node.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::formula::Formula;
use crate::turn::ties::{CLEAR_GAP, NEGLIGIBLE, compare_rounded};
use crate::{Algorithm, Error, Number, Offer, Rational, Ties, Turn, View};

/// The names that a rule can use, in the order of [`Variable`].
const NAMES: [&str; 9] =
    ["p", "gain", "load", "full", "capacity", "rank", "remaining", "seen", "s"];
const VARIABLES: [Variable; 9] = {
    use Variable::*;
    [P, Gain, Load, Full, Capacity, Rank, Remaining, Seen, Slots]
};
/// What cancellation in a sum of ordinary terms can leave behind.
const CANCELLATION: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Variable {
    P,
    Gain,
    Load,
    Full,
    Capacity,
    Rank,
    Remaining,
    Seen,
    Slots,
}

pub(super) struct Rule {
    formula: Formula,
    draws: bool,
    used: Vec<Variable>,
    /// Whether close calls can be settled in rationals.
    rational: bool,
    /// How far a float score can be from the true one, beyond its relative error.
    noise: f64,
}

impl Rule {
    pub fn new(
        text: &str,
        draws: bool,
        parameters: &BTreeMap<String, Rational>,
    ) -> Result<Self, Error> {
        let formula = Formula::parse(text, &NAMES, parameters)?;
        let used: Vec<_> = VARIABLES.into_iter().filter(|&v| formula.uses(v as usize)).collect();
        let rational = formula.is_rational() && !used.contains(&Variable::Rank);
        let noise = if rational && formula.has_sums() { CANCELLATION } else { 0.0 };
        Ok(Self { formula, draws, used, rational, noise })
    }

    pub fn built_in(text: &str) -> Self {
        Self::new(text, false, &BTreeMap::new()).expect("a built-in rule is well formed")
    }

    fn fill<N: Number>(
        view: &View<N>,
        variable: Variable,
        column: &mut Vec<N>,
    ) -> Result<(), Error> {
        let offers = view.offers();
        match variable {
            Variable::P => column.extend(offers.map(|offer| view.p(offer))),
            Variable::Gain => column.extend(offers.map(|offer| view.gain(offer))),
            Variable::Full => column.extend(offers.map(|offer| view.full(offer))),
            Variable::Rank => {
                for offer in offers {
                    column.push(N::from_rounded(view.rank(offer)?, "`rank` is continuous")?);
                }
            }
            _ => {
                column.extend(offers.map(|offer| N::from_count(Self::count(view, variable, offer))))
            }
        }
        Ok(())
    }

    /// The value of a variable that is a whole number.
    #[inline]
    fn count<N: Number>(view: &View<N>, variable: Variable, offer: Offer) -> u64 {
        match variable {
            Variable::Load => view.load(offer).into(),
            Variable::Capacity => view.capacity(offer),
            Variable::Remaining => view.remaining() as u64,
            Variable::Seen => view.memory(offer).float() as u64,
            _ => view.slots() as u64,
        }
    }

    /// Whether two offers give every variable in use the same value, as far as is plain to see.
    #[inline]
    fn twins<N: Number>(&self, view: &View<N>, a: Offer, b: Offer) -> bool {
        let spent = |offer| view.gain(offer).float() < NEGLIGIBLE;
        self.used.iter().all(|&variable| match variable {
            Variable::P => a.p == b.p,
            Variable::Gain => {
                (a.p == b.p && view.ledger.alike(a.node, b.node)) || (spent(a) && spent(b))
            }
            Variable::Full => view.ledger.alike(a.node, b.node) || (spent(a) && spent(b)),
            Variable::Rank => false,
            _ => Self::count(view, variable, a) == Self::count(view, variable, b),
        })
    }

    #[cold]
    fn exact_score<N: Number>(&self, view: &View<N>, offer: Offer) -> Option<Rational> {
        let p = || Rational::probability(view.instance, offer.p);
        let score = self.formula.evaluate(|index| match VARIABLES[index] {
            Variable::P => p(),
            Variable::Gain => p() * view.exact_open(offer.node),
            Variable::Full => Rational::ONE - view.exact_open(offer.node),
            variable => Self::count(view, variable, offer).into(),
        });
        score.ok()
    }

    #[inline]
    fn compare<N: Number>(&self, view: &View<N>, scores: &[N], a: Offer, b: Offer) -> Ordering {
        let (score_a, score_b) = (&scores[a.position()], &scores[b.position()]);
        let plain = score_a.partial_cmp(score_b).unwrap_or(Ordering::Equal);
        if N::EXACT {
            return plain;
        }
        let (x, y) = (score_a.float(), score_b.float());
        let (gap, size) = ((x - y).abs(), x.abs().max(y.abs()));
        if gap > CLEAR_GAP * size + self.noise
            || size.is_infinite()
            || size + self.noise < NEGLIGIBLE
        {
            plain
        } else if !self.rational {
            compare_rounded(x, y)
        } else if self.twins(view, a, b) {
            Ordering::Equal
        } else {
            self.exact_score(view, a)
                .zip(self.exact_score(view, b))
                .map_or(plain, |(a, b)| a.cmp(&b))
        }
    }

    /// A score as a weight. Rounding must not turn a weight of exactly 0 into a negative one, or
    /// into one that can be drawn.
    fn weight<N: Number>(&self, view: &View<N>, score: &N, offer: Offer) -> N {
        let doubtful = !N::EXACT && *score != N::ZERO && score.float().abs() < self.noise;
        let exact = doubtful.then(|| self.exact_score(view, offer)).flatten();
        exact.map_or_else(|| score.clone(), |exact| N::from_either(exact.float(), &exact))
    }
}

impl<N: Number> Algorithm<N> for Rule {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        if self.used.contains(&Variable::Seen) {
            for offer in turn.view.offers() {
                turn.view.remember(offer, turn.view.memory(offer) + &N::ONE);
            }
        }
        let view = &turn.view;
        let fill = |index: usize, column: &mut Vec<N>| Self::fill(view, VARIABLES[index], column);
        let scores =
            self.formula.evaluate_columns(view.offers().len(), &mut turn.desk.columns, &fill)?;
        if !N::EXACT
            && let Some(offer) =
                view.offers().find(|offer| scores[offer.position()].float().is_nan())
        {
            return Err(Error::Algorithm(format!(
                "the rule `{}` scores NaN for arrival {} and node {} (p = {}, gain = {}, load = \
                 {})",
                self.formula,
                view.instance.arrival_name(view.arrival),
                view.instance.node_name(offer.node),
                offer.p,
                view.gain(offer).float(),
                view.load(offer)
            )));
        }
        let slots = view.slots();
        if self.draws {
            turn.take_drawn(slots, |view, offer| {
                self.weight(view, &scores[offer.position()], offer)
            })?;
        } else {
            if !N::EXACT && slots == 1 {
                let best = scores.iter().map(N::float).fold(f64::NEG_INFINITY, f64::max);
                let floor = best - (2.0 * CLEAR_GAP * best.abs() + self.noise).min(f64::MAX);
                turn.keep_if(|_, offer| scores[offer.position()].float() >= floor);
            }
            turn.keep_best(slots, Ties::LowestIndex, |view, a, b| {
                self.compare(view, &scores, a, b)
            });
            turn.take_shortlist();
        }
        turn.desk.columns.push(scores);
        Ok(())
    }

    fn ignores_node_indices(&self) -> bool {
        self.draws
    }
}
