//! The options of reading.

pub(crate) mod columns;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::text::numbers::Probabilities;
use ratiolab_core::request::{Request, Setting, count, parsed, yes_or_no};
use ratiolab_core::{Objective, Probability, Rational, parse_rational};

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The native format, which alone holds s, capacities and weights.
    Json,
    /// `arrival node [p]` on each line.
    Edges,
    /// Matrix Market.
    MatrixMarket,
    /// CSV or TSV, in whichever of the next two forms it turns out to be.
    Csv,
    /// A table with one row per pair.
    Long,
    /// A table with one row per arrival and one column per node.
    Matrix,
    /// NumPy's `.npy` or `.npz`, or a sparse matrix from SciPy. It is only read.
    Numpy,
    /// A sheet of an `.xlsx` workbook, in either form of table. It is only read.
    Excel,
}

const FORMAT_NAMES: [(&str, Format); 11] = [
    ("json", Format::Json),
    ("edges", Format::Edges),
    ("mtx", Format::MatrixMarket),
    ("csv", Format::Csv),
    ("long", Format::Long),
    ("matrix", Format::Matrix),
    ("npy", Format::Numpy),
    ("xlsx", Format::Excel),
    ("npz", Format::Numpy),
    ("tsv", Format::Csv),
    ("matrix-market", Format::MatrixMarket),
];

impl Format {
    /// The format that a file name's extension suggests, looking past `.gz` and `.bz2`.
    pub fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").trim_end_matches(".bz2").rsplit_once('.')?.1 {
            "mm" => Some(Self::MatrixMarket),
            "edgelist" | "el" => Some(Self::Edges),
            extension @ ("json" | "edges" | "mtx" | "csv" | "tsv" | "npy" | "npz" | "xlsx") => {
                extension.parse().ok()
            }
            _ => None,
        }
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = FORMAT_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        named.map(|&(_, format)| format).ok_or_else(|| {
            format!("unknown format `{text}`: use json, edges, mtx, csv, long or matrix")
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(FORMAT_NAMES.iter().find(|(_, format)| format == self).map_or("", |(name, _)| name))
    }
}

/// Which probability counts when a pair is listed with several.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// The earliest in the file.
    First,
    /// The latest in the file.
    Last,
    /// The largest.
    Max,
}

impl FromStr for Duplicates {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "first" => Ok(Self::First),
            "last" => Ok(Self::Last),
            "max" => Ok(Self::Max),
            _ => Err(format!("unknown rule for duplicates `{text}`: use first, last or max")),
        }
    }
}

/// What a file does not say, or says otherwise than wanted. Start from the default.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, in place of detecting it.
    pub format: Option<Format>,
    /// s, in place of the file's.
    pub s: Option<usize>,
    /// Every node's capacity, or with `capacities`, that of the nodes which that file leaves out.
    pub capacity: Option<u64>,
    /// A second file that holds capacities.
    pub capacities: Option<PathBuf>,
    /// A second file that holds the nodes' weights.
    pub weights: Option<PathBuf>,
    /// The probability of every pair whose weight is not 0.
    pub p: Option<Probability>,
    /// What to divide each weight by to make it a probability.
    pub scale: Option<Rational>,
    /// How to settle conflicting duplicates, which are otherwise refused.
    pub duplicates: Option<Duplicates>,
    /// Whether a table's first row is a header, in place of detecting it.
    pub header: Option<bool>,
    /// Whether a matrix's first column names the arrivals, in place of detecting it.
    pub row_labels: Option<bool>,
    /// Accept fewer entries than a header declares.
    pub allow_partial: bool,
    /// Which columns hold what, as in `arrival=2,node=3,p=rating`.
    pub columns: Option<String>,
    /// What separates the cells, in place of detecting it.
    pub delimiter: Option<String>,
    /// The text encoding, in place of detecting it.
    pub encoding: Option<String>,
    /// The sheet of a workbook, or the array of an `.npz` file.
    pub sheet: Option<String>,
    /// Swap the arrivals and the nodes.
    pub transpose: bool,
    /// Take the edges as those of an undirected graph, and find its two sides.
    pub undirected: bool,
    /// A second file that lists the rows, by label, in the order in which they arrive.
    pub sequence: Option<PathBuf>,
    /// What a node is worth, in place of the file's.
    pub objective: Option<Objective>,
    /// A second file that holds the nodes' budgets. The first file's numbers are then bids.
    pub budgets: Option<PathBuf>,
    /// How many lines to skip at the start. Blank lines and comments count.
    pub skip: Option<u64>,
    /// How many lines to skip at the end. Blank lines do not count.
    pub skip_last: Option<u64>,
    /// The labels of a table's rows and columns that are no arrivals or nodes.
    pub leave_out: Vec<String>,
}

