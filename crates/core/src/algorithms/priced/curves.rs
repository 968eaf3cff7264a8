//! How a node fills up, in plain floats. These figures only steer a design; no proof rests on them.

/// The knots of a curve to each capacity's worth of mass.
const KNOTS: f64 = 1000.0;
/// Terms this far below the largest are left out of a sum.
const NEGLIGIBLE: f64 = 1e-18;

/// A node's state after some trials.
#[derive(Debug, Clone, Copy)]
pub struct Fill {
    /// The sum of the trials' probabilities.
    pub mass: f64,
    /// E[min(successes, capacity)].
    pub value: f64,
    /// P[not full].
    pub open: f64,
}

/// A node's states after ever more trials of `p`, from the first until it is all but surely full.
/// Where the trials are many, some counts are skipped.
pub fn by_trials(p: f64, capacity: f64) -> Vec<Fill> {
    let next = |count: &f64| Some(count + (capacity.max(count * p) / KNOTS / p).floor().max(1.0));
    let counts = std::iter::successors(Some(1.0), next);
    let after = |count: f64| match p < 1.0 {
        true => fill(count * p, capacity, |k| (count - k) / (k + 1.0) * p / (1.0 - p)),
        false => certain(count, capacity),
    };
    counts.take_while(|count| count * p < filling_mass(capacity)).map(after).collect()
}

/// The same in the limit of tiny trials, where the number of successes is Poisson.
pub(super) fn by_mass(capacity: f64) -> Vec<Fill> {
    let masses = std::iter::successors(Some(0.0), |&mass| Some(mass + capacity.max(mass) / KNOTS));
    let after = |mass: f64| fill(mass, capacity, |k| mass / (k + 1.0));
    masses.take_while(|&mass| mass < filling_mass(capacity)).map(after).collect()
}

fn filling_mass(capacity: f64) -> f64 {
    capacity + 8.0 * capacity.sqrt() + 16.0
}

/// The state if the number of successes is just its mean.
fn certain(mass: f64, capacity: f64) -> Fill {
    Fill { mass, value: mass.min(capacity), open: f64::from(mass < capacity) }
}

/// Sums a distribution outwards from its mean, given `step(k)` = P[k + 1] / P[k].
fn fill(mass: f64, capacity: f64, step: impl Fn(f64) -> f64) -> Fill {
    if (mass - capacity) * (mass - capacity) > 100.0 * capacity.max(mass) {
        return certain(mass, capacity);
    }
    let middle = Some((mass.floor(), 1.0));
    let upwards = std::iter::successors(middle, |&(k, weight)| {
        (weight > NEGLIGIBLE).then(|| (k + 1.0, weight * step(k)))
    });
    let downwards = std::iter::successors(middle, |&(k, weight)| {
        (weight > NEGLIGIBLE && k > 0.0).then(|| (k - 1.0, weight / step(k - 1.0)))
    });
    let (mut total, mut value, mut open) = (0.0, 0.0, 0.0);
    for (successes, weight) in upwards.chain(downwards.skip(1)) {
        total += weight;
        value += weight * successes.min(capacity);
        open += if successes < capacity { weight } else { 0.0 };
    }
    Fill { mass, value: value / total, open: open / total }
}
