//! What the top of an edge list says about the rest.

use crate::ReadOptions;
use crate::files::reading::account::{Account, Gravity};
use crate::files::reading::entries::check_complete;
use crate::text::error::{Fault, hint};
use crate::text::source::is_comment;
use crate::text::spelling::is_banner;

/// In a file of up to this many lines, a first edge may count the others by chance.
const FEW_LINES: u64 = 10;

#[derive(Default)]
pub(super) struct Preamble {
    /// A comment that declares the number of edges, that number, and whether it surely means that.
    declared: Option<(u64, u64, bool)>,
    undirected: bool,
    has_banner: bool,
    size_line: Option<SizeLine>,
}

/// A first line of whole numbers, which may be sizes and not an edge.
struct SizeLine {
    line: u64,
    /// Its last number, which would count the edges.
    entries: u64,
    /// Whether the line after it has another number of cells.
    is_odd: bool,
    /// Whether its other numbers are as large as the ids on the next lines.
    bounds_ids: bool,
}

fn integers(text: &str) -> Option<Vec<u64>> {
    text.split_whitespace().map(|word| word.parse().ok()).collect()
}

impl Preamble {
    /// From a file's first lines, of which none before `first_line` is data.
    pub fn of(head: &[(u64, String)], first_line: u64) -> Self {
        let has_banner = head.first().is_some_and(|(_, text)| is_banner(text));
        let (mut preamble, mut konect) = (Self { has_banner, ..Self::default() }, false);
        for (line, text) in head.iter().take_while(|(_, text)| is_comment(text)) {
            let text = text.trim_start_matches(['#', '%', ' ', '\t']).to_lowercase();
            let words: Vec<_> = text.split_whitespace().collect();
            konect |= matches!(words.first(), Some(&("sym" | "asym" | "bip")));
            preamble.undirected |=
                words.iter().any(|word| ["sym", "symmetric", "undirected"].contains(word));
            if let Some(&[edges, _] | &[edges, _, _]) = integers(&text).as_deref() {
                preamble.declared = Some((*line, edges, konect));
            } else if let ["nodes:", _, "edges:", edges] = words[..] {
                preamble.declared = edges.parse().ok().map(|edges| (*line, edges, true));
            }
        }
        let mut data = head.iter().filter(|(_, text)| !is_comment(text));
        if let Some(&(line, ref text)) = data.next().filter(|(line, _)| *line >= first_line)
            && let Some(sizes @ (&[_, entries] | &[_, _, entries])) = integers(text).as_deref()
        {
            let rest: Vec<Vec<_>> =
                data.map(|(_, text)| text.split_whitespace().collect()).collect();
            let is_odd = rest.first().is_some_and(|next| next.len() != sizes.len());
            let ids = rest.iter().flat_map(|cells| cells.iter().take(2));
            let largest = ids.filter_map(|id| id.parse::<u64>().ok()).max();
            let bounds_ids = largest <= sizes[..sizes.len() - 1].iter().copied().max();
            preamble.size_line = Some(SizeLine { line, entries, is_odd, bounds_ids });
        }
        preamble
    }

    /// A fault on what may be a size line is put down to that.
    pub fn explain(&self, fault: Fault, options: &ReadOptions) -> Fault {
        match &self.size_line {
            Some(size)
                if self.has_banner && options.p.is_none() && fault.line() == Some(size.line) =>
            {
                self.size_line_fault(size.line)
            }
            _ => fault,
        }
    }

    /// Holds the `found` edges against what was declared.
    pub fn check(
        &self,
        found: u64,
        options: &ReadOptions,
        account: &mut Account,
    ) -> Result<(), Fault> {
        if let Some(size) = &self.size_line
            && options.header.is_none()
            && options.skip.is_none()
            // A last line may mark the end.
            && (size.entries == found - 1
                || (size.is_odd && size.entries.checked_add(2) == Some(found)))
            && self.declared.is_none_or(|(_, declared, _)| declared != found)
        {
            let fault = self.size_line_fault(size.line);
            if self.has_banner || size.is_odd || (size.bounds_ids && found > FEW_LINES) {
                return Err(fault);
            }
            if size.bounds_ids && size.entries > 1 {
                account.doubt(
                    Gravity::Likely,
                    format!("line {} is taken for an edge, but counts the others", size.line),
                    fault.hints,
                );
            }
        }
        match self.declared {
            Some((line, declared, true)) => {
                check_complete(line, declared, found, options, account)?
            }
            Some((line, declared, false)) if declared > found => account.note(format!(
                "line {line} may declare {declared} edges, but the file has {found}"
            )),
            _ => {}
        }
        if self.undirected && !options.undirected {
            let note = "a comment calls the graph undirected, but each line is one edge from an \
                        arrival to a node, and is not mirrored";
            account.note(note.into());
        }
        Ok(())
    }

    fn size_line_fault(&self, line: u64) -> Fault {
        let remedy = if self.has_banner { hint("format", "mtx") } else { hint("skip", line) };
        Fault::at(line, "this looks like a size line, and is an edge only with --header no")
            .trying([remedy])
    }
}
