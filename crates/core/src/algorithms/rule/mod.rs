//! Algorithms given as a formula that scores each feasible node.
//!
//! In rationals a score is simply computed. In floats it comes with a bound on its error, and
//! whatever that leaves in doubt is settled at a higher precision, so that both choose alike.

mod expression;
mod floats;
mod settle;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::Needs;
use crate::formula::condition::{self, Condition};
use crate::formula::{Formula, Scope};
use crate::{Algorithm, Error, Number, Objective, Rational, Separable, Ties, Turn};
use expression::Expression;

use crate::turn::variables::{VARIABLES, Variable};

#[derive(Debug)]
pub(crate) struct Rule {
    text: String,
    score: Expression,
    /// Offers at which it fails are declined.
    condition: Option<Condition<Expression>>,
    draws: bool,
    counts_seen: bool,
    /// Whether the formula's form shows that no score is below 0.
    is_nonnegative: bool,
    /// The objective that it is for, if there is only one, and what to blame for that.
    only_for: Option<(Objective, &'static str)>,
    /// Its factors where a gain is a product, as for `successes`, and where it is not.
    separable: [Option<Arc<Separable>>; 2],
}

impl Rule {
    pub fn new(
        text: &str,
        draws: bool,
        parameters: &BTreeMap<String, Rational>,
    ) -> Result<Self, Error> {
        let names = VARIABLES.map(|(variable, name)| {
            if variable.yields_to_constants() && parameters.contains_key(name) { "" } else { name }
        });
        let (score, condition) = condition::parse(
            text,
            Scope { variables: &names, constants: parameters, has_row: true },
        )?;
        let mut rule = Self {
            text: text.into(),
            score: Expression::new(score),
            condition: condition.map(|Condition { sides, comparison }| Condition {
                sides: sides.map(Expression::new),
                comparison,
            }),
            draws,
            counts_seen: false,
            is_nonnegative: false,
            only_for: None,
            separable: [None, None],
        };
        rule.only_for =
            rule.reads(Variable::Left).then_some((Objective::Budget, "the variable `left`"));
        rule.counts_seen = rule.reads(Variable::Seen);
        rule.is_nonnegative = !rule.score.sees_the_row() && rule.score.program.is_nonnegative();
        if rule.is_one_plain_score() {
            rule.separable = [true, false].map(|is_product| {
                Separable::of(&rule.score.program, draws, is_product).map(Arc::new)
            });
        }
        Ok(rule)
    }

    pub fn built_in(text: &str, draws: bool) -> Self {
        Self::new(text, draws, &BTreeMap::new()).expect("a built-in rule is well formed")
    }

    /// The same rule, which under any other objective is refused by this name.
    pub fn only_for(self, objective: Objective, name: &'static str) -> Self {
        Self { only_for: Some((objective, name)), ..self }
    }

    /// Whether it has no condition, and a score that depends on nothing but the offer and its node.
    fn is_one_plain_score(&self) -> bool {
        self.condition.is_none() && !self.score.sees_the_row() && !self.reads(Variable::Forecast)
    }

    /// That score, if it is so.
    pub fn into_plain_score(self) -> Option<Formula> {
        self.is_one_plain_score().then_some(self.score.formula)
    }

    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.condition.iter().flat_map(|condition| &condition.sides).chain([&self.score])
    }

    fn reads(&self, variable: Variable) -> bool {
        self.expressions().any(|expression| expression.reads(variable))
    }

    fn choose_in_rationals<N: Number>(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        let order = |a: &N, b: &N| a.partial_cmp(b).unwrap_or(Ordering::Equal);
        if let Some(Condition { sides: [left, right], comparison }) = &self.condition {
            let [left, right] =
                [left, right].map(|side| side.values(&turn.view, turn.view.offers()));
            let (left, right) = (left?, right?);
            turn.keep_if(|_, offer| {
                comparison.holds(order(&left[offer.position()], &right[offer.position()]))
            });
        }
        let listed = turn.shortlist().to_vec();
        let mut scores = vec![N::ZERO; turn.view.offers().len()];
        for (offer, score) in
            listed.iter().zip(self.score.values(&turn.view, listed.iter().copied())?)
        {
            scores[offer.position()] = score;
        }
        let slots = turn.view.slots();
        if self.draws {
            return turn.take_drawn(slots, |_, offer| scores[offer.position()].clone());
        }
        turn.keep_best(slots, Ties::LowestIndex, |_, a, b| {
            order(&scores[a.position()], &scores[b.position()])
        });
        turn.take_shortlist();
        Ok(())
    }
}

impl<N: Number> Algorithm<N> for Rule {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        if let Some((objective, name)) = self.only_for {
            turn.view.objective().must_be(objective, name)?;
        }
        if self.counts_seen {
            for offer in turn.view.offers() {
                turn.view.remember(offer, turn.view.memory(offer) + &N::ONE);
            }
        }
        if N::EXACT {
            self.choose_in_rationals(turn)
        } else {
            turn.with_rewinding(|turn, spare| self.choose_in_floats(turn, spare))
        }
    }

    fn needs(&self) -> Needs {
        Needs {
            forecasts: self.reads(Variable::Forecast),
            arrival_count: self.reads(Variable::Remaining),
            ranks: self.reads(Variable::Rank),
            ..Needs::default()
        }
    }

    fn separable(&self, objective: Objective) -> Option<Arc<Separable>> {
        let may_run = self.only_for.is_none_or(|only| only.0 == objective);
        self.separable[usize::from(!objective.is_successes())].clone().filter(|_| may_run)
    }

    fn ignores_node_indices(&self) -> bool {
        self.draws
    }
}
