//! Arithmetic formulas, parsed once and evaluated in either arithmetic.
//!
//! A formula has numbers, names, `+ - * / ^`, parentheses, the constant `e`, and the functions
//! `exp`, `ln`, `sqrt`, `abs`, `min`, `max` and `pow`.

mod tokens;
mod tree;

use std::collections::BTreeMap;
use std::fmt;

use crate::{Error, Number, Rational};
use tree::{Binary, Tree, Unary};

/// The largest whole power that is computed by multiplying, and so exactly.
const MAX_WHOLE_POWER: f64 = 1024.0;

/// How many times as long as its inputs a rational result may be.
const MAX_DEGREE: f64 = 4096.0;

/// Writes one variable's values into an empty column.
type Fill<'a, N> = dyn Fn(usize, &mut Vec<N>) -> Result<(), Error> + 'a;

/// A parsed formula.
#[derive(Debug, Clone)]
pub struct Formula {
    text: String,
    tree: Tree,
    degree: f64,
}

impl Formula {
    /// Parses `text`. A name is one of `variables`, known later by its index there, or of
    /// `constants`. An error points at its place in the text.
    pub fn parse(
        text: &str,
        variables: &[&str],
        constants: &BTreeMap<String, Rational>,
    ) -> Result<Self, Error> {
        let (normalised, leaves) = tokens::check(text, variables, constants)?;
        let tree = tree::parse(&normalised, &leaves)?;
        Ok(Self { text: text.to_owned(), degree: degree(&tree), tree })
    }

    /// The value, given the value of each variable.
    pub fn evaluate<N: Number>(&self, variable: impl Fn(usize) -> N) -> Result<N, Error> {
        let fill = |index: usize, column: &mut Vec<N>| {
            column.push(variable(index));
            Ok(())
        };
        Ok(self.evaluate_columns(1, &mut Vec::new(), &fill)?.swap_remove(0))
    }

    /// The values on `rows` rows at once. Columns are taken from `spare` and returned to it.
    pub(crate) fn evaluate_columns<N: Number>(
        &self,
        rows: usize,
        spare: &mut Vec<Vec<N>>,
        fill: &Fill<N>,
    ) -> Result<Vec<N>, Error> {
        if N::EXACT && self.degree > MAX_DEGREE {
            return Err(Error::NoExactValue(
                "the formula's powers are too high to compute in rationals",
            ));
        }
        evaluate(&self.tree, rows, spare, fill)
    }

    pub(crate) fn uses(&self, variable: usize) -> bool {
        self.tree.any(&|tree| matches!(tree, Tree::Variable(index) if *index == variable))
    }

    /// Whether rational inputs give a rational value, as far as the text shows.
    pub(crate) fn is_rational(&self) -> bool {
        !self.tree.any(&|tree| match tree {
            Tree::Unary(operator, _) => matches!(operator, Unary::Exp | Unary::Ln | Unary::Sqrt),
            Tree::Binary(Binary::Power, _, exponent) => {
                exponent.any(&|part| matches!(part, Tree::Constant(_, value) if !value.is_int()))
            }
            _ => false,
        })
    }

