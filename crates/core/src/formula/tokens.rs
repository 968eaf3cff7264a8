//! A pass over a formula's tokens that finds the place of any mistake, which exmex does not report,
//! and rewrites the text so that names and numbers reach exmex as numbered leaves.

use std::ops::Range;

use super::tree::{Tree, Unary};
use super::{Formula, Scope, Summary};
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

/// One more, whose name a constant may have too.
const STEPS: (&str, usize, usize) = ("steps", 2, usize::MAX);

/// An open parenthesis.
struct Open {
    at: usize,
    function: Option<(&'static str, usize, usize)>,
    arguments: usize,
}

/// A part of a formula that has passed the check.
pub(super) struct Checked {
    /// The text for exmex, in which `{k}` stands for the k-th of the leaves.
    pub text: String,
    pub leaves: Vec<Tree>,
    pub summaries: Vec<(Summary, Formula)>,
}

/// An error that points at a byte of the text.
pub(super) fn fault(text: &str, at: usize, cause: &str) -> Error {
    let column = text[..at].chars().count() + 1;
    let line = text.replace(char::is_whitespace, " ");
    Error::Invalid(format!("column {column} of the formula: {cause}\n  {line}\n  {:>column$}", "^"))
}

pub(super) fn check(text: &str, part: Range<usize>, scope: Scope) -> Result<Checked, Error> {
    let Scope { variables, constants, .. } = scope;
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
    let fault = |at: usize, cause: &str| fault(text, at, cause);
    let (mut output, mut leaves, mut open) = (String::new(), Vec::new(), Vec::<Open>::new());
    let mut wants_value = true;
    let mut summaries = Vec::new();
    let mut tokens = split(text, part.clone()).into_iter().peekable();
    while let Some((at, token)) = tokens.next() {
        let opening = tokens.peek().filter(|next| next.1 == "(").map(|next| next.0);
        let summary = Summary::named(token).filter(|_| scope.has_row && wants_value);
        if let Some((summary, opening)) = summary.zip(opening) {
            let mut depth = 0;
            let closing = tokens.find(|&(_, token)| {
                depth += i32::from(token == "(") - i32::from(token == ")");
                depth == 0
            });
            let (closing, _) = closing.ok_or_else(|| fault(opening, "this `(` is never closed"))?;
            output += &format!("{{{}}}", leaves.len());
            leaves.push(Tree::Variable(variables.len() + summaries.len()));
            summaries.push((summary, Formula::parse_part(text, opening + 1..closing, scope)?));
            wants_value = false;
            continue;
        }
        let mut functions = FUNCTIONS.into_iter().chain(opening.map(|_| STEPS));
        let function = functions.find(|function| function.0 == token);
        let is_value = token.starts_with(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
        match (token, wants_value) {
            ("+", true) => {}
            ("-", true) => output += "-",
            (_, true) if token == "(" || function.is_some() => {
                if function.is_some() {
                    match tokens.next() {
                        Some((_, "(")) => {}
                        other => {
                            return Err(fault(other.map_or(part.end, |t| t.0), "expected `(`"));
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
                leaves.push(
                    leaf(token, opening.is_some(), scope).map_err(|cause| fault(at, &cause))?,
                );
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
            ("<" | ">", false) if scope.has_row => {
                return Err(fault(
                    at,
                    &format!(
                        "`{token}` belongs in one condition at the end, as in `gain if p {token} 0.5`"
                    ),
                ));
            }
            (_, false) => {
                return Err(fault(
                    at,
                    &format!("expected an operator (+ - * / ^), found `{token}`"),
                ));
            }
        }
    }
    match open.last() {
        _ if wants_value => Err(fault(part.end, "expected a value, but the formula ends")),
        Some(open) => Err(fault(open.at, "this `(` is never closed")),
        None => Ok(Checked { text: output, leaves, summaries }),
    }
}

fn leaf(token: &str, is_called: bool, scope: Scope) -> Result<Tree, String> {
    let Scope { variables, constants, .. } = scope;
    let constant = |value: Rational| Tree::Constant(value.float(), value);
    if token.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return parse_rational(token).map(constant).map_err(|error| error.to_string());
    }
    if token == "e" {
        return Ok(Tree::Unary(Unary::Exp, Box::new(constant(Rational::ONE))));
    }
    let variable = variables.iter().position(|&name| name == token).map(Tree::Variable);
    let known = variable.or_else(|| constants.get(token).cloned().map(constant));
    known.ok_or_else(|| {
        if is_called { unknown_function(token, scope) } else { unknown_value(token, scope) }
    })
}

fn unknown_function(name: &str, scope: Scope) -> String {
    let summaries = Summary::NAMES.into_iter().filter(|_| scope.has_row).map(|(name, _)| name);
    let functions: Vec<_> =
        FUNCTIONS.into_iter().chain([STEPS]).map(|function| function.0).chain(summaries).collect();
    let remedy = match name.to_lowercase().strip_prefix("log") {
        Some("") => "write the natural logarithm as `ln`".into(),
        Some("1p") => "write it as `ln(1 + x)`".into(),
        Some(base) if base.parse::<u32>().is_ok() => format!("write it as `ln(x) / ln({base})`"),
        _ => format!(
            "the nearest is `{}`",
            nearest_name(name, functions.clone()).unwrap_or_default()
        ),
    };
    format!("unknown function `{name}`; {remedy} (the functions are {})", functions.join(", "))
}

fn unknown_value(name: &str, scope: Scope) -> String {
    let variables = scope.variables.iter().copied().filter(|name| !name.is_empty());
    let known: Vec<_> =
        variables.chain(scope.constants.keys().map(String::as_str)).chain(["e"]).collect();
    let nearest = nearest_name(name, known.clone()).unwrap_or_default();
    let mut cause = format!(
        "unknown name `{name}`; the nearest is `{nearest}` (the values are {})",
        known.join(", ")
    );
    if scope.has_row {
        cause += &format!(
            ". If it is a constant, give it a value with --set {name}=VALUE, or with `constants` in a config or in Python"
        );
    }
    cause
}

/// The tokens of a part of the text, each with its byte offset in the whole.
pub(super) fn split(text: &str, part: Range<usize>) -> Vec<(usize, &str)> {
    let mut tokens = Vec::new();
    let mut rest = text[part.clone()].trim_start();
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
        tokens.push((part.end - rest.len(), &rest[..end]));
        rest = rest[end..].trim_start();
    }
    tokens
}
