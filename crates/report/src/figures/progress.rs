//! A search's record against the evaluations made.

use ratiolab_core::statistics::Estimate;

use super::canvas::{Canvas, Rect};
use super::line::{Plot, Series};
use super::looks::{Group, Look};
use crate::results::Row;
use crate::{Figure, Results, WorstCase, number_cell};

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    figure: &Figure,
    searches: &[(Row, &WorstCase)],
    groups: Vec<(Group, Look)>,
) -> Result<Results, String> {
    let mut data = Results::with_columns(["series", "evaluations", "ratio"]);
    let mut all = Vec::new();
    for ((name, rows), look) in groups {
        let is_among =
            |(search, _): &&(Row, _)| rows.iter().any(|row| row.text("id") == search.text("id"));
        let searches: Vec<_> = searches.iter().filter(is_among).collect();
        if searches.is_empty() {
            continue;
        }
        let [(row, case)] = searches[..] else {
            return Err(format!(
                "{} searches are all called `{name}`; tell them apart with `series` or `where`",
                searches.len()
            ));
        };
        let &(_, record) =
            case.progress.last().ok_or("an exhaustive search has no progress to draw")?;
        let steps = case
            .progress
            .iter()
            .map(|&(evaluations, ratio)| (evaluations as f64, ratio))
            .chain(row.number("evaluations").map(|end| (end, record)));
        let steps: Vec<_> =
            steps.map(|(evaluations, ratio)| (evaluations, Estimate::point(ratio))).collect();
        for (evaluations, ratio) in &steps {
            data.push([
                ("series", name.clone()),
                ("evaluations", number_cell(*evaluations)),
                ("ratio", number_cell(ratio.estimate)),
            ]);
        }
        all.push(Series { unreached: Vec::new(), name, look, points: steps });
    }
    let labels = ("instances evaluated", "worst ratio found");
    Plot { figure, all: &all, categories: None, labels, is_stepped: true }.draw(canvas, room)?;
    Ok(data)
}
