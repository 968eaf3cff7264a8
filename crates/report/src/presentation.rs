//! What a rendering is given, and what it gives back.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ratiolab_instances::blueprint::Blueprint;

use crate::{Claim, ClaimOutcome, Figure, Pivot, Results, Style, Table};

/// What a config says about showing its results.
#[derive(Debug, Clone, Copy)]
pub struct Presentation<'a> {
    /// The experiment's title.
    pub title: &'a str,
    /// A paragraph about it, such as credit for its data.
    pub description: &'a str,
    /// The claims to check.
    pub claims: &'a [Claim],
    /// The figures to draw.
    pub figures: &'a [Figure],
    /// The tables to typeset.
    pub tables: &'a [Pivot],
    /// The paired differences, which say what those may print in bold.
    pub differences: &'a Results,
    /// The running times, if any were taken.
    pub times: &'a Results,
    /// The user's blueprints, by the names of their files.
    pub blueprints: &'a BTreeMap<String, Blueprint>,
    /// What holds for all of them.
    pub style: &'a Style,
    /// The command that reproduces the results.
    pub command: &'a str,
    /// The text of the config.
    pub config: &'a str,
    /// The release that computed the results.
    pub version: &'a str,
}

/// The tables, verdicts and figures of an experiment.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Rendered {
    /// Each block's name, with its table unless that would be too long.
    pub tables: Vec<(String, Option<Table>)>,
    /// For each block, how many rows it has and which has the least ratio.
    #[doc(hidden)]
    pub summary: Table,
    /// The verdicts.
    pub claims: Vec<ClaimOutcome>,
    /// The SVG files. Each has a PDF, a PNG and a CSV beside it.
    pub figures: Vec<PathBuf>,
    /// What a figure had to leave out or cover.
    pub warnings: Vec<String>,
}
