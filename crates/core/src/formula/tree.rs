//! A formula's syntax tree, built by having exmex evaluate the text with trees for values.

use std::str::FromStr;

use exmex::prelude::*;
use exmex::{BinOp, MakeOperators, Operator};

use crate::{Error, Rational};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unary {
    /// Parentheses, which stop a power from regrouping.
    Group,
    Negate,
    Abs,
    Exp,
    /// exp(x) − 1, which no formula spells as one operation.
    ExpLessOne,
    Ln,
    Sqrt,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// Joins arguments until their function replaces it.
    Comma,
}

#[derive(Debug, Clone)]
pub enum Tree {
    Constant(f64, Rational),
    Variable(usize),
    Unary(Unary, Box<Tree>),
    Binary(Binary, Box<Tree>, Box<Tree>),
    /// `steps(x, …)`: one of k values, by which k-th of [0, 1] holds x. A step includes its left end,
    /// and the outer two go on for ever.
    Steps(Box<Tree>, Vec<Tree>),
}

impl Tree {
    /// Whether this tree or any part of it passes a test.
    pub fn any(&self, test: &dyn Fn(&Tree) -> bool) -> bool {
        test(self)
            || match self {
                Self::Unary(_, operand) => operand.any(test),
                Self::Binary(_, left, right) => left.any(test) || right.any(test),
                Self::Steps(x, values) => x.any(test) || values.iter().any(|value| value.any(test)),
                _ => false,
            }
    }

    /// Replaces `1 - x` and `x - 1` by forms that do not cancel, where x is an exponential, or one
    /// of a `pair` of variables that add up to 1.
    pub fn without_cancellation(self, pair: [usize; 2]) -> Self {
        let (operator, left, right) = match self {
            Self::Unary(operator, operand) => {
                return operand.without_cancellation(pair).under(operator);
            }
            Self::Binary(operator, left, right) => {
                (operator, left.without_cancellation(pair), right.without_cancellation(pair))
            }
            Self::Steps(x, values) => {
                let values = values.into_iter().map(|value| value.without_cancellation(pair));
                return Self::Steps(x.without_cancellation(pair).into(), values.collect());
            }
            leaf => return leaf,
        };
        let is_one = |tree: &Self| matches!(tree, Self::Constant(_, value) if value.is_one());
        let other = |index: usize| Self::Variable(pair[0] + pair[1] - index);
        let from_zero = |tree: Self| Self::default().join(Binary::Subtract, tree);
        match (operator, left, right) {
            (Binary::Subtract, one, Self::Variable(x)) if is_one(&one) && pair.contains(&x) => {
                other(x)
            }
            (Binary::Subtract, Self::Variable(x), one) if is_one(&one) && pair.contains(&x) => {
                from_zero(other(x))
            }
            (Binary::Subtract, Self::Unary(Unary::Exp, x), one) if is_one(&one) => {
                x.under(Unary::ExpLessOne)
            }
            (Binary::Subtract, one, Self::Unary(Unary::Exp, x)) if is_one(&one) => {
                from_zero(x.under(Unary::ExpLessOne))
            }
            (operator, left, right) => left.join(operator, right),
        }
    }

    fn under(self, operator: Unary) -> Self {
        Self::Unary(operator, Box::new(self))
    }

    fn join(self, operator: Binary, right: Self) -> Self {
        Self::Binary(operator, Box::new(self), Box::new(right))
    }

    /// exmex reads `-x^2` as `(-x)^2` and `a^b^c` as `(a^b)^c`. Mathematics does neither.
    fn power(self, exponent: Self) -> Self {
        match self {
            Self::Unary(Unary::Negate, base) => base.power(exponent).under(Unary::Negate),
            Self::Binary(Binary::Power, base, inner) => {
                base.join(Binary::Power, inner.power(exponent))
            }
            base => base.join(Binary::Power, exponent),
        }
    }

    /// Applies `operator` between the arguments that commas join.
    fn call(self, operator: Binary) -> Self {
        match self {
            Self::Binary(Binary::Comma, left, right) => {
                left.call(operator).join(operator, *right).under(Unary::Group)
            }
            argument => argument,
        }
    }

    /// The step function whose arguments commas join.
    fn steps(mut self) -> Self {
        let mut values = Vec::new();
        while let Self::Binary(Binary::Comma, earlier, last) = self {
            values.insert(0, *last);
            self = *earlier;
        }
        Self::Steps(self.into(), values)
    }
}

impl Default for Tree {
    fn default() -> Self {
        Self::Constant(0.0, Rational::ZERO)
    }
}

/// exmex asks for this, but meets no literal: numbers reach it as leaves.
impl FromStr for Tree {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Err(Error::Invalid(format!("unexpected `{text}`")))
    }
}

#[derive(Debug, Clone)]
struct Operators;

impl MakeOperators<Tree> for Operators {
    fn make<'a>() -> Vec<Operator<'a, Tree>> {
        let infix =
            |prio, apply: fn(Tree, Tree) -> Tree| BinOp { apply, prio, is_commutative: false };
        vec![
            Operator::make_bin(";", infix(0, |a, b| a.join(Binary::Comma, b))),
            Operator::make_bin("+", infix(1, |a, b| a.join(Binary::Add, b))),
            Operator::make_bin_unary("-", infix(1, |a, b| a.join(Binary::Subtract, b)), |a| {
                a.under(Unary::Negate)
            }),
            Operator::make_bin("*", infix(2, |a, b| a.join(Binary::Multiply, b))),
            Operator::make_bin("/", infix(2, |a, b| a.join(Binary::Divide, b))),
            Operator::make_bin("^", infix(3, Tree::power)),
            Operator::make_unary("group", |a| a.under(Unary::Group)),
            Operator::make_unary("abs", |a| a.under(Unary::Abs)),
            Operator::make_unary("exp", |a| a.under(Unary::Exp)),
            Operator::make_unary("ln", |a| a.under(Unary::Ln)),
            Operator::make_unary("sqrt", |a| a.under(Unary::Sqrt)),
            Operator::make_unary("min", |a| a.call(Binary::Min)),
            Operator::make_unary("max", |a| a.call(Binary::Max)),
            Operator::make_unary("pow", |a| a.call(Binary::Power)),
            Operator::make_unary("steps", Tree::steps),
        ]
    }
}

/// The tree of a text from [`super::tokens::check`].
pub(super) fn parse(text: &str, leaves: &[Tree]) -> Result<Tree, Error> {
    let fault =
        |error: exmex::ExError| Error::Invalid(format!("cannot parse the formula: {error}"));
    let expression = FlatEx::<Tree, Operators>::parse(text).map_err(fault)?;
    let leaf = |name: &String| leaves[name.parse::<usize>().expect("leaves are numbered")].clone();
    expression.eval(&expression.var_names().iter().map(leaf).collect::<Vec<_>>()).map_err(fault)
}
