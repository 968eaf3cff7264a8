//! One node after the two extreme kinds of history: trials of P, and infinitely small trials.

use ratiolab_core::Rational;

use crate::interval::{Interval, rational};

/// The curves below get about this many points for each capacity's worth of mass.
const POINTS: f64 = 1000.0;
/// Where a sum stops, and the rest is bounded.
const SMALL: f64 = 1e-20;
/// Past this capacity a sum has too many terms, and the tail bounds are close enough alone.
const LARGEST_SUMMED: f64 = 1e8;

/// A node of capacity c, whose trials each have a probability of at most P.
pub struct Node {
    pub p_max: Rational,
    pub capacity: Rational,
    p: Interval,
    c: Interval,
    /// P / (1 − P), unless P is 1.
    odds: Option<Interval>,
}

/// Enclosures of a node's state, where S is its number of successes.
#[derive(Debug, Clone, Copy)]
pub(super) struct State {
    /// The mean of S.
    pub mass: Interval,
    /// The mean of min(S, c).
    pub value: Interval,
    /// P[S < c].
    pub open: Interval,
}

impl Node {
    /// `p_max` lies in (0, 1], and `capacity` is at least 1.
    pub fn new(p_max: Rational, capacity: u64) -> Self {
        let (capacity, failure) = (Rational::from(capacity), Rational::ONE - &p_max);
        let odds = (!failure.is_zero()).then(|| Interval::from(&(&p_max / failure)));
        Self { p: (&p_max).into(), c: (&capacity).into(), odds, p_max, capacity }
    }

    /// After a whole number of trials of P: S is binomial.
    pub(super) fn after_trials(&self, count: f64) -> State {
        let mass = self.p * count.into();
        let Some(odds) = self.odds else {
            let open = f64::from(rational(count) < self.capacity).into();
            return State { mass, value: mass.min(self.c), open };
        };
        self.state(mass, |k| (Interval::from(count) - k.into()) / (k + 1.0).into() * odds)
    }

    /// After infinitely small trials of this total: S is Poisson.
    pub(super) fn after_mass(&self, mass: f64) -> State {
        self.state(mass.into(), |k| Interval::from(mass) / (k + 1.0).into())
    }

    /// Rising masses from 0 to where the node is all but surely full. No proof depends on which.
    pub(super) fn masses(&self, points: f64) -> impl Iterator<Item = f64> + use<> {
        let c = self.c.high;
        let masses =
            std::iter::successors(Some(0.0), move |&mass| Some(mass + c.max(mass) / points));
        masses.take_while(move |&mass| mass < 1.01 * c + 10.0 * c.sqrt() + 30.0)
    }

    /// The states after ever more trials of P.
    pub(super) fn coarsest_states(&self) -> Vec<State> {
        let mut counts: Vec<_> =
            self.masses(POINTS).map(|mass| (mass / self.p.low).ceil()).collect();
        counts.dedup();
        counts.into_iter().map(|count| self.after_trials(count)).collect()
    }

    /// A function that bounds P[not full] from below, given the value.
    ///
    /// It is least for a Poisson history, and there it falls and is concave in the value (Lemma 2).
    /// So the chord between any two points on or under that curve lies under it too.
    pub(super) fn least_open(&self) -> impl Fn(&Rational) -> Rational + use<> {
        let point = |state: State| (rational(state.value.low), rational(state.open.low));
        let mut points: Vec<_> =
            self.masses(POINTS).map(|mass| point(self.after_mass(mass))).collect();
        points.push((self.capacity.clone(), Rational::ZERO));
        points.sort();
        points.dedup_by(|later, earlier| later.0 == earlier.0);
        let capacity = self.capacity.clone();
        move |value| {
            let next = points.partition_point(|point| point.0 < *value).max(1);
            let (left, right) = (&points[next - 1], &points[next]);
            let chord = &left.1 + (value - &left.0) * (&right.1 - &left.1) / (&right.0 - &left.0);
            // The chord from end to end, which for c = 1 is the curve itself.
            chord.max(Rational::ONE - value / &capacity)
        }
    }

