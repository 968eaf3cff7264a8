//! A formula's values along an arrival's row: in rationals, in floats with error bounds, and at the
//! precision that settles a close call.

use std::cmp::Ordering;

use crate::arithmetic::ball::Ball;
use crate::arithmetic::real::{Doubt, Real};
use crate::arithmetic::scaled::Scaled;
use crate::formula::bounded::Program;
use crate::formula::{Formula, Summary};
use crate::turn::history::Round;
use crate::turn::variables::{VARIABLES, Variable};
use crate::{Error, Number, Offer, Rational, View};

#[derive(Debug)]
pub(super) struct Expression {
    pub formula: Formula,
    pub program: Program,
    /// The variables outside its summaries, which are all that can tell two offers apart.
    pub used: Vec<Variable>,
    summaries: Vec<(Summary, Expression)>,
    has_plateaus: bool,
}

impl Expression {
    pub fn new(formula: Formula) -> Self {
        let mut formula =
            formula.without_cancellation(Variable::Full as usize, Variable::Open as usize);
        let summaries = std::mem::take(&mut formula.summaries).into_iter();
        let variables = VARIABLES.into_iter().map(|(variable, _)| variable);
        let program = formula.program();
        Self {
            used: variables.filter(|&variable| formula.uses(variable as usize)).collect(),
            has_plateaus: program.has_plateaus(),
            program,
            summaries: summaries.map(|(summary, inner)| (summary, Self::new(inner))).collect(),
            formula,
        }
    }

    pub fn sees_the_row(&self) -> bool {
        !self.summaries.is_empty()
    }

    /// Whether a variable occurs anywhere in it.
    pub fn reads(&self, variable: Variable) -> bool {
        self.used.contains(&variable)
            || self.summaries.iter().any(|(_, inner)| inner.reads(variable))
    }

    /// Whether it has the same value at two offers, as far as is plain to see without long floats.
    #[inline]
    pub fn is_shared<N: Number>(&self, view: &View<N>, a: Offer, b: Offer) -> bool {
        let tag = |offer| self.program.tagged(&|index| VARIABLES[index].0.tagged(view, offer)).tag;
        self.used.iter().all(|variable| variable.is_shared(view, a, b))
            || (self.has_plateaus && !self.sees_the_row() && tag(a) == tag(b))
    }

    /// Its values at some offers, in the run's own arithmetic.
    pub fn values<N: Number>(
        &self,
        view: &View<N>,
        offers: impl Iterator<Item = Offer>,
    ) -> Result<Vec<N>, Error> {
        let summed = |(summary, inner): &(Summary, Self)| {
            let values = inner.values(view, view.offers())?.into_iter();
            let one = match summary {
                Summary::Largest => values.reduce(|a, b| if b > a { b } else { a }),
                Summary::Least => values.reduce(|a, b| if b < a { b } else { a }),
                Summary::Sum => values.reduce(|a, b| a + &b),
                Summary::Count => {
                    Some(N::from_count(values.filter(|value| *value > N::ZERO).count() as u64))
                }
            };
            Ok(one.expect("a turn has an offer"))
        };
        let summaries = self.summaries.iter().map(summed).collect::<Result<Vec<N>, Error>>()?;
        let value = |offer| {
            self.formula.try_evaluate(&|index| match VARIABLES.get(index) {
                Some((variable, _)) => variable.value(view, offer),
                None => Ok(summaries[index - VARIABLES.len()].clone()),
            })
        };
        offers.map(value).collect()
    }

    /// Its value at every offer, with a bound on the error. The column comes from `spare`.
    #[inline]
    pub fn balls<N: Number>(
        &self,
        view: &View<N>,
        spare: &mut Vec<Vec<Ball>>,
    ) -> Result<Vec<Ball>, Error> {
        let (mut summaries, offers) = (Vec::new(), view.offers().len());
        for (summary, inner) in &self.summaries {
            let column = inner.balls(view, spare)?;
            summaries.push(summary_of_balls(*summary, &column));
            spare.push(column);
        }
        let fill = |index: usize, column: &mut Vec<Ball>| match VARIABLES.get(index) {
            Some((variable, _)) => variable.fill(view, column),
            None => {
                column.resize(offers, summaries[index - VARIABLES.len()]);
                Ok(())
            }
        };
        self.program.evaluate(offers, spare, &fill)
    }

