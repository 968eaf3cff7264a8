//! Telling what separates a table's cells.

use crate::source::is_comment;
use crate::spelling::as_float;

/// What separates cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Separator {
    /// Any run of white space. A cell that starts with `#` or `%` starts a comment.
    Spaces,
    /// One character, with CSV's quoting.
    Byte(u8),
}

/// An edge's two ids, and the dictionary of attributes that NetworkX writes after them.
pub(crate) fn split_attributes(line: &str) -> (&str, Option<&str>) {
    match line.trim_end().ends_with('}').then(|| line.find(" {")).flatten() {
        Some(at) if line[..at].split_whitespace().count() == 2 => {
            (&line[..at], Some(line[at..].trim()))
        }
        _ => (line, None),
    }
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
        let lines: Vec<_> =
            data.map(|(_, line)| without_remark(split_attributes(line).0)).collect();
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
        let has_decimal_commas = |line: &str| {
            let words: Vec<_> = line.split_whitespace().collect();
            let is_number =
                |word: &&str| word.trim_matches(',') == *word && as_float(word).is_some();
            let is_edge = words.len() >= 3
                && line.matches(',').count() == 1
                && words.last().is_some_and(|word| word.contains(',') && is_number(word));
            is_edge || (words.len() >= 2 && words.iter().all(is_number))
        };
        if most(&|line| line.contains(';')) {
            Self::Byte(b';')
        } else if most(&|line| line.contains('\t') && !line.contains(",\t")) {
            if needs_tabs { Self::Byte(b'\t') } else { Self::Spaces }
        } else if most(&|line| line.contains(',') && !has_decimal_commas(line)) {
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

    #[inline]
    pub fn byte(self) -> u8 {
        if let Self::Byte(byte) = self { byte } else { b' ' }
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
