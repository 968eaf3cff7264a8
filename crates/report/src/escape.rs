//! Keeping users' names and formulas as text in each output format.

use std::borrow::Cow;

pub(crate) fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(crate) fn markdown(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '_' | '|' | '<' | '>' | '[' | ']' | '&' | '$' | '~' => format!("\\{c}"),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

/// A cell that a spreadsheet would run as a formula gets a leading apostrophe, as does one that
/// already has one, so that [`from_csv`] can undo it.
pub(crate) fn csv(cell: &str) -> Cow<'_, str> {
    if cell.starts_with(['=', '+', '-', '@', '\t', '\r', '\'']) && cell.parse::<f64>().is_err() {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

pub(crate) fn from_csv(cell: &str) -> &str {
    cell.strip_prefix('\'').unwrap_or(cell)
}

/// A cell for pgfplots, which knows no quoting, and reads a table with TeX's comments and groups.
pub(crate) fn pgfplots(cell: &str) -> String {
    let replace = |c: char| match c {
        ',' => ";".into(),
        '%' => " percent".into(),
        '#' => "no. ".into(),
        '"' => "”".into(),
        '{' => "(".into(),
        '}' => ")".into(),
        '\\' => "/".into(),
        _ if c.is_control() => " ".into(),
        _ => c.to_string(),
    };
    cell.chars().map(replace).collect()
}
