//! Printing a ratio with the digits that it has earned, in a form that says what kind it is.

use ratiolab_core::statistics::Estimate;

use crate::Status;
use crate::interval::margin;

/// The decimals of a figure that has no uncertainty.
const PLACES: usize = 5;
/// The longest fraction that is shown as one.
const SHORT_FRACTION: usize = 9;

/// The places that show an uncertainty to one significant digit, or two if it starts with 1 or 2.
fn places(uncertainty: f64) -> usize {
    (0..9).find(|&places| uncertainty * libm::exp10(places as f64) >= 3.0).unwrap_or(9)
}

/// `value` rounded down or up, so that a bound stays a bound. Float noise does not round up.
#[doc(hidden)]
pub fn directed(value: f64, places: usize, up: bool) -> String {
    let scale = libm::exp10(places as f64);
    let units = if up {
        (value * scale - 1e-12 * scale).ceil()
    } else {
        (value * scale + 1e-12 * scale).floor()
    };
    format!("{:.places$}", units / scale + 0.0)
}

/// A ratio as text: `3/4`, `13/18 (0.7222)` or `0.72222` if exact, `0.859 ± 0.003` if sampled,
/// `[0.965, 0.967]` if bounded, and with `≤` in front if it is only the worst found. A guarantee
/// reads `≥ 0.64112 (proved)`.
pub fn ratio_text(ratio: Estimate, exact: Option<&str>, status: Status) -> String {
    if status.is_proved() {
        let is_upper = status == Status::ProvedUpper;
        let sign = if is_upper { '≤' } else { '≥' };
        return format!("{sign} {} (proved)", directed(ratio.estimate, PLACES, is_upper));
    }
    let prefix = if status == Status::WorstFound { "≤ " } else { "" };
    // A search claims only an upper bound, which a bracket on OPT does not blur.
    let margin =
        if status == Status::WorstFound { ratio.high - ratio.estimate } else { margin(ratio) };
    let is_interval = matches!(status, Status::Bounded | Status::SampledAndBounded);
    let body = match exact.filter(|exact| exact.len() <= SHORT_FRACTION) {
        _ if is_interval => {
            let places = places(ratio.high - ratio.low).max(2);
            format!(
                "[{}, {}]",
                directed(ratio.low, places, false),
                directed(ratio.high, places, true)
            )
        }
        Some(exact) if exact.len() <= 3 || ratio.estimate < 0.001 => exact.to_owned(),
        Some(exact) => format!("{exact} ({:.4})", ratio.estimate),
        None if margin > 1e-9 || status == Status::Sampled => {
            let places = places(margin);
            format!("{:.places$} ± {}", ratio.estimate, directed(margin, places, true))
        }
        None if status == Status::WorstFound => directed(ratio.estimate, PLACES, true),
        None => format!("{:.PLACES$}", ratio.estimate),
    };
    format!("{prefix}{body}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_follow_the_uncertainty_and_bounds_round_outwards() {
        let around = |estimate: f64, margin| Estimate {
            estimate,
            low: estimate - margin,
            high: estimate + margin,
        };
        assert_eq!(ratio_text(around(0.859_31, 0.0042), None, Status::Sampled), "0.859 ± 0.005");
        assert_eq!(
            ratio_text(around(0.859_31, 0.000_12), None, Status::Sampled),
            "0.85931 ± 0.00012"
        );
        assert_eq!(ratio_text(around(0.9655, 0.0021), None, Status::Bounded), "[0.963, 0.968]");
        assert_eq!(ratio_text(Estimate::point(0.584_651), None, Status::WorstFound), "≤ 0.58466");
        assert_eq!(ratio_text(Estimate::point(0.75), Some("3/4"), Status::Exact), "3/4");
    }
}
