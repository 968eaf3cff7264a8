//! Telling what separates a table's cells.

use crate::text::source::is_comment;
use crate::text::spelling::as_float;

/// What separates cells.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Separator {
    /// Any run of white space. A cell that starts with `#` or `%` starts a comment.
    Spaces,
    /// One character, with CSV's quoting.
    Byte(u8),
    /// A text, such as MovieLens' `::`, with no quoting.
    Text(String),
    /// Any one of some characters, with no quoting.
    AnyOf(String),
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
    /// What `--delimiter` means for a file. Several characters are one separator if most lines have
    /// them together, and otherwise each is one.
    pub fn stated(text: &str, head: &[(u64, String)]) -> Self {
        let text = match text {
            "space" | "whitespace" | " " => return Self::Spaces,
            "tab" => "\t".into(),
            "comma" => ",".into(),
            "semicolon" => ";".into(),
            text => text.replace("\\t", "\t"),
        };
        let lines = || head.iter().filter(|(_, line)| !is_comment(line));
        match text.as_bytes() {
            &[byte] => Self::Byte(byte),
            _ if 2 * lines().filter(|(_, line)| line.contains(&text)).count()
                >= lines().count() =>
            {
                Self::Text(text)
            }
            _ => Self::AnyOf(text),
        }
    }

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
        let is_doubled = |mark: &&str| {
            most(&|line| {
                line.contains(mark) && !line.replace(mark, "").contains([',', ';', '|', '\t', ' '])
            })
        };
        if let Some(mark) = ["::", "||"].into_iter().find(is_doubled) {
            Self::Text(mark.into())
        } else if most(&|line| line.contains(';')) {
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

    /// The one byte that separates, where a space stands for any white space.
    #[inline]
    pub fn byte(&self) -> Option<u8> {
        match self {
            Self::Spaces => Some(b' '),
            Self::Byte(byte) => Some(*byte),
            Self::Text(_) | Self::AnyOf(_) => None,
        }
    }

    /// How `--delimiter` spells it, before any quoting for the shell.
    pub fn spelling(&self) -> String {
        match self {
            Self::Spaces => "space".into(),
            Self::Byte(b'\t') => "tab".into(),
            Self::Byte(byte) => char::from(*byte).into(),
            Self::Text(text) | Self::AnyOf(text) => text.replace('\t', "\\t"),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Spaces => "white space".into(),
            Self::Byte(b'\t') => "tabs".into(),
            Self::Byte(b';') => "semicolons".into(),
            Self::Byte(b'|') => "bars".into(),
            Self::Byte(b',') => "commas".into(),
            Self::AnyOf(_) => format!("any of `{}`", self.spelling()),
            _ => format!("`{}`", self.spelling()),
        }
    }
}