    /// Whether terms are added or subtracted, and so can cancel.
    pub(crate) fn has_sums(&self) -> bool {
        self.tree.any(&|tree| matches!(tree, Tree::Binary(Binary::Add | Binary::Subtract, ..)))
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A bound on the length of the result in rationals, in lengths of an input.
fn degree(tree: &Tree) -> f64 {
    match tree {
        Tree::Constant(..) | Tree::Variable(_) => 1.0,
        Tree::Unary(_, operand) => degree(operand),
        Tree::Binary(Binary::Power, base, exponent) => {
            let power = evaluate(exponent, 1, &mut Vec::new(), &|_, _| Err(Error::TooLarge))
                .map_or(MAX_WHOLE_POWER, |value: Vec<f64>| value[0].abs());
            degree(base) * power.max(1.0) + degree(exponent)
        }
        Tree::Binary(_, left, right) => degree(left) + degree(right),
    }
}

fn evaluate<N: Number>(
    tree: &Tree,
    rows: usize,
    spare: &mut Vec<Vec<N>>,
    fill: &Fill<N>,
) -> Result<Vec<N>, Error> {
    let mut column;
    match tree {
        Tree::Constant(..) | Tree::Variable(_) => {
            column = spare.pop().unwrap_or_default();
            column.clear();
            match tree {
                Tree::Constant(rounded, exact) => {
                    column.resize(rows, N::from_either(*rounded, exact))
                }
                Tree::Variable(index) => fill(*index, &mut column)?,
                _ => {}
            }
        }
        Tree::Unary(operator, operand) => {
            column = evaluate(operand, rows, spare, fill)?;
            for value in &mut column {
                *value = unary(*operator, std::mem::take(value))?;
            }
        }
        Tree::Binary(operator, left, right) => {
            column = evaluate(left, rows, spare, fill)?;
            let others = evaluate(right, rows, spare, fill)?;
            for (value, other) in column.iter_mut().zip(&others) {
                *value = binary(*operator, std::mem::take(value), other)?;
            }
            spare.push(others);
        }
    }
    Ok(column)
}

#[inline]
fn unary<N: Number>(operator: Unary, x: N) -> Result<N, Error> {
    match operator {
        Unary::Group => Ok(x),
        Unary::Negate => Ok(-x),
        Unary::Abs => Ok(if x < N::ZERO { -x } else { x }),
        Unary::Exp => {
            N::from_rounded(libm::exp(x.float()), "the formula uses exp, which is irrational")
        }
        Unary::Ln => {
            N::from_rounded(libm::log(x.float()), "the formula uses ln, which is irrational")
        }
        Unary::Sqrt => {
            N::from_rounded(x.float().sqrt(), "the formula uses sqrt, which is irrational")
        }
    }
}

#[inline]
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

#[inline]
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

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Formula, Error> {
        Formula::parse(text, &["x", "expected"], &[("k".into(), Rational::from(10u8))].into())
    }

    #[test]
    fn operators_bind_as_in_mathematics() {
        for (text, value) in [
            ("-x^2", -9.0),
            ("(-x)^2", 9.0),
            ("2^x^2", 512.0),
            ("(2^x)^2", 64.0),
            ("2**-1", 0.5),
            ("2^-1^2", 0.5),
            ("k - x - 1", 6.0),
            ("k - x + 1", 8.0),
            ("12 / x * 2", 8.0),
            ("12 / x / 2", 2.0),
            ("1 - -x * 2", 7.0),
            ("max(min(x, 2) * 3, -expected, 1e0)", 6.0),
            ("pow(-x, 2) + abs(-1)", 10.0),
            ("-abs(x)^2", -9.0),
            ("ln(e) + sqrt(4)", 3.0),
            ("+x", 3.0),
        ] {
            assert_eq!(parse(text).unwrap().evaluate(|_| 3.0).unwrap(), value, "{text}");
        }
    }

    #[test]
    fn decimals_in_a_formula_are_exact() {
        let value: Rational =
            parse("0.49 + 0.42 + 0.09").unwrap().evaluate(|_| Rational::ZERO).unwrap();
        assert_eq!(value, Rational::ONE);
    }

    #[test]
    fn a_tower_of_powers_is_refused_in_rationals() {
        let tower = parse("((x^999)^999)^999").unwrap().evaluate(|_| Rational::from(3u8));
        assert!(matches!(tower, Err(Error::NoExactValue(_))));
    }

    #[test]
    fn an_error_points_at_its_column() {
        for (text, column, cause) in [
            ("x * expeted", 5, "`expected`"),
            ("x * * 2", 5, "a value"),
            ("(x + 1", 1, "never closed"),
            ("x + 1)", 6, "no `(`"),
            ("2 x", 3, "an operator"),
            ("x +", 4, "a value"),
            ("exp x", 5, "`(`"),
            ("exp(x, 1)", 1, "1 argument"),
            ("x > 1", 3, "`>`"),
            ("x, 1", 2, "comma"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(
                message.contains(&format!("column {column}")) && message.contains(cause),
                "{message}"
            );
        }
    }
}
