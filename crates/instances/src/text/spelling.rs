//! Different ways to write one number or one label.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// A number with a decimal point for a decimal comma, and a hyphen for a minus sign. R's and
/// Python's truth values are 1 and 0.
pub(crate) fn plain_number(cell: &str) -> Cow<'_, str> {
    match cell {
        "TRUE" | "True" => return "1".into(),
        "FALSE" | "False" => return "0".into(),
        _ => {}
    }
    if cell.bytes().all(|byte| byte != b',' && byte.is_ascii()) {
        return cell.into();
    }
    cell.replace(',', ".").replace('\u{2212}', "-").into()
}

/// Roughly the number that a cell holds, as a decimal, a fraction or a percentage. NaN counts, so
/// that it is refused as a value and not taken for a name.
pub(crate) fn as_float(cell: &str) -> Option<f64> {
    let cell = plain_number(cell);
    let parse = |text: &str| text.trim().parse::<f64>().ok();
    match (cell.strip_suffix('%'), cell.split_once('/')) {
        (Some(percent), _) => Some(parse(percent)? / 100.0),
        (_, Some((above, below))) => Some(parse(above)? / parse(below)?),
        _ => parse(&cell),
    }
}

/// A label as it is compared: accents are composed, and a whole number that was written as a float
/// loses its decimals.
pub(crate) fn plain_label(cell: &str) -> Cow<'_, str> {
    if !cell.is_ascii() {
        return cell.nfc().collect();
    }
    let written_as_float = cell.ends_with(".0") || cell.contains("e+") || cell.contains("E+");
    match written_as_float.then(|| cell.parse::<f64>()) {
        Some(Ok(value)) if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string().into(),
        _ => cell.into(),
    }
}

/// Whether a line opens a Matrix Market file. The Network Data Repository writes it
/// with one `%`, not two.
pub(crate) fn is_banner(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('%')
        && line.trim_start_matches('%').trim_start().to_lowercase().starts_with("matrixmarket")
}

/// Whether a cell is how R, pandas or NumPy write that there is no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    matches!(cell, "NA" | "NaN" | "nan" | "<NA>" | "N/A")
}

/// A name without its case, spaces and punctuation.
pub(crate) fn key(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a label is a usual name for a row or a column that sums up the rest.
pub(crate) fn is_margin(label: &str) -> bool {
    matches!(
        key(label).trim_start_matches("grand"),
        "all" | "total" | "sum" | "mean" | "average" | "avg"
    )
}
