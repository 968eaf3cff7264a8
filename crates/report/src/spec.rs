//! The `[[claim]]` and `[[figure]]` tables of a config.

use std::collections::BTreeMap;

use ratiolab_core::formula::Formula;
use serde::Deserialize;
use serde::de::Deserializer;

use crate::scalar::{Scalar, Scalars, names};
use crate::selection::{self, CellsAhead, Filter};
use crate::{Results, Style};
use ratiolab_instances::families::is_file;

pub(crate) fn filter<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Filter, D::Error> {
    Ok(BTreeMap::<String, Scalars>::deserialize(deserializer)?
        .into_iter()
        .map(|(column, values)| (column, values.0))
        .collect())
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Relation {
    /// No ratio is below the bound.
    AtLeast,
    /// That, and the worst ratio is within the tolerance of the bound.
    Tight,
    /// Every ratio is within the tolerance of the bound.
    Equals,
    /// No ratio is above the bound.
    AtMost,
}

/// A statement about some rows of the results, to be checked.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Claim {
    pub(crate) name: String,
    #[serde(default, deserialize_with = "names")]
    pub(crate) blocks: Vec<String>,
    #[serde(default, rename = "where", deserialize_with = "filter")]
    pub(crate) filter: Filter,
    pub(crate) relation: Relation,
    /// A formula, in which a column's name stands for its cell.
    pub(crate) bound: Scalar,
    #[serde(default)]
    pub(crate) tolerance: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    #[default]
    Line,
    Heatmap,
    Distribution,
    Progress,
    Instance,
    Blueprint,
    /// Where a find loses its value, which `explain` works out.
    Losses,
    /// Other figures, side by side.
    Panels,
}

/// How rows that fall on one point of a figure, or one cell of a table, are combined.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reduce {
    #[default]
    Worst,
    Mean,
}

/// A formula of the x column, drawn beside the data.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Curve {
    pub formula: String,
    pub label: Option<String>,
}

/// A figure of some rows of the results.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Figure {
    pub(crate) name: String,
    #[serde(default)]
    pub(crate) kind: Kind,
    #[serde(default, deserialize_with = "names")]
    pub(crate) blocks: Vec<String>,
    #[serde(default, rename = "where", deserialize_with = "filter")]
    pub(crate) filter: Filter,
    /// The names of the figures that it is made of.
    #[serde(default, deserialize_with = "names")]
    pub(crate) panels: Vec<String>,
    /// A blueprint of the user's, to draw in place of a find.
    pub file: Option<String>,
    pub(crate) x: Option<String>,
    pub(crate) y: Option<String>,
    #[serde(default, deserialize_with = "names")]
    pub(crate) series: Vec<String>,
    #[serde(default)]
    pub(crate) reduce: Reduce,
    pub(crate) title: Option<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) x_range: Option<[f64; 2]>,
    pub(crate) y_range: Option<[f64; 2]>,
    #[serde(default)]
    pub(crate) log_x: bool,
    #[serde(default)]
    pub(crate) log_y: bool,
    /// Horizontal reference lines, as formulas.
    #[serde(default, deserialize_with = "names")]
    pub(crate) lines: Vec<String>,
    #[serde(default)]
    pub(crate) curves: Vec<Curve>,
    /// Whether each line gets a fitted curve, whose limit is an extrapolation.
    #[serde(default)]
    pub(crate) fit: bool,
    /// What to print in place of a series' or a category's own name.
    #[serde(default)]
    pub(crate) labels: BTreeMap<String, String>,
    /// 1 or 2: the columns of a paper that it spans.
    pub(crate) columns: Option<u8>,
    /// In millimetres.
    pub(crate) width: Option<f64>,
    pub(crate) height: Option<f64>,
    #[serde(default)]
    pub(crate) style: Style,
}

pub(crate) fn formula(text: &str, variables: &[&str]) -> Result<Formula, String> {
    Formula::parse(text, variables, &BTreeMap::new()).map_err(|error| error.to_string())
}

impl Claim {
    /// Refuses a value in `where` that no row will have.
    pub fn check_values(&self, ahead: &CellsAhead) -> Result<(), String> {
        selection::check_values(&self.blocks, &self.filter, ahead)
    }

    /// Finds what can be found wrong before anything is computed. `results` need only have columns.
    pub fn check(&self, results: &Results, blocks: &[&str]) -> Result<(), String> {
        selection::check_names(results, blocks, &self.blocks, &self.filter)?;
        formula(&self.bound.0, &results.columns())?;
        (0.0..1.0)
            .contains(&self.tolerance)
            .then_some(())
            .ok_or_else(|| "tolerance must be at least 0 and below 1".into())
    }
}

impl Figure {
    /// Refuses a value in `where` that no row will have.
    pub fn check_values(&self, ahead: &CellsAhead) -> Result<(), String> {
        selection::check_values(&self.blocks, &self.filter, ahead)
    }

