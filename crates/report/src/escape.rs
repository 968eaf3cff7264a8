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

const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "mathit{o}",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];

/// Text for pdflatex with no extra package. A character that it has no glyph for becomes its code.
pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        // Braces keep these from being read as an argument of the `\\` before them.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '≤' => "$\\le$".into(),
        '≥' => "$\\ge$".into(),
        '±' => "$\\pm$".into(),
        '×' => "$\\times$".into(),
        '−' => "$-$".into(),
        '→' => "$\\to$".into(),
        '√' => "$\\surd$".into(),
        '·' => "$\\cdot$".into(),
        '²' => "$^2$".into(),
        '–' | '—' | '’' | '‘' | '“' | '”' | '…' => c.into(),
        'α'..='ω' => format!("$\\{}$", GREEK[c as usize - 'α' as usize]),
        'À'..='ÿ' if !"ÐÞðþ÷".contains(c) => c.into(),
        _ if c.is_control() => " ".into(),
        _ if c.is_ascii() => c.into(),
        _ => format!("U+{:04X}", u32::from(c)),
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
