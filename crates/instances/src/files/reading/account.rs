//! The one rule of reading: everything in a file is used, or is counted in a note.
//!
//! Readers tell an [`Account`] what they leave out and which options they act on. At the end it
//! notes each option that had nothing to act on, and refuses a reading that cannot be meant.

use crate::ReadOptions;
use crate::text::error::Fault;

/// An option that only some files give something to do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Handle {
    AllowPartial,
    Columns,
    Delimiter,
    Duplicates,
    Encoding,
    Header,
    RowLabels,
    Scale,
    Sheet,
    Undirected,
}

#[derive(Debug, Default)]
pub(crate) struct Account {
    /// What was left out, merged or guessed. Every command shows these.
    pub notes: Vec<String>,
    /// What was plain. Only `info` shows these.
    pub details: Vec<String>,
    /// The place among those of what separates the cells.
    separator: Option<usize>,
    used: Vec<Handle>,
}

/// Things of one kind that are left out, with the line of the first.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tally {
    count: u64,
    first_line: u64,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, line: u64) {
        self.first_line = if self.count == 0 { line } else { self.first_line };
        self.count += 1;
    }
}

impl Account {
    pub fn note(&mut self, text: String) {
        self.notes.push(text);
    }

    pub fn note_all(&mut self, texts: impl IntoIterator<Item = String>) {
        self.notes.extend(texts);
    }

    pub fn detail(&mut self, text: impl Into<String>) {
        self.details.push(text.into());
    }

    pub fn detail_separator(&mut self, name: impl std::fmt::Display) {
        self.separator = Some(self.details.len());
        self.detail(format!("cells are separated by {name}"));
    }

    /// Notes how many of something there were, unless none.
    pub fn count(&mut self, Tally { count, first_line }: Tally, what: &str) {
        self.note_all(
            (count > 0).then(|| format!("{count} line(s), from line {first_line} on, {what}")),
        );
    }

    /// Records that the file gave these options something to act on.
    pub fn uses(&mut self, handles: impl IntoIterator<Item = Handle>) {
        self.used.extend(handles);
    }

    /// Adds the account of text that we wrote ourselves, in which one option was our own.
    pub fn take_over(&mut self, other: Self, own_option: Handle) {
        self.notes.extend(other.notes);
        let details = other.details.into_iter().enumerate();
        self.details.extend(
            details.filter(|(place, _)| Some(*place) != other.separator).map(|(_, detail)| detail),
        );
        self.uses(other.used.into_iter().filter(|&handle| handle != own_option));
    }

    /// Holds a whole reading to the rule.
    pub fn settle(&mut self, options: &ReadOptions) -> Result<(), Fault> {
        // Without the first three the instance would be another than the one that was asked for.
        let refused = [
            (
                Handle::Scale,
                options.scale.is_some(),
                "--scale has no numbers to divide; leave it out, or give every edge one probability with --p P",
            ),
            (
                Handle::Columns,
                options.columns.is_some(),
                "--columns is for a table with one edge on each line, and this is none",
            ),
            (
                Handle::Undirected,
                options.undirected,
                "--undirected is for a list of edges or a dict of dicts, and this is neither",
            ),
        ];
        let is_idle = |handle, is_given: bool| is_given && !self.used.contains(&handle);
        if let Some((.., cause)) =
            refused.into_iter().find(|&(handle, is_given, _)| is_idle(handle, is_given))
        {
            return Err(Fault::whole(cause));
        }
        let noted = [
            (Handle::AllowPartial, options.allow_partial, "allow-partial"),
            (Handle::Delimiter, options.delimiter.is_some(), "delimiter"),
            (Handle::Duplicates, options.duplicates.is_some(), "duplicates"),
            (Handle::Encoding, options.encoding.is_some(), "encoding"),
            (Handle::Header, options.header.is_some(), "header"),
            (Handle::RowLabels, options.row_labels.is_some(), "row-labels"),
            (Handle::Sheet, options.sheet.is_some(), "sheet"),
        ];
        let idle = noted.into_iter().filter(|&(handle, is_given, _)| is_idle(handle, is_given));
        let notes: Vec<_> =
            idle.map(|(.., name)| format!("--{name} had nothing to act on in this file")).collect();
        self.note_all(notes);
        Ok(())
    }
}

/// A few items of a list, and how many more there are.
pub(crate) fn some_of(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let shown = Vec::from_iter(items.by_ref().take(SHOWN)).join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
