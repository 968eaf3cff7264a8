//! 95% confidence intervals for sampled means and for ratios of them.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A point estimate and an interval around it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// The best single figure.
    pub estimate: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Estimate {
    /// A figure with no uncertainty.
    pub fn point(value: f64) -> Self {
        Self { estimate: value, low: value, high: value }
    }

    /// Half the width of the interval.
    pub fn half_width(&self) -> f64 {
        (self.high - self.low) / 2.0
    }
}

/// The mean of at least one sample.
pub fn mean(samples: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = samples.len() as f64;
    samples.sum::<f64>() / count
}

/// `E[x] / E[y]` from at least two pairs `(x, y)` with y ≥ 0, by the delta method with Student's t.
/// With every y equal this is the usual interval for a mean. It is `None` if every y is 0.
///
/// Samples that all agree say nothing of a rarer outcome. The interval then allows for one as
/// frequent as could have been missed (2.5% of the time) that moves the ratio by a whole unit.
pub fn ratio_of_means(
    pairs: impl ExactSizeIterator<Item = (f64, f64)> + Clone,
) -> Option<Estimate> {
    let count = pairs.len() as f64;
    let below = mean(pairs.clone().map(|(_, y)| y));
    if below == 0.0 {
        return None;
    }
    let estimate = mean(pairs.clone().map(|(x, _)| x)) / below;
    let squares: f64 =
        pairs.map(|(x, y)| (x - estimate * y) / below).map(|residual| residual * residual).sum();
    let deviation = (squares / (count - 1.0)).sqrt();
    let margin = if deviation > 1e-10 {
        student_quantile(count - 1.0) * deviation / count.sqrt()
    } else {
        1.0 - libm::pow(0.025, 1.0 / count)
    };
    Some(Estimate { estimate, low: estimate - margin, high: estimate + margin })
}

/// The 97.5% point, rounded up to four decimals so that no result depends on the last bits of the
/// platform's special functions. Past 10^5 degrees of freedom those decimals no longer move.
fn student_quantile(freedom: f64) -> f64 {
    let distribution =
        StudentsT::new(0.0, 1.0, freedom.clamp(1.0, 1e5)).expect("the parameters are positive");
    (distribution.inverse_cdf(0.975) * 1e4).ceil() / 1e4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_denominator_gives_the_textbook_t_interval() {
        let interval = ratio_of_means([1.0, 2.0, 3.0, 4.0].map(|x| (x, 1.0)).into_iter()).unwrap();
        assert_eq!(interval.estimate, 2.5);
        assert!((interval.half_width() - 3.1825 * (5.0f64 / 12.0).sqrt()).abs() < 1e-9);
        assert_eq!(student_quantile(1e7), 1.96);
    }

    #[test]
    fn samples_that_all_agree_do_not_give_an_interval_of_width_zero() {
        let interval = ratio_of_means([(1.0, 2.0); 100].into_iter()).unwrap();
        assert!((0.03..0.04).contains(&interval.half_width()));
    }
}
