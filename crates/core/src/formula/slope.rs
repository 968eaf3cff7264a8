//! A formula's derivative over a range of its variables, with error bounds.

use std::cmp::Ordering;

use super::bounded::{Program, binary, step_of, unary};
use super::tree::{Binary, Unary};
use crate::arithmetic::ball::Ball;

/// A quantity and its derivative by some parameter, each enclosed over a range of that parameter.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sloped {
    pub value: Ball,
    pub slope: Ball,
}

impl Sloped {
    pub fn constant(value: Ball) -> Self {
        Self { value, slope: Ball::exact(0.0) }
    }

    fn is_constant(self) -> bool {
        self.slope == Ball::exact(0.0)
    }
}

impl Program {
    /// The value and the derivative, by the chain rule. At a kink or a pole the slope is unknown.
    pub fn sloped(&self, variable: &dyn Fn(usize) -> Sloped) -> Sloped {
        match self {
            Self::Constant(value) => Sloped::constant(value.ball),
            Self::Steps(x, values) => match step_of(x.sloped(variable).value, values.len()) {
                Some(step) => values[step].sloped(variable),
                None => Sloped { value: Ball::UNKNOWN, slope: Ball::UNKNOWN },
            },
            Self::Variable(index) => variable(*index),
            Self::Unary(operator, operand) => {
                let x = operand.sloped(variable);
                let value = unary(*operator, x.value);
                let slope =
                    if x.is_constant() { x.slope } else { unary_slope(*operator, x, value) };
                Sloped { value, slope }
            }
            Self::Binary(operator, left, right) => {
                let (x, y) = (left.sloped(variable), right.sloped(variable));
                let value = binary(*operator, x.value, y.value);
                let is_constant = x.is_constant() && y.is_constant();
                let slope =
                    if is_constant { x.slope } else { binary_slope(*operator, x, y, value) };
                Sloped { value, slope }
            }
        }
    }
}

fn unary_slope(operator: Unary, x: Sloped, value: Ball) -> Ball {
    match (operator, x.value.order(Ball::exact(0.0))) {
        (Unary::Group, _) | (Unary::Abs, Some(Ordering::Greater)) => x.slope,
        (Unary::Negate, _) | (Unary::Abs, Some(Ordering::Less)) => x.slope.negated(),
        (Unary::Exp | Unary::ExpLessOne, _) => x.value.exp().times(x.slope),
        (Unary::Ln, Some(Ordering::Greater)) => x.slope.over(x.value),
        (Unary::Sqrt, Some(Ordering::Greater)) => x.slope.over(value.plus(value)),
        _ => Ball::UNKNOWN,
    }
}

fn binary_slope(operator: Binary, x: Sloped, y: Sloped, value: Ball) -> Ball {
    match operator {
        Binary::Add | Binary::Subtract => binary(operator, x.slope, y.slope),
        Binary::Multiply => x.slope.times(y.value).plus(x.value.times(y.slope)),
        Binary::Divide => x.slope.plus(value.times(y.slope).negated()).over(y.value),
        Binary::Power if y.is_constant() => {
            y.value.times(x.value.power(y.value.plus(Ball::exact(-1.0)))).times(x.slope)
        }
        Binary::Power => {
            value.times(y.slope.times(x.value.ln()).plus(y.value.times(x.slope).over(x.value)))
        }
        Binary::Min | Binary::Max | Binary::Comma => match x.value.order(y.value) {
            None | Some(Ordering::Equal) => Ball::UNKNOWN,
            Some(order) if order.is_lt() == (operator == Binary::Min) => x.slope,
            Some(_) => y.slope,
        },
    }
}
