//! Showing that two scores are equal without computing either exactly.
//!
//! Under `min(0.72, exp(rank))` many nodes score the same though their ranks differ, and no error
//! bound can prove that. So a value carries a *tag*: a 64-bit hash of the operations and inputs that
//! it really came from, which leaves out the side of a `min` that lost. Equal tags mean equal values,
//! on the same trust in a hash by which two nodes are known to have had the same trials.

use std::cmp::Ordering;

use super::bounded::{Program, binary, step_of, unary};
use super::tree::{Binary, Unary};
use crate::Rational;
use crate::arithmetic::ball::Ball;
use crate::control::stream::mix;

/// A number, and a hash of where it came from.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tagged {
    pub ball: Ball,
    pub tag: u64,
}

/// The hash of an ordered pair.
#[inline]
pub(crate) fn joined(first: u64, second: u64) -> u64 {
    mix(mix(first).wrapping_add(second))
}

impl Tagged {
    /// An exact float is its own tag, wherever it came from.
    #[inline]
    pub fn new(ball: Ball, tag: u64) -> Self {
        Self { ball, tag: if ball.radius == 0.0 { ball.middle.to_bits() } else { tag } }
    }

    pub fn exact(value: f64) -> Self {
        Self::new(Ball::exact(value), 0)
    }

    pub fn fraction(value: &Rational) -> Self {
        Self::new(Ball::around(value), value.to_string().bytes().map(u64::from).fold(0, joined))
    }

    pub fn unary(self, operator: Unary) -> Self {
        Self::new(unary(operator, self.ball), joined(self.tag, operator as u64))
    }

    pub fn binary(self, operator: Binary, other: Self) -> Self {
        let is_choice = matches!(operator, Binary::Min | Binary::Max);
        let is_known = self.ball.is_known() && other.ball.is_known();
        match self.ball.order(other.ball).filter(|_| is_choice && is_known) {
            Some(order) if (order == Ordering::Less) == (operator == Binary::Min) => self,
            Some(_) => other,
            None => Self::new(
                binary(operator, self.ball, other.ball),
                joined(joined(self.tag, other.tag), operator as u64),
            ),
        }
    }
}

impl Program {
    /// Whether it can be flat over a range of its variables, so that tags are worth computing.
    pub fn has_plateaus(&self) -> bool {
        self.any(&|part| {
            matches!(part, Self::Steps(..) | Self::Binary(Binary::Min | Binary::Max, ..))
        })
    }

    /// The value on one row, with its tag.
    pub fn tagged(&self, variable: &impl Fn(usize) -> Tagged) -> Tagged {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(index) => variable(*index),
            Self::Unary(operator, operand) => operand.tagged(variable).unary(*operator),
            Self::Binary(operator, left, right) => {
                left.tagged(variable).binary(*operator, right.tagged(variable))
            }
            Self::Steps(x, values) => {
                let x = x.tagged(variable);
                match step_of(x.ball, values.len()) {
                    Some(step) => values[step].tagged(variable),
                    None => {
                        let tags = values.iter().map(|value| value.tagged(variable).tag);
                        Tagged::new(Ball::UNKNOWN, tags.fold(x.tag, joined))
                    }
                }
            }
        }
    }
}
