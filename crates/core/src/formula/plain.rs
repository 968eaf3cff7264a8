//! A formula in one [`Number`] type: exactly in rationals, or in floats with no bound on the error.

use super::tree::{Binary, Tree, Unary};
use crate::arithmetic::ball::MAX_WHOLE_POWER;
use crate::{Error, Number};

/// How many times as long as its inputs a rational result may be.
pub(super) const MAX_DEGREE: f64 = 4096.0;

/// A bound on the length of the result in rationals, in lengths of an input.
pub(super) fn degree(tree: &Tree) -> f64 {
    match tree {
        Tree::Constant(..) | Tree::Variable(_) => 1.0,
        Tree::Unary(_, operand) => degree(operand),
        Tree::Binary(Binary::Power, base, exponent) => {
            let power = constant(exponent).map_or(MAX_WHOLE_POWER, f64::abs);
            degree(base) * power.max(1.0) + degree(exponent)
        }
        Tree::Binary(_, left, right) => degree(left) + degree(right),
        Tree::Steps(x, values) => values.iter().map(degree).fold(degree(x), f64::max),
    }
}

/// The value of a tree that has no variables, if it has one in this arithmetic.
pub(super) fn constant<N: Number>(tree: &Tree) -> Option<N> {
    if N::EXACT && degree(tree) > MAX_DEGREE {
        return None;
    }
    evaluate(tree, &|_| Err(Error::TooLarge)).ok()
}

pub(super) fn evaluate<N: Number>(
    tree: &Tree,
    variable: &dyn Fn(usize) -> Result<N, Error>,
) -> Result<N, Error> {
    match tree {
        Tree::Constant(rounded, exact) => Ok(N::from_either(*rounded, exact)),
        Tree::Variable(index) => variable(*index),
        Tree::Unary(operator, operand) => unary(*operator, evaluate(operand, variable)?),
        Tree::Binary(operator, left, right) => {
            binary(*operator, evaluate(left, variable)?, &evaluate(right, variable)?)
        }
        Tree::Steps(x, values) => {
            let place = evaluate(x, variable)? * &N::from_count(values.len() as u64);
            if place.float().is_nan() {
                return Ok(place);
            }
            let passed = (1..values.len() as u64).filter(|&edge| place >= N::from_count(edge));
            evaluate(&values[passed.count()], variable)
        }
    }
}

fn unary<N: Number>(operator: Unary, x: N) -> Result<N, Error> {
    match operator {
        Unary::Group => Ok(x),
        Unary::Negate => Ok(-x),
        Unary::Abs => Ok(if x < N::ZERO { -x } else { x }),
        Unary::Exp => {
            N::from_rounded(libm::exp(x.float()), "the formula uses exp, which is irrational")
        }
        Unary::ExpLessOne => Ok(unary(Unary::Exp, x)? - &N::ONE),
        Unary::Ln => {
            N::from_rounded(libm::log(x.float()), "the formula uses ln, which is irrational")
        }
        Unary::Sqrt => {
            N::from_rounded(x.float().sqrt(), "the formula uses sqrt, which is irrational")
        }
    }
}

fn binary<N: Number>(operator: Binary, x: N, y: &N) -> Result<N, Error> {
    Ok(match operator {
        Binary::Add => x + y,
        Binary::Subtract => x - y,
        Binary::Multiply => x * y,
        Binary::Divide => return divide(x, y),
        Binary::Power => return power(x, y),
        // A NaN on either side must reach the result, where it is reported.
        Binary::Min | Binary::Max | Binary::Comma => match x.partial_cmp(y) {
            None => x + y,
            Some(order) if order.is_lt() == (operator == Binary::Min) => x,
            Some(_) => y.clone(),
        },
    })
}

fn divide<N: Number>(x: N, y: &N) -> Result<N, Error> {
    if N::EXACT && *y == N::ZERO {
        return Err(Error::NoExactValue("the formula divides by zero"));
    }
    Ok(x / y)
}

fn power<N: Number>(base: N, exponent: &N) -> Result<N, Error> {
    let size = exponent.float().abs();
    let whole = N::from_count(size as u64);
    let negative = *exponent == -whole.clone();
    if size > MAX_WHOLE_POWER || !(negative || *exponent == whole) {
        let rounded = libm::pow(base.float(), exponent.float());
        return N::from_rounded(
            rounded,
            "the formula has a power that is not a small whole number",
        );
    }
    let mut result = N::ONE;
    for bit in (0..u32::BITS - (size as u32).leading_zeros()).rev() {
        result = result.clone() * &result;
        if (size as u32 >> bit) & 1 == 1 {
            result *= &base;
        }
    }
    if negative { divide(N::ONE, &result) } else { Ok(result) }
}
