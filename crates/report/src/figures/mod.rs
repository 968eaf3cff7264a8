//! One file per kind of figure, on a shared canvas and axes.

mod axes;
mod blueprint;
mod canvas;
mod distribution;
mod export;
mod font;
mod heatmap;
mod instance;
mod legend;
mod line;
mod looks;
mod losses;
mod parts;
mod picture;
mod progress;
mod scale;
mod series;
mod stripes;

use std::collections::{BTreeMap, BTreeSet};

use ratiolab_core::{Assignment, Instance};

use crate::results::Row;
use crate::selection::select;
use crate::spec::Kind;
use crate::{Figure, Presentation, Results, Style, WorstCase};
use canvas::{Canvas, Rect};
use font::Font;
use looks::Looks;
use ratiolab_instances::blueprint::Blueprint;

/// The widths of one column and of two in a usual two-column paper, in millimetres.
const COLUMN_WIDTHS: [f64; 2] = [84.0, 174.0];
const DEFAULT_HEIGHT: f64 = 66.0;
/// In points.
const PANEL_GAP: f64 = 10.0;
const POINTS_PER_MM: f64 = 72.0 / 25.4;

pub(crate) struct Drawn {
    pub svg: String,
    pub pdf: Vec<u8>,
    pub png: Vec<u8>,
    /// The numbers drawn.
    pub data: Results,
    pub warnings: Vec<String>,
}

/// An instance as SVG, with an assignment that may be empty and a line of text.
pub fn instance_svg(
    instance: &Instance,
    assignment: &Assignment,
    text: &str,
) -> Result<String, String> {
    let size = (COLUMN_WIDTHS[0] * POINTS_PER_MM, DEFAULT_HEIGHT * POINTS_PER_MM);
    let paint =
        |canvas: &Canvas| Ok(picture::paint(canvas, canvas.page(), instance, assignment, text));
    let style = Style::default();
    let font = Font::of(&style)?;
    export::with_font(&Canvas::paint(size, &style, &font, paint)?.0, &font)
}

/// Refuses a style whose font cannot be found.
pub fn check_font(figure: &Figure) -> Result<(), String> {
    let style = &figure.style;
    Font::of(style).map(drop)
}

/// What an experiment's figures are drawn from.
pub(crate) struct Sources<'a> {
    all: &'a [Figure],
    results: &'a Results,
    worst: &'a [WorstCase],
    blueprints: &'a BTreeMap<String, Blueprint>,
    looks: Looks<'a>,
}

fn rows_of<'a>(figure: &Figure, results: &'a Results) -> Result<Vec<Row<'a>>, String> {
    select(results, &figure.blocks, &figure.filter, &figure.columns_read())
}

impl<'a> Sources<'a> {
    pub fn new(
        all: &'a [Figure],
        presentation: &Presentation<'a>,
        results: &'a Results,
        worst: &'a [WorstCase],
    ) -> Self {
        let has_series = |figure: &&Figure| {
            matches!(figure.kind, Kind::Line | Kind::Distribution | Kind::Progress)
        };
        // A figure whose rows cannot be selected says so when it is drawn.
        let groups =
            |figure| Some((figure, series::groups(figure, &rows_of(figure, results).ok()?)));
        let groups: Vec<_> = all.iter().filter(has_series).filter_map(groups).collect();
        let (looks, blueprints) =
            (Looks::deal(&groups, presentation.style), presentation.blueprints);
        Self { all, results, worst, blueprints, looks }
    }

    pub fn draw(&self, figure: &Figure) -> Result<Drawn, String> {
        let is_wide = figure.columns.map_or(figure.kind == Kind::Panels, |columns| columns == 2);
        let width = figure.width.unwrap_or(COLUMN_WIDTHS[usize::from(is_wide)]);
        let size = (width * POINTS_PER_MM, figure.height.unwrap_or(DEFAULT_HEIGHT) * POINTS_PER_MM);
        let font = Font::of(&figure.style)?;
        let caption = self.caption(figure)?;
        let paint = |canvas: &Canvas| {
            let data = self.paint(canvas, canvas.caption(canvas.page(), &caption), figure)?;
            Ok((data, canvas.warnings.take()))
        };
        let (plain_svg, (data, warnings)) = Canvas::paint(size, &figure.style, &font, paint)?;
        let (pdf, png) = export::pdf_and_png(&plain_svg, &font)?;
        Ok(Drawn {
            svg: export::with_font(&plain_svg, &font)?,
            pdf,
            png,
            data: data.for_pgfplots(),
            warnings,
        })
    }

    /// What its bands, bars or boxes mean. Panels share one caption, so that their axes stay level.
    fn caption(&self, figure: &Figure) -> Result<String, String> {
        let parts =
            if figure.kind == Kind::Panels { figure.panels(self.all)? } else { vec![figure] };
        let is_wanted = |figure: &Figure| figure.style.caption.unwrap_or(true);
        let mut sentences = BTreeSet::new();
        for part in parts.into_iter().filter(|part| is_wanted(figure) && is_wanted(part)) {
            sentences.extend(series::caption(part, &rows_of(part, self.results)?));
        }
        Ok(Vec::from_iter(sentences).join(" "))
    }

