//! A pass over a formula's tokens that finds the place of any mistake, which exmex does not report,
//! and rewrites the text so that names and numbers reach exmex as numbered leaves.

use std::collections::BTreeMap;

use super::tree::{Tree, Unary};
use crate::{Error, Number, Rational, nearest_name, parse_rational};

/// The longest formula, in characters. It bounds the depth of the tree.
const MAX_LENGTH: usize = 1000;
const MAX_NESTING: usize = 32;
/// Each function with the fewest and the most arguments that it takes.
const FUNCTIONS: [(&str, usize, usize); 7] = [
    ("exp", 1, 1),
    ("ln", 1, 1),
    ("sqrt", 1, 1),
    ("abs", 1, 1),
    ("pow", 2, 2),
    ("min", 2, usize::MAX),
    ("max", 2, usize::MAX),
];

/// An open parenthesis.
struct Open {
    at: usize,
    function: Option<(&'static str, usize, usize)>,
    arguments: usize,
}

/// The text for exmex, in which `{k}` stands for the k-th of the leaves.
pub(super) fn check(
    text: &str,
    variables: &[&str],
    constants: &BTreeMap<String, Rational>,
) -> Result<(String, Vec<Tree>), Error> {
    if text.len() > MAX_LENGTH {
        return Err(Error::Invalid(format!("a formula is limited to {MAX_LENGTH} characters")));
    }
    let reserved = |name: &&String| {
        variables.contains(&name.as_str()) || *name == "e" || FUNCTIONS.iter().any(|f| f.0 == *name)
    };
    if let Some(name) = constants.keys().find(reserved) {
        return Err(Error::Invalid(format!(
            "`{name}` already has a meaning in formulas, so it cannot name a parameter"
        )));
    }
    let fault = |at: usize, cause: &str| {
        let column = text[..at].chars().count() + 1;
        let line = text.replace(char::is_whitespace, " ");
        Error::Invalid(format!(
            "column {column} of the formula: {cause}\n  {line}\n  {:>column$}",
            "^"
        ))
    };
    let (mut output, mut leaves, mut open) = (String::new(), Vec::new(), Vec::<Open>::new());
    let mut wants_value = true;
    let mut tokens = split(text).into_iter();
    while let Some((at, token)) = tokens.next() {
        let function = FUNCTIONS.into_iter().find(|function| function.0 == token);
        let is_value = token.starts_with(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
        match (token, wants_value) {
            ("+", true) => {}
            ("-", true) => output += "-",
            (_, true) if token == "(" || function.is_some() => {
                if function.is_some() {
                    match tokens.next() {
                        Some((_, "(")) => {}
                        other => {
                            return Err(fault(other.map_or(text.len(), |t| t.0), "expected `(`"));
                        }
                    }
                }
                if open.len() == MAX_NESTING {
                    return Err(fault(at, &format!("nesting is limited to {MAX_NESTING} levels")));
                }
                open.push(Open { at, function, arguments: 1 });
                output += &format!("{}(", function.map_or("group", |function| function.0));
            }
            (_, true) if is_value => {
                output += &format!("{{{}}}", leaves.len());
                leaves.push(leaf(token, variables, constants).map_err(|cause| fault(at, &cause))?);
                wants_value = false;
            }
            ("+" | "-" | "*" | "/" | "^" | "**", false) => {
                output += if token == "**" { "^" } else { token };
                wants_value = true;
            }
            (",", false) => {
                let call = open.last_mut().filter(|open| open.function.is_some());
                call.ok_or_else(|| fault(at, "a comma belongs between a function's arguments"))?
                    .arguments += 1;
                output += ";";
                wants_value = true;
            }
            (")", false) => {
                let call = open.pop().ok_or_else(|| fault(at, "this `)` has no `(`"))?;
                if let Some((name, fewest, most)) = call.function
                    && !(fewest..=most).contains(&call.arguments)
                {
                    let bound = if most > fewest { "at least " } else { "" };
                    return Err(fault(
                        call.at,
                        &format!("`{name}` takes {bound}{fewest} argument(s)"),
                    ));
                }
                output += ")";
            }
            (_, true) => return Err(fault(at, &format!("expected a value, found `{token}`"))),
            (_, false) => {
                return Err(fault(
                    at,
                    &format!("expected an operator (+ - * / ^), found `{token}`"),
                ));
            }
        }
    }
    match open.last() {
        _ if wants_value => Err(fault(text.len(), "expected a value, but the formula ends")),
        Some(open) => Err(fault(open.at, "this `(` is never closed")),
        None => Ok((output, leaves)),
    }
}

fn leaf(
    token: &str,
    variables: &[&str],
    constants: &BTreeMap<String, Rational>,
) -> Result<Tree, String> {
    let constant = |value: Rational| Tree::Constant(value.float(), value);
    if token.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return parse_rational(token).map(constant).map_err(|error| error.to_string());
    }
    if token == "e" {
        return Ok(Tree::Unary(Unary::Exp, Box::new(constant(Rational::ONE))));
    }
    let variable = variables.iter().position(|&name| name == token).map(Tree::Variable);
    variable.or_else(|| constants.get(token).cloned().map(constant)).ok_or_else(|| {
        let variables = || variables.iter().copied().filter(|name| !name.is_empty());
        let known = || variables().chain(constants.keys().map(String::as_str));
        let nearest = nearest_name(token, known().chain(FUNCTIONS.map(|function| function.0)));
        let names: Vec<_> = known().chain(["e"]).collect();
        format!(
            "unknown name `{token}`; the nearest is `{}` (the values are {})",
            nearest.unwrap_or("e"),
            names.join(", ")
        )
    })
}

/// The tokens, each with its byte offset.
fn split(text: &str) -> Vec<(usize, &str)> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let word_end =
            |from: usize| rest[from..].find(|c| !in_word(c)).map_or(rest.len(), |end| from + end);
        let mut end = match first {
            _ if in_word(first) => word_end(0),
            _ if rest.starts_with("**") => 2,
            _ => first.len_utf8(),
        };
        let is_number = first.is_ascii_digit() || first == '.';
        if is_number && rest[..end].ends_with(['e', 'E']) && rest[end..].starts_with(['+', '-']) {
            end = word_end(end + 1);
        }
        tokens.push((text.len() - rest.len(), &rest[..end]));
        rest = rest[end..].trim_start();
    }
    tokens
}