    /// Refuses a figure that its blocks cannot give.
    pub fn check_blocks(&self, ahead: &CellsAhead) -> Result<(), String> {
        // `where` may leave out the rows that would not do.
        let lacks = |column: &&String| {
            ahead(&self.blocks, column).is_some_and(|cells| {
                cells.contains("") && (cells.len() == 1 || self.filter.is_empty())
            })
        };
        if let Some(column) = self
            .x
            .iter()
            .chain(&self.y)
            .filter(|_| matches!(self.kind, Kind::Line | Kind::Heatmap))
            .find(lacks)
        {
            return Err(format!(
                "some of its rows will have no value for `{column}`; choose others with `blocks`"
            ));
        }
        let Some(kinds) = ahead(&self.blocks, "kind") else { return Ok(()) };
        let has_finds = kinds.iter().any(|kind| !["eval", "prove"].contains(&kind.as_str()));
        let has_blueprint = self.file.is_some()
            || ahead(&self.blocks, "instance")
                .is_none_or(|names| names.iter().any(|name| is_file(name)));
        match self.kind {
            Kind::Progress | Kind::Instance if !has_finds => {
                Err("this kind of figure needs rows from a [[search]]".into())
            }
            Kind::Blueprint if !has_finds && !has_blueprint => Err(
                "this kind of figure needs a `file`, or rows from a [[search]] or from a blueprint"
                    .into(),
            ),
            Kind::Losses => Err("only `explain` gives this kind of figure".into()),
            _ => Ok(()),
        }
    }

    /// The file of its font, if it names one.
    pub fn font_file(&self) -> Option<&str> {
        self.style.font_file()
    }

    /// The same, with what its own style leaves open taken from the config's.
    pub fn styled(&self, general: &Style) -> Self {
        Self { style: self.style.over(general), ..self.clone() }
    }

    /// The stem of the figure's files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Finds what can be found wrong before anything is computed. `results` need only have columns.
    pub fn check(&self, results: &Results, blocks: &[&str]) -> Result<(), String> {
        selection::check_names(results, blocks, &self.blocks, &self.filter)?;
        self.style.check()?;
        self.columns_read().into_iter().try_for_each(|column| results.check_column(column))?;
        self.lines.iter().try_for_each(|line| formula(line, &[]).map(drop))?;
        self.curves.iter().try_for_each(|curve| {
            formula(&curve.formula, &[self.x.as_deref().unwrap_or("x")]).map(drop)
        })?;
        let bad_range = |range: Option<[f64; 2]>, log: bool| {
            range.is_some_and(|[low, high]| {
                !(low.is_finite() && high.is_finite() && high - low > 1e-12) || (log && low <= 0.0)
            })
        };
        let faults = [
            (
                self.x.is_none() && matches!(self.kind, Kind::Line | Kind::Heatmap),
                "this kind of figure needs `x`, a column of the results",
            ),
            (
                self.y.is_some() != (self.kind == Kind::Heatmap),
                "`y` is the second parameter of a heatmap, which needs it; other figures show the \
                 ratio",
            ),
            (
                bad_range(self.x_range, self.log_x) || bad_range(self.y_range, self.log_y),
                "a range is [low, high], and above 0 on a log axis",
            ),
            (
                self.file.is_some() && self.kind != Kind::Blueprint,
                "`file` goes with `kind = \"blueprint\"`",
            ),
            (self.fit && self.kind != Kind::Line, "`fit` goes with a line figure"),
            (
                (self.kind == Kind::Panels) == self.panels.is_empty() || self.panels.len() > 4,
                "`kind = \"panels\"` and `panels`, the names of up to four figures, go together",
            ),
            (!matches!(self.columns, None | Some(1 | 2)), "`columns` is 1 or 2"),
            (
                self.width.iter().chain(&self.height).any(|size| !(40.0..=600.0).contains(size)),
                "width and height are in millimetres, from 40 to 600",
            ),
        ];
        faults
            .iter()
            .find(|(is_wrong, _)| *is_wrong)
            .map_or(Ok(()), |(_, cause)| Err((*cause).into()))
    }

    /// The figures that it is made of, among all those of its config.
    pub fn panels<'a>(&self, all: &'a [Self]) -> Result<Vec<&'a Self>, String> {
        let named = |name: &String| {
            let panel = all.iter().find(|figure| figure.name == *name && figure.panels.is_empty());
            panel.ok_or_else(|| format!("there is no single figure `{name}` to make a panel of"))
        };
        self.panels.iter().map(named).collect()
    }

    /// The columns that it is drawn along, or split by.
    pub(crate) fn columns_read(&self) -> Vec<&str> {
        self.x.iter().chain(&self.y).chain(&self.series).map(String::as_str).collect()
    }

    pub(crate) fn label<'a>(&'a self, name: &'a str) -> &'a str {
        self.labels.get(name).map_or(name, String::as_str)
    }
}

/// A formula as a label: with a true minus sign, and no spaces.
pub(crate) fn formula_label(text: &str) -> String {
    text.replace(' ', "").replace('-', "−")
}
