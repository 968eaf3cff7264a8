//! A formula in floats with error bounds, on a whole row of offers at once.

use std::cmp::Ordering;

use super::plain;
use super::tagged::Tagged;
use super::tree::{Binary, Tree, Unary};
use crate::arithmetic::ball::Ball;
use crate::arithmetic::scaled::Scaled;
use crate::{Error, Rational};

/// Writes one variable's values into an empty column.
pub(crate) type Fill<'a> = dyn Fn(usize, &mut Vec<Ball>) -> Result<(), Error> + 'a;

/// A formula's tree with its constant parts worked out.
#[derive(Debug, Clone)]
pub(crate) enum Program {
    Constant(Tagged),
    Variable(usize),
    Unary(Unary, Box<Program>),
    Binary(Binary, Box<Program>, Box<Program>),
    Steps(Box<Program>, Vec<Program>),
}

impl Program {
    pub(super) fn new(tree: &Tree) -> Self {
        if let Some(value) = plain::constant::<Rational>(tree) {
            // Floats have a negative zero, which decides the sign of what is divided by it.
            let zero =
                plain::constant::<f64>(tree).filter(|&float| float == 0.0 && value.is_zero());
            return Self::Constant(zero.map_or_else(|| Tagged::fraction(&value), Tagged::exact));
        }
        match tree {
            Tree::Constant(_, value) => Self::Constant(Tagged::fraction(value)),
            Tree::Variable(index) => Self::Variable(*index),
            Tree::Unary(Unary::Group, operand) => Self::new(operand),
            Tree::Unary(operator, operand) => match Self::new(operand) {
                Self::Constant(x) => Self::Constant(x.unary(*operator)),
                operand => Self::Unary(*operator, Box::new(operand)),
            },
            Tree::Binary(operator, left, right) => match (Self::new(left), Self::new(right)) {
                (Self::Constant(x), Self::Constant(y)) => Self::Constant(x.binary(*operator, y)),
                (left, right) => Self::Binary(*operator, Box::new(left), Box::new(right)),
            },
            Tree::Steps(x, values) => {
                Self::Steps(Self::new(x).into(), values.iter().map(Self::new).collect())
            }
        }
    }

    /// The values on `rows` rows. Columns are taken from `spare` and returned to it.
    pub fn evaluate(
        &self,
        rows: usize,
        spare: &mut Vec<Vec<Ball>>,
        fill: &Fill,
    ) -> Result<Vec<Ball>, Error> {
        let mut column;
        match self {
            Self::Constant(value) => {
                column = empty(spare);
                column.resize(rows, value.ball);
            }
            Self::Variable(index) => {
                column = empty(spare);
                fill(*index, &mut column)?;
            }
            Self::Unary(operator, operand) => {
                column = operand.evaluate(rows, spare, fill)?;
                column.iter_mut().for_each(|x| *x = unary(*operator, *x));
            }
            Self::Binary(operator, left, right) => {
                column = left.evaluate(rows, spare, fill)?;
                if let Self::Constant(y) = **right {
                    combine(*operator, &mut column, std::iter::repeat(y.ball));
                } else {
                    let others = right.evaluate(rows, spare, fill)?;
                    combine(*operator, &mut column, others.iter().copied());
                    spare.push(others);
                }
            }
            Self::Steps(x, values) => {
                let places = x.evaluate(rows, spare, fill)?;
                column = empty(spare);
                column.resize(rows, Ball::UNKNOWN);
                for (step, value) in values.iter().enumerate() {
                    let heights = value.evaluate(rows, spare, fill)?;
                    let on_it = |row: &usize| step_of(places[*row], values.len()) == Some(step);
                    (0..rows).filter(on_it).for_each(|row| column[row] = heights[row]);
                    spare.push(heights);
                }
                spare.push(places);
            }
        }
        Ok(column)
    }

    /// The value on one row.
    pub fn value(&self, variable: &impl Fn(usize) -> Ball) -> Ball {
        match self {
            Self::Constant(value) => value.ball,
            Self::Variable(index) => variable(*index),
            Self::Unary(operator, operand) => unary(*operator, operand.value(variable)),
            Self::Binary(operator, left, right) => {
                binary(*operator, left.value(variable), right.value(variable))
            }
            Self::Steps(x, values) => step_of(x.value(variable), values.len())
                .map_or(Ball::UNKNOWN, |step| values[step].value(variable)),
        }
    }