    /// Draws a figure in some room, and returns its numbers.
    fn paint(&self, canvas: &Canvas, room: Rect, figure: &Figure) -> Result<Results, String> {
        let mut rows = rows_of(figure, self.results)?;
        let (count, x) =
            (rows.len(), figure.x.as_deref().filter(|_| figure.log_x && figure.kind == Kind::Line));
        rows.retain(|row| {
            x.and_then(|x| row.number(x)).is_none_or(|x| x > 0.0)
                && !(figure.log_y && row.ratio().estimate <= 0.0)
        });
        match count - rows.len() {
            0 => {}
            _ if rows.is_empty() => {
                return Err("no point of it is above 0, as a log axis needs".into());
            }
            lost => canvas.warnings.borrow_mut().push(format!(
                "{lost} row(s) are left out, since a log axis cannot show 0 or less"
            )),
        }
        let room = canvas.title(room, figure.title.as_deref());
        let searches = || searches(&rows, self.worst);
        let groups = || {
            let groups = series::groups(figure, &rows);
            let looks = self.looks.of(figure, &groups);
            groups.into_iter().zip(looks).collect()
        };
        match figure.kind {
            Kind::Line => line::draw(canvas, room, figure, &rows, groups()),
            Kind::Heatmap => heatmap::draw(canvas, room, figure, &rows),
            Kind::Distribution => distribution::draw(canvas, room, figure, &rows, groups()),
            Kind::Progress => progress::draw(canvas, room, figure, &searches()?, groups()),
            Kind::Blueprint => {
                let (blueprint, verdict) = self.blueprint(figure, &rows)?;
                blueprint::draw(canvas, room, &blueprint, &verdict)
            }
            Kind::Losses => losses::draw(canvas, room, least(searches()?)),
            Kind::Instance => match least(searches()?) {
                find @ (_, case) if case.large_blueprint().is_some() || case.chosen.is_empty() => {
                    picture::draw(canvas, room, find)
                }
                find => instance::draw(canvas, room, find),
            },
            Kind::Panels => self.panels(canvas, room, &figure.panels(self.all)?),
        }
    }

    /// The blueprint that a figure shows, and the line under it: its file's, or that of the worst of
    /// its rows that was found by a search or made from a file.
    fn blueprint(&self, figure: &Figure, rows: &[Row<'a>]) -> Result<(Blueprint, String), String> {
        if let Some(file) = &figure.file {
            let blueprint = self
                .blueprints
                .get(file)
                .ok_or_else(|| format!("this folder does not hold {file}"))?;
            return Ok((blueprint.clone(), blueprint.about.clone()));
        }
        let of_row = |row: &Row<'a>| {
            let found = self.worst.iter().find(|case| case.id == row.text("id"));
            let made = || {
                let (blueprint, nodes) =
                    (self.blueprints.get(row.text("instance"))?, row.number("nodes")?);
                Some(Blueprint { size: blueprint.size_with(nodes as usize), ..blueprint.clone() })
            };
            found
                .map_or_else(made, |case| case.blueprint.clone())
                .map(|blueprint| (*row, blueprint))
        };
        let worst = rows
            .iter()
            .filter_map(of_row)
            .min_by(|a, b| a.0.ratio().estimate.total_cmp(&b.0.ratio().estimate));
        let (row, blueprint) = worst.ok_or(
            "this kind of figure needs a `file`, or rows from a search over blocks or from a blueprint",
        )?;
        Ok((blueprint, picture::verdict(row)))
    }

    /// Draws figures side by side. Each has its numbers in a file of its own, which this lists.
    fn panels(&self, canvas: &Canvas, room: Rect, panels: &[&Figure]) -> Result<Results, String> {
        let step = (room.width() + PANEL_GAP) / panels.len() as f64;
        let mut files = Results::with_columns(["panel", "data"]);
        for (place, panel) in panels.iter().enumerate() {
            let corner = (room.left + step * place as f64, room.top);
            self.paint(canvas, Rect::at(corner, step - PANEL_GAP, room.height()), panel)?;
            files.push([
                ("panel", (place + 1).to_string()),
                ("data", format!("{}.csv", panel.name)),
            ]);
        }
        Ok(files)
    }
}

/// The rows that come from a search, each with what it found. There is at least one.
fn searches<'a>(
    rows: &[Row<'a>],
    worst: &'a [WorstCase],
) -> Result<Vec<(Row<'a>, &'a WorstCase)>, String> {
    let found = rows
        .iter()
        .filter_map(|row| Some((*row, worst.iter().find(|case| case.id == row.text("id"))?)));
    Some(found.collect::<Vec<_>>())
        .filter(|found| !found.is_empty())
        .ok_or_else(|| "this kind of figure needs rows from a [[search]]".into())
}

/// The search with the least ratio.
fn least<'a>(searches: Vec<(Row<'a>, &'a WorstCase)>) -> (Row<'a>, &'a WorstCase) {
    let by_ratio =
        |a: &(Row, _), b: &(Row, _)| a.0.ratio().estimate.total_cmp(&b.0.ratio().estimate);
    searches.into_iter().min_by(by_ratio).expect("there is a search")
}
