//! The one rule of reading: everything in a file is used, or is counted in a note.
//!
//! Readers tell an [`Account`] what they leave out and which options they act on. At the end it
//! notes each option that had nothing to act on, and refuses a reading that cannot be meant.

use crate::ReadOptions;
use crate::text::error::{Fault, Hint};

/// An option that only some files give something to do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Handle {
    AllowPartial,
    Columns,
    Delimiter,
    Duplicates,
    Encoding,
    Header,
    LeaveOut,
    RowLabels,
    Scale,
    Sheet,
    Skip,
    Undirected,
}

/// How much a sign counts against a reading.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Gravity {
    /// The file could mean something else. That is noted.
    Possible,
    /// It is noted too, and an option that gives such a reading is never advised.
    Likely,
    /// The reading is refused, unless the user has stated the layout.
    Plain,
}

/// A sign that a file was misread, with the options that might read it rightly.
#[derive(Debug)]
pub(crate) struct Doubt {
    pub gravity: Gravity,
    pub text: String,
    pub hints: Vec<Hint>,
}

#[derive(Debug, Default)]
pub(crate) struct Account {
    /// What was left out, merged or guessed. Every command shows these.
    pub notes: Vec<String>,
    /// What was plain. Only `info` shows these.
    pub details: Vec<String>,
    pub doubts: Vec<Doubt>,
    /// Other options to try if the reading fails or is in doubt.
    pub hints: Vec<Hint>,
    /// A table's first lines, as numbered cells.
    pub first_lines: Vec<String>,
    used: Vec<Handle>,
}

/// Things of one kind that are left out, with the line of the first.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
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

    fn of(self, what: &str) -> Option<String> {
        (self.count > 0)
            .then(|| format!("{} line(s), from line {} on, {what}", self.count, self.first_line))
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

    pub fn doubt(
        &mut self,
        gravity: Gravity,
        text: impl Into<String>,
        hints: impl IntoIterator<Item = Hint>,
    ) {
        self.doubts.push(Doubt { gravity, text: text.into(), hints: Vec::from_iter(hints) });
    }

    /// Notes how many of something there were, unless none.
    pub fn count(&mut self, tally: Tally, what: &str) {
        self.note_all(tally.of(what));
    }

    /// The same, where an option might keep those lines.
    pub fn count_or(&mut self, tally: Tally, what: &str, hint: Hint) {
        if let Some(text) = tally.of(what) {
            self.doubt(Gravity::Possible, text, [hint]);
        }
    }

    /// Records that the file gave these options something to act on.
    pub fn uses(&mut self, handles: impl IntoIterator<Item = Handle>) {
        self.used.extend(handles);
    }

    pub fn has_used(&self, handle: Handle) -> bool {
        self.used.contains(&handle)
    }

    /// Holds a whole reading to the rule.
    pub fn settle(&mut self, options: &ReadOptions) -> Result<(), Fault> {
        // Where an option has words, the instance would be another than the one that was asked for.
        let given = [
            (Handle::Scale, options.scale.is_some(), "scale", "has no numbers to divide"),
            (Handle::Columns, options.columns.is_some(), "columns", "needs a table of edges"),
            (Handle::Undirected, options.undirected, "undirected", "needs a list of edges"),
            (
                Handle::LeaveOut,
                !options.leave_out.is_empty(),
                "leave-out",
                "names no table's label",
            ),
            (Handle::Skip, options.skip.max(options.skip_last) > Some(0), "skip", "needs lines"),
            (Handle::AllowPartial, options.allow_partial, "allow-partial", ""),
            (Handle::Delimiter, options.delimiter.is_some(), "delimiter", ""),
            (Handle::Duplicates, options.duplicates.is_some(), "duplicates", ""),
            (Handle::Encoding, options.encoding.is_some(), "encoding", ""),
            (Handle::Header, options.header.is_some(), "header", ""),
            (Handle::RowLabels, options.row_labels.is_some(), "row-labels", ""),
            (Handle::Sheet, options.sheet.is_some(), "sheet", ""),
        ];
        for (handle, is_given, name, refusal) in given {
            match refusal {
                _ if !is_given || self.has_used(handle) => {}
                "" => self.note(format!("--{name} had nothing to act on in this file")),
                _ => return Err(Fault::whole(format!("--{name} {refusal}; leave it out"))),
            }
        }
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
