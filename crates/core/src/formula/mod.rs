//! Arithmetic formulas, parsed once and evaluated in any of the arithmetics.
//!
//! A formula has numbers, names, `+ - * / ^`, parentheses, the constant `e`, and the functions
//! `exp`, `ln`, `sqrt`, `abs`, `min`, `max`, `pow` and `steps`. An algorithm's formula can also sum up its row,
//! and end in a condition.

pub(crate) mod bounded;
pub(crate) mod condition;
mod plain;
mod precise;
pub(crate) mod slope;
pub(crate) mod tagged;
mod tokens;
pub mod tree;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use crate::{Calculator, Doubt, Error, Number, Rational, Real};
use bounded::Program;
use tree::Tree;

/// A parsed formula.
#[derive(Debug, Clone)]
pub struct Formula {
    text: String,
    tree: Tree,
    degree: f64,
    /// The calls such as `row_max(gain)`. In the tree they are the variables after the named ones.
    pub(crate) summaries: Vec<(Summary, Formula)>,
}

/// One number from an expression's values at all the feasible nodes of an arrival.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Summary {
    Largest,
    Least,
    Sum,
    /// How many of the values are above 0.
    Count,
}

impl Summary {
    const NAMES: [(&str, Self); 4] = [
        ("row_max", Self::Largest),
        ("row_min", Self::Least),
        ("row_sum", Self::Sum),
        ("row_count", Self::Count),
    ];

    fn named(text: &str) -> Option<Self> {
        Self::NAMES.into_iter().find(|(name, _)| *name == text).map(|(_, summary)| summary)
    }
}

/// What the names in a formula can stand for.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub variables: &'a [&'a str],
    pub constants: &'a BTreeMap<String, Rational>,
    /// Whether it is an algorithm's, and so has a row to sum up.
    pub has_row: bool,
}

impl Formula {
    /// Parses `text`. A name is one of `variables`, known later by its index there, or of
    /// `constants`. An error points at its place in the text.
    pub fn parse(
        text: &str,
        variables: &[&str],
        constants: &BTreeMap<String, Rational>,
    ) -> Result<Self, Error> {
        Self::parse_part(text, 0..text.len(), Scope { variables, constants, has_row: false })
    }

    pub(crate) fn parse_part(text: &str, part: Range<usize>, scope: Scope) -> Result<Self, Error> {
        let checked = tokens::check(text, part.clone(), scope)?;
        let tree = tree::parse(&checked.text, &checked.leaves)?;
        let (text, degree) = (text[part].trim().to_owned(), plain::degree(&tree));
        // A summary can be as long as its argument, wherever it stands.
        let widest = checked.summaries.iter().map(|(_, inner)| inner.degree).fold(1.0, f64::max);
        Ok(Self { text, degree: degree * widest, tree, summaries: checked.summaries })
    }

    /// The same formula in a form that floats compute better, given that two variables add up to 1.
    pub(crate) fn without_cancellation(self, first: usize, second: usize) -> Self {
        Self { tree: self.tree.without_cancellation([first, second]), ..self }
    }

    /// The value, given the value of each variable.
    pub fn evaluate<N: Number>(&self, variable: impl Fn(usize) -> N) -> Result<N, Error> {
        self.try_evaluate(&|index| Ok(variable(index)))
    }

    pub(crate) fn try_evaluate<N: Number>(
        &self,
        variable: &dyn Fn(usize) -> Result<N, Error>,
    ) -> Result<N, Error> {
        if N::EXACT && self.degree > plain::MAX_DEGREE {
            return Err(Error::NoExactValue(
                "the formula's powers are too high to compute in rationals",
            ));
        }
        plain::evaluate(&self.tree, variable)
    }

    /// The value as a fraction where it is one, and otherwise enclosed.
    pub fn evaluate_precisely(
        &self,
        calculator: &Calculator,
        variable: &dyn Fn(usize) -> Real,
    ) -> Result<Real, Doubt> {
        precise::evaluate(&self.tree, calculator, variable)
    }

    /// The form in which it is evaluated in floats with error bounds.
    pub(crate) fn program(&self) -> Program {
        Program::new(&self.tree)
    }

    /// Its syntax tree.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Whether the variable with this index occurs in it.
    pub fn uses(&self, variable: usize) -> bool {
        self.tree.any(&|tree| matches!(tree, Tree::Variable(index) if *index == variable))
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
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
            ("steps(x / 6, 1, 2, 3, 4)", 3.0),
            ("steps(x, 1, min(2, k)) + steps(-x, k, 0)", 12.0),
            ("-steps(0.49, steps(x, 5, 6), 7)^2", -36.0),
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
