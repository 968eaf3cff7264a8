//! The signs that an instance was misread. Files, frames, dicts and graphs all get this test.

use std::borrow::Cow;
use std::collections::BTreeSet;

use ratiolab_core::{Instance, Labels, Names};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::account::{Account, Gravity};
use super::entries::Pairs;
use super::sides;
use crate::text::error::{hint, quote};
use crate::text::spelling::{is_margin, key};

/// The most labels that are compared, and edges that are added up. More were not made by hand.
const MAX_LABELS: usize = 50_000;
const MAX_EDGES: usize = 1_000_000;
/// Our own words for what a column holds, and pandas' for its index.
const ROLE_WORDS: &str =
    "arrival node p prob probability weight capacity bid budget index unnamed0";
const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!"];

/// The doubts about an instance that Python has put together. Unless its source named the two
/// sides, they may be those of an undirected graph.
#[doc(hidden)]
pub fn doubts_about(instance: &Instance, has_named_sides: bool) -> Vec<String> {
    let mut account = Account::default();
    examine(instance, true, &mut account);
    if !has_named_sides {
        let ends = instance.arrivals().flat_map(|row| instance.edges(row).map(move |_| row.0));
        let nodes = instance.edge_nodes().iter().map(|node| node.0).collect();
        let all = |names: &Names, count| (0..count).map(|index| names.name(index)).collect();
        let labels = Labels {
            arrivals: all(&instance.labels().arrivals, instance.arrival_count()),
            nodes: all(&instance.labels().nodes, instance.node_count()),
        };
        sides::note_overlap(&Pairs { arrivals: ends.collect(), nodes }, &labels, &mut account);
    }
    account.doubts.into_iter().map(|doubt| doubt.text).chain(account.notes).collect()
}

/// `may_be_edges` says that it was only taken for a matrix.
pub(crate) fn examine(instance: &Instance, may_be_edges: bool, account: &mut Account) {
    let Labels { arrivals, nodes } = instance.labels();
    let is_role = |label: &&str| ROLE_WORDS.split(' ').any(|word| word == key(label));
    // Among other letters, `p` is just one more.
    let are_letters = nodes.iter().take(4).all(|label| label.len() == 1 && label > "9");
    let heading = nodes.iter().take(4).find(is_role).filter(|_| !are_letters);
    if may_be_edges && holds_edges(instance) {
        let gravity = if heading.is_some() { Gravity::Plain } else { Gravity::Likely };
        let text = "it is taken for a matrix, but its columns look like an arrival, a node and p";
        account.doubt(gravity, text, [hint("format", "long"), hint("format", "matrix")]);
    } else if let Some(word) = heading.or(arrivals.iter().take(2).find(is_role)) {
        let text = format!("{} is taken for a label, but looks like a heading", quote(word));
        account.doubt(Gravity::Likely, text, [hint("header", "yes"), hint("format", "long")]);
    }
    for (names, are_nodes) in [(arrivals, false), (nodes, true)] {
        compare_labels(names, are_nodes, account);
    }
    let has_margin = look_for_margin(instance, true, false, account);
    look_for_margin(instance, false, has_margin, account);
}

/// Whether two columns of a matrix of three could be the ids 0 and 1, and the last could not.
fn holds_edges(instance: &Instance) -> bool {
    let mut ids = BTreeSet::new();
    let is_edge = |arrival| {
        let ends = Vec::from_iter(instance.entries(arrival).filter(|(node, _)| node.0 < 2));
        ends.iter().all(|&(_, p)| p == 1.0)
            && ids.insert(ends.iter().map(|end| end.0.0 + 1).sum::<u32>())
    };
    instance.node_count() == 3
        && instance.arrivals().all(is_edge)
        && instance.probabilities().iter().any(|&p| p < 1.0)
}

/// Looks for labels that are equal, or equal but for case, spacing or the spelling of a number.
fn compare_labels(names: &Names, are_nodes: bool, account: &mut Account) {
    let mut seen = FxHashMap::default();
    for label in names.iter().take(MAX_LABELS) {
        if SPREADSHEET_ERRORS.iter().any(|error| label.starts_with(error)) {
            let text = format!("the label {} is a spreadsheet's error", quote(label));
            return account.doubt(Gravity::Plain, text, []);
        }
        match seen.insert(usual_spelling(label), label) {
            Some(twin) if twin != label => {
                let [twin, label] = [twin, label].map(quote);
                return account.note(format!("{twin} and {label} differ only in case, spacing or spelling, and are two labels"));
            }
            Some(_) if are_nodes => {
                let text = format!("the label {} repeats among the nodes", quote(label));
                return account.doubt(Gravity::Likely, text, []);
            }
            _ => {}
        }
    }
}

