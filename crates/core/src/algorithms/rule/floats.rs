//! A rule's choice from scores in floats, each with a bound on its error.

use std::cell::OnceCell;
use std::cmp::Ordering;

use super::Rule;
use super::expression::Expression;
use super::settle::Weight;
use crate::arithmetic::ball::Ball;
use crate::arithmetic::scaled::Scaled;
use crate::formula::condition::Condition;
use crate::model::number::float;
use crate::turn::state::{Past, State};
use crate::turn::ties::weight_tolerance;
use crate::{Error, Number, Ties, Turn};

/// Larger weights could overflow when they are added up.
const MAX_WEIGHT: f64 = 1e290;

/// Spare columns of scores.
#[derive(Default)]
pub(super) struct Columns {
    spare: Vec<Vec<Ball>>,
    scaled: Vec<Scaled>,
}

impl State for Columns {
    fn restart(&mut self) {}
    fn rewind(&mut self, _turn: usize) {}

    /// A formula can make much of a tiny `open`.
    fn needs_past(&self) -> Past {
        Past::Tails
    }
}

impl Rule {
    pub(super) fn choose_in_floats<N: Number>(
        &self,
        turn: &mut Turn<N>,
        Columns { spare, scaled }: &mut Columns,
    ) -> Result<(), Error> {
        // The scores are in units of 2^unit.
        let (mut scores, unit);
        if turn.view.may_underflow() && !self.score.sees_the_row() {
            scores = spare.pop().unwrap_or_default();
            unit = self.score.scaled_balls(&turn.view, &mut scores, scaled)?;
        } else {
            (scores, unit) = (self.score.balls(&turn.view, spare)?, 0);
        }
        if let Some(condition) = &self.condition {
            self.decline(condition, turn, &mut scores, spare)?;
        }
        let outcome = if self.draws {
            self.draw(turn, &scores, unit)
        } else {
            self.take_highest(turn, &mut scores)
        };
        spare.push(scores);
        outcome
    }

    /// Takes the offers at which the condition fails off the shortlist. Whatever they would have
    /// scored, they get a score that cannot matter.
    fn decline<N: Number>(
        &self,
        condition: &Condition<Expression>,
        turn: &mut Turn<N>,
        scores: &mut [Ball],
        spare: &mut Vec<Vec<Ball>>,
    ) -> Result<(), Error> {
        let left = condition.sides[0].balls(&turn.view, spare)?;
        let right = condition.sides[1].balls(&turn.view, spare)?;
        let mut passes = Vec::with_capacity(scores.len());
        for offer in turn.view.offers() {
            let order = match left[offer.position()].order(right[offer.position()]) {
                Some(order) => order,
                None => self.settle_sides(&condition.sides, &turn.view, offer)?,
            };
            passes.push(condition.comparison.holds(order));
            if !passes[offer.position()] {
                scores[offer.position()] =
                    Ball::exact(if self.draws { 0.0 } else { f64::NEG_INFINITY });
            }
        }
        turn.keep_if(|_, offer| passes[offer.position()]);
        spare.extend([left, right]);
        Ok(())
    }

    fn take_highest<N: Number>(
        &self,
        turn: &mut Turn<N>,
        scores: &mut [Ball],
    ) -> Result<(), Error> {
        // The highest score is at least this, so nothing that is surely below it can win.
        let mut bar = f64::NEG_INFINITY;
        for (offer, score) in turn.view.offers().zip(&mut *scores) {
            if !score.is_known() {
                *score = self.settle_score(&turn.view, offer)?;
            }
            bar = if score.low() > bar { score.low() } else { bar };
        }
        let slots = turn.view.slots();
        if slots == 1 {
            turn.keep_if(|_, offer| scores[offer.position()].high() >= bar);
        }
        let failure = OnceCell::new();
        turn.keep_best(slots, Ties::LowestIndex, |view, a, b| {
            match scores[a.position()].order(scores[b.position()]) {
                Some(order) => order,
                None if self.score.is_shared(view, a, b) => Ordering::Equal,
                None => self.settle_order(view, a, b).unwrap_or_else(|error| {
                    failure.get_or_init(|| error);
                    Ordering::Equal
                }),
            }
        });
        turn.take_shortlist();
        failure.into_inner().map_or(Ok(()), Err)
    }

    fn draw<N: Number>(&self, turn: &mut Turn<N>, scores: &[Ball], unit: i64) -> Result<(), Error> {
        let (slots, tolerance) =
            (turn.view.slots(), weight_tolerance(turn.view.ledger.heaviest_load()));
        let is_sharp =
            |score: &Ball| score.radius <= tolerance * score.middle && score.middle < MAX_WEIGHT;
        if scores.iter().all(is_sharp) || (slots == 1 && self.is_sharp_in_all(scores, tolerance)) {
            return turn.take_drawn(slots, |_, offer| float(scores[offer.position()].middle));
        }
        let weight = |(offer, score): (_, &Ball)| match is_sharp(score) {
            true => Ok(Weight::new(score.middle, unit)),
            false => self.settle_weight(&turn.view, offer),
        };
        let weights = turn.view.offers().zip(scores).map(weight).collect::<Result<Vec<_>, _>>()?;
        // Beside a large weight a small one underflows, and yet it is drawn once the large is gone.
        for _ in 0..slots.min(weights.len()) {
            let left = turn.shortlist().iter().map(|offer| weights[offer.position()]);
            let Some(scale) = left.filter_map(Weight::magnitude).max() else { break };
            turn.take_drawn(1, |_, offer| float(weights[offer.position()].scaled_down(scale)))?;
        }
        Ok(())
    }

    /// Whether the weights are known well enough for one draw, which needs each only in proportion
    /// to their total.
    fn is_sharp_in_all(&self, scores: &[Ball], tolerance: f64) -> bool {
        let total: f64 = scores.iter().map(|score| score.middle).sum();
        let error: f64 = scores.iter().map(|score| score.radius).sum();
        let is_valid =
            |score: &Ball| score.middle >= 0.0 && (self.is_nonnegative || score.low() >= 0.0);
        error <= tolerance * total && total < MAX_WEIGHT && scores.iter().all(is_valid)
    }
}