    /// The state, given the mean of S, and `step(k)` = P[S = k + 1] / P[S = k], which falls with k.
    fn state(&self, mass: Interval, step: impl Fn(f64) -> Interval) -> State {
        // Chernoff: S is at c or on its far side with a chance of at most this.
        let gap = (mass - self.c).abs();
        let far = (-gap * gap / (mass.max(self.c) * 2.0.into())).exp().hull(Interval::ZERO);
        let open = match (mass.high < self.c.low, mass.low > self.c.high) {
            (true, _) => Interval::ONE - far,
            (_, true) => far,
            _ => Interval::ZERO.hull(Interval::ONE),
        };
        // The value falls short of min(mass, c) by at most that share, and by at most half of the
        // standard deviation of S.
        let most = mass.min(self.c);
        let shortfall = (most * far).min(mass.sqrt() / 2.0.into());
        let value = (most - shortfall).max(Interval::ZERO);
        let rough = State { mass, value, open: open.meet(Interval::ZERO.hull(Interval::ONE)) };
        if far.high < SMALL || self.c.high > LARGEST_SUMMED {
            return rough;
        }
        let [total, value, open] = self.sums(mass.low.floor(), step);
        State { mass, value: rough.value.meet(value / total), open: rough.open.meet(open / total) }
    }

    /// The means of 1, of min(S, c) and of [S < c], each over P[S = `start`].
    fn sums(&self, start: f64, step: impl Fn(f64) -> Interval) -> [Interval; 3] {
        let mut sums = [Interval::ZERO; 3];
        // Adds the weight of some outcomes from `least` to `most`.
        let mut add = |weight: Interval, least: f64, most: f64| {
            let capped = Interval { low: least, high: most }.min(self.c);
            let open =
                Interval { low: (most < self.c.low).into(), high: (least < self.c.low).into() };
            sums = [sums[0] + weight, sums[1] + weight * capped, sums[2] + weight * open];
        };
        add(Interval::ONE, start, start);
        for direction in [1.0, -1.0] {
            let (mut k, mut weight) = (start, Interval::ONE);
            while k + direction >= 0.0 {
                let factor = if direction > 0.0 { step(k) } else { Interval::ONE / step(k - 1.0) };
                // The factors only fall from here on, so the rest is under a geometric series.
                if factor.high < 1.0 && (weight.high < SMALL || factor.high == 0.0) {
                    let rest = (weight * factor / (Interval::ONE - factor)).hull(Interval::ZERO);
                    if direction > 0.0 {
                        add(rest, k, f64::INFINITY)
                    } else {
                        add(rest, 0.0, k)
                    }
                    break;
                }
                (k, weight) = (k + direction, weight * factor);
                add(weight, k, k);
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use ratiolab_core::Number;

    use super::*;

    #[test]
    fn a_binomial_state_encloses_the_one_built_trial_by_trial() {
        for (above, below, capacity) in
            [(1, 10, 1), (1, 2, 3), (99, 100, 7), (3, 4, 150), (1, 1, 4)]
        {
            let p = Rational::from_fraction(above, below);
            let node = Node::new(p.clone(), capacity as u64);
            let mut chances = vec![Rational::ZERO; capacity];
            chances[0] = Rational::ONE;
            let mut value = Rational::ZERO;
            for count in 0..450 {
                let open = chances.iter().fold(Rational::ZERO, |sum, chance| sum + chance);
                let state = node.after_trials(count.into());
                for (interval, exact) in [(state.value, &value), (state.open, &open)] {
                    assert!(rational(interval.low) <= *exact && *exact <= rational(interval.high));
                    assert!(interval.high - interval.low < 1e-9, "{p} {capacity} {count}");
                }
                value += &p * open;
                for k in (0..capacity).rev() {
                    let moving_up = if k > 0 { &chances[k - 1] * &p } else { Rational::ZERO };
                    chances[k] = &chances[k] * (Rational::ONE - &p) + moving_up;
                }
            }
        }
    }
}
