//! Splitting a line into cells.

use std::borrow::Cow;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::error::Fault;
use crate::source::is_comment;

/// What separates cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Separator {
    /// Any run of white space. A cell that starts with `#` or `%` starts a comment.
    Spaces,
    /// One character, with CSV's quoting.
    Byte(u8),
}

impl Separator {
    /// The separator that most lines of data show. `is_table` says that the file is called CSV or
    /// TSV, where a tab is a separator even if white space would do.
    pub fn detect(head: &[(u64, String)], is_table: bool) -> Self {
        let unquoted = |line: &str| line.split('"').step_by(2).collect::<Vec<_>>().join("x");
        let data = head.iter().filter(|(_, line)| !is_comment(line));
        let without_remark = |line: &'_ str| {
            unquoted(line.split(" #").next().unwrap_or(line).split(" % ").next().unwrap_or(line))
        };
        let lines: Vec<_> = data.map(|(_, line)| without_remark(line)).collect();
        // The last line has the casting vote, since the first may be a title.
        let most = |test: &dyn Fn(&str) -> bool| {
            let votes = lines.iter().chain(lines.last()).filter(|line| test(line)).count();
            2 * votes > lines.len() + 1
        };
        let has_phrase = |line: &str| {
            line.split('\t')
                .any(|cell| cell.trim().contains(' ') && cell.contains(char::is_alphabetic))
        };
        let needs_tabs = is_table
            || lines
                .iter()
                .any(|line| line.starts_with('\t') || (line.contains('\t') && has_phrase(line)));
        let ends_in_decimal_comma = |line: &str| {
            let words: Vec<_> = line.split_whitespace().collect();
            words.len() >= 3
                && line.matches(',').count() == 1
                && words.last().is_some_and(|word| word.contains(',') && as_float(word).is_some())
        };
        if most(&|line| line.contains(';')) {
            Self::Byte(b';')
        } else if most(&|line| line.contains('\t') && !line.contains(",\t")) {
            if needs_tabs { Self::Byte(b'\t') } else { Self::Spaces }
        } else if most(&|line| line.contains(',') && !ends_in_decimal_comma(line)) {
            Self::Byte(b',')
        } else if most(&|line| line.contains('|')) {
            Self::Byte(b'|')
        } else {
            // A ragged table may have no majority, and must not be read as one column of words.
            let has = |byte: u8| {
                lines.iter().any(|line| {
                    line.contains(char::from(byte)) && (is_table || !line.trim().contains(' '))
                })
            };
            [b';', b','].into_iter().find(|&byte| has(byte)).map_or(Self::Spaces, Self::Byte)
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Spaces => "white space",
            Self::Byte(b'\t') => "tabs",
            Self::Byte(b';') => "semicolons",
            Self::Byte(b'|') => "bars",
            Self::Byte(_) => "commas",
        }
    }
}

/// The cells of one line, in buffers that the next line reuses.
pub(crate) struct Cells {
    separator: Separator,
    csv: csv_core::Reader,
    text: String,
    ranges: Vec<Range<usize>>,
}

impl Cells {
    pub fn new(separator: Separator) -> Self {
        let delimiter = if let Separator::Byte(byte) = separator { byte } else { b' ' };
        let csv = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { separator, csv, text: String::new(), ranges: Vec::new() }
    }

    pub fn split(&mut self, number: u64, line: &str) -> Result<(), Fault> {
        self.text.clear();
        self.ranges.clear();
        match self.separator {
            // Most lines of a large file are plain, and are split byte by byte.
            Separator::Spaces
                if line.bytes().fold(true, |plain, byte| {
                    plain & (byte > b'%' && byte.is_ascii() || byte == b' ' || byte == b'\t')
                }) =>
            {
                self.text.push_str(line);
                let mut start = 0;
                for end in (0..=line.len())
                    .filter(|&at| line.as_bytes().get(at).is_none_or(|&byte| byte <= b' '))
                {
                    self.ranges.extend((start < end).then_some(start..end));
                    start = end + 1;
                }
            }
            Separator::Spaces => {
                for word in line.split_whitespace().take_while(|word| !word.starts_with(['#', '%']))
                {
                    self.push(word.trim_matches('"'));
                }
            }
            Separator::Byte(byte) if !line.contains('"') => {
                line.split(char::from(byte)).for_each(|cell| self.push(cell.trim()))
            }
            Separator::Byte(_) => return self.split_quoted(number, line),
        }
        Ok(())
    }

    fn split_quoted(&mut self, number: u64, line: &str) -> Result<(), Fault> {
        let terminated = format!("{line}\n");
        let (mut input, mut output) = (terminated.as_bytes(), vec![0; terminated.len()]);
        self.csv.reset();
        loop {
            let padding = input.iter().take_while(|&&byte| byte == b' ').count();
            input = &input[padding..];
            let (outcome, read, written) = self.csv.read_field(input, &mut output);
            let csv_core::ReadFieldResult::Field { record_end } = outcome else {
                return Err(Fault::at(
                    number,
                    "a quote is not closed on this line; a cell cannot span lines",
                ));
            };
            self.push(String::from_utf8_lossy(&output[..written]).trim());
            input = &input[read..];
            if record_end {
                return Ok(());
            }
        }
    }

    #[inline]
    fn push(&mut self, cell: &str) {
        self.ranges.push(self.text.len()..self.text.len() + cell.len());
        self.text.push_str(cell);
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// The number of cells, not counting empty ones at the end.
    pub fn filled(&self) -> usize {
        self.ranges.iter().rposition(|range| !range.is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell, which is empty past the end of the line.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        self.ranges.get(column).map_or("", |range| &self.text[range.clone()])
    }

    pub fn to_vec(&self) -> Vec<String> {
        (0..self.len()).map(|column| self.get(column).to_owned()).collect()
    }
}

/// A number with a decimal point for a decimal comma, and a hyphen for a minus sign.
#[inline]
pub(crate) fn plain_number(cell: &str) -> Cow<'_, str> {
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
#[inline]
pub(crate) fn plain_label(cell: &str) -> Cow<'_, str> {
    if !cell.is_ascii() {
        return cell.nfc().collect();
    }
    let written_as_float = cell.contains('.') && (cell.ends_with(".0") || cell.contains("e+"));
    match written_as_float.then(|| cell.parse::<f64>()) {
        Some(Ok(value)) if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string().into(),
        _ => cell.into(),
    }
}
