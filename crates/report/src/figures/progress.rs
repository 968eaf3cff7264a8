//! A search's record against the evaluations made.

use ratiolab_core::statistics::Estimate;

use super::canvas::{Canvas, Rect};
use super::{line, series};
use crate::results::{Row, group_by};
use crate::{Figure, Results, WorstCase, number_cell};

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    figure: &Figure,
    searches: &[(Row, &WorstCase)],
) -> Result<Results, String> {
    let mut data = Results::with_columns(["series", "evaluations", "ratio"]);
    let mut all = Vec::new();
    let name_of = series::namer(figure, &searches.iter().map(|(row, _)| *row).collect::<Vec<_>>());
    for (name, searches) in group_by(searches, |(row, _)| name_of(row)) {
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
        all.push((name, steps));
    }
    line::plot(canvas, room, figure, &all, None, ("evaluations", "worst ratio found"), true)?;
    Ok(data)
}
