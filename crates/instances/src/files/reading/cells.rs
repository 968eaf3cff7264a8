//! Splitting a line into cells.

use std::ops::Range;

use crate::files::reading::account::Tally;
use crate::text::error::Fault;
use crate::text::separator::{Separator, split_attributes};
use crate::text::source::is_comment;
use crate::text::spelling::{is_banner, is_missing};

/// The cells of one line.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    text: &'a str,
    ranges: &'a [Range<usize>],
}

impl<'a> Cells<'a> {
    pub fn len(self) -> usize {
        self.ranges.len()
    }

    /// The number of cells, not counting empty ones at the end.
    #[inline]
    pub fn filled(self) -> usize {
        self.ranges.iter().rposition(|range| !range.is_empty()).map_or(0, |last| last + 1)
    }

    #[inline(always)]
    pub fn is_blank(self, column: usize) -> bool {
        self.ranges.get(column).is_none_or(Range::is_empty)
    }

    /// Whether the first cell starts with a digit, or stands for no value.
    #[inline(always)]
    pub fn starts_like_a_number(self) -> bool {
        let first = self.ranges.first().and_then(|range| self.text.as_bytes().get(range.start));
        first.is_some_and(u8::is_ascii_digit) || self.is_blank(0) || is_missing(self.get(0))
    }

    /// A cell, which is empty past the end of the line.
    #[inline(always)]
    pub fn get(self, column: usize) -> &'a str {
        self.ranges.get(column).map_or("", |range| &self.text[range.clone()])
    }

    /// The cells, without the empty ones at the end.
    pub fn iter(self) -> impl Iterator<Item = &'a str> {
        (0..self.filled()).map(move |column| self.get(column))
    }
}

/// Splits lines, in buffers that the next line reuses.
pub(crate) struct Splitter {
    separator: Separator,
    /// Whether the user named the separator. A label may then start with `#` or `%`.
    is_stated: bool,
    /// The lines that end in a remark, and those with NetworkX attributes besides the probability.
    pub remarks: Tally,
    pub other_attributes: Tally,
    /// By byte, whether it is surely just part of a cell.
    is_ordinary: [bool; 256],
    csv: csv_core::Reader,
    /// The cells of a line that is not plain, end to end.
    text: String,
    ranges: Vec<Range<usize>>,
}

impl Splitter {
    pub fn new(separator: Separator, is_stated: bool) -> Self {
        let csv =
            csv_core::ReaderBuilder::new().delimiter(separator.byte().unwrap_or(b',')).build();
        let (remarks, other_attributes) = Default::default();
        let is_ordinary = std::array::from_fn(|byte| {
            (b'&'..=b'z').contains(&(byte as u8)) && separator.byte() != Some(byte as u8)
        });
        Self {
            separator,
            is_stated,
            remarks,
            other_attributes,
            is_ordinary,
            csv,
            text: String::new(),
            ranges: Vec::new(),
        }
    }

    /// Whether a line is a comment. With a stated separator, `#tag` before another cell is a label.
    #[inline(always)]
    pub fn skips(&mut self, line: &str) -> bool {
        is_comment(line) && !(self.is_stated && self.could_be_data(line))
    }

    /// Whether a line that starts with `#` or `%` has a word attached to that, and more cells.
    #[cold]
    pub fn could_be_data(&mut self, line: &str) -> bool {
        let has_cells = match self.separator {
            Separator::Spaces => line.split_whitespace().nth(1).is_some(),
            _ => self.split(0, line).is_ok_and(|cells| cells.filled() > 1),
        };
        has_cells && !line.trim_start()[1..].starts_with([' ', '\t', '#', '%']) && !is_banner(line)
    }

    #[inline(always)]
    pub fn split<'a>(&'a mut self, number: u64, line: &'a str) -> Result<Cells<'a>, Fault> {
        if self.split_plain(line) {
            return Ok(Cells { text: line, ranges: &self.ranges });
        }
        self.split_any(number, line)?;
        Ok(Cells { text: &self.text, ranges: &self.ranges })
    }

    /// Splits in one pass and with no copy, unless the line may have a quote, a comment, a brace or
    /// padding. Most lines of a large file have none.
    #[inline(always)]
    fn split_plain(&mut self, line: &str) -> bool {
        let Some(delimiter) = self.separator.byte() else { return false };
        let in_runs = matches!(self.separator, Separator::Spaces);
        self.ranges.clear();
        let mut start = 0;
        let is_special = |byte: &u8| !self.is_ordinary[usize::from(*byte)];
        while let Some(length) = line.as_bytes()[start..].iter().position(is_special) {
            let (at, byte) = (start + length, line.as_bytes()[start + length]);
            if byte != delimiter && !(in_runs && byte == b'\t') {
                return false;
            }
            if start < at || !in_runs {
                self.ranges.push(start..at);
            }
            start = at + 1;
        }
        if start < line.len() || !in_runs {
            self.ranges.push(start..line.len());
        }
        true
    }

    fn split_any(&mut self, number: u64, line: &str) -> Result<(), Fault> {
        self.text.clear();
        self.ranges.clear();
        match self.separator.clone() {
            Separator::Spaces => {
                let (line, attributes) = split_attributes(line);
                for word in line.split_whitespace() {
                    if word.starts_with(['#', '%']) && !(self.is_stated && word.len() > 1) {
                        self.remarks.add(number);
                        break;
                    }
                    self.push(word.trim_matches('"'));
                }
                if attributes.is_some_and(|attributes| attributes.matches("':").count() > 1) {
                    self.other_attributes.add(number);
                }
                attributes.and_then(weight_among).into_iter().for_each(|weight| self.push(weight));
            }
            Separator::Text(text) => line.split(&text).for_each(|cell| self.push(cell.trim())),
            Separator::AnyOf(marks) => {
                line.trim().split(|c| marks.contains(c)).for_each(|cell| self.push(cell.trim()))
            }
            Separator::Byte(byte) if !line.contains('"') => {
                line.split([char::from(byte)]).for_each(|cell| self.push(cell.trim()))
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
}

/// The probability among an edge's attributes, unless there are none. Attributes without one come
/// back whole, to be refused.
fn weight_among(attributes: &str) -> Option<&str> {
    let value = |name: &str| attributes.split_once(name)?.1.split([',', '}']).next();
    let found = ["'p':", "'prob':", "'probability':", "'weight':"].into_iter().find_map(value);
    // NumPy prints its scalars as `np.float64(0.5)`.
    let bare = found.and_then(|value| value.trim().trim_end_matches(')').rsplit('(').next());
    bare.or((attributes != "{}").then_some(attributes))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 5000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_plain_split_gives_the_general_one_s_cells(
            line in "[a1.,;| \t]{0,8}[#%\"\u{a0}é]?[a1,\t]{0,3}",
            separator in prop::sample::select(b" ,;\t|"),
        ) {
            let separator =
                if separator == b' ' { Separator::Spaces } else { Separator::Byte(separator) };
            let all = |cells: Cells| -> Vec<_> {
                (0..cells.len()).map(|column| cells.get(column).to_owned()).collect()
            };
            let mut splitter = Splitter::new(separator, false);
            let quick = splitter.split(1, &line).map(all).ok();
            let general = splitter.split_any(1, &line).ok();
            let general =
                general.map(|()| Cells { text: &splitter.text, ranges: &splitter.ranges });
            prop_assert_eq!(quick, general.map(all));
        }
    }
}