    /// The same, where floats might underflow.
    pub fn scaled(&self, variable: &impl Fn(usize) -> Scaled) -> Scaled {
        match self {
            Self::Constant(value) => value.ball.into(),
            Self::Steps(x, values) => step_of(x.scaled(variable).in_units(0), values.len())
                .map_or(Ball::UNKNOWN.into(), |step| values[step].scaled(variable)),
            Self::Variable(index) => variable(*index),
            Self::Unary(operator, operand) => {
                let x = operand.scaled(variable);
                match operator {
                    Unary::Group => x,
                    Unary::Negate => x.map(Ball::negated),
                    Unary::Abs => x.map(Ball::abs),
                    Unary::Exp => x.exp(),
                    Unary::ExpLessOne => x.exp_less_one(),
                    Unary::Ln => x.ln(),
                    Unary::Sqrt => x.power(Ball::exact(0.5).into()),
                }
            }
            Self::Binary(operator, left, right) => {
                let (x, y) = (left.scaled(variable), right.scaled(variable));
                match operator {
                    Binary::Add => x.plus(y),
                    Binary::Subtract => x.plus(y.map(Ball::negated)),
                    Binary::Multiply => x.times(y),
                    Binary::Divide => x.over(y),
                    Binary::Power => x.power(y),
                    Binary::Min => x.extreme(y, Ordering::Less),
                    Binary::Max | Binary::Comma => x.extreme(y, Ordering::Greater),
                }
            }
        }
    }

    /// Whether it or any part of it passes a test.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Constant(_) | Self::Variable(_) => false,
                Self::Unary(_, operand) => operand.any(test),
                Self::Binary(_, left, right) => left.any(test) || right.any(test),
                Self::Steps(x, values) => x.any(test) || values.iter().any(|value| value.any(test)),
            }
    }

    /// Whether any of its variables passes a test.
    pub fn uses(&self, test: &dyn Fn(usize) -> bool) -> bool {
        self.any(&|part| matches!(part, Self::Variable(index) if test(*index)))
    }

    /// Whether its form shows that it is never below 0, given that no variable is.
    pub fn is_nonnegative(&self) -> bool {
        match self {
            Self::Constant(value) => value.ball.low() >= 0.0,
            Self::Steps(_, values) => values.iter().all(Self::is_nonnegative),
            Self::Variable(_) | Self::Unary(Unary::Abs | Unary::Exp | Unary::Sqrt, _) => true,
            Self::Unary(..) | Self::Binary(Binary::Subtract, ..) => false,
            Self::Binary(Binary::Power, base, _) => base.is_nonnegative(),
            Self::Binary(Binary::Max, left, right) => {
                left.is_nonnegative() || right.is_nonnegative()
            }
            Self::Binary(_, left, right) => left.is_nonnegative() && right.is_nonnegative(),
        }
    }
}

/// Which of so many steps holds x, unless it is too close to an edge to say.
#[inline]
pub(super) fn step_of(x: Ball, steps: usize) -> Option<usize> {
    let place = x.times(Ball::whole(steps as u64));
    let [low, high] = [place.low(), place.high()].map(|end| (end as usize).min(steps - 1));
    (place.is_known() && low == high).then_some(low)
}

fn empty(spare: &mut Vec<Vec<Ball>>) -> Vec<Ball> {
    let mut column = spare.pop().unwrap_or_default();
    column.clear();
    column
}

/// Applies an operator down a column. The common ones get a loop of their own.
#[inline]
fn combine(operator: Binary, column: &mut [Ball], others: impl Iterator<Item = Ball>) {
    let pairs = column.iter_mut().zip(others);
    match operator {
        Binary::Add => pairs.for_each(|(x, y)| *x = x.plus(y)),
        Binary::Subtract => pairs.for_each(|(x, y)| *x = x.plus(y.negated())),
        Binary::Multiply => pairs.for_each(|(x, y)| *x = x.times(y)),
        Binary::Divide => pairs.for_each(|(x, y)| *x = x.over(y)),
        Binary::Power => pairs.for_each(|(x, y)| *x = x.power(y)),
        _ => pairs.for_each(|(x, y)| *x = binary(operator, *x, y)),
    }
}

#[inline]
pub(crate) fn unary(operator: Unary, x: Ball) -> Ball {
    match operator {
        Unary::Group => x,
        Unary::Negate => x.negated(),
        Unary::Abs => x.abs(),
        Unary::Exp => x.exp(),
        Unary::ExpLessOne => x.exp_less_one(),
        Unary::Ln => x.ln(),
        Unary::Sqrt => x.sqrt(),
    }
}

pub(crate) fn binary(operator: Binary, x: Ball, y: Ball) -> Ball {
    match operator {
        Binary::Add => x.plus(y),
        Binary::Subtract => x.plus(y.negated()),
        Binary::Multiply => x.times(y),
        Binary::Divide => x.over(y),
        Binary::Power => x.power(y),
        Binary::Min => x.extreme(y, Ordering::Less),
        Binary::Max | Binary::Comma => x.extreme(y, Ordering::Greater),
    }
}
