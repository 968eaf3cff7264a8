//! A formula in real numbers, to the precision of a [`Calculator`].

use super::tree::{Binary, Tree, Unary};
use crate::arithmetic::real::{Calculator, Doubt, Real};
use crate::{Number, Rational};

pub(super) fn evaluate(
    tree: &Tree,
    calculator: &Calculator,
    variable: &dyn Fn(usize) -> Real,
) -> Result<Real, Doubt> {
    match tree {
        Tree::Constant(_, value) => Ok(value.clone().into()),
        Tree::Variable(index) => Ok(variable(*index)),
        Tree::Unary(operator, operand) => {
            let x = evaluate(operand, calculator, variable)?;
            match operator {
                Unary::Group => Ok(x),
                Unary::Negate => Ok(x.negated()),
                Unary::Abs => Ok(x.abs()),
                Unary::Exp => calculator.exp(&x),
                Unary::ExpLessOne => calculator.exp_less_one(&x),
                Unary::Ln => calculator.ln(&x),
                Unary::Sqrt => calculator.sqrt(&x),
            }
        }
        Tree::Steps(x, values) => {
            let (x, mut step) = (evaluate(x, calculator, variable)?, 0);
            for edge in 1..values.len() {
                let edge = Rational::from_fraction(edge as u128, values.len() as u128);
                match calculator.compare(&x, &edge.into())? {
                    None => return Ok(x),
                    Some(order) => step += usize::from(order.is_ge()),
                }
            }
            evaluate(&values[step], calculator, variable)
        }
        Tree::Binary(operator, left, right) => {
            let x = evaluate(left, calculator, variable)?;
            let y = evaluate(right, calculator, variable)?;
            match operator {
                Binary::Add => calculator.add(&x, &y),
                Binary::Subtract => calculator.subtract(&x, &y),
                Binary::Multiply => calculator.multiply(&x, &y),
                Binary::Divide => calculator.multiply(&x, &calculator.invert(&y)?),
                Binary::Power => calculator.power(&x, &y),
                Binary::Min | Binary::Max | Binary::Comma => {
                    Ok(match calculator.compare(&x, &y)? {
                        None => Real::Special(f64::NAN),
                        Some(order) if order.is_lt() == (*operator == Binary::Min) => x,
                        Some(_) => y,
                    })
                }
            }
        }
    }
}