impl ReadOptions {
    /// The objective that they name, or imply by naming bids.
    #[doc(hidden)]
    pub fn stated_objective(&self) -> Option<Objective> {
        let columns = self.columns.as_deref().and_then(|text| columns::parse(text).ok());
        let has_bids = self.budgets.is_some() || matches!(columns, Some([.., Some(_), _]));
        self.objective.or(has_bids.then_some(Objective::Budget))
    }

    /// Whether the user has said how a table is laid out, so that no sign should overrule that.
    pub(crate) fn state_layout(&self) -> bool {
        matches!(self.format, Some(Format::Long | Format::Edges | Format::Matrix))
            || self.columns.is_some()
            || self.header.or(self.row_labels).is_some()
    }

    /// Whether `--leave-out` names a label.
    #[inline]
    pub(crate) fn leave_out(&self, label: &str) -> bool {
        self.leave_out.iter().any(|listed| listed == label)
    }

    /// The reader of a file's numbers.
    pub(crate) fn probabilities(&self) -> Probabilities<'_> {
        match self.budgets {
            Some(_) => Probabilities::of_bids(),
            None => Probabilities::new(self.p.as_ref(), self.scale.as_ref()),
        }
    }
}

impl Request for ReadOptions {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            name: "format",
            placeholder: "FORMAT",
            help: "json, edges, mtx, csv, or for one form of table, long or matrix [default: \
                   detected]",
            apply: |options, text| parsed(text).map(|format| options.format = Some(format)),
        },
        Setting {
            name: "s",
            placeholder: "S",
            help: "How many nodes each arrival is given [default: the file's, or 1]",
            apply: |options, text| count(text).map(|s| options.s = Some(s)),
        },
        Setting {
            name: "capacity",
            placeholder: "C",
            help: "The capacity of every node, or of those that --capacities leaves out [default: \
                   the file's, or 1]",
            apply: |options, text| count(text).map(|each| options.capacity = Some(each)),
        },
        Setting {
            name: "capacities",
            placeholder: "FILE",
            help: "A file of `node,capacity` lines, or of one capacity per node",
            apply: |options, text| parsed(text).map(|path| options.capacities = Some(path)),
        },
        Setting {
            name: "weights",
            placeholder: "FILE",
            help: "A file of `node,weight` lines, or of one weight per node. A file with columns \
                   for both capacities and weights gives both.",
            apply: |options, text| parsed(text).map(|path| options.weights = Some(path)),
        },
        Setting {
            name: "budgets",
            placeholder: "FILE",
            help: "A file of `node,budget` lines, or of one budget per node. The edges' numbers are then bids",
            apply: |options, text| parsed(text).map(|path| options.budgets = Some(path)),
        },
        Setting {
            name: "objective",
            placeholder: "NAME",
            help: Objective::HELP,
            apply: |options, text| {
                parsed(text).map(|objective| options.objective = Some(objective))
            },
        },
        Setting {
            name: "p",
            placeholder: "P",
            help: "Give every edge this probability",
            apply: |options, text| parsed(text).map(|p| options.p = Some(p)),
        },
        Setting {
            name: "scale",
            placeholder: "X",
            help: "Divide every edge's number by this to make it a probability",
            apply: |options, text| {
                options.scale = Some(parse_rational(text).map_err(|error| error.to_string())?);
                Ok(())
            },
        },
        Setting {
            name: "duplicates",
            placeholder: "RULE",
            help: "Which p counts for a pair listed with several: first, last or max [default: \
                   refuse]",
            apply: |options, text| parsed(text).map(|rule| options.duplicates = Some(rule)),
        },
        Setting {
            name: "header",
            placeholder: "yes|no",
            help: "Whether a table's first row is a header [default: detected]",
            apply: |options, text| yes_or_no(text).map(|header| options.header = Some(header)),
        },
        Setting {
            name: "row-labels",
            placeholder: "yes|no",
            help: "Whether a matrix's first column names the arrivals [default: detected]",
            apply: |options, text| yes_or_no(text).map(|named| options.row_labels = Some(named)),
        },
        Setting {
            name: "skip",
            placeholder: "N",
            help: "Skip the first N lines, counting blank lines and comments",
            apply: |options, text| parsed(text).map(|lines| options.skip = Some(lines)),
        },
        Setting {
            name: "skip-last",
            placeholder: "N",
            help: "Skip the last N lines that are not blank",
            apply: |options, text| parsed(text).map(|lines| options.skip_last = Some(lines)),
        },
        Setting {
            name: "leave-out",
            placeholder: "A[,B]",
            help: "Leave out a table's arrivals and nodes with these labels, such as its totals",
            apply: |options, text| {
                options.leave_out = text.split(',').map(|label| label.trim().into()).collect();
                Ok(())
            },
        },
        Setting {
            name: "allow-partial",
            placeholder: "",
            help: "Accept fewer entries than the file's header declares",
            apply: |options, text| yes_or_no(text).map(|allow| options.allow_partial = allow),
        },
        Setting {
            name: "columns",
            placeholder: "ROLES",
            help: "Which columns hold what, by number from 1 or by heading: arrival=2,node=3,p=4. \
                   There are also the roles capacity, weight, and for money bid and budget.",
            apply: |options, text| {
                crate::files::options::columns::parse(text)
                    .map(|_| options.columns = Some(text.into()))
            },
        },
        Setting {
            name: "delimiter",
            placeholder: "TEXT",
            help: "What separates the cells: tab, space, a text such as '::', or several characters \
                   that each do, such as ';,' [default: detected]",
            apply: |options, text| match text.is_empty() || text.contains(['"', '\n', '\r']) {
                true => Err("a delimiter is some characters, with no quote or line break".into()),
                false => {
                    options.delimiter = Some(text.into());
                    Ok(())
                }
            },
        },
        Setting {
            name: "encoding",
            placeholder: "NAME",
            help: "The text encoding, such as gbk or shift_jis [default: UTF-8, UTF-16 or \
                   Windows-1252]",
            apply: |options, text| {
                crate::text::source::encoding_named(text)
                    .map(|_| options.encoding = Some(text.into()))
            },
        },
        Setting {
            name: "sheet",
            placeholder: "NAME",
            help: "The sheet of a workbook, or the array of an .npz file [default: the first sheet, \
                   or the only matrix]",
            apply: |options, text| parsed(text).map(|name| options.sheet = Some(name)),
        },
        Setting {
            name: "transpose",
            placeholder: "",
            help: "Swap the arrivals and the nodes",
            apply: |options, text| yes_or_no(text).map(|swaps| options.transpose = swaps),
        },
        Setting {
            name: "undirected",
            placeholder: "",
            help: "Take the edges as those of an undirected bipartite graph. The side that comes \
                   first in the file arrives.",
            apply: |options, text| yes_or_no(text).map(|is_so| options.undirected = is_so),
        },
        Setting {
            name: "sequence",
            placeholder: "FILE",
            help: "Take the rows as types, which arrive as this file lists their labels",
            apply: |options, text| parsed(text).map(|path| options.sequence = Some(path)),
        },
    ];
}
