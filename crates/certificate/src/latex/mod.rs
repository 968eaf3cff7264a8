//! Proofs as LaTeX that needs no package.

mod text;

pub use text::text;

/// A number as the product spells it, in math mode.
pub(crate) fn math(number: &impl ToString) -> String {
    let number = number.to_string();
    match (number.split_once('/'), number.split_once('e')) {
        (Some((above, below)), _) => format!("\\frac{{{above}}}{{{below}}}"),
        (_, Some((digits, exponent))) => format!("{digits}\\cdot 10^{{{exponent}}}"),
        _ => number,
    }
}

/// An algorithm's name or formula.
pub(crate) fn code(name: &impl ToString) -> String {
    format!("\\texttt{{{}}}", text(&name.to_string()))
}
