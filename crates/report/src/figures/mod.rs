//! One file per kind of figure, on a shared canvas and axes.

mod axes;
mod blueprint;
mod canvas;
mod distribution;
mod export;
mod heatmap;
mod instance;
mod legend;
mod line;
mod picture;
mod progress;
mod scale;
mod series;

use ratiolab_core::{Assignment, Instance};

use crate::results::Row;
use crate::selection::select;
use crate::spec::Kind;
use crate::{Figure, Results, WorstCase};
use canvas::{Canvas, Rect};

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
}

/// Draws a figure. `all` has those that its panels can name.
pub(crate) fn draw(
    figure: &Figure,
    all: &[Figure],
    results: &Results,
    worst: &[WorstCase],
) -> Result<Drawn, String> {
    let is_wide = figure.columns.map_or(figure.kind == Kind::Panels, |columns| columns == 2);
    let width = figure.width.unwrap_or(COLUMN_WIDTHS[usize::from(is_wide)]);
    let size = (width * POINTS_PER_MM, figure.height.unwrap_or(DEFAULT_HEIGHT) * POINTS_PER_MM);
    let sources = Sources { all, results, worst };
    let (plain_svg, data) =
        Canvas::paint(size, |canvas| sources.paint(canvas, canvas.page(), figure))?;
    let (pdf, png) = export::pdf_and_png(&plain_svg)?;
    Ok(Drawn { svg: export::with_font(&plain_svg)?, pdf, png, data: data.for_pgfplots() })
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
    export::with_font(&Canvas::paint(size, paint)?.0)
}

/// What figures are drawn from.
struct Sources<'a> {
    all: &'a [Figure],
    results: &'a Results,
    worst: &'a [WorstCase],
}

impl Sources<'_> {
    /// Draws a figure in some room, and returns its numbers.
    fn paint(&self, canvas: &Canvas, room: Rect, figure: &Figure) -> Result<Results, String> {
        let rows = select(self.results, &figure.blocks, &figure.filter, &figure.columns_read())?;
        let room = canvas.title(room, figure.title.as_deref());
        let searches = || searches(&rows, self.worst);
        match figure.kind {
            Kind::Line => line::draw(canvas, room, figure, &rows),
            Kind::Heatmap => heatmap::draw(canvas, room, figure, &rows),
            Kind::Distribution => distribution::draw(canvas, room, figure, &rows),
            Kind::Progress => progress::draw(canvas, room, figure, &searches()?),
            Kind::Blueprint => blueprint::draw(canvas, room, least(searches()?)),
            Kind::Instance => match least(searches()?) {
                find @ (_, case) if case.large_blueprint().is_some() || case.chosen.is_empty() => {
                    picture::draw(canvas, room, find)
                }
                find => instance::draw(canvas, room, find),
            },
            Kind::Panels => self.panels(canvas, room, &figure.panels(self.all)?),
        }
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