/// What all spellings of a label have in common.
fn usual_spelling(label: &str) -> Cow<'_, str> {
    if !label.starts_with('0') && label.bytes().all(|byte| byte.is_ascii_digit()) {
        return label.into();
    }
    let is_seen = |c: &char| !c.is_whitespace() && *c != '\u{200b}';
    let bare = String::from_iter(label.trim_end_matches('.').nfkc().filter(is_seen)).to_lowercase();
    let number = bare.parse::<f64>().ok().filter(|number| number.is_finite() && bare.len() < 16);
    number.map_or(bare, |number| number.to_string()).into()
}

/// A row or a column that crosses a possible margin: its cell there, and its other cells.
#[derive(Clone, Copy, Default)]
struct Crossing {
    last: f64,
    sum: f64,
    count: usize,
    latest: f64,
    varies: bool,
}

/// Looks at the last column, or the last row, for a sum or a mean of the rest. Returns whether it
/// found one. If the table `has_other` margin, less evidence will do.
fn look_for_margin(
    instance: &Instance,
    of_nodes: bool,
    has_other: bool,
    account: &mut Account,
) -> bool {
    let (Labels { arrivals, nodes }, sizes) =
        (instance.labels(), [instance.arrival_count(), instance.node_count()]);
    let (names, side) = if of_nodes { (nodes, "column") } else { (arrivals, "row") };
    let (lines, across) = (sizes[usize::from(of_nodes)], sizes[usize::from(!of_nodes)]);
    let name = names.get(lines.saturating_sub(1)).filter(|name| lines > 1 && is_margin(name));
    let mut cells =
        vec![Crossing::default(); if instance.edge_count() > MAX_EDGES { 0 } else { across }];
    for arrival in instance.arrivals().take_while(|_| instance.edge_count() <= MAX_EDGES) {
        for (node, p) in instance.entries(arrival) {
            let (line, place) = if of_nodes { (node.0, arrival.0) } else { (arrival.0, node.0) };
            let cell = &mut cells[place as usize];
            if line as usize + 1 == lines {
                cell.last = p;
            } else {
                cell.varies |= cell.count > 0 && p != cell.latest;
                (cell.sum, cell.count, cell.latest) = (cell.sum + p, cell.count + 1, p);
            }
        }
    }
    // A margin that says what it is may have been rounded for print.
    let largest = cells.iter().map(|cell| cell.last).fold(0.0, f64::max);
    let slack = if name.is_some() || has_other { 0.0051 } else { 1e-4 * largest };
    let fits = |divisor: &dyn Fn(usize) -> usize| {
        let is_right = |cell: &Crossing| {
            (cell.sum / divisor(cell.count).max(1) as f64 - cell.last).abs() <= slack
        };
        // The corner between two margins is the mean of all cells, and not of the means.
        let exempt = usize::from(across > 1 && (name.is_some() || has_other));
        !cells.is_empty() && cells[..across - exempt].iter().all(is_right)
    };
    let is_telling = cells.iter().any(|cell| cell.varies);
    let sums_up = lines > 1 && (fits(&|_| 1) || fits(&|count| count) || fits(&|_| lines - 1));
    let (gravity, verdict) = match name {
        Some(_) if sums_up => (Gravity::Plain, "sums or averages the rest"),
        Some(_) => (Gravity::Likely, "is named like a margin"),
        None if sums_up && ((is_telling && across > 1) || has_other) => {
            (Gravity::Likely, "sums or averages the rest")
        }
        None => return false,
    };
    let label = names.get(lines - 1);
    let hints =
        label.map(|label| hint("leave-out", label)).or((!of_nodes).then(|| hint("skip-last", 1)));
    // Without the other margin this one may no longer show, so both go at once.
    if let Some(other) = account.doubts.last_mut().filter(|_| has_other && label.is_none()) {
        other.hints.iter_mut().for_each(|options| options.extend(hint("skip-last", 1)));
    }
    let shown = label.map(|label| format!(", {},", quote(label))).unwrap_or_default();
    account.doubt(
        gravity,
        format!("the last {side}{shown} is taken for data, but {verdict}"),
        hints,
    );
    true
}