    /// As [`Expression::balls`], but all divided by one power of two, which is returned, so that the
    /// largest does not underflow. It has no summaries.
    pub fn scaled_balls<N: Number>(
        &self,
        view: &View<N>,
        column: &mut Vec<Ball>,
        scaled: &mut Vec<Scaled>,
    ) -> Result<i64, Error> {
        scaled.clear();
        for offer in view.offers() {
            if self.used.contains(&Variable::Rank) {
                view.rank(offer)?;
            }
            let open = view.scaled_open(offer);
            scaled.push(self.program.scaled(&|index| match VARIABLES[index].0 {
                Variable::Open => open,
                Variable::Gain => open.times(Variable::stake(view, offer).into()),
                other => other.ball(view, offer).into(),
            }));
        }
        let unit = scaled.iter().filter_map(|score| score.magnitude()).max().unwrap_or(0);
        column.clear();
        column.extend(scaled.iter().map(|score| score.in_units(unit)));
        Ok(unit)
    }

    /// The values of the variables in use at an offer.
    pub fn inputs<N: Number>(
        &self,
        view: &View<N>,
        offer: Offer,
        round: &Round,
    ) -> Result<Vec<Real>, Doubt> {
        self.used.iter().map(|variable| variable.precise(view, offer, round)).collect()
    }

    /// The values of its summaries.
    pub fn summaries<N: Number>(&self, view: &View<N>, round: &Round) -> Result<Vec<Real>, Doubt> {
        let summed = |(summary, inner): &(Summary, Self)| {
            let summaries = inner.summaries(view, round)?;
            let value =
                |offer| inner.value_from(&inner.inputs(view, offer, round)?, &summaries, round);
            summary_of_reals(*summary, view.offers().map(value).collect::<Result<_, _>>()?, round)
        };
        self.summaries.iter().map(summed).collect()
    }

    pub fn value_from(
        &self,
        inputs: &[Real],
        summaries: &[Real],
        round: &Round,
    ) -> Result<Real, Doubt> {
        self.formula.evaluate_precisely(&round.calculator, &|index| match self
            .used
            .iter()
            .position(|&variable| variable as usize == index)
        {
            Some(place) => inputs[place].clone(),
            None => summaries[index - VARIABLES.len()].clone(),
        })
    }

    pub fn precise_value<N: Number>(
        &self,
        view: &View<N>,
        offer: Offer,
        round: &Round,
    ) -> Result<Real, Doubt> {
        self.value_from(&self.inputs(view, offer, round)?, &self.summaries(view, round)?, round)
    }
}

fn summary_of_balls(summary: Summary, column: &[Ball]) -> Ball {
    let balls = column.iter().copied();
    let one = match summary {
        Summary::Largest => balls.reduce(|a, b| a.extreme(b, Ordering::Greater)),
        Summary::Least => balls.reduce(|a, b| a.extreme(b, Ordering::Less)),
        Summary::Sum => balls.reduce(Ball::plus),
        Summary::Count => {
            let counted =
                |ball: Ball| ball.order(Ball::exact(0.0)).map(|order| u64::from(order.is_gt()));
            Some(balls.map(counted).sum::<Option<u64>>().map_or(Ball::UNKNOWN, Ball::whole))
        }
    };
    one.expect("a turn has an offer")
}

fn summary_of_reals(summary: Summary, values: Vec<Real>, round: &Round) -> Result<Real, Doubt> {
    let (calculator, zero) = (&round.calculator, Real::from(Rational::ZERO));
    if values.iter().any(|value| value.sign().is_nan()) {
        return Ok(Real::Special(f64::NAN));
    }
    let mut so_far = match summary {
        Summary::Largest | Summary::Least => values[0].clone(),
        Summary::Sum | Summary::Count => zero.clone(),
    };
    for value in
        values.into_iter().skip(matches!(summary, Summary::Largest | Summary::Least).into())
    {
        let is = |wanted, other: &Real| Ok(calculator.compare(&value, other)? == Some(wanted));
        so_far = match summary {
            Summary::Sum => calculator.add(&so_far, &value)?,
            Summary::Count if is(Ordering::Greater, &zero)? => {
                calculator.add(&so_far, &Rational::ONE.into())?
            }
            Summary::Largest if is(Ordering::Greater, &so_far)? => value,
            Summary::Least if is(Ordering::Less, &so_far)? => value,
            _ => so_far,
        };
    }
    Ok(so_far)
}
