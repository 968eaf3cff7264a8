//! One figure from several rows of results, with an interval that still holds 95% of the time.

use ratiolab_core::statistics::{Estimate, mean, ratio_of_means};
use ratiolab_instances::families::may_vary;

use crate::Status;
use crate::results::{Row, group_by, worst_row};

/// The 97.5% point of the normal distribution.
const NORMAL_POINT: f64 = 1.96;

pub(crate) fn is_sampled(row: &Row) -> bool {
    !row.text("samples").is_empty() || row.text("method") == "sampled"
}

/// Whether rows come from several repeats that could have differed.
pub(crate) fn are_repeated(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.text("repeat") != rows[0].text("repeat"))
        && rows.iter().any(|row| is_sampled(row) || may_vary(row.text("instance")))
}

/// The mean of some number within each repeat, in the order of the repeats.
pub(crate) fn by_repeat(rows: &[Row], number: impl Fn(&Row) -> f64) -> Vec<f64> {
    let repeats = group_by(rows, |row| row.text("repeat"));
    repeats.iter().map(|(_, rows)| mean(rows.iter().map(|row| number(row)))).collect()
}

/// Student's interval for the mean of at least two independent values.
pub(crate) fn student(values: &[f64]) -> Estimate {
    ratio_of_means(values.iter().map(|&value| (value, 1.0))).expect("the denominators are 1")
}

/// The mean ratio. Only repeats are independent draws, so the points of a sweep are averaged within each
/// repeat first. The spread among repeats holds their sampling error, but not what is unknown of OPT.
pub(crate) fn mean_of(rows: &[Row]) -> Estimate {
    let average = |number: &dyn Fn(&Row) -> f64| mean(rows.iter().map(number));
    if !are_repeated(rows) {
        let estimate = average(&|row| row.ratio().estimate);
        return Estimate {
            estimate,
            low: average(&|row| row.ratio().low),
            high: average(&|row| row.ratio().high),
        };
    }
    let against = |row: &Row, opt: &str| {
        let is_bracket = matches!(row.status(), Status::Bounded | Status::SampledAndBounded);
        let end =
            row.number("value").zip(row.number(opt)).filter(|&(_, opt)| is_bracket && opt > 0.0);
        end.map_or(row.ratio().estimate, |(value, opt)| value / opt)
    };
    let [low, middle, high] = ["opt_upper", "", "opt_lower"]
        .map(|opt| student(&by_repeat(rows, |row| against(row, opt))));
    Estimate {
        estimate: middle.estimate,
        low: low.low.min(middle.low),
        high: high.high.max(middle.high),
    }
}

/// The least true ratio among the rows. The least of n estimates is too low by chance, so the upper
/// ends of sampled rows are widened until each fails n times less often.
pub(crate) fn least_of(rows: &[Row]) -> Estimate {
    let widening =
        (1.0 + 2.0 * libm::log(rows.len() as f64) / (NORMAL_POINT * NORMAL_POINT)).sqrt();
    let high = |row: &Row| {
        let Estimate { estimate, high, .. } = row.ratio();
        if is_sampled(row) { estimate + widening * (high - estimate) } else { high }
    };
    Estimate {
        estimate: worst_row(rows).ratio().estimate,
        low: rows.iter().map(|row| row.ratio().low).fold(f64::INFINITY, f64::min),
        high: rows.iter().map(high).fold(f64::INFINITY, f64::min),
    }
}
