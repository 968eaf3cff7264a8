//! Where a ratio seems to be heading as instances grow. This is an extrapolation, and proves nothing.

use ratiolab_core::statistics::{Estimate, mean};
use serde::Serialize;

use crate::interval::margin;

/// Only sizes from this on are fitted, if there are enough of them.
const LEAST_SIZE: f64 = 12.0;
const FEWEST_POINTS: usize = 4;
const LARGE_SIZE: f64 = 100.0;
/// A ratio is still falling if it lost more than this, and more than its error, over the last
/// factor of `LAST_STRETCH` in size.
const NOTICEABLE: f64 = 0.002;
const LAST_STRETCH: f64 = 4.0;

/// The curve `limit + scale / size^exponent` that fits the ratios best.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Trend {
    /// Its value at infinite size, from 0 to the last ratio.
    pub limit: f64,
    /// See above.
    pub scale: f64,
    /// From 0.1 to 2.
    pub exponent: f64,
    /// The least size fitted.
    pub from_size: f64,
    /// Whether the ratio still fell noticeably between the largest sizes.
    pub still_falling: bool,
}

impl Trend {
    /// The least-squares fit to ratios by ascending size, if there are at least four.
    pub fn fit(points: &[(f64, Estimate)]) -> Option<Self> {
        let small = points.iter().filter(|point| point.0 < LEAST_SIZE).count();
        let fitted = &points[small.min(points.len().checked_sub(FEWEST_POINTS)?)..];
        let &(largest, last) = fitted.last()?;
        let earlier =
            points.iter().rfind(|point| point.0 * LAST_STRETCH <= largest).unwrap_or(&points[0]).1;
        // Only the upper ends count: a bracket on OPT does not blur what a find shows.
        let error = |ratio: Estimate| margin(Estimate { low: ratio.estimate, ..ratio });
        let still_falling =
            earlier.estimate - last.estimate > NOTICEABLE.max(error(earlier) + error(last));
        let with_exponent = |exponent: f64| {
            let pairs =
                || fitted.iter().map(|(size, ratio)| (libm::pow(*size, -exponent), ratio.estimate));
            let (x, y) = (mean(pairs().map(|pair| pair.0)), mean(pairs().map(|pair| pair.1)));
            let slope = mean(pairs().map(|(a, b)| (a - x) * (b - y)))
                / mean(pairs().map(|(a, _)| (a - x) * (a - x)));
            let limit = (y - slope * x).clamp(0.0, last.estimate);
            let scale =
                mean(pairs().map(|(a, b)| a * (b - limit))) / mean(pairs().map(|(a, _)| a * a));
            let misfit =
                mean(pairs().map(|(a, b)| (limit + scale * a - b) * (limit + scale * a - b)));
            (misfit, Self { limit, scale, exponent, from_size: fitted[0].0, still_falling })
        };
        let fits = (10..=200).map(|hundredths| with_exponent(f64::from(hundredths) / 100.0));
        fits.filter(|(misfit, _)| misfit.is_finite())
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, trend)| trend)
    }

    /// Whether some points go far enough for a curve through them to speak of large sizes.
    pub fn has_a_large_size(points: &[(f64, Estimate)]) -> bool {
        points.iter().any(|point| point.0 >= LARGE_SIZE)
    }

    /// The curve's value at a size.
    pub fn at(&self, size: f64) -> f64 {
        self.limit + self.scale * libm::pow(size, -self.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(curve: impl Fn(f64) -> f64) -> Trend {
        let sizes = [2.0, 5.0, 12.0, 40.0, 100.0, 200.0, 400.0, 1000.0];
        Trend::fit(&sizes.map(|size| (size, Estimate::point(curve(size))))).unwrap()
    }

    #[test]
    fn a_known_curve_gives_its_limit_and_whether_it_has_settled() {
        let settled = fit(|size| 0.632 + 0.26 / size);
        assert!((settled.limit - 0.632).abs() < 1e-9 && !settled.still_falling);
        let sinking = fit(|size| 2.0 / (1.0 + (size - 1.0).sqrt()));
        assert!(sinking.limit < 0.01 && sinking.still_falling);
        let flat = fit(|_| 0.5);
        assert!(flat.limit == 0.5 && !flat.still_falling);
        assert_eq!(Trend::fit(&[(2.0, Estimate::point(0.5)); 3]), None);
    }
}
