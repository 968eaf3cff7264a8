//! The ending `if A >= B` of an algorithm's formula.

use std::cmp::Ordering;

use super::tokens::{fault, split};
use super::{Formula, Scope};
use crate::Error;

/// A comparison of two expressions.
#[derive(Debug)]
pub(crate) struct Condition<T> {
    pub sides: [T; 2],
    pub comparison: Comparison,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Comparison {
    wanted: Ordering,
    or_equal: bool,
}

impl Comparison {
    /// Whether it holds when the left side is in this order to the right.
    pub fn holds(self, order: Ordering) -> bool {
        order == self.wanted || (self.or_equal && order.is_eq())
    }
}

/// A score, and its condition if it has one.
pub(crate) fn parse(
    text: &str,
    scope: Scope,
) -> Result<(Formula, Option<Condition<Formula>>), Error> {
    let tokens = split(text, 0..text.len());
    // Anywhere but after a value, `if` can be the name of a constant.
    let ends_a_value =
        |token: &str| token.ends_with(|c: char| c.is_alphanumeric() || "_.)".contains(c));
    let Some(place) =
        (1..tokens.len()).find(|&k| tokens[k].1 == "if" && ends_a_value(tokens[k - 1].1))
    else {
        return Ok((Formula::parse_part(text, 0..text.len(), scope)?, None));
    };
    let keyword = tokens[place].0;
    let score = Formula::parse_part(text, 0..keyword, scope)?;
    let sign = tokens[place..].iter().find(|(_, token)| matches!(*token, "<" | ">"));
    let &(at, sign) = sign.ok_or_else(|| {
        fault(text, keyword, "a condition compares two values with <, <=, > or >=")
    })?;
    let comparison = Comparison {
        wanted: if sign == "<" { Ordering::Less } else { Ordering::Greater },
        or_equal: text[at + 1..].starts_with('='),
    };
    let left = Formula::parse_part(text, keyword + "if".len()..at, scope)?;
    let right =
        Formula::parse_part(text, at + 1 + usize::from(comparison.or_equal)..text.len(), scope)?;
    Ok((score, Some(Condition { sides: [left, right], comparison })))
}
