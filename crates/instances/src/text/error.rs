/// Why a file was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct ReadError {
    /// The file's name.
    pub file: String,
    /// The line, counted from 1, if the fault has one.
    pub line: Option<u64>,
    /// What is wrong. Further lines show how the file starts, and the options that read it.
    pub cause: String,
}

/// A [`ReadError`] before it has its file's name.
#[derive(Debug)]
pub(crate) struct Fault {
    line: Option<u64>,
    cause: String,
    /// What might settle it. The user is told only of those that do.
    pub hints: Vec<Hint>,
}

/// Options of reading to try, by name and value.
pub(crate) type Hint = Vec<(&'static str, String)>;

pub(crate) fn hint(name: &'static str, value: impl ToString) -> Hint {
    vec![(name, value.to_string())]
}

impl Fault {
    pub fn at(line: u64, cause: impl ToString) -> Self {
        Self { line: Some(line), cause: cause.to_string(), hints: Vec::new() }
    }

    pub fn whole(cause: impl ToString) -> Self {
        Self { line: None, cause: cause.to_string(), hints: Vec::new() }
    }

    pub fn trying(self, hints: impl IntoIterator<Item = Hint>) -> Self {
        Self { hints: Vec::from_iter(hints), ..self }
    }

    pub fn line(&self) -> Option<u64> {
        self.line
    }

    pub fn into_cause(self) -> String {
        self.cause
    }

    pub fn in_file(self, file: &str) -> ReadError {
        ReadError { file: file.to_owned(), line: self.line, cause: self.cause }
    }
}

/// Text from a file, made safe and short enough to quote in a message.
pub(crate) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    let ellipsis = if shown.len() < text.len() { "…" } else { "" };
    format!("`{}{ellipsis}`", shown.replace(char::is_control, "\u{fffd}"))
}
