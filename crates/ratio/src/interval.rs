//! 95% intervals that hold their rate when an outcome is rare.
//!
//! Student's interval trusts the variance of the samples. That fails in two ways. An outcome may be
//! so rare that no sample shows it, and one that few samples show may be commoner than it looks.

use ratiolab_core::statistics::{Estimate, mean, ratio_of_means};
use ratiolab_core::{AlgorithmSpec, Instance};

use crate::Contender;

/// The square of the normal 97.5% point.
const Z_SQUARED: f64 = 3.8415;
/// Student's margin stands unless skewness widens it by more than this factor.
const SLIGHT: f64 = 1.1;

/// How much value one rare event can move in a run: an unlikely draw, rank or order.
///
/// A steady algorithm answers it by moving one arrival, which displaces at most one other at a
/// time. Of a formula or a caller's algorithm nothing is known, so one node might win or lose every
/// arrival that reaches it. So it might after a revealed outcome, or under another objective, for any
/// algorithm.
pub(crate) fn reach(instance: &Instance, contender: &Contender) -> f64 {
    let slots = instance.s().min(instance.node_count()) as f64;
    let (mut by_node, mut largest) = (vec![0.0; instance.node_count()], 0.0f64);
    for arrival in instance.arrivals() {
        let (nodes, p) = instance.row(arrival);
        let stakes = nodes.iter().zip(p).map(|(&node, &p)| instance.stake(node, p));
        let worth = (slots * stakes.clone().fold(0.0, f64::max)).min(stakes.sum());
        nodes.iter().for_each(|node| by_node[node.index()] += worth);
        largest = largest.max(worth);
    }
    if instance.outcomes().is_hidden()
        && instance.objective().is_successes()
        && contender.spec().is_some_and(AlgorithmSpec::is_steady)
    {
        return largest;
    }
    by_node.into_iter().fold(0.0, f64::max)
}

/// `E[x] / E[y]` from at least two pairs `(x, y)`, or `None` if every y is 0. The true figure lies
/// in `range`, and one rare event moves x by at most `reach`.
pub(crate) fn sampled_ratio(
    pairs: impl ExactSizeIterator<Item = (f64, f64)> + Clone,
    reach: f64,
    range: [f64; 2],
) -> Option<Estimate> {
    let student = ratio_of_means(pairs.clone())?;
    let (estimate, count) = (student.estimate, pairs.len() as f64);
    let scale = mean(pairs.clone().map(|(_, y)| y));
    let residuals = pairs.map(|(x, y)| (x - estimate * y) / scale);
    let variance = mean(residuals.clone().map(|residual| residual * residual));
    let third_moment = mean(residuals.map(|residual| residual * residual * residual));
    // An outcome that is commoner than this shows in all but 2.5% of such sets of samples.
    let unseen = 1.0 - libm::pow(0.025, 1.0 / count);
    let margin = |side: f64, room: f64| {
        // If the mean is further out, so is the tail, and the variance grows with it. For a
        // yes-or-no outcome this is Wilson's interval.
        let lean = if variance > 1e-20 { (side * third_moment / variance).max(0.0) } else { 0.0 };
        let shift = Z_SQUARED * lean / (2.0 * count);
        let plain = student.half_width();
        let skewed = shift + (shift * shift + plain * plain).sqrt();
        let widest = (unseen * (reach / scale).min(room)).max(if skewed > SLIGHT * plain {
            skewed
        } else {
            0.0
        });
        Some(widest).filter(|&widest| widest > plain)
    };
    Some(Estimate {
        estimate,
        low: margin(-1.0, estimate - range[0]).map_or(student.low, |margin| estimate - margin),
        high: margin(1.0, range[1] - estimate).map_or(student.high, |margin| estimate + margin),
    })
}

/// The longer side of an interval.
pub(crate) fn margin(interval: Estimate) -> f64 {
    (interval.high - interval.estimate).max(interval.estimate - interval.low)
}
